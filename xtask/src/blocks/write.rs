//! An instance as files for spp, and as one compact integer program.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use fastrand::Rng;

use super::draw::{Block, Instance};

/// Departures from pure blocks. The compact program knows none of them.
#[derive(Args, Default, PartialEq)]
pub struct Twists {
    /// Add so many flows to each process, each from a choice to any exclusive gateway
    #[arg(long, value_name = "N", default_value = "0")]
    pub jumps: usize,
    /// Make so many tasks of each process's second half secret too, with a requirement of 1
    #[arg(long, value_name = "N", default_value = "0")]
    pub secrets: usize,
    /// Count each event once in a run
    #[arg(long)]
    pub indicator: bool,
    /// Give every secret a requirement of 1, and let one check fail
    #[arg(long)]
    pub tolerate: bool,
}

/// The elements of a BPMN process.
#[derive(Default)]
struct Diagram {
    lines: Vec<String>,
    /// The event of each task, in order.
    tasks: Vec<usize>,
    /// The two gateways of each choice.
    choices: Vec<[usize; 2]>,
}

impl Diagram {
    fn node(&mut self, tag: &str, name: &str) -> usize {
        self.lines.push(format!(r#"<{tag} id="n{}" name="{name}"/>"#, self.lines.len()));
        self.lines.len() - 1
    }

    fn flow(&mut self, from: usize, to: usize) {
        let id = self.lines.len();
        self.lines
            .push(format!(r#"<sequenceFlow id="f{id}" sourceRef="n{from}" targetRef="n{to}"/>"#));
    }

    fn follow(&mut self, last: usize, tag: &str, name: &str) -> usize {
        let node = self.node(tag, name);
        self.flow(last, node);
        node
    }

    /// Adds a block after a node, and returns its last node.
    fn add(&mut self, block: &Block, last: usize) -> usize {
        let (tag, forward, back) = match block {
            Block::Task(event) => {
                self.tasks.push(*event);
                return self.follow(last, "task", &format!("Task {event}"));
            }
            Block::Sequence(parts) => {
                return parts.iter().fold(last, |last, it| self.add(it, last));
            }
            Block::Choice(parts) => ("exclusiveGateway", &parts[..], None),
            Block::Parallel(parts) => ("parallelGateway", &parts[..], None),
            Block::Loop(parts) => ("exclusiveGateway", &parts[..1], parts.last()),
        };
        let (split, join) = (self.follow(last, tag, ""), self.node(tag, ""));
        let ways = forward.iter().map(|it| (it, split, join));
        for (part, from, to) in ways.chain(back.map(|it| (it, join, split))) {
            let end = self.add(part, from);
            self.flow(end, to);
        }
        self.choices.extend(matches!(block, Block::Choice(_)).then_some([split, join]));
        join
    }
}

/// Writes a diagram and a problem file for each process, and returns the problem files.
pub fn problems(
    instance: &Instance,
    twists: &Twists,
    folder: &Path,
    random: &mut Rng,
) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for (number, process) in instance.processes.iter().enumerate() {
        let mut diagram = Diagram::default();
        let start = diagram.node("startEvent", "");
        let last = diagram.add(&process.body, start);
        let pay = diagram.follow(last, "task", "Pay");
        diagram.follow(pay, "endEvent", "");
        for _ in 0..twists.jumps {
            if let [Some(&from), Some(&to)] = [(); 2].map(|()| random.choice(&diagram.choices)) {
                diagram.flow(from[0], to[random.usize(..2)]);
            }
        }
        let namespace = "http://www.omg.org/spec/BPMN/20100524/MODEL";
        let elements = diagram.lines.join("\n");
        fs::write(
            folder.join(format!("{number}.bpmn")),
            format!(
                "<definitions xmlns=\"{namespace}\">\n<process id=\"p\">\n{elements}\n</process>\n</definitions>\n"
            ),
        )?;

        let event = |event| {
            let (cost, clearance) = instance.events[event];
            format!("\"Task {event}\": (cost: {cost}, clearance: {clearance}),\n")
        };
        let events: String = BTreeSet::from_iter(&diagram.tasks).into_iter().map(event).collect();
        let late = BTreeSet::from_iter(&diagram.tasks[diagram.tasks.len() / 2..]);
        let secrets = random.choose_multiple(late, twists.secrets).into_iter();
        let secrets: String = secrets.map(|event| format!(", \"Task {event}\": 1")).collect();
        let requirement = if twists.tolerate { 1 } else { process.requirement };
        let counting = if twists.indicator { "Indicator" } else { "Parikh" };
        files.push(folder.join(format!("{number}.ron")));
        fs::write(
            &files[number],
            format!(
                "Problem(\nnet: File(\"{number}.bpmn\"),\ncounting: {counting},\nevents: {{\n{events}}},\n\
                 secret_actions: {{\"Pay\": {requirement}{secrets}}},\n)\n"
            ),
        )?;
    }
    Ok(files)
}

/// A linear expression: the coefficient of each variable.
type Sum = BTreeMap<String, u64>;

/// It has a variable `xN` for each event, and `yN` for the least clearance of each choice.
struct Program<'a> {
    instance: &'a Instance,
    rows: Vec<String>,
    /// The upper bound of each `yN`.
    ceilings: Vec<u64>,
}

impl Program<'_> {
    /// Adds a block's least clearance, as far as `most`, to a sum.
    fn add(&mut self, block: &Block, most: u64, sum: &mut Sum) {
        match block {
            Block::Task(event) => {
                *sum.entry(format!("x{event}")).or_default() +=
                    self.instance.events[event].1.min(most);
            }
            Block::Sequence(parts) | Block::Parallel(parts) => {
                parts.iter().for_each(|part| self.add(part, most, sum));
            }
            Block::Loop(parts) => self.add(&parts[0], most, sum),
            Block::Choice(parts) => {
                let least = format!("y{}", self.ceilings.len());
                self.ceilings.push(most);
                parts.iter().for_each(|part| self.row(part, most, &format!("- {least} >= 0")));
                sum.insert(least, 1);
            }
        }
    }

    fn row(&mut self, block: &Block, most: u64, end: &str) {
        let mut sum = Sum::new();
        self.add(block, most, &mut sum);
        let terms: String =
            sum.iter().map(|(name, factor)| format!(" + {factor} {name}\n")).collect();
        self.rows.push(format!("{terms} {end}\n"));
    }
}

/// The compact program, in LP format.
pub fn program(instance: &Instance) -> String {
    let mut program = Program { instance, rows: Vec::new(), ceilings: Vec::new() };
    for it in &instance.processes {
        program.row(&it.body, it.requirement, &format!(">= {}", it.requirement));
    }
    let (events, choices) = (instance.events.iter(), program.ceilings.iter().enumerate());
    let sections: [(_, String); 5] = [
        ("Minimize", events.clone().map(|(at, terms)| format!(" + {} x{at}\n", terms.0)).collect()),
        ("Subject To", program.rows.concat()),
        ("Bounds", choices.clone().map(|(at, most)| format!(" y{at} <= {most}\n")).collect()),
        ("Binary", events.map(|(at, _)| format!(" x{at}\n")).collect()),
        ("General", choices.map(|(at, _)| format!(" y{at}\n")).collect()),
    ];
    sections.map(|(heading, text)| format!("{heading}\n{text}")).concat() + "End\n"
}
