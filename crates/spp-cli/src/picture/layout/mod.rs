//! Gives a scene coordinates: the file's own, else layers from `dugong`, else a plain grid.

mod given;
mod layers;

use spp_core::Position;

use super::scene::Scene;
use super::shape::{Shape, Side, Size};

const MARGIN: f64 = 16.0;
/// The least room between two nodes that the file placed: enough for an arrow.
const GAP: f64 = 22.0;
/// A part of a net is laid out afresh if the file's coordinates leave each node more area.
const SPARSE: f64 = 60_000.0;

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
    pub source: Source,
    pub size: Size,
}

impl Layout {
    pub fn new(scene: &Scene) -> Layout {
        let from_file = given::layout(scene).filter(|layout| {
            let area = layout.size.width * layout.size.height;
            scene.is_whole || area <= SPARSE * scene.nodes.len() as f64
        });
        from_file.or_else(|| layers::layout(scene)).unwrap_or_else(|| Layout::grid(scene))
    }

    /// A square grid, filled in the order of the links so that neighbours tend to be near.
    pub fn grid(scene: &Scene) -> Layout {
        let shapes = shapes(scene, Side::Below);
        let cell = shapes.iter().map(|shape| shape.reach().1).fold(Size::default(), |a, b| Size {
            width: a.width.max(2.0 * b.width + GAP),
            height: a.height.max(2.0 * b.height + GAP),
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
        let (centres, bends) =
            (centres.into_iter().flatten().collect(), vec![vec![]; scene.links.len()]);
        Layout { shapes, centres, bends, source: Source::Grid, size: Size::default() }.framed()
    }

    /// Moves the picture to the origin, and measures it.
    fn framed(mut self) -> Layout {
        let nodes = self.centres.iter().zip(&self.shapes).flat_map(|(at, shape)| {
            let (before, after) = shape.reach();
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

fn shapes(scene: &Scene, captions: Side) -> Vec<Shape> {
    scene.nodes.iter().map(|node| Shape::new(node, captions)).collect()
}
