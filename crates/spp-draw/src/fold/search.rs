//! Breadth-first search in a graph, forwards from its start or backwards from some goals.

use std::collections::VecDeque;

use crate::graph::{Graph, Kind};

/// Shortest paths to every node that was reached.
pub struct Tree {
    /// The node before each on its path. A root is its own.
    parents: Vec<Option<usize>>,
    /// The nodes reached, nearest first.
    pub order: Vec<usize>,
}

impl Tree {
    /// A transition is reached only by the last of the places that it takes from.
    pub fn from_start(graph: &Graph) -> Tree {
        let roots = graph.working_nodes().filter(|&node| graph.nodes[node].is_start);
        let waits_for = |node: usize| match graph.nodes[node].kind {
            Kind::Transition | Kind::Silent => graph.predecessors(node).count(),
            _ => 1,
        };
        let missing = (0..graph.nodes.len()).map(waits_for).collect();
        Tree::grow(roots, missing, |node| graph.successors(node))
    }

    pub fn to(graph: &Graph, is_goal: impl Fn(usize) -> bool) -> Tree {
        let roots = graph.working_nodes().filter(|&node| is_goal(node));
        Tree::grow(roots, vec![1; graph.nodes.len()], |node| graph.predecessors(node))
    }

    /// `missing` says how many edges must lead into each node before it is reached.
    fn grow<I: Iterator<Item = usize>>(
        roots: impl Iterator<Item = usize>,
        mut missing: Vec<usize>,
        next: impl Fn(usize) -> I,
    ) -> Tree {
        let (mut parents, mut order) = (vec![None; missing.len()], Vec::new());
        let mut queue: VecDeque<_> = roots.collect();
        queue.iter().for_each(|&root| parents[root] = Some(root));
        while let Some(node) = queue.pop_front() {
            order.push(node);
            for other in next(node) {
                missing[other] = missing[other].saturating_sub(1);
                if missing[other] == 0 && parents[other].is_none() {
                    parents[other] = Some(node);
                    queue.push_back(other);
                }
            }
        }
        Tree { parents, order }
    }

    pub fn reaches(&self, node: usize) -> bool {
        self.parents[node].is_some()
    }

    /// The node, and then the way back to its root if it was reached.
    pub fn back_from(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.parents[node].filter(|&up| up != node))
    }
}
