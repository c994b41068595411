//! Draws one item, around the origin.

use maud::{Markup, html};
use spp_pnml::diagram::ShapeKind;

use super::bpmn;
use super::strokes::{self, LOCK, MORE, outline, rect, symbol};
use crate::fold::Reason;
use crate::geometry::{Pair, Px, Rect, point};
use crate::graph::Kind;
use crate::layout::Placed;
use crate::layout::shape::{Caption, ICON, RING, Says};
use crate::markup::{printable, spaced};
use crate::scene::Item;

/// An item lists only so many of the checks and of the secrets in it.
const MOST_LISTED: usize = 1000;

/// `key` is what a page's script knows the item by.
pub fn draw(item: &Item, placed: &Placed, key: &str) -> Markup {
    let centre = placed.body.centre();
    let from_centre = |at: &Rect| at.moved(-centre.x, -centre.y);
    let at = Rect::around(point(0.0, 0.0), placed.body.size());
    let checks = spaced(item.checks.iter().take(MOST_LISTED).map(|event| event.index()));
    let secrets = spaced(item.secrets.iter().take(MOST_LISTED).map(|secret| secret.index()));
    html! {
        g class=(classes(item).join(" ")) data-key=(key) data-checks=[checks] data-secrets=[secrets]
            transform={ "translate(" (Pair(centre)) ")" } {
            title { (printable(&item.description.tooltip)) }
            @if item.is_secret() { (outline("ring", item.kind, at.grown(RING))) }
            (body(item, at, placed.has_icon))
            @if placed.has_icon {
                @let x = if placed.inside.is_some() { at.left + 3.0 + ICON / 2.0 } else { 0.0 };
                @let (class, path) =
                    if item.kind == Kind::Fold { ("symbol", MORE) } else { ("lock", LOCK) };
                (symbol(class, path, point(x, 0.0), 1.0))
            }
            @if let Some((at, label)) = &placed.inside {
                (strokes::label("label", label, from_centre(at)))
            }
            @for (at, text) in &placed.captions { (caption(text, from_centre(at))) }
        }
    }
}

fn classes(item: &Item) -> Vec<&'static str> {
    let kind = match item.kind {
        Kind::Place => "place",
        Kind::Transition => "transition",
        Kind::Silent => "silent",
        Kind::State => "state",
        Kind::EdgeLabel => "edge-label",
        Kind::Fold => "fold",
        Kind::Bpmn(ShapeKind::EndEvent | ShapeKind::CallActivity) => "bpmn thick",
        Kind::Bpmn(ShapeKind::BoundaryEvent { interrupting: false }) => "bpmn dashed",
        Kind::Bpmn(ShapeKind::Group | ShapeKind::Subprocess { triggered: true, .. }) => {
            "bpmn frame dashed"
        }
        kind if kind.is_frame() => "bpmn frame",
        Kind::Bpmn(_) => "bpmn",
    };
    let marks = [
        ("check", item.is_check()),
        ("protectable", item.description.is_protectable && !item.is_check()),
        ("checkpoint", item.description.is_checkpoint),
        ("secret", item.is_secret()),
        ("detached", item.group.is_detached()),
        ("neighbour", item.group.reason == Reason::Neighbour),
    ];
    [kind].into_iter().chain(marks.into_iter().filter(|mark| mark.1).map(|mark| mark.0)).collect()
}

fn body(item: &Item, at: Rect, has_icon: bool) -> Markup {
    let (plain, tokens) = (outline("body", item.kind, at), &item.description.tokens);
    match item.kind {
        Kind::Fold => html! { (outline("behind", item.kind, at.moved(3.0, 3.0))) (plain) },
        // The style sheet shows the dot in place of a 1, so a script need only set the count.
        Kind::Place => html! {
            (plain) text.tokens.one[tokens == "1"] y="4" { (tokens) } circle.dot r="5" {}
        },
        Kind::State if item.is_start => html! {
            path.entry d={ "M" (Px(at.left - 1.0)) " 0h-18m18 0l-8 3.4v-6.8z" } {} (plain)
        },
        Kind::Bpmn(kind) => bpmn::draw(item, kind, at, has_icon),
        _ => plain,
    }
}

fn caption(Caption { says, label, .. }: &Caption, at: Rect) -> Markup {
    match says {
        Says::Name => strokes::label("caption", label, at),
        Says::Needs => html! { (rect("needs", at, 8)) (strokes::label("badge", label, at)) },
        Says::Terms => html! {
            g.terms {
                (rect("terms", at, 8))
                (symbol("lock", LOCK, point(at.left + 11.0, at.centre().y), 1.0))
                (strokes::label("badge", label, Rect { left: at.left + ICON, ..at }))
            }
        },
    }
}
