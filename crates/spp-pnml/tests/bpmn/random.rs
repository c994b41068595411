//! Random processes, whose nets must have every run of the naive token game.

use fastrand::Rng;

use crate::naive::{Marker, Node, Process};
use crate::runs::{explore, runs_of};
use crate::shorthand::{accept, caveats, process};

const LENGTH: usize = 5;

struct Generator {
    rng: Rng,
    tasks: u8,
}

impl Generator {
    /// Each node continues open branches or begins new ones, so the graph need not be made of
    /// blocks. Flows go back only to tasks, which keeps the silent runs short.
    fn process(&mut self, depth: usize) -> Process {
        let mut process = Process { nodes: vec![Node::Start], flows: Vec::new() };
        let mut branches = vec![0];
        for _ in 0..self.rng.usize(2..7) {
            let (index, node) = (process.nodes.len(), self.node(depth));
            let is_gateway = matches!(node, Node::Exclusive | Node::Parallel | Node::Inclusive);
            let joins = branches.len() > 1 && self.rng.u8(..6) < if is_gateway { 4 } else { 1 };
            for _ in 0..=usize::from(joins) {
                process.flows.push((branches.swap_remove(self.rng.usize(..branches.len())), index));
            }
            let splits = if is_gateway { !joins } else { self.rng.u8(..5) == 0 };
            branches.extend(vec![index; 1 + usize::from(splits)]);
            process.nodes.push(node);
            if !is_gateway && self.rng.u8(..6) == 0 {
                process
                    .nodes
                    .push(Node::Boundary { host: index, interrupts: self.rng.u8(..3) > 0 });
                branches.push(index + 1);
            }
        }
        for branch in branches {
            self.close(&mut process, branch);
        }
        process
    }

    fn node(&mut self, depth: usize) -> Node {
        match self.rng.u8(..12) {
            0 | 1 => Node::Exclusive,
            2 | 3 => Node::Parallel,
            4 => Node::Inclusive,
            5..=7 if depth > 0 => {
                let markers = [Marker::None, Marker::None, Marker::Loop, Marker::Instances];
                Node::Subprocess(self.process(depth - 1), markers[self.rng.usize(..4)])
            }
            _ => self.task(),
        }
    }

    fn task(&mut self) -> Node {
        self.tasks += 1;
        Node::Task(char::from(b'A' + self.tasks % 26).into())
    }

    fn close(&mut self, process: &mut Process, branch: usize) {
        let (new, earlier) = (process.nodes.len(), self.rng.usize(..=branch));
        match self.rng.u8(..12) {
            0 | 1 if matches!(process.nodes[earlier], Node::Task(_)) => {
                return process.flows.push((branch, earlier));
            }
            2 => process.nodes.push(Node::Terminate),
            3..=6 => process.nodes.push(Node::End),
            _ => process.nodes.push(self.task()),
        }
        process.flows.push((branch, new));
    }
}

fn xml(process: &Process, prefix: &str) -> String {
    let nodes = process.nodes.iter().enumerate().map(|(index, node)| {
        let id = format!("id='{prefix}{index}'");
        match node {
            Node::Start => format!("<startEvent {id}/>"),
            Node::End => format!("<endEvent {id}/>"),
            Node::Terminate => format!("<endEvent {id}><terminateEventDefinition/></endEvent>"),
            Node::Task(name) => format!("<task {id} name='{name}'/>"),
            Node::Exclusive => format!("<exclusiveGateway {id}/>"),
            Node::Parallel => format!("<parallelGateway {id}/>"),
            Node::Inclusive => format!("<inclusiveGateway {id}/>"),
            Node::Boundary { host, interrupts } => format!(
                "<boundaryEvent {id} attachedToRef='{prefix}{host}' cancelActivity='{interrupts}'/>"
            ),
            Node::Subprocess(inside, marker) => {
                let marker = match marker {
                    Marker::None => "",
                    Marker::Loop => "<standardLoopCharacteristics/>",
                    Marker::Instances => "<multiInstanceLoopCharacteristics/>",
                };
                let inside = xml(inside, &format!("{prefix}{index}."));
                format!("<subProcess {id}>{marker}{inside}</subProcess>")
            }
        }
    });
    let flows = process.flows.iter().map(|(source, target)| {
        format!("<sequenceFlow sourceRef='{prefix}{source}' targetRef='{prefix}{target}'/>")
    });
    nodes.chain(flows).collect()
}

/// The net has no other runs either, unless it warns, has caveats, or instances of a subprocess overlap.
#[test]
fn the_net_has_every_run_of_the_token_game() {
    let (mut approximated, mut exact, mut exact_with_subprocess) = (0, 0, 0);
    for seed in 0..400 {
        let model =
            Generator { rng: Rng::with_seed(seed), tasks: 0 }.process(1 + seed as usize % 2);
        let text = process(&xml(&model, "n"));
        let document = accept(&text);
        let mut overlaps = false;
        let played = explore(model.start(), LENGTH, |instance| {
            overlaps |= instance.overlaps();
            model.successors(instance)
        });
        let Some(played) = played else { continue };
        let Some(fired) = runs_of(document.net(), LENGTH) else { continue };
        assert_eq!(played.difference(&fired).next(), None, "lost with seed {seed}: {text}");
        if document.warnings.is_empty() && caveats(&document).is_empty() && !overlaps {
            assert_eq!(fired.difference(&played).next(), None, "added with seed {seed}: {text}");
            exact += 1;
            exact_with_subprocess += usize::from(text.contains("subProcess"));
        } else {
            approximated += 1;
        }
    }
    let counts = [approximated, exact, exact_with_subprocess];
    assert!(counts.iter().all(|&count| count >= 20), "{counts:?}");
}
