//! Shows a part of a graph: node by node if it is small, else in regions of equal size.

use std::collections::BTreeSet;

use super::grouping::{Group, Grouping, Lines, Reason};
use super::search::Tree;
use crate::graph::Graph;

/// A part with no more nodes is shown node by node.
const SMALL: usize = 32;
const MOST_REGIONS: usize = 10;
/// The checks and secrets that stand between the regions, and the neighbours around a small part.
const MOST_SINGLES: usize = 10;
const MOST_LINES: usize = 64;

pub fn part(graph: &Graph, members: &[usize]) -> Grouping {
    if members.len() <= SMALL { with_neighbours(graph, members) } else { regions(graph, members) }
}

/// The `count` nodes that are nearest to the start, and the rest in one fold.
pub fn near_start(graph: &Graph, count: usize) -> Grouping {
    let from_start = Tree::from_start(graph);
    let unreached = graph.working_nodes().filter(|&node| !from_start.reaches(node));
    Grouping::singles(from_start.order.iter().copied().chain(unreached).take(count))
        .with_rest(graph)
}

fn with_neighbours(graph: &Graph, members: &[usize]) -> Grouping {
    let around = |&node: &usize| graph.predecessors(node).chain(graph.successors(node));
    let outside = members.iter().flat_map(around).filter(|node| !members.contains(node));
    let mut seen = BTreeSet::new();
    let neighbours = outside.filter(|&node| seen.insert(node)).take(MOST_SINGLES);
    let neighbours =
        neighbours.map(|node| Group { members: vec![node], reason: Reason::Neighbour });
    let groups = members.iter().copied().map(Group::single).chain(neighbours).collect();
    Grouping { groups, lines: Lines::Edges(MOST_LINES) }
}

/// Cuts a depth-first walk into equal stretches, so that most nodes are with their neighbours.
fn regions(graph: &Graph, members: &[usize]) -> Grouping {
    let mut marked: Vec<_> =
        members.iter().copied().filter(|&node| graph.nodes[node].is_marked()).collect();
    if marked.len() > MOST_SINGLES {
        marked.clear();
    }
    let mut walk = depth_first(graph, members);
    walk.retain(|node| !marked.contains(node));
    let count = walk.len().div_ceil(SMALL).clamp(2, MOST_REGIONS);
    let regions = walk.chunks(walk.len().div_ceil(count));
    let regions = regions.map(|nodes| Group { members: nodes.into(), reason: Reason::Region });
    let groups: Vec<_> = regions.chain(marked.into_iter().map(Group::single)).collect();
    Grouping { lines: Lines::Edges(2 * groups.len()), groups }
}

fn depth_first(graph: &Graph, members: &[usize]) -> Vec<usize> {
    let mut is_waiting = vec![false; graph.nodes.len()];
    members.iter().for_each(|&node| is_waiting[node] = true);
    let starts = members.iter().filter(|&&node| graph.nodes[node].is_start);
    let mut stack: Vec<_> = starts.chain(members).rev().copied().collect();
    let mut walk = Vec::new();
    while let Some(node) = stack.pop() {
        if std::mem::take(&mut is_waiting[node]) {
            walk.push(node);
            stack.extend(graph.successors(node).filter(|&next| is_waiting[next]));
        }
    }
    walk
}
