//! Turns a model into nodes and edges, in the notation that its owner knows.

mod automaton;
mod edges;
mod net;
mod node;
mod order;
mod process;

pub use self::edges::{EdgeKind, Flow, Graph, Holder, Notation};
pub use self::net::graph as of_net;
pub use self::node::{Description, Kind, Node, Role};
pub use self::order::{Order, order};
use super::subject::Subject;

/// A process as its diagram, an automaton as states and edges, and all else as a Petri net.
pub fn of_model<'a>(subject: &'a Subject<'a>) -> Graph<'a> {
    match &subject.document.diagram {
        Some(diagram) => process::graph(subject, diagram),
        None if subject.document.is_automaton && automaton::is_automaton(subject.net()) => {
            automaton::graph(subject)
        }
        None => net::graph(subject),
    }
}
