//! Which nodes of a graph a picture shows by themselves, and which together.

use crate::graph::{Graph, Role};

/// Why nodes are together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// They follow each other.
    Steps,
    /// They follow each other from the start.
    Start,
    /// They lie near each other.
    Region,
    /// They are sink states and the edges into them.
    Sinks,
    /// The picture is about something else.
    Rest,
    /// It is one node from outside the part shown, which has an edge into it.
    Neighbour,
}

/// A group of one node is drawn as that node, and a larger one as a fold.
#[derive(Clone)]
pub struct Group {
    pub members: Vec<usize>,
    pub reason: Reason,
}

impl Group {
    pub fn single(node: usize) -> Group {
        Group { members: vec![node], reason: Reason::Steps }
    }

    /// Whether it stands apart, without its edges.
    pub fn is_detached(&self) -> bool {
        matches!(self.reason, Reason::Sinks | Reason::Rest)
    }
}

/// Which lines join the groups.
pub enum Lines {
    /// The graph's edges; of more than so many lines, those that stand for the most edges.
    Edges(usize),
    /// Only these, between groups by their indices.
    Only(Vec<(usize, usize)>),
}

pub struct Grouping {
    pub groups: Vec<Group>,
    pub lines: Lines,
}

impl Grouping {
    /// Each of the nodes by itself, with every edge between them.
    pub fn singles(nodes: impl IntoIterator<Item = usize>) -> Grouping {
        let groups = nodes.into_iter().map(Group::single).collect();
        Grouping { groups, lines: Lines::Edges(usize::MAX) }
    }

    /// Puts the nodes that are in no group yet into one of their own.
    pub fn with_rest(mut self, graph: &Graph) -> Grouping {
        let mut is_grouped = vec![false; graph.nodes.len()];
        let grouped = self.groups.iter().flat_map(|group| &group.members);
        grouped.for_each(|&node| is_grouped[node] = true);
        let members: Vec<_> = graph.working_nodes().filter(|&node| !is_grouped[node]).collect();
        let are_sinks = members.iter().all(|&node| graph.nodes[node].role == Role::Sink);
        let reason = if are_sinks { Reason::Sinks } else { Reason::Rest };
        self.groups.extend((!members.is_empty()).then_some(Group { members, reason }));
        self
    }
}
