//! Writes the shapes of BPMN, around the origin.

use std::fmt::{self, Formatter};

use spp_pnml::diagram::ShapeKind;

use super::outline::write_outline;
use super::symbols;
use crate::geometry::{Px, Rect, point};
use crate::layout::shape::HEADER;
use crate::scene::Item;

pub fn write(
    f: &mut Formatter<'_>,
    item: &Item,
    kind: ShapeKind,
    body: Rect,
    has_icon: bool,
) -> fmt::Result {
    use ShapeKind::*;
    let (origin, size) = (point(0.0, 0.0), body.size());
    let (left, top, width, height) = (Px(body.left), Px(body.top), Px(size.width), Px(size.height));
    let path = |f: &mut Formatter<'_>, class, d: fmt::Arguments| {
        write!(f, r#"<path class="{class}" d="{d}"/>"#)
    };
    match kind {
        Annotation => return path(f, "symbol", format_args!("M{left} {top}m12 0h-12v{height}h12")),
        DataObject => {
            let (flat, side) = (Px(size.width - 10.0), Px(size.height - 10.0));
            return path(
                f,
                "body",
                format_args!("M{left} {top}h{flat}v10h10l-10-10l10 10v{side}h-{width}z"),
            );
        }
        DataStore => {
            let (side, half) = (Px(size.height - 12.0), Px(size.width / 2.0));
            let arc = |sweep, to: &str| format!("a{half} 6 0 0 {sweep} {to}{width} 0");
            let (lid, foot, rim) = (arc(1, ""), arc(1, "-"), arc(0, ""));
            return path(f, "body", format_args!("M{left} {top}m0 6{lid}v{side}{foot}z{rim}"));
        }
        _ => write_outline(f, item.kind, body, "body")?,
    }
    let sign =
        |f: &mut Formatter<'_>, class, d| symbols::write(f, class, d, origin, size.width / 44.0);
    match kind {
        Pool { horizontal: true } => {
            path(f, "symbol", format_args!("M{left} {top}m{HEADER} 0v{height}"))
        }
        Pool { horizontal: false } => {
            path(f, "symbol", format_args!("M{left} {top}m0 {HEADER}h{width}"))
        }
        ExclusiveGateway => sign(f, "symbol heavy", "M-7-7l14 14M7-7l-14 14"),
        ParallelGateway => sign(f, "symbol heavy", "M-10 0h20M0-10v20"),
        InclusiveGateway => sign(f, "symbol heavy", "M-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0"),
        ComplexGateway => sign(f, "symbol heavy", "M-10 0h20M0-10v20M-7-7l14 14M7-7l-14 14"),
        EventGateway => sign(
            f,
            "symbol",
            "M-11 0a11 11 0 1 0 22 0a11 11 0 1 0-22 0M0-7l6.7 4.8-2.6 7.9h-8.2l-2.6-7.9z",
        ),
        StartEvent | CatchEvent | ThrowEvent | BoundaryEvent { .. } | EndEvent => {
            if !matches!(kind, StartEvent | EndEvent) {
                write_outline(f, item.kind, body.grown(-3.0), "symbol inner")?;
            }
            let class =
                if matches!(kind, ThrowEvent | EndEvent) { "symbol filled" } else { "symbol" };
            let trigger = item.description.symbols.iter().find_map(|word| symbols::of_bpmn(word));
            trigger.map_or(Ok(()), |trigger| {
                symbols::write(f, class, trigger, origin, size.width / 34.0)
            })
        }
        // A box that is no larger than its text has no room for symbols.
        _ if has_icon || item.description.bounds.map(Rect::size) != Some(size) => Ok(()),
        _ => write_activity_symbols(f, item, kind, body),
    }
}

fn write_activity_symbols(
    f: &mut Formatter<'_>,
    item: &Item,
    kind: ShapeKind,
    body: Rect,
) -> fmt::Result {
    let (foot, corner): (Vec<&str>, Vec<&str>) =
        item.description.symbols.iter().partition(|word| symbols::is_at_foot(word));
    if let Some(path) = corner.into_iter().find_map(symbols::of_bpmn) {
        symbols::write(f, "symbol", path, point(body.left + 10.0, body.top + 10.0), 0.7)?;
    }
    let is_collapsed =
        matches!(kind, ShapeKind::Subprocess { expanded: false, .. } | ShapeKind::CallActivity);
    let foot = foot.into_iter().filter_map(symbols::of_bpmn);
    let foot: Vec<_> = foot.chain(is_collapsed.then_some(symbols::MORE)).collect();
    for (index, path) in foot.iter().enumerate() {
        let x = 14.0 * (index as f64 - (foot.len() - 1) as f64 / 2.0);
        symbols::write(f, "symbol", path, point(x, body.bottom - 7.0), 0.8)?;
    }
    Ok(())
}
