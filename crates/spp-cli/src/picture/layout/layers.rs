//! Lays a scene out in layers, with the `dugong` crate.

use dugong::graphlib::{Graph, GraphOptions};
use dugong::{EdgeLabel, GraphLabel, NodeLabel, RankDir, WorkControl, WorkError};
use spp_core::Position;

use super::{Layout, Source, shapes};
use crate::picture::scene::Scene;
use crate::picture::shape::{Side, Size, text_width};

/// Past these, laying out in layers takes too long. Work is counted, not timed, so that a net
/// always gives the same picture.
const LAYERED_LINKS: usize = 3_000;
const LAYERED_WORK: usize = 100_000_000;
/// Up to this many links, both directions are tried.
const BOTH_WAYS_LINKS: usize = 300;

/// Layers from left to right or from top to bottom, whichever fills a screen better.
pub fn layout(scene: &Scene) -> Option<Layout> {
    if scene.nodes.is_empty() || scene.nodes.len().max(scene.links.len()) > LAYERED_LINKS {
        return None;
    }
    let down = layers(scene, RankDir::TB)?;
    let across = (scene.links.len() <= BOTH_WAYS_LINKS).then(|| layers(scene, RankDir::LR));
    let shrinkage = |layout: &Layout| layout.size.width.max(1.2 * layout.size.height);
    Some(across.flatten().filter(|across| shrinkage(across) < shrinkage(&down)).unwrap_or(down))
}

struct WorkLeft(usize);

impl WorkControl for WorkLeft {
    fn charge(&mut self, units: usize) -> Result<(), WorkError> {
        self.0 = self.0.checked_sub(units).ok_or(WorkError::Interrupted)?;
        Ok(())
    }
}

fn layers(scene: &Scene, rankdir: RankDir) -> Option<Layout> {
    let captions = if rankdir == RankDir::TB { Side::Right } else { Side::Below };
    let shapes = shapes(scene, captions);
    let options = GraphOptions { multigraph: true, compound: true, directed: true };
    let mut graph = Graph::<NodeLabel, EdgeLabel, GraphLabel>::new(options);
    let (nodesep, ranksep, edgesep) = (16.0, 44.0, 12.0);
    graph.set_graph(GraphLabel { rankdir, nodesep, ranksep, edgesep, ..GraphLabel::default() });
    // Cycles are cut by a search from the first nodes, so the picture flows from where runs start.
    let mut order: Vec<_> = scene.nodes.iter().zip(&shapes).collect();
    order.sort_by_key(|(node, _)| !node.is_start);
    for (node, shape) in order {
        let (_, reach) = shape.reach();
        let (width, height) = (2.0 * reach.width, 2.0 * reach.height);
        graph.set_node(&node.key, NodeLabel { width, height, ..NodeLabel::default() });
    }
    let keys = |(start, end): (usize, usize)| (&scene.nodes[start].key, &scene.nodes[end].key);
    for link in &scene.links {
        let (start, end) = keys(link.ends());
        let (width, height) = link.label().map_or((0.0, 0.0), |label| (text_width(&label), 12.0));
        let label = EdgeLabel { weight: 1.0, width, height, ..EdgeLabel::default() };
        graph.set_edge_with_label(start, end, label);
    }
    dugong::layout_controlled(&mut graph, &mut WorkLeft(LAYERED_WORK)).ok()?;

    let centres = scene.nodes.iter().map(|node| {
        let placed = graph.node(&node.key)?;
        Some(Position { x: placed.x?, y: placed.y? })
    });
    let bends = scene.links.iter().map(|link| {
        let (start, end) = keys(link.ends());
        // The first and the last point lie on the room that we asked for, not on the outline.
        let [_, bends @ .., _] = &graph.edge(start, end, None)?.points[..] else { return None };
        Some(bends.iter().map(|point| Position { x: point.x, y: point.y }).collect())
    });
    let (centres, bends) = (centres.collect::<Option<_>>()?, bends.collect::<Option<_>>()?);
    let size = Size::default();
    Some(Layout { shapes, centres, bends, source: Source::Layers, size }.framed())
}
