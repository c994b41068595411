//! Draws a scene at the coordinates of its file.
//!
//! A BPMN file gives sizes and waypoints, which are kept. A net editor gives only centres, meant
//! for other shapes than ours, so these are scaled until the shapes and labels have room.

use spp_core::Position;

use super::placed::{Layout, Line};
use super::shape::RING;
use super::shape::Shape;
use crate::geometry::{Rect, Size, between, distance, point};
use crate::graph::EdgeKind;
use crate::scene::{Link, Scene};

/// The least room between two nodes: enough for an arrow.
const ARROW_ROOM: f64 = 14.0;
/// Arcs bow around the nodes in their way only while nodes times links stay below this.
const DETOUR_WORK: usize = 100_000;
/// A net with no more nodes has room for the costs of its checks.
const FEW: usize = 40;
/// How far a net is stretched or spread to use its room.
const MOST_STRETCH: f64 = 1.6;
/// Larger coordinates are of no use.
const FARTHEST: f64 = 1e6;

/// The diagram of a process. Every item must have bounds.
pub fn diagram(scene: &Scene) -> Option<Layout> {
    let bodies: Vec<_> =
        scene.items.iter().map(|item| item.description.bounds).collect::<Option<_>>()?;
    let sized =
        scene.items.iter().zip(&bodies).map(|(item, body)| Shape::of_size(item, body.size()));
    let line = |link: &Link| match link.flow.map(|flow| &flow.waypoints) {
        Some(points) if joins(points, bodies[link.from], bodies[link.to]) => {
            Line { points: short_of_ring(scene, link, points), is_curved: false, label: None }
        }
        _ if link.kind == EdgeKind::Implied => {
            Line { points: vec![], is_curved: false, label: None }
        }
        _ => Line::curve(scene, link, &bodies, &[]),
    };
    let (shapes, lines) = (sized.collect::<Vec<_>>(), scene.links.iter().map(line).collect());
    is_sane(&bodies)
        .then(|| Layout::new(scene, &shapes, &bodies, lines))
        .filter(|l| is_sane(&[l.bounds]))
}

/// Whether waypoints lead from one shape to the other. Some editors save nonsense.
fn joins(waypoints: &[Position], from: Rect, to: Rect) -> bool {
    let is_near = |at: Position, shape: Rect| shape.grown(40.0).overlaps(Rect::of_point(at));
    matches!(*waypoints, [first, .., last] if is_near(first, from) && is_near(last, to))
}

/// The waypoints, which end at the second outline if they lead to a secret.
fn short_of_ring(scene: &Scene, link: &Link, waypoints: &[Position]) -> Vec<Position> {
    let mut points = waypoints.to_vec();
    if scene.items[link.to].is_secret()
        && let [.., before, last] = &mut points[..]
    {
        *last = between(*last, *before, (RING + 1.0) / distance(*last, *before).max(2.0 * RING));
    }
    points
}

