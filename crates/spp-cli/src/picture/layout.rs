//! Gives a scene coordinates: the file's own, else layers from `dugong`, else a plain grid.

use dugong::graphlib::{Graph, GraphOptions};
use dugong::{EdgeLabel, GraphLabel, NodeLabel, RankDir, WorkControl, WorkError};
use spp_core::Position;

use super::scene::Scene;
use super::shape::{Shape, Side, Size, text_width};

const MARGIN: f64 = 16.0;
/// The least room between two nodes that the file placed: enough for an arrow.
const GAP: f64 = 22.0;
/// A part of a net is laid out afresh if the file's coordinates leave each node more area.
const SPARSE: f64 = 60_000.0;
/// Past these, laying out in layers takes too long. Work is counted, not timed, so that a net
/// always gives the same picture.
const LAYERED_LINKS: usize = 5_000;
const LAYERED_WORK: usize = 400_000_000;
/// Up to this many links, both directions are tried.
const BOTH_WAYS_LINKS: usize = 300;

/// Where the coordinates came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    File,
    Layers,
    Grid,
}

/// The coordinates of a scene, in the order of its nodes and links.
pub struct Layout {
    pub shapes: Vec<Shape>,
    pub centres: Vec<Position>,
    /// The points that each link passes on the way from its start to its end.
    pub bends: Vec<Vec<Position>>,
    pub captions: Side,
    pub source: Source,
    pub size: Size,
}

impl Layout {
    pub fn new(scene: &Scene) -> Layout {
        let from_file = from_file(scene).filter(|layout| {
            let area = layout.size.width * layout.size.height;
            scene.is_whole || area <= SPARSE * scene.nodes.len() as f64
        });
        from_file.or_else(|| layered(scene)).unwrap_or_else(|| Layout::grid(scene))
    }

    /// A square grid, filled in the order of the links so that neighbours tend to be near.
    pub fn grid(scene: &Scene) -> Layout {
        let shapes = shapes(scene);
        let cell =
            shapes.iter().map(|shape| shape.reach(Side::Below).1).fold(Size::default(), |a, b| {
                Size {
                    width: a.width.max(2.0 * b.width + GAP),
                    height: a.height.max(2.0 * b.height + GAP),
                }
            });
        let columns = shapes.len().isqrt() + 1;
        let linked = scene.links.iter().flat_map(|link| <[usize; 2]>::from(link.ends()));
        let (mut centres, mut filled) = (vec![None; shapes.len()], 0);
        for node in linked.chain(0..shapes.len()) {
            centres[node].get_or_insert_with(|| {
                let (column, row) = (filled % columns, filled / columns);
                filled += 1;
                Position { x: column as f64 * cell.width, y: row as f64 * cell.height }
            });
        }
        Layout::straight(scene, shapes, centres.into_iter().flatten().collect(), Source::Grid)
    }

    fn straight(scene: &Scene, shapes: Vec<Shape>, centres: Vec<Position>, source: Source) -> Self {
        let bends = vec![Vec::new(); scene.links.len()];
        Layout { shapes, centres, bends, captions: Side::Below, source, size: Size::default() }
            .framed()
    }

    /// Moves the picture to the origin, and measures it.
    fn framed(mut self) -> Layout {
        let nodes = self.centres.iter().zip(&self.shapes).flat_map(|(at, shape)| {
            let (before, after) = shape.reach(self.captions);
            [(at.x - before.width, at.y - before.height), (at.x + after.width, at.y + after.height)]
        });
        let points = nodes.chain(self.bends.iter().flatten().map(|at| (at.x, at.y)));
        let bounds = points
            .map(|(x, y)| [x, y, x, y])
            .reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]);
        let [left, top, right, bottom] = bounds.unwrap_or_default();
        for at in self.centres.iter_mut().chain(self.bends.iter_mut().flatten()) {
            *at = Position { x: at.x - left + MARGIN, y: at.y - top + MARGIN };
        }
        self.size =
            Size { width: right - left + 2.0 * MARGIN, height: bottom - top + 2.0 * MARGIN };
        self
    }
}

fn shapes(scene: &Scene) -> Vec<Shape> {
    scene.nodes.iter().map(Shape::new).collect()
}

/// The file's coordinates, scaled so that our shapes have room. They are of no use if some are
/// missing, or if two nodes lie on each other.
fn from_file(scene: &Scene) -> Option<Layout> {
    let sane = |at: &Position| at.x.abs() < 1e9 && at.y.abs() < 1e9;
    let positions = scene.nodes.iter().map(|node| node.position.filter(sane));
    let (mut centres, shapes) = (positions.collect::<Option<Vec<_>>>()?, shapes(scene));
    let mut needs = scales_needed(&centres, &shapes);
    needs.sort_by(f64::total_cmp);
    let (&most, median) = (needs.last()?, needs[needs.len() / 2]);
    // A few crowded nodes may touch, rather than blow up the whole picture.
    let scale = most.min(2.0 * median);
    centres.iter_mut().for_each(|at| *at = Position { x: at.x * scale, y: at.y * scale });
    let layout =
        most.is_finite().then(|| Layout::straight(scene, shapes, centres, Source::File))?;
    (layout.size.width.max(layout.size.height) < 1e6).then_some(layout)
}

/// For each node, the least scale at which it clears its neighbours in either direction.
fn scales_needed(centres: &[Position], shapes: &[Shape]) -> Vec<f64> {
    const NEIGHBOURS: usize = 40;
    let reaches: Vec<_> = shapes.iter().map(|shape| shape.reach(Side::Below)).collect();
    let need = |a: usize, b: usize| {
        let (upper, lower) = if centres[a].y < centres[b].y { (a, b) } else { (b, a) };
        let across = reaches[a].0.width + reaches[b].0.width + GAP;
        let down = reaches[upper].1.height + reaches[lower].0.height + GAP / 2.0;
        let (dx, dy) = (centres[a].x - centres[b].x, centres[a].y - centres[b].y);
        (across / dx.abs()).min(down / dy.abs())
    };
    let mut needs = vec![0.0f64; centres.len()];
    let mut order: Vec<usize> = (0..centres.len()).collect();
    for axis in [|at: Position| at.x, |at: Position| at.y] {
        order.sort_by(|&a, &b| axis(centres[a]).total_cmp(&axis(centres[b])));
        for (rank, &a) in order.iter().enumerate() {
            for &b in order[rank + 1..].iter().take(NEIGHBOURS) {
                let scale = need(a, b);
                (needs[a], needs[b]) = (needs[a].max(scale), needs[b].max(scale));
            }
        }
    }
    needs
}

/// Layers from left to right or from top to bottom, whichever fills a screen better.
fn layered(scene: &Scene) -> Option<Layout> {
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
    let shapes = shapes(scene);
    let options = GraphOptions { multigraph: true, compound: true, directed: true };
    let mut graph = Graph::<NodeLabel, EdgeLabel, GraphLabel>::new(options);
    let (nodesep, ranksep, edgesep) = (16.0, 32.0, 12.0);
    graph.set_graph(GraphLabel { rankdir, nodesep, ranksep, edgesep, ..GraphLabel::default() });
    // Cycles are cut by a search from the first nodes, so the picture flows from where runs start.
    let mut order: Vec<_> = scene.nodes.iter().zip(&shapes).collect();
    order.sort_by_key(|(node, _)| !node.is_start);
    for (node, shape) in order {
        let (_, reach) = shape.reach(captions);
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
    Some(Layout { shapes, centres, bends, captions, source: Source::Layers, size }.framed())
}
