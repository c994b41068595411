//! Draws a scene at the coordinates of its file, which were meant for other shapes than ours.

use spp_core::Position;

use super::{GAP, Layout, Source};
use crate::picture::scene::{Link, Scene};
use crate::picture::shape::{Shape, Side, Size};

/// Arcs bow around the nodes in their way only while nodes times links stay below this.
const DETOUR_WORK: usize = 100_000;

/// The coordinates, scaled so that the shapes have room. They are of no use if some are missing,
/// or if two nodes lie on each other.
pub fn layout(scene: &Scene) -> Option<Layout> {
    let sane = |at: &Position| at.x.abs() < 1e9 && at.y.abs() < 1e9;
    let positions = scene.nodes.iter().map(|node| node.position.filter(sane));
    let mut centres = positions.collect::<Option<Vec<_>>>()?;
    let shapes = clear_of_arcs(scene, &centres);
    let mut needs = scales_needed(&centres, &shapes);
    needs.sort_by(f64::total_cmp);
    let most = *needs.last().filter(|most| most.is_finite())?;
    // A few crowded nodes may touch, rather than blow up the whole picture.
    let scale = most.min(2.0 * needs[needs.len() / 2]);
    centres.iter_mut().for_each(|at| *at = Position { x: at.x * scale, y: at.y * scale });

    let can_bow = scene.nodes.len().saturating_mul(scene.links.len()) <= DETOUR_WORK;
    let route = |link| if can_bow { detour(link, &centres, &shapes) } else { Vec::new() };
    let bends = scene.links.iter().map(route).collect();
    let layout = Layout { shapes, centres, bends, source: Source::File, size: Size::default() };
    Some(layout.framed()).filter(|layout| layout.size.width.max(layout.size.height) < 1e6)
}

/// Shapes whose captions stand on the side of their places that the arcs leave most free.
fn clear_of_arcs(scene: &Scene, centres: &[Position]) -> Vec<Shape> {
    // How directly some arc heads for each side. The starting values rank sides that are free.
    let sides = [(Side::Below, 0.5), (Side::Above, 0.5), (Side::Right, 0.75f64)];
    let mut blocked = vec![sides; centres.len()];
    for link in &scene.links {
        let (from, to) = (centres[link.place], centres[link.transition]);
        let (dx, dy) = (to.x - from.x, to.y - from.y);
        for (side, towards) in blocked[link.place].iter_mut().zip([dy, -dy, 1.1 * dx]) {
            side.1 = side.1.max(towards / dx.hypot(dy));
        }
    }
    let freest = |sides: [(Side, f64); 3]| {
        sides.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(Side::Below, |side| side.0)
    };
    scene.nodes.iter().zip(blocked).map(|(node, sides)| Shape::new(node, freest(sides))).collect()
}

/// For each node, the least scale at which it clears its neighbours in either direction.
fn scales_needed(centres: &[Position], shapes: &[Shape]) -> Vec<f64> {
    const NEIGHBOURS: usize = 40;
    let reaches: Vec<_> = shapes.iter().map(|shape| shape.reach()).collect();
    let need = |a: usize, b: usize| {
        let (upper, lower) = if centres[a].y < centres[b].y { (a, b) } else { (b, a) };
        let (left, right) = if centres[a].x < centres[b].x { (a, b) } else { (b, a) };
        let across = reaches[left].1.width + reaches[right].0.width + GAP;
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

/// The bends of the flattest bow that passes through no other node; none if there is no such bow.
fn detour(link: &Link, centres: &[Position], shapes: &[Shape]) -> Vec<Position> {
    const SAMPLES: u32 = 60;
    let (start, end) = link.ends();
    let (from, to) = (centres[start], centres[end]);
    let (dx, dy) = (to.x - from.x, to.y - from.y);
    let point = |along: f64, aside: f64| {
        let aside = aside / dx.hypot(dy);
        Position { x: from.x + along * dx - aside * dy, y: from.y + along * dy + aside * dx }
    };
    let is_clear = |bow: f64| {
        // The curve is two parabolas that meet in the middle, pulled towards its two bends.
        let samples = (1..SAMPLES).map(|sample| f64::from(sample) / f64::from(SAMPLES));
        let samples: Vec<_> = samples.map(|t| point(t, 4.0 * bow * t * (1.0 - t))).collect();
        (0..centres.len()).filter(|&node| node != start && node != end).all(|node| {
            let (centre, body) = (centres[node], shapes[node].body());
            samples.iter().all(|at| {
                (at.x - centre.x).abs() > body.width / 2.0 + 3.0
                    || (at.y - centre.y).abs() > body.height / 2.0 + 3.0
            })
        })
    };
    let mut bows = (0..=14).flat_map(|step| [20.0, -20.0].map(|width| width * f64::from(step)));
    match bows.find(|&bow| is_clear(bow)) {
        None | Some(0.0) => Vec::new(),
        Some(bow) => vec![point(0.25, bow), point(0.75, bow)],
    }
}