/// A net at the least scale at which all labels have room. Up to a third of them may be left
/// out if only then the net fits into `room` at the scale `legible`. Coordinates are of no use if
/// two nodes coincide.
pub fn net(scene: &Scene, room: Size, legible: f64) -> Option<Layout> {
    let centres = scene.items.iter().map(|item| Some(item.description.bounds?.centre()));
    let mut centres: Vec<_> = centres.collect::<Option<_>>()?;
    let shapes: Vec<_> =
        scene.items.iter().map(|item| Shape::compact(item, scene.items.len() <= FEW)).collect();
    let extent = Rect::holding(centres.iter().map(|&at| Rect::of_point(at)))?.size();
    let filling = extent.scale_in(Size::new(room.width - 200.0, room.height - 100.0));
    let mut least = least_scale(&centres, &shapes)?;
    if least <= filling {
        least = filling.min(MOST_STRETCH * least);
    } else {
        let flatness = (extent.width / room.width) / (extent.height / room.height);
        let (across, down) =
            (flatness.recip().clamp(1.0, MOST_STRETCH), flatness.clamp(1.0, MOST_STRETCH));
        centres.iter_mut().for_each(|at| *at = point(at.x * across, at.y * down));
        least = least_scale(&centres, &shapes)?;
    }

    let at_scale = |scale: f64, can_bow: bool| {
        let centres = centres.iter().map(|at| point(at.x * scale, at.y * scale));
        let bodies: Vec<_> =
            centres.zip(&shapes).map(|(at, shape)| Rect::around(at, shape.body)).collect();
        let line = |link| {
            let bends = if can_bow { detour(link, &bodies) } else { Vec::new() };
            Line::curve(scene, link, &bodies, &bends)
        };
        let lines = || scene.links.iter().map(line).collect();
        is_sane(&bodies).then(|| Layout::new(scene, &shapes, &bodies, lines()))
    };
    let can_bow = scene.items.len().saturating_mul(scene.links.len()) <= DETOUR_WORK;
    let (mut scale, mut layout) = (least, at_scale(least, false)?);
    for _ in 0..if can_bow { 8 } else { 2 } {
        let larger = scale * if can_bow { 1.12 } else { 1.4 };
        let would_leave_room = (legible..legible * larger / scale).contains(&layout.scale_in(room));
        let is_enough = 3 * layout.labels_left_out <= scene.items.len();
        if layout.labels_left_out == 0 || (would_leave_room && is_enough) {
            break;
        }
        (scale, layout) = (larger, at_scale(larger, false)?);
    }
    if can_bow { at_scale(scale, true) } else { Some(layout) }
}

/// The scale at which the shapes clear each other, unless two lie on the same spot.
fn least_scale(centres: &[Position], shapes: &[Shape]) -> Option<f64> {
    let mut needs = scales_needed(centres, shapes);
    needs.sort_by(f64::total_cmp);
    let most = *needs.last().filter(|most| most.is_finite())?;
    // A few crowded nodes may touch, rather than blow up the whole picture.
    Some(if most == 0.0 { 1.0 } else { most.min(2.5 * needs[needs.len() / 2]) })
}

fn is_sane(rects: &[Rect]) -> bool {
    rects.iter().flat_map(|r| [r.left, r.top, r.right, r.bottom]).all(|at| at.abs() < FARTHEST)
}

/// For each node, the least scale at which it clears its neighbours in either direction.
fn scales_needed(centres: &[Position], shapes: &[Shape]) -> Vec<f64> {
    const NEIGHBOURS: usize = 40;
    let need = |a: usize, b: usize| {
        let (one, other) = (shapes[a].body, shapes[b].body);
        let across = one.width.midpoint(other.width) + ARROW_ROOM;
        let down = one.height.midpoint(other.height) + ARROW_ROOM;
        (across / (centres[a].x - centres[b].x).abs())
            .min(down / (centres[a].y - centres[b].y).abs())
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
fn detour(link: &Link, bodies: &[Rect]) -> Vec<Position> {
    const SAMPLES: u32 = 40;
    let (from, to) = (bodies[link.from].centre(), bodies[link.to].centre());
    let (dx, dy) = (to.x - from.x, to.y - from.y);
    let point = |along: f64, aside: f64| {
        let aside = aside / distance(from, to);
        point(from.x + along * dx - aside * dy, from.y + along * dy + aside * dx)
    };
    let is_clear = |bow: f64| {
        // The curve is two parabolas that meet in the middle, pulled towards its two bends.
        let samples = (1..SAMPLES).map(|sample| f64::from(sample) / f64::from(SAMPLES));
        let samples: Vec<_> =
            samples.map(|t| Rect::of_point(point(t, 4.0 * bow * t * (1.0 - t)))).collect();
        let swept = Rect::holding(samples.iter().copied()).unwrap_or_default();
        let others = (0..bodies.len()).filter(|node| ![link.from, link.to].contains(node));
        let mut near =
            others.map(|node| bodies[node].grown(2.0)).filter(|body| body.overlaps(swept));
        near.all(|body| !samples.iter().any(|&at| body.overlaps(at)))
    };
    let mut bows = (0..=5).flat_map(|step| [20.0, -20.0].map(|width| width * f64::from(step)));
    match bows.find(|&bow| is_clear(bow)) {
        None | Some(0.0) => Vec::new(),
        Some(bow) => vec![point(0.25, bow), point(0.75, bow)],
    }
}
