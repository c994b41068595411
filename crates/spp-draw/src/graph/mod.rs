//! Turns a model into nodes and edges, in the notation that its owner knows.

mod automaton;
mod edges;
mod net;
mod node;
mod order;
mod parts;
mod process;

pub use self::edges::{EdgeKind, Flow, Graph, Holder, Notation};
pub use self::net::graph as of_net;
pub use self::node::{Description, Kind, Node, Role};
pub use self::order::{Order, order};
pub use self::parts::{Effect, effects};
use super::subject::Subject;

/// A process as its diagram, automata as states and edges, and all else as a Petri net.
pub fn of_model<'a>(subject: &'a Subject<'a>) -> Graph<'a> {
    match &subject.document.diagram {
        Some(diagram) => process::graph(subject, diagram),
        None if automaton::is_automaton(subject.document) => automaton::graph(subject),
        None => net::graph(subject),
    }
}
