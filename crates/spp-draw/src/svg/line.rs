//! Writes one link.

use std::fmt::{self, Formatter};

use spp_core::Position;
use spp_pnml::diagram::FlowKind;

use super::text;
use crate::geometry::{Pair, Px, along, between, distance, length, point};
use crate::graph::{EdgeKind, Kind};
use crate::layout::Line;
use crate::markup::Escaped;
use crate::scene::{Link, Scene};

const ARROW_LENGTH: f64 = 8.0;

/// `keys` are what a page's script knows the scene's items by.
pub fn write(
    f: &mut Formatter<'_>,
    scene: &Scene,
    link: &Link,
    line: &Line,
    keys: &[String],
) -> fmt::Result {
    let points = &line.points[..];
    let ([first, second, ..], [.., before, last]) = (points, points) else { return Ok(()) };
    let flow = link.flow.map(|flow| flow.kind);
    let class = match (link.kind, flow) {
        (EdgeKind::Omitted, _) | (_, Some(FlowKind::Association)) => "arc dotted",
        (EdgeKind::Implied, _) | (_, Some(FlowKind::Message)) => "arc dashed",
        _ => "arc",
    };
    write!(f, r#"<g class="{class}""#)?;
    match link.kind {
        EdgeKind::Flow(flow) => write!(f, r#" data-key="e{flow}">"#)?,
        _ => write!(f, r#" data-ends="{} {}">"#, keys[link.from], keys[link.to])?,
    }
    if link.kind == EdgeKind::Omitted {
        write!(f, "<title>an inhibitor or reset arc, which is left out</title>")?;
    } else if let Some(text) = link.text().filter(|_| line.label.is_none()) {
        write!(f, "<title>{}</title>", Escaped(&text))?;
    }
    write_path(f, line)?;
    if scene.items[link.to].kind != Kind::EdgeLabel && class != "arc dotted" {
        write_arrowhead(f, *before, *last)?;
    }
    if matches!(link.kind, EdgeKind::TwoWay { .. }) {
        write_arrowhead(f, *second, *first)?;
    }
    if flow == Some(FlowKind::Default) {
        let at = along(points, (10.0 / length(points).max(20.0)).min(0.5));
        write!(f, r#"<path d="M{}m-4 4l8-8"/>"#, Pair(at))?;
    }
    if flow.is_some() {
        let at = along(points, 0.5);
        write!(f, r#"<circle class="token" cx="{}" cy="{}" r="7"/>"#, Px(at.x), Px(at.y))?;
    }
    if let Some((at, label)) = &line.label {
        text::write(f, label, *at, "caption")?;
    }
    writeln!(f, "</g>")
}

fn write_path(f: &mut Formatter<'_>, line: &Line) -> fmt::Result {
    let points = &line.points;
    write!(f, r#"<path d="M{}"#, Pair(points[0]))?;
    if !line.is_curved || points.len() == 2 {
        points[1..].iter().try_for_each(|&at| write!(f, "L{}", Pair(at)))?;
    } else {
        for (index, pair) in points[1..].windows(2).enumerate() {
            let stop =
                if index + 3 == points.len() { pair[1] } else { between(pair[0], pair[1], 0.5) };
            write!(f, "Q{} {}", Pair(pair[0]), Pair(stop))?;
        }
    }
    write!(f, r#""/>"#)
}

/// A plain polygon, because markers fail where a page hides the picture that defines them.
fn write_arrowhead(f: &mut Formatter<'_>, from: Position, tip: Position) -> fmt::Result {
    let share = ARROW_LENGTH / distance(from, tip).max(0.1);
    let (dx, dy) = ((tip.x - from.x) * share, (tip.y - from.y) * share);
    let wing = |side: f64| Pair(point(tip.x - dx + side * dy, tip.y - dy - side * dx));
    write!(f, r#"<polygon points="{} {} {}"/>"#, Pair(tip), wing(0.42), wing(-0.42))
}
