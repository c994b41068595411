//! Writes labels.

use std::fmt::{self, Formatter};

use crate::geometry::{Px, Rect};
use crate::label::{FONT, LEADING, Label, Style};
use crate::markup::Escaped;

/// A label, centred in `at`. In an upright room that is too narrow for it, it lies on its side.
pub fn write(f: &mut Formatter<'_>, label: &Label, at: Rect, class: &str) -> fmt::Result {
    let (centre, size) = (at.centre(), label.size());
    write!(f, r#"<text class="{class}""#)?;
    if label.font != FONT {
        write!(f, r#" font-size="{}""#, label.font)?;
    }
    if size.width > at.size().width + 0.5 {
        write!(f, r#" transform="rotate(-90 {} {})""#, Px(centre.x), Px(centre.y))?;
    }
    write!(f, ">")?;
    for (row, (line, style)) in label.lines.iter().enumerate() {
        let y = centre.y - size.height / 2.0 + label.font * LEADING * (row as f64 + 0.79);
        let class = match style {
            Style::Name => "",
            Style::Bold => r#" class="bold""#,
            Style::Detail => r#" class="detail""#,
        };
        write!(f, r#"<tspan{class} x="{}" y="{}">{}</tspan>"#, Px(centre.x), Px(y), Escaped(line))?;
    }
    write!(f, "</text>")
}
