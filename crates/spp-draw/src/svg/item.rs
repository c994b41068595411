//! Writes one item, around the origin.

use std::fmt::{self, Formatter};

use spp_pnml::diagram::ShapeKind;

use super::outline::{write_outline, write_rect};
use super::{bpmn, symbols, text};
use crate::fold::Reason;
use crate::geometry::{Pair, Px, Rect, point};
use crate::graph::Kind;
use crate::layout::Placed;
use crate::layout::outline::RING;
use crate::layout::shape::{Caption, ICON, Says};
use crate::markup::Escaped;
use crate::scene::Item;

/// An item lists only so many of the checks and of the secrets in it.
const MOST_LISTED: usize = 1000;

/// `key` is what a page's script knows the item by.
pub fn write(f: &mut Formatter<'_>, item: &Item, placed: &Placed, key: &str) -> fmt::Result {
    let centre = placed.body.centre();
    write!(f, r#"<g class="{}" data-key="{key}""#, classes(item).join(" "))?;
    write_list(f, "checks", item.checks.iter().map(|event| event.index()))?;
    write_list(f, "secrets", item.secrets.iter().map(|secret| secret.index()))?;
    write!(f, r#" transform="translate({})">"#, Pair(centre))?;
    write!(f, "<title>{}</title>", Escaped(&item.description.tooltip))?;

    let body = Rect::around(point(0.0, 0.0), placed.body.size());
    if item.is_secret() {
        write_outline(f, item.kind, body.grown(RING), "ring")?;
    }
    write_body(f, item, body, placed.has_icon)?;
    if placed.has_icon {
        let x = if placed.inside.is_some() { body.left + 3.0 + ICON / 2.0 } else { 0.0 };
        let (class, path) = if item.kind == Kind::Fold {
            ("symbol", symbols::MORE)
        } else {
            ("lock", symbols::LOCK)
        };
        symbols::write(f, class, path, point(x, 0.0), 1.0)?;
    }
    if let Some((at, label)) = &placed.inside {
        text::write(f, label, at.moved(-centre.x, -centre.y), "label")?;
    }
    for (at, caption) in &placed.captions {
        write_caption(f, caption, at.moved(-centre.x, -centre.y))?;
    }
    writeln!(f, "</g>")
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
        ("required", item.description.is_required),
        ("secret", item.is_secret()),
        ("detached", item.group.is_detached()),
        ("neighbour", item.group.reason == Reason::Neighbour),
    ];
    [kind].into_iter().chain(marks.into_iter().filter(|mark| mark.1).map(|mark| mark.0)).collect()
}

fn write_list(f: &mut Formatter<'_>, name: &str, all: impl Iterator<Item = usize>) -> fmt::Result {
    let all: Vec<_> = all.take(MOST_LISTED).map(|index| index.to_string()).collect();
    if all.is_empty() { Ok(()) } else { write!(f, r#" data-{name}="{}""#, all.join(" ")) }
}

fn write_body(f: &mut Formatter<'_>, item: &Item, body: Rect, has_icon: bool) -> fmt::Result {
    match item.kind {
        Kind::Fold => {
            write_outline(f, item.kind, body.moved(3.0, 3.0), "behind")?;
            write_outline(f, item.kind, body, "body")
        }
        Kind::Place => {
            write_outline(f, item.kind, body, "body")?;
            // The style sheet shows the dot in place of a 1, so a script need only set the count.
            let tokens = &item.description.tokens;
            let class = if tokens == "1" { "tokens one" } else { "tokens" };
            write!(f, r#"<text class="{class}" y="4">{tokens}</text><circle class="dot" r="5"/>"#)
        }
        Kind::State if item.is_start => {
            write!(
                f,
                r#"<path class="entry" d="M{} 0h-18m18 0l-8 3.4v-6.8z"/>"#,
                Px(body.left - 1.0)
            )?;
            write_outline(f, item.kind, body, "body")
        }
        Kind::Bpmn(kind) => bpmn::write(f, item, kind, body, has_icon),
        _ => write_outline(f, item.kind, body, "body"),
    }
}

fn write_caption(f: &mut Formatter<'_>, caption: &Caption, at: Rect) -> fmt::Result {
    match caption.says {
        Says::Name => text::write(f, &caption.label, at, "caption"),
        Says::Needs => {
            write_rect(f, at, 8, "needs")?;
            text::write(f, &caption.label, at, "badge")
        }
        Says::Terms => {
            write!(f, r#"<g class="terms">"#)?;
            write_rect(f, at, 8, "terms")?;
            symbols::write(f, "lock", symbols::LOCK, point(at.left + 11.0, at.centre().y), 1.0)?;
            text::write(f, &caption.label, Rect { left: at.left + ICON, ..at }, "badge")?;
            write!(f, "</g>")
        }
    }
}
