//! Writes each run as a plain table, which can be read and printed without scripts. The script
//! moves the tokens as the `data-` attributes of its rows say.

use std::fmt::{self, Formatter};

use spp_core::{Firing, Policy, Problem};

use super::finding::{Finding, ShownRun};
use super::request::Report;
use super::steps::{self, Action, PlayedStep};
use crate::graph::{Graph, Holder, Notation};
use crate::markup::{Budget, Escaped, count, short_count};
use crate::subject::{Subject, place_name};

/// The bytes and the rows that all runs of a page share.
const BYTES: usize = 1_300_000;
const ROWS: usize = 5_000;
/// The runs that are written even after a limit.
const IN_A_HURRY: usize = 30;
/// The fewest rows that a long run gets.
const LEAST_ROWS: usize = 8;
/// The places that one row names, and those whose tokens it moves in the picture.
const PLACES_NAMED: usize = 6;
const PLACES_MOVED: usize = 2_000;

/// The elements of as many of the finding's runs as there is room for.
pub fn write(report: &Report, subject: &Subject, graph: &Graph, finding: &Finding) -> Vec<String> {
    let problem = report.problem;
    let (mut budget, rows) = (Budget(BYTES), (ROWS / finding.runs.len().max(1)).max(LEAST_ROWS));
    let articles = finding
        .runs
        .iter()
        .enumerate()
        .take_while(|&(index, _)| index < IN_A_HURRY || !report.is_late())
        .map(|(index, shown)| {
            Article {
                problem,
                subject,
                graph,
                shown,
                policy: shown.policy(finding),
                index,
                is_answer: index == 0 && finding.opens_with_run,
                rows,
            }
            .to_string()
        });
    articles.take_while(|article| budget.admits(article)).collect()
}

struct Article<'a> {
    problem: &'a Problem,
    subject: &'a Subject<'a>,
    graph: &'a Graph<'a>,
    shown: &'a ShownRun<'a>,
    policy: Policy,
    index: usize,
    /// Whether the page opens with it.
    is_answer: bool,
    /// The most firings that get a row.
    rows: usize,
}

impl fmt::Display for Article<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (problem, shown) = (self.problem, self.shown);
        write!(f, r#"<article id="run-{}" data-secret="{}""#, self.index, shown.secret.index())?;
        if self.is_answer {
            write!(f, r#" class="answer""#)?;
        }
        if let Some(event) = shown.dropped {
            write!(f, r#" data-dropped="{}""#, event.index())?;
        }
        writeln!(f, "><h2>{}</h2>\n<p>{}</p>", Escaped(&shown.heading), Escaped(&shown.outcome))?;
        if problem.net().is_relaxed() {
            let is_real = problem.is_real_run(shown.run, shown.secret);
            let verdict = if is_real { "is real: it also works" } else { "is not real: it fails" };
            writeln!(f, r#"<p class="odd">It {verdict} with the arcs that were left out.</p>"#)?;
        }
        write!(f, r#"<div class="scroll"><table><thead><tr><th class="number">Step<th>Event"#)?;
        writeln!(f, r#"<th class="number">Clearance<tbody>"#)?;
        let (length, half) = (shown.run.firings().len(), self.rows / 2);
        let focus = shown.first_dropped(problem);
        let is_shown =
            |index: usize| index < half || index + half >= length || Some(index) == focus;
        for step in steps::play(problem, &self.policy, shown.run, is_shown) {
            self.write_step(f, &step)?;
        }
        writeln!(f, "</table></div></article>")
    }
}

impl Article<'_> {
    fn write_step(&self, f: &mut Formatter<'_>, step: &PlayedStep) -> fmt::Result {
        write!(f, r#"<tr data-tokens=""#)?;
        for (&place, &(_, tokens)) in step.tokens.iter().take(PLACES_MOVED) {
            match self.graph.holder_of(place) {
                Some(Holder::Node(node)) => write!(f, "n{node}={} ", short_count(tokens))?,
                Some(Holder::Flow(flow)) => write!(f, "e{flow}={} ", short_count(tokens))?,
                None => {}
            }
        }
        if let Action::Fire(firing) = step.action
            && let Some(node) = self.graph.node_of(firing.transition)
        {
            write!(f, r#"" data-fires="n{node}"#)?;
        }
        write!(f, r#""><td class="number">{}<td>"#, step.number)?;
        match step.action {
            Action::Start => write!(f, "<i>start</i>")?,
            Action::Skip(steps) => write!(f, "<i>{} left out</i>", count(steps, "step"))?,
            Action::Fire(firing) => self.write_firing(f, firing)?,
        }
        if self.graph.notation == Notation::Net {
            self.write_tokens(f, step)?;
        }
        writeln!(f, r#"<td class="number">{}"#, step.clearance)
    }

    fn write_firing(&self, f: &mut Formatter<'_>, firing: Firing) -> fmt::Result {
        let (subject, key) = (self.subject, firing.transition);
        let (event, transition) = (subject.label(key), subject.net().transition(key));
        let tag = if subject.is_silent(key) { "i" } else { "b" };
        let is_nameless = self.graph.notation == Notation::Process
            && subject.is_silent(key)
            && transition.name().is_none();
        let event = if is_nameless { "moves on" } else { event };
        write!(f, "<{tag}>{}</{tag}>", Escaped(event))?;
        if transition.id() != event && self.graph.notation == Notation::Net {
            write!(f, " ({})", Escaped(transition.id()))?;
        }
        if firing.times > 1 {
            write!(f, " × {}", firing.times)?;
        }
        match subject.event_of(key) {
            Some(event) if self.policy.contains(event) => {
                write!(f, r#" <span class="tag check">check</span>"#)?
            }
            Some(event) if self.shown.dropped == Some(event) => {
                write!(f, r#" <span class="tag">check removed</span>"#)?
            }
            _ => {}
        }
        if subject.is_reset(key) {
            write!(f, r#" <span class="tag">reset</span>"#)?;
        }
        subject
            .output(key)
            .map_or(Ok(()), |output| write!(f, "<small>/&nbsp;{}</small>", Escaped(output)))
    }

    /// The exact counts of the places that changed.
    fn write_tokens(&self, f: &mut Formatter<'_>, step: &PlayedStep) -> fmt::Result {
        let changed: Vec<_> =
            step.tokens.iter().filter(|(_, (before, after))| before != after).collect();
        write!(f, r#"<small class="marking">"#)?;
        for (index, &(&place, (_, tokens))) in changed.iter().take(PLACES_NAMED).enumerate() {
            let name = place_name(self.subject.net().place(place));
            write!(f, "{}{}:&nbsp;{tokens}", if index > 0 { ", " } else { "" }, Escaped(name))?;
        }
        if changed.len() > PLACES_NAMED {
            write!(f, " and {} more", changed.len() - PLACES_NAMED)?;
        }
        write!(f, "</small>")
    }
}
