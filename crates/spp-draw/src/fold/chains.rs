//! Folds chains of steps, which loses nothing of a graph's shape.

use super::grouping::{Group, Grouping, Lines, Reason};
use super::search::Tree;
use crate::graph::{Graph, Role};

/// A shorter chain takes no more room than its fold.
const SHORTEST_CHAIN: usize = 3;

/// The nodes from which a secret can be reached, with their chains folded, and the rest in one
/// fold. Checks, and the nodes for which `stays` holds, are in no chain. With no secrets, only the sinks are
/// left out.
pub fn relevant(graph: &Graph, stays: impl Fn(usize) -> bool) -> Grouping {
    let tree = Tree::to(graph, |node| !graph.nodes[node].secrets.is_empty());
    let leads_on = |&node: &usize| match tree.order.is_empty() {
        true => graph.nodes[node].role != Role::Sink,
        false => tree.reaches(node),
    };
    let nodes: Vec<_> = graph.working_nodes().filter(leads_on).collect();
    chains(graph, &nodes, |node| graph.nodes[node].is_marked() || stays(node)).with_rest(graph)
}

/// Folds each longest path through `nodes` that has no branch and no node that `stays`.
pub fn chains(graph: &Graph, nodes: &[usize], stays: impl Fn(usize) -> bool) -> Grouping {
    let mut is_member = vec![false; graph.nodes.len()];
    nodes.iter().for_each(|&node| is_member[node] = true);
    let only = |others: &mut dyn Iterator<Item = usize>| {
        let mut others = others.filter(|&other| is_member[other]);
        others.next().filter(|_| others.next().is_none())
    };
    // The nodes before and after one that can be part of a chain.
    let neighbours = |node: usize| {
        let ends = only(&mut graph.predecessors(node)).zip(only(&mut graph.successors(node)));
        ends.filter(|(before, after)| {
            before != after && !stays(node) && !graph.nodes[node].is_start
        })
    };
    let starts_chain = |node| neighbours(node).is_some_and(|ends| neighbours(ends.0).is_none());

    let (mut groups, mut is_folded) = (Vec::new(), vec![false; graph.nodes.len()]);
    for &first in nodes.iter().filter(|&&node| starts_chain(node)) {
        let next = |&node: &usize| Some(neighbours(node)?.1).filter(|&n| neighbours(n).is_some());
        let members: Vec<_> = std::iter::successors(Some(first), next).collect();
        if members.len() >= SHORTEST_CHAIN {
            members.iter().for_each(|&node| is_folded[node] = true);
            groups.push(Group { members, reason: Reason::Steps });
        }
    }
    groups.extend(nodes.iter().copied().filter(|&node| !is_folded[node]).map(Group::single));
    groups.sort_by_key(|group| group.members[0]);
    Grouping { groups, lines: Lines::Edges(usize::MAX) }
}

/// Folds all nodes between those that stay. The graph's edges must all lead to later nodes.
pub fn stretches(graph: &Graph, stays: impl Fn(usize) -> bool) -> Grouping {
    let nodes: Vec<_> = graph.working_nodes().collect();
    let stretches = nodes.chunk_by(|&a, &b| !stays(a) && !stays(b));
    let groups = stretches.map(|nodes| Group { members: nodes.into(), reason: Reason::Steps });
    Grouping { groups: groups.collect(), lines: Lines::Edges(usize::MAX) }
}
