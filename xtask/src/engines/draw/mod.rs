//! Seeded BPMN processes with every element that the reader knows.
//!
//! Each process uses a few of the features, so that an engine which lacks one still takes most.
//! Where engines spell an expression differently, there is a word that their scripts replace:
//! `COIN` is a random condition, `COUNT` a number of instances, and `HOUR` a duration.

mod blocks;

use clap::ValueEnum;
use fastrand::Rng;

pub struct Process {
    pub xml: String,
    /// The ids of the nodes whose messages come from the file's own nodes, and not from outside.
    pub served: Vec<String>,
}

pub fn is_task(label: &str) -> bool {
    label.strip_prefix('T').is_some_and(|number| number.parse::<u32>().is_ok())
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Feature {
    Choice,
    Fork,
    Inclusive,
    Complex,
    /// A split and a join of different kinds.
    Mismatch,
    Loop,
    Marker,
    Quantity,
    Subprocess,
    AdHoc,
    Call,
    Handler,
    Boundary,
    Compensation,
    Event,
    Race,
    Link,
    EarlyEnd,
    TaskSplit,
    ForkCondition,
    SecondStart,
    NoStart,
    Stray,
    Pools,
}

use Feature::*;

const ROOTS: &str = r#"<message id="M1" name="M1"/><message id="M2" name="M2"/>
<signal id="S" name="S"/><escalation id="X" name="X" escalationCode="X"/>
<error id="E1" name="E1" errorCode="E1"/><error id="E2" name="E2" errorCode="E2"/>"#;

pub fn process(seed: u64) -> Process {
    let mut rng = Rng::with_seed(seed);
    let count = rng.usize(3..8);
    let mut features = rng.choose_multiple(Feature::value_variants().iter().copied(), count);
    features.extend([Subprocess, EarlyEnd].into_iter().filter(|_| rng.bool()));
    let mut pen = Pen { rng, features, ..Pen::default() };
    let (pools, mut flows) = (if pen.features.contains(&Pools) { 2 } else { 1 }, String::new());
    let mut mail = Vec::new();
    for pool in 0..pools {
        pen.process(&format!("p{pool}"), 2 / pools, true);
        mail.push(std::mem::take(&mut pen.mail));
        flows += &format!(r#"<participant id="pool{pool}" processRef="p{pool}"/>"#);
    }
    let mut served = Vec::new();
    for (own, other) in mail.iter().zip(mail.iter().rev()).filter(|_| pools > 1) {
        for target in &own.receivers {
            let Some(source) = pen.rng.choice(&other.senders) else { continue };
            let ends = format!(r#"sourceRef="{source}" targetRef="{target}""#);
            flows += &format!("<messageFlow id=\"to{target}\" {ends}/>\n");
            served.push(target.clone());
        }
    }
    let pools = if pools > 1 { element("collaboration", "pools", "", &flows) } else { "".into() };
    let namespaces = r#"xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"
xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" targetNamespace="urn:spp""#;
    let content = format!("{ROOTS}\n{pools}{}", pen.processes);
    Process { xml: element("definitions", "file", namespaces, &content), served }
}

fn element(name: &str, id: &str, attributes: &str, content: &str) -> String {
    format!("<{name} id=\"{id}\" {attributes}>{content}</{name}>\n")
}

fn expression(name: &str, text: &str) -> String {
    format!(r#"<{name} xsi:type="tFormalExpression">{text}</{name}>"#)
}

/// The nodes of a pool at which a message flow may begin or end.
#[derive(Default)]
struct Mail {
    senders: Vec<String>,
    receivers: Vec<String>,
}

#[derive(Default)]
struct Pen {
    rng: Rng,
    features: Vec<Feature>,
    ids: usize,
    processes: String,
    /// The content of the scope that is being drawn.
    scope: String,
    mail: Mail,
}

impl Pen {
    fn uses(&mut self, feature: Feature) -> bool {
        self.features.contains(&feature) && self.rng.u8(..5) < 2
    }

    fn one_of<'t>(&mut self, words: &'t str) -> &'t str {
        self.rng.choice(words.split(' ').collect::<Vec<_>>()).unwrap_or_default()
    }

    fn node(&mut self, name: &str, attributes: &str, content: &str) -> String {
        self.ids += 1;
        let letter = if name.to_lowercase().ends_with("task") { 'T' } else { 'n' };
        let id = format!("{letter}{}", self.ids);
        self.scope += &element(name, &id, &attributes.replace("SELF", &id), content);
        id
    }

    fn flow(&mut self, source: &str, target: &str) {
        self.guarded_flow(source, target, false);
    }

    fn guarded_flow(&mut self, source: &str, target: &str, is_conditional: bool) {
        let ends = format!(r#"sourceRef="{source}" targetRef="{target}""#);
        let (id, condition) = match is_conditional {
            true => (format!("{source}_if_{target}"), expression("conditionExpression", "COIN")),
            false if self.scope.contains(&format!("id=\"{source}_else\"")) => {
                (format!("{source}_{target}"), String::new())
            }
            false => (format!("{source}_else"), String::new()),
        };
        self.scope += &element("sequenceFlow", &id, &ends, &condition);
    }

    /// A node whose first flow with no condition is its default one.
    fn chooser(&mut self, name: &str) -> String {
        self.node(name, r#"default="SELF_else""#, "")
    }

    fn event(&mut self, name: &str, attributes: &str, triggers: &str) -> String {
        let trigger = self.one_of(triggers);
        let (reference, content) = match trigger {
            "message" => (format!(r#"messageRef="{}""#, self.one_of("M1 M2")), String::new()),
            "error" => (self.one_of(r#"errorRef="E1" errorRef="E2""#).into(), String::new()),
            "signal" => (r#"signalRef="S""#.into(), String::new()),
            "escalation" => (r#"escalationRef="X""#.into(), String::new()),
            "timer" => (String::new(), expression("timeDuration", "HOUR")),
            "conditional" => (String::new(), expression("condition", "COIN")),
            _ => Default::default(),
        };
        let kind = format!("{}EventDefinition", trigger.trim_start_matches("any-"));
        let definition = element(&kind, &format!("d{}", self.ids), &reference, &content);
        let id = self.node(name, attributes, if trigger == "none" { "" } else { &definition });
        if trigger == "message" {
            let Mail { senders, receivers } = &mut self.mail;
            let throws = matches!(name, "endEvent" | "intermediateThrowEvent");
            if throws { senders } else { receivers }.push(id.clone());
        }
        id
    }

    fn end(&mut self, last: &str, triggers: &str) {
        let end = self.event("endEvent", "", triggers);
        self.flow(last, &end);
    }

    fn process(&mut self, id: &str, depth: usize, is_executable: bool) {
        let starts = if id == "p1" { "none message signal" } else { "none" };
        let content = self.content(depth, "", starts);
        self.processes +=
            &element("process", id, &format!("isExecutable=\"{is_executable}\""), &content);
    }

    /// The inside of a process or subprocess, whose start event has these attributes and triggers.
    fn content(&mut self, depth: usize, attributes: &str, triggers: &str) -> String {
        let outer = std::mem::take(&mut self.scope);
        // A scope counts towards the size before its content does, which limits the nesting.
        self.ids += 5;
        let (first, last) = self.sequence(depth + 1);
        if !(attributes.is_empty() && self.uses(NoStart)) {
            let start = self.event("startEvent", attributes, triggers);
            self.flow(&start, &first);
        }
        if self.uses(SecondStart) {
            let triggers = if attributes.is_empty() { "none message timer" } else { triggers };
            let start = self.event("startEvent", attributes, triggers);
            let task = self.node("userTask", "", "");
            self.flow(&start, &task);
            if self.rng.bool() { self.flow(&task, &last) } else { self.end(&task, "none") }
        }
        if self.uses(Stray) {
            let stray = self.sequence(0);
            self.end(&stray.1, "none");
        }
        if depth > 0 && self.uses(Handler) {
            let interrupts = format!("isInterrupting=\"{}\"", self.rng.bool());
            let inside =
                self.content(0, &interrupts, "error any-error signal escalation timer message");
            self.node("subProcess", r#"triggeredByEvent="true""#, &inside);
        }
        let ends = if self.uses(EarlyEnd) { "error terminate escalation" } else { "none" };
        self.end(&last, ends);
        std::mem::replace(&mut self.scope, outer)
    }
}
