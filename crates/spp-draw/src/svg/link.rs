//! Draws one link.

use maud::{Markup, html};
use spp_core::Position;
use spp_pnml::diagram::FlowKind;

use super::strokes;
use crate::geometry::{Pair, Px, along, between, distance, length, point};
use crate::graph::{EdgeKind, Kind};
use crate::layout::Line;
use crate::markup::printable;
use crate::scene::{Link, Scene};

const ARROW_LENGTH: f64 = 8.0;

/// `keys` are what a page's script knows the scene's items by.
pub fn draw(scene: &Scene, link: &Link, line: &Line, keys: &[String]) -> Markup {
    let points = &line.points[..];
    let ([first, second, ..], [.., before, last]) = (points, points) else { return html! {} };
    let flow = link.flow.map(|flow| flow.kind);
    let class = match (link.kind, flow) {
        (EdgeKind::Omitted, _) | (_, Some(FlowKind::Association)) => "arc dotted",
        (EdgeKind::Implied, _) | (_, Some(FlowKind::Message)) => "arc dashed",
        _ => "arc",
    };
    let (key, ends) = match link.kind {
        EdgeKind::Flow(flow) => (Some(format!("e{flow}")), None),
        _ => (None, Some(format!("{} {}", keys[link.from], keys[link.to]))),
    };
    let tooltip = match link.kind {
        EdgeKind::Omitted => Some("an inhibitor or reset arc, which is left out".into()),
        _ => link.text(),
    };
    html! {
        g class=(class) data-key=[key] data-ends=[ends] {
            @if let Some(tooltip) = tooltip { title { (printable(&tooltip)) } }
            path d=(path_data(line)) {}
            @if scene.items[link.to].kind != Kind::EdgeLabel && class != "arc dotted" {
                (arrowhead(*before, *last))
            }
            @if matches!(link.kind, EdgeKind::TwoWay { .. }) { (arrowhead(*second, *first)) }
            @if flow == Some(FlowKind::Default) {
                @let at = along(points, (10.0 / length(points).max(20.0)).min(0.5));
                path d={ "M" (Pair(at)) "m-4 4l8-8" } {}
            }
            @if flow.is_some() {
                @let at = along(points, 0.5);
                circle.token cx=(Px(at.x)) cy=(Px(at.y)) r="7" {}
            }
            @if let Some((at, label)) = &line.label { (strokes::label("caption", label, *at)) }
        }
    }
}

fn path_data(line: &Line) -> String {
    let points = &line.points;
    let bend = |(index, pair): (usize, &[Position])| {
        let stop = if index + 3 == points.len() { pair[1] } else { between(pair[0], pair[1], 0.5) };
        format!("Q{} {}", Pair(pair[0]), Pair(stop))
    };
    let rest: String = match line.is_curved && points.len() > 2 {
        true => points[1..].windows(2).enumerate().map(bend).collect(),
        false => points[1..].iter().map(|&at| format!("L{}", Pair(at))).collect(),
    };
    format!("M{}{rest}", Pair(points[0]))
}

/// A plain polygon, because markers fail where a page hides the picture that defines them.
fn arrowhead(from: Position, tip: Position) -> Markup {
    let share = ARROW_LENGTH / distance(from, tip).max(0.1);
    let (dx, dy) = ((tip.x - from.x) * share, (tip.y - from.y) * share);
    let wing = |side: f64| Pair(point(tip.x - dx + side * dy, tip.y - dy - side * dx));
    html! { polygon points={ (Pair(tip)) " " (wing(0.42)) " " (wing(-0.42)) } {} }
}
