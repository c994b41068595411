//! What formulas ask of a policy, as trees of sums and minima that share some nodes.
//!
//! A choice of checks gives each node a *level*: the clearance that its part of a formula grants,
//! cut to the node's *cap*. It is a *solution* if no level is below its node's *floor*. A node that
//! is needed in several places is the root of a tree of its own, and those places *use* it.
//!
//! The verifier relies on this module, so it has only integers, and nothing here searches.

mod bands;
mod build;
mod narrow;
mod simplify;
mod tables;

pub(crate) use self::bands::Window;
pub(crate) use self::build::{Forests, Reading, Requirements};
pub(crate) use self::simplify::{Part, simplify};
pub(crate) use self::tables::{Split, Tables, Tree, WHOLE, price, whole_units};

use crate::EventId;

/// Tables count in this fraction of the costs' common divisor.
pub(crate) const SCALE: i64 = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Its level is its cap.
    Free,
    /// Its level is its cap if the event is protected, and otherwise 0. The cost is scaled.
    Check {
        event: EventId,
        cost: i64,
    },
    Sum(u32, u32),
    Min(u32, u32),
    Use(u32),
}

/// It refers to earlier nodes by their position.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub kind: Kind,
    pub floor: u32,
    pub cap: u32,
}

impl Node {
    fn free(level: u32) -> Node {
        Node { kind: Kind::Free, floor: level, cap: level }
    }

    fn children(&self) -> impl Iterator<Item = usize> + use<> {
        let (children, count) = match self.kind {
            Kind::Free | Kind::Check { .. } => ([0, 0], 0),
            Kind::Use(a) => ([a, 0], 1),
            Kind::Sum(a, b) | Kind::Min(a, b) => ([a, b], 2),
        };
        children.into_iter().take(count).map(|child| child as usize)
    }
}

/// Trees, one after another and each with its root last. Only a use refers to a root. Protecting all
/// events brings every node to its cap.
#[derive(Clone, Debug, Default)]
pub(crate) struct Forest {
    pub nodes: Vec<Node>,
    pub roots: Vec<u32>,
}

impl Forest {
    /// The nodes of the two cases in which one node is below `level`, and is not.
    pub fn branch(&self, node: usize, level: u32) -> Option<[Vec<Node>; 2]> {
        let Node { floor, cap, .. } = *self.nodes.get(node)?;
        (floor < level && level <= cap).then_some(())?;
        let (mut below, mut above) = (self.nodes.clone(), self.nodes.clone());
        let is_check = matches!(self.nodes[node].kind, Kind::Check { .. });
        (below[node].cap, above[node].floor) = (if is_check { 0 } else { level - 1 }, level);
        Some([below, above])
    }

    /// About the additions that fill all its tables.
    pub fn work(&self) -> u64 {
        let entries = |at: usize| u64::from(self.nodes[at].cap) + 1;
        let of = |(at, node): (usize, &Node)| {
            entries(at) * node.children().map(entries).min().unwrap_or(1)
        };
        self.nodes.iter().enumerate().map(of).sum()
    }

    /// The positions of each tree's nodes.
    pub fn trees(&self) -> impl DoubleEndedIterator<Item = std::ops::Range<usize>> {
        let start = |at: usize| at.checked_sub(1).map_or(0, |it| self.roots[it] as usize + 1);
        (0..self.roots.len()).map(move |at| start(at)..self.roots[at] as usize + 1)
    }
}
