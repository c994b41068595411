//! Draws the shapes of BPMN, around the origin.

use maud::{Markup, html};
use spp_pnml::diagram::ShapeKind;

use super::strokes::{MORE, outline, path, symbol};
use crate::geometry::{Px, Rect, point};
use crate::layout::shape::HEADER;
use crate::scene::Item;

pub fn draw(item: &Item, kind: ShapeKind, body: Rect, has_icon: bool) -> Markup {
    let size = body.size();
    let (corner, width) = (format!("M{} {}", Px(body.left), Px(body.top)), Px(size.width));
    match kind {
        ShapeKind::Annotation => {
            path("symbol", &format!("{corner}m12 0h-12v{}h12", Px(size.height)))
        }
        ShapeKind::DataObject => {
            let (flat, side) = (Px(size.width - 10.0), Px(size.height - 10.0));
            path("body", &format!("{corner}h{flat}v10h10l-10-10l10 10v{side}h-{width}z"))
        }
        ShapeKind::DataStore => {
            let (side, half) = (Px(size.height - 12.0), Px(size.width / 2.0));
            let arc = |sweep, to: &str| format!("a{half} 6 0 0 {sweep} {to}{width} 0");
            let (lid, foot, rim) = (arc(1, ""), arc(1, "-"), arc(0, ""));
            path("body", &format!("{corner}m0 6{lid}v{side}{foot}z{rim}"))
        }
        _ => html! { (outline("body", item.kind, body)) (inside(item, kind, body, has_icon)) },
    }
}

fn inside(item: &Item, kind: ShapeKind, body: Rect, has_icon: bool) -> Markup {
    use ShapeKind::*;
    let (origin, size) = (point(0.0, 0.0), body.size());
    let divider = |way| path("symbol", &format!("M{} {}m{way}", Px(body.left), Px(body.top)));
    let sign = |class, path| symbol(class, path, origin, size.width / 44.0);
    match kind {
        Pool { horizontal: true } => divider(format!("{HEADER} 0v{}", Px(size.height))),
        Pool { horizontal: false } => divider(format!("0 {HEADER}h{}", Px(size.width))),
        ExclusiveGateway => sign("symbol heavy", "M-7-7l14 14M7-7l-14 14"),
        ParallelGateway => sign("symbol heavy", "M-10 0h20M0-10v20"),
        InclusiveGateway => sign("symbol heavy", "M-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0"),
        ComplexGateway => sign("symbol heavy", "M-10 0h20M0-10v20M-7-7l14 14M7-7l-14 14"),
        EventGateway => sign(
            "symbol",
            "M-11 0a11 11 0 1 0 22 0a11 11 0 1 0-22 0M0-7l6.7 4.8-2.6 7.9h-8.2l-2.6-7.9z",
        ),
        StartEvent | CatchEvent | ThrowEvent | BoundaryEvent { .. } | EndEvent => {
            let class =
                if matches!(kind, ThrowEvent | EndEvent) { "symbol filled" } else { "symbol" };
            let trigger = item.description.symbols.iter().find_map(|word| symbol_of(word));
            html! {
                @if !matches!(kind, StartEvent | EndEvent) {
                    (outline("symbol inner", item.kind, body.grown(-3.0)))
                }
                @if let Some(trigger) = trigger { (symbol(class, trigger, origin, size.width / 34.0)) }
            }
        }
        // A box that is no larger than its text has no room for symbols.
        _ if has_icon || item.description.bounds.map(Rect::size) != Some(size) => html! {},
        _ => activity_symbols(item, kind, body),
    }
}

fn activity_symbols(item: &Item, kind: ShapeKind, body: Rect) -> Markup {
    let (foot, corner): (Vec<&str>, Vec<&str>) =
        item.description.symbols.iter().partition(|word| is_at_foot(word));
    let is_collapsed =
        matches!(kind, ShapeKind::Subprocess { expanded: false, .. } | ShapeKind::CallActivity);
    let foot = foot.into_iter().filter_map(symbol_of);
    let foot: Vec<_> = foot.chain(is_collapsed.then_some(MORE)).collect();
    html! {
        @if let Some(path) = corner.into_iter().find_map(symbol_of) {
            (symbol("symbol", path, point(body.left + 10.0, body.top + 10.0), 0.7))
        }
        @for (index, path) in foot.iter().enumerate() {
            @let x = 14.0 * (index as f64 - (foot.len() - 1) as f64 / 2.0);
            (symbol("symbol", path, point(x, body.bottom - 7.0), 0.8))
        }
    }
}

/// The symbol for one of BPMN's words.
fn symbol_of(word: &str) -> Option<&'static str> {
    Some(match word {
        "message" | "send" | "receive" => "M-8-5.5h16v11h-16zl8 6 8-6",
        "timer" => "M-8 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0M1.5-6L0 0h4.5",
        "error" => "M-7 7l4-13 5.5 6.5 4.5-7.5-3.5 13.5-5.5-6z",
        "signal" => "M0-8l8 13.5h-16z",
        "escalation" => "M0-8l6 15-6-5.5-6 5.5z",
        "conditional" | "businessRule" => "M-6-7h12v14h-12zM-4-4h8M-4-1h8M-4 2h8M-4 5h8",
        "link" => "M-7-3h8v-3l6 6-6 6v-3h-8z",
        "compensation" | "compensate" => "M-8 0l7-5v10zM-1 0l7-5v10z",
        "cancel" => "M-6-6l12 12M6-6l-12 12",
        "terminate" => "M-8 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0",
        "user" | "manual" => "M-3-3.5a3 3 0 1 0 6 0a3 3 0 1 0-6 0M-6 7v-2q0-4.5 6-4.5t6 4.5v2z",
        "service" => {
            "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0M0-7v3M0 4v3M-7 0h3M4 0h3M-5-5l2 2M3 3l2 2M5-5l-2 2M-3 3l-2 2"
        }
        "script" => "M-4-7h10q-4 3-2 7t0 7h-10q2-3 0-7t2-7M-3-3h5M-3 0h5M-2 3h5",
        "loop" => "M-2 5.5a6 6 0 1 1 5-.5M-6.5 6h4.5v-4.5",
        "parallel" => "M-4-6v12M0-6v12M4-6v12",
        "sequential" => "M-6-4h12M-6 0h12M-6 4h12",
        _ => return None,
    })
}

/// Whether BPMN draws the symbol at the foot of an activity, and not in its corner.
fn is_at_foot(word: &str) -> bool {
    matches!(word, "loop" | "parallel" | "sequential" | "compensation")
}
