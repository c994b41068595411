//! The outline of an item, where its lines end.

use spp_core::Position;
use spp_pnml::diagram::ShapeKind;

use crate::geometry::{Rect, between};
use crate::graph::Kind;
use crate::scene::Item;

/// How far the second outline of a secret lies from the first.
pub const RING: f64 = 4.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outline {
    Round,
    Diamond,
    Box,
}

pub fn outline(kind: Kind) -> Outline {
    use ShapeKind::*;
    match kind {
        Kind::Place
        | Kind::State
        | Kind::Bpmn(StartEvent | CatchEvent | ThrowEvent | BoundaryEvent { .. } | EndEvent) => {
            Outline::Round
        }
        Kind::Bpmn(
            ExclusiveGateway | ParallelGateway | InclusiveGateway | EventGateway | ComplexGateway,
        ) => Outline::Diamond,
        _ => Outline::Box,
    }
}

/// The body with its ring, if it has one.
pub fn outer(item: &Item, body: Rect) -> Rect {
    body.grown(if item.is_secret() { RING + 1.0 } else { 1.0 })
}

/// Where the line from the centre of an item to `towards` leaves it.
pub fn border(item: &Item, body: Rect, towards: Position) -> Position {
    let (centre, size) = (body.centre(), outer(item, body).size());
    let across = 2.0 * (towards.x - centre.x).abs() / size.width;
    let down = 2.0 * (towards.y - centre.y).abs() / size.height;
    let outlines = match outline(item.kind) {
        Outline::Round => across.hypot(down),
        Outline::Diamond => across + down,
        Outline::Box => across.max(down),
    };
    between(centre, towards, 1.0 / outlines.max(1.0))
}
