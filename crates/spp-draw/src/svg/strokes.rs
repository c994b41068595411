//! What items, links and legends are drawn with: outlines, symbols and labels.

use maud::{Markup, html};
use spp_core::Position;
use spp_pnml::diagram::ShapeKind;

use crate::geometry::{Pair, Px, Rect};
use crate::graph::Kind;
use crate::label::{FONT, LEADING, Label, Style};
use crate::layout::shape::{self, Outline};

pub const LOCK: &str = "M-5-1h1v-2a4 4 0 0 1 8 0v2h1v7h-10zm2.7 0h4.6v-2a2.3 2.3 0 0 0-4.6 0z";
/// A boxed plus: there is more inside.
pub const MORE: &str = "M-5.5-5.5h11v11h-11zM-3 0h6M0-3v6";

/// `path` is about 16 pixels wide and centred on the origin.
pub fn symbol(class: &str, path: &str, at: Position, scale: f64) -> Markup {
    html! {
        path class=(class) d=(path)
            transform={ "translate(" (Pair(at)) ")" @if scale != 1.0 { " scale(" (Px(scale)) ")" } } {}
    }
}

/// A round outline or a diamond lies around the origin.
pub fn outline(class: &str, kind: Kind, at: Rect) -> Markup {
    let (across, down) = (Px(at.size().width / 2.0), Px(at.size().height / 2.0));
    let corner = match kind {
        Kind::Bpmn(ShapeKind::Pool { .. } | ShapeKind::Lane { .. }) => 0,
        Kind::Bpmn(_) | Kind::Fold => 8,
        _ => 3,
    };
    match shape::outline(kind) {
        Outline::Round => html! { ellipse class=(class) rx=(across) ry=(down) {} },
        Outline::Diamond => path(class, &format!("M-{across} 0L0-{down} {across} 0 0 {down}z")),
        Outline::Box => rect(class, at, corner),
    }
}

pub fn path(class: &str, data: &str) -> Markup {
    html! { path class=(class) d=(data) {} }
}

pub fn rect(class: &str, at: Rect, corner: u8) -> Markup {
    html! {
        rect class=(class) x=(Px(at.left)) y=(Px(at.top))
            width=(Px(at.size().width)) height=(Px(at.size().height)) rx=(corner) {}
    }
}

/// A label, centred in `at`. In an upright room that is too narrow for it, it lies on its side.
pub fn label(class: &str, label: &Label, at: Rect) -> Markup {
    let (centre, size) = (at.centre(), label.size());
    let font = Some(label.font).filter(|&font| font != FONT);
    let is_on_its_side = size.width > at.size().width + 0.5;
    let turn = is_on_its_side.then(|| format!("rotate(-90 {})", Pair(centre)));
    html! {
        text class=(class) font-size=[font] transform=[turn] {
            @for (row, (line, style)) in label.lines.iter().enumerate() {
                @let y = centre.y - size.height / 2.0 + label.font * LEADING * (row as f64 + 0.79);
                @let class = match style {
                    Style::Name => None,
                    Style::Bold => Some("bold"),
                    Style::Detail => Some("detail"),
                };
                tspan class=[class] x=(Px(centre.x)) y=(Px(y)) { (line) }
            }
        }
    }
}
