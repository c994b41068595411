//! Has the `dugong` crate, a port of dagre, put a scene's items into layers.

use std::collections::VecDeque;

use dugong::graphlib::{Graph, GraphOptions};
use dugong::{EdgeLabel, GraphLabel, NodeLabel, RankDir, WorkControl, WorkError};
use spp_core::Position;

use super::placed::link_label;
use super::rows::Sketch;
use super::shape::Shape;
use crate::geometry::{Rect, Size, point};
use crate::graph::Kind;
use crate::scene::Scene;

/// Work is counted, not timed, so that a net always gives the same picture.
const MOST_WORK: usize = 100_000_000;

struct WorkLeft(usize);

impl WorkControl for WorkLeft {
    fn charge(&mut self, units: usize) -> Result<(), WorkError> {
        self.0 = self.0.checked_sub(units).ok_or(WorkError::Interrupted)?;
        Ok(())
    }
}

/// The sketch has no room for a detached item.
pub fn layers(scene: &Scene, shapes: &[Shape], rankdir: RankDir) -> Option<Sketch> {
    let options = GraphOptions { multigraph: true, compound: true, directed: true };
    let mut graph = Graph::<NodeLabel, EdgeLabel, GraphLabel>::new(options);
    let (nodesep, ranksep, edgesep) = (12.0, 34.0, 9.0);
    graph.set_graph(GraphLabel { rankdir, nodesep, ranksep, edgesep, ..GraphLabel::default() });

    let size = |index: usize| shapes[index].room(&scene.items[index]);
    let attached: Vec<_> =
        (0..shapes.len()).filter(|&at| !scene.items[at].group.is_detached()).collect();
    // Cycles are cut by a search from the first nodes, so the picture flows from where runs start.
    let mut order = attached.clone();
    order.sort_by_key(|&index| !scene.items[index].is_start);
    for index in order {
        let Size { width, height } = size(index);
        graph.set_node(index.to_string(), NodeLabel { width, height, ..NodeLabel::default() });
    }
    let is_back = back_labels(scene);
    let ends = scene.links.iter().map(|link| match is_back[link.from] || is_back[link.to] {
        true => (link.to.to_string(), link.from.to_string(), true),
        false => (link.from.to_string(), link.to.to_string(), false),
    });
    for (link, (from, to, _)) in scene.links.iter().zip(ends.clone()) {
        let Size { width, height } = link_label(link).map(|label| label.size()).unwrap_or_default();
        let label = EdgeLabel { weight: 1.0, width, height, ..EdgeLabel::default() };
        graph.set_edge_with_label(from, to, label);
    }
    if !attached.is_empty() {
        dugong::layout_controlled(&mut graph, &mut WorkLeft(MOST_WORK)).ok()?;
    }

    let room = |index: usize| {
        let node = graph.node(&index.to_string())?;
        Some(Rect::around(point(node.x?, node.y?), size(index)))
    };
    let rooms: Vec<_> = attached.iter().map(|&index| room(index)).collect::<Option<_>>()?;
    let lines = scene.links.iter().zip(ends).map(|(link, (from, to, is_turned))| {
        // The first and the last point lie on the room that we asked for, not on the outline.
        let [_, bends @ .., _] = &graph.edge(&from, &to, None)?.points[..] else { return None };
        let mut bends: Vec<_> = bends.iter().map(|at| point(at.x, at.y)).collect();
        if is_turned {
            bends.reverse();
        }
        let (from, to) = (room(link.from)?.centre(), room(link.to)?.centre());
        let exit = |centre, bend: Option<&Position>| exit(&rooms, centre, *bend?, rankdir);
        let (first, last) = (exit(from, bends.first()), exit(to, bends.last()));
        Some([from].into_iter().chain(first).chain(bends).chain(last).chain([to]).collect())
    });
    Some(Sketch { lines: lines.collect::<Option<_>>()?, rooms })
}

/// Where a line leaves the layer of the item at `centre`, if heading straight for `bend` would
/// take it through another item.
fn exit(rooms: &[Rect], centre: Position, bend: Position, direction: RankDir) -> Option<Position> {
    let turn = |at: Position| if direction == RankDir::TB { point(at.y, at.x) } else { at };
    let swept = Rect::holding([centre, bend].map(Rect::of_point))?;
    rooms.iter().find(|room| room.centre() != centre && room.overlaps(swept))?;
    let (from, to) = (turn(centre), turn(bend));
    let layer = rooms.iter().filter(|room| (turn(room.centre()).x - from.x).abs() < 1.0);
    let reach =
        layer.map(|room| turn(point(room.right, room.bottom)).x - from.x).fold(0.0, f64::max);
    let aside = (to.y - from.y).clamp(-12.0, 12.0);
    Some(turn(point(from.x + (reach + 10.0).copysign(to.x - from.x), from.y + aside)))
}

/// For each item, whether it labels an edge that closes a cycle and leads nearer to the start.
/// Both its links are laid out turned, or the label would lie beyond the state that it leaves.
fn back_labels(scene: &Scene) -> Vec<bool> {
    let (mut before, mut after) = (vec![None; scene.items.len()], vec![vec![]; scene.items.len()]);
    for link in &scene.links {
        before[link.to] = Some(link.from);
        after[link.from].push(link.to);
    }
    let ranks = |roots: VecDeque<usize>| {
        let (mut ranks, mut queue, mut next) = (vec![None; after.len()], roots, 0..);
        while let Some(item) = queue.pop_front() {
            if ranks[item].is_none() {
                ranks[item] = next.next();
                queue.extend(&after[item]);
            }
        }
        ranks
    };
    let from_start = ranks((0..after.len()).filter(|&item| scene.items[item].is_start).collect());
    let is_back = |label: usize| match (scene.items[label].kind, before[label], &after[label][..]) {
        (Kind::EdgeLabel, Some(from), &[to]) => {
            (from_start[to], to) < (from_start[from], from) && ranks([to].into())[from].is_some()
        }
        _ => false,
    };
    (0..after.len()).map(is_back).collect()
}
