//! A model as nodes and edges, whatever its notation.

use std::collections::HashMap;

use spp_core::{PlaceId, Position};
use spp_pnml::diagram::FlowKind;

use super::node::{Description, Node, Role};
use super::parts::Effect;
use crate::geometry::Rect;

#[derive(Clone, Copy)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub kind: EdgeKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeKind {
    Plain,
    /// An arc with a weight above 1.
    Weighted(u64),
    /// The arcs of a transition that takes tokens from a place and gives some back.
    TwoWay {
        takes: u64,
        gives: u64,
    },
    /// An arc that a relaxed net leaves out.
    Omitted,
    /// An index into [`Graph::flows`].
    Flow(usize),
    /// What a BPMN diagram says by position, such as that an event sits on a task.
    Implied,
}

/// A line of a BPMN diagram.
pub struct Flow {
    pub kind: FlowKind,
    pub label: String,
    pub waypoints: Vec<Position>,
    pub label_bounds: Option<Rect>,
}

/// Where a picture shows the tokens of a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holder {
    Node(usize),
    Flow(usize),
}

/// What kind of model a graph shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Net,
    Automaton,
    Process,
    /// One run of a model.
    Order,
}

impl Notation {
    pub fn noun(self) -> &'static str {
        match self {
            Notation::Net => "net",
            Notation::Automaton => "automaton",
            Notation::Process => "process",
            Notation::Order => "run",
        }
    }
}

pub type Describe<'a> = Box<dyn Fn(usize) -> Description + 'a>;

pub struct Graph<'a> {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub flows: Vec<Flow>,
    pub notation: Notation,
    /// Whether the file says where every node is.
    pub has_positions: bool,
    /// The terms on the arcs of a coloured net, by the ends of their edges.
    pub inscriptions: HashMap<(usize, usize), String>,
    /// The node of each [part](super::parts), and where each place's tokens are shown.
    pub of_part: Vec<Option<usize>>,
    pub of_place: Vec<Option<Holder>>,
    describe: Describe<'a>,
    /// The edges at each node, whichever way they point.
    incident: Vec<Vec<usize>>,
}

impl<'a> Graph<'a> {
    pub fn new(
        notation: Notation,
        nodes: Vec<Node>,
        edges: Vec<Edge>,
        describe: Describe<'a>,
    ) -> Graph<'a> {
        let mut incident = vec![Vec::new(); nodes.len()];
        for (index, edge) in edges.iter().enumerate() {
            incident[edge.from].push(index);
            incident[edge.to].extend((edge.to != edge.from).then_some(index));
        }
        let (flows, inscriptions, of_part, of_place) = Default::default();
        let has_positions = false;
        Graph {
            nodes,
            edges,
            flows,
            notation,
            has_positions,
            inscriptions,
            of_part,
            of_place,
            describe,
            incident,
        }
    }

    pub fn describe(&self, node: usize) -> Description {
        (self.describe)(node)
    }

    /// The nodes that fire together.
    pub fn nodes_of(&self, effect: &Effect) -> impl Iterator<Item = usize> {
        effect.parts.iter().filter_map(|&part| *self.of_part.get(part)?)
    }

    pub fn holder_of(&self, place: PlaceId) -> Option<Holder> {
        *self.of_place.get(place.index())?
    }

    /// The nodes that take part in runs.
    pub fn working_nodes(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.nodes.len()).filter(|&node| self.nodes[node].role != Role::Decoration)
    }

    pub fn edges_at(&self, node: usize) -> impl Iterator<Item = &Edge> + Clone {
        self.incident[node].iter().map(|&edge| &self.edges[edge])
    }

    pub fn successors(&self, node: usize) -> impl Iterator<Item = usize> + Clone {
        self.directed(node).filter(move |&(from, _)| from == node).map(|(_, to)| to)
    }

    pub fn predecessors(&self, node: usize) -> impl Iterator<Item = usize> + Clone {
        self.directed(node).filter(move |&(_, to)| to == node).map(|(from, _)| from)
    }

    /// The ways that tokens can take into and out of a node.
    fn directed(&self, node: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        let works = |node: usize| {
            self.notation != Notation::Process || self.nodes[node].role != Role::Decoration
        };
        let edges = self.edges_at(node).filter(move |edge| works(edge.from) && works(edge.to));
        edges.filter(|edge| edge.kind != EdgeKind::Omitted).flat_map(|edge| {
            let is_two_way = matches!(edge.kind, EdgeKind::TwoWay { .. });
            [(edge.from, edge.to)].into_iter().chain(is_two_way.then_some((edge.to, edge.from)))
        })
    }
}
