//! Writes the outlines of items.

use std::fmt::{self, Formatter};

use spp_pnml::diagram::ShapeKind;

use crate::geometry::{Px, Rect, Size};
use crate::graph::Kind;
use crate::layout::outline::{Outline, outline};

/// A round outline or a diamond lies around the origin.
pub fn write_outline(f: &mut Formatter<'_>, kind: Kind, at: Rect, class: &str) -> fmt::Result {
    let Size { width, height } = at.size();
    let (across, down) = (Px(width / 2.0), Px(height / 2.0));
    let corner = match kind {
        Kind::Bpmn(ShapeKind::Pool { .. } | ShapeKind::Lane { .. }) => 0,
        Kind::Bpmn(_) | Kind::Fold => 8,
        _ => 3,
    };
    match outline(kind) {
        Outline::Round => write!(f, r#"<ellipse class="{class}" rx="{across}" ry="{down}"/>"#),
        Outline::Diamond => {
            write!(f, r#"<path class="{class}" d="M-{across} 0L0-{down} {across} 0 0 {down}z"/>"#)
        }
        Outline::Box => write_rect(f, at, corner, class),
    }
}

pub fn write_rect(f: &mut Formatter<'_>, at: Rect, corner: u8, class: &str) -> fmt::Result {
    write!(f, r#"<rect class="{class}" x="{}" y="{}""#, Px(at.left), Px(at.top))?;
    write!(
        f,
        r#" width="{}" height="{}" rx="{corner}"/>"#,
        Px(at.size().width),
        Px(at.size().height)
    )
}
