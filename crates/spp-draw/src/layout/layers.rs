//! Lays a scene out in layers that fill the room that it has.

use dugong::RankDir;

use super::dagre;
use super::occupied::{Occupied, Thing};
use super::placed::{Layout, Line};
use super::rows::{self, Sketch};
use super::shape::{Shape, Sides};
use crate::geometry::{Rect, Size};
use crate::scene::{Item, Scene};

/// Past this, laying out in layers takes too long.
const MOST_LINKS: usize = 3_000;
/// Up to this many links, both directions are tried.
const BOTH_WAYS_LINKS: usize = 300;

const NARROW: f64 = 75.0;

/// Layers from left to right, in rows if need be, or from top to bottom if that is clearly
/// larger in `room`.
pub fn layout(scene: &Scene, room: Size) -> Option<Layout> {
    if scene.items.len().max(scene.links.len()) > MOST_LINKS {
        return None;
    }
    let sketch = |direction| {
        let shapes = shapes(scene, direction);
        let flat = dagre::layers(scene, &shapes, direction)?;
        let fits_flat = flat.scale_in(room) >= 0.8;
        let wound = if direction == RankDir::LR { rows::wind(&flat, room) } else { flat };
        let sketch = with_detached(scene, &shapes, wound, room);
        // A picture that needs no turns is easier to follow.
        let merit = sketch.scale_in(room) * if fits_flat { 1.2 } else { 1.0 };
        Some((merit, sketch, shapes))
    };
    let mut best = sketch(RankDir::LR)?;
    if best.0 < 1.05
        && scene.links.len() <= BOTH_WAYS_LINKS
        && let Some(down) = sketch(RankDir::TB)
        && down.0 > 1.05 * best.0
    {
        best = down;
    }
    Some(finish(scene, &best.2, &best.1))
}

/// Captions stand where no lines run. Beyond the end of a line that is beside it too, which
/// saves height if they are narrow.
fn shapes(scene: &Scene, direction: RankDir) -> Vec<Shape> {
    let mut is_end = vec![true; scene.items.len()];
    scene.links.iter().for_each(|link| is_end[link.from] = false);
    let shape = |(item, is_end): (&Item, bool)| {
        let shape = Shape::roomy(item);
        let is_narrow = shape.captions.iter().all(|caption| caption.size().width < NARROW);
        let is_beside = direction == RankDir::TB || (is_end && is_narrow);
        Shape { sides: if is_beside { Sides::Right } else { Sides::BelowAndAbove }, ..shape }
    };
    scene.items.iter().zip(is_end).map(shape).collect()
}

/// A square grid, filled in the order of the links so that neighbours tend to be near.
pub fn grid(scene: &Scene) -> Layout {
    let shapes = shapes(scene, RankDir::LR);
    let rooms = scene.items.iter().zip(&shapes).map(|(item, shape)| shape.room(item));
    let cell = Rect::holding(rooms.map(|size| Rect::new(0.0, 0.0, size))).unwrap_or_default();
    let (cell, columns) = (cell.grown(10.0).size(), shapes.len().isqrt() + 1);
    let linked = scene.links.iter().flat_map(|link| [link.from, link.to]);
    let (mut rooms, mut filled) = (vec![None; shapes.len()], 0);
    for item in linked.chain(0..shapes.len()) {
        rooms[item].get_or_insert_with(|| {
            let (column, row) = (filled % columns, filled / columns);
            filled += 1;
            Rect::new(column as f64 * cell.width, row as f64 * cell.height, cell)
        });
    }
    let (rooms, lines) = (rooms.into_iter().flatten().collect(), vec![vec![]; scene.links.len()]);
    finish(scene, &shapes, &Sketch { rooms, lines })
}

fn finish(scene: &Scene, shapes: &[Shape], sketch: &Sketch) -> Layout {
    let body = |(room, shape): (&Rect, &Shape)| Rect::around(room.centre(), shape.body);
    let bodies: Vec<_> = sketch.rooms.iter().zip(shapes).map(body).collect();
    let lines = scene.links.iter().zip(&sketch.lines).map(|(link, line)| {
        let bends = if let [_, bends @ .., _] = &line[..] { bends } else { &[] };
        Line::curve(scene, link, &bodies, bends)
    });
    let (lines, mut shapes): (Vec<_>, _) = (lines.collect(), shapes.to_vec());
    for (link, line) in scene.links.iter().zip(&lines) {
        let is_from_right =
            line.points.last().is_some_and(|end| end.x > bodies[link.to].right - 4.0);
        if is_from_right && shapes[link.to].sides == Sides::Right {
            shapes[link.to].sides = Sides::Left;
        }
    }
    Layout::new(scene, &shapes, &bodies, lines)
}

/// Puts each detached item into a free corner, or else outside where it costs the least room.
fn with_detached(scene: &Scene, shapes: &[Shape], mut sketch: Sketch, space: Size) -> Sketch {
    for (index, item) in scene.items.iter().enumerate().filter(|(_, item)| item.group.is_detached())
    {
        let mut occupied = Occupied::default();
        sketch.rooms.iter().for_each(|&room| occupied.add(room, Thing::Body));
        sketch.lines.iter().for_each(|line| occupied.add_line(line));
        let (all, size) = (sketch.bounds(), shapes[index].room(item));
        let (right, bottom) = (all.right - size.width, all.bottom - size.height);
        let corners = [(all.left, bottom), (right, bottom), (all.left, all.top), (right, all.top)];
        let is_clear = |spot: &Rect| {
            occupied.is_free(spot.grown(16.0))
                && occupied.touches(spot.grown(10.0), Thing::Line) == 0
        };
        let is_flat = all.size().width / space.width > all.size().height / space.height;
        let (x, y) =
            if is_flat { (all.left, all.bottom + 24.0) } else { (all.right + 24.0, bottom) };
        let spot = corners.into_iter().map(|(x, y)| Rect::new(x, y, size)).find(is_clear);
        sketch.rooms.insert(index, spot.unwrap_or(Rect::new(x, y, size)));
    }
    sketch
}
