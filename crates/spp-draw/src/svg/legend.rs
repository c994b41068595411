//! A key to the marks that are not part of the model's own notation.

use std::fmt::{self, Formatter};

use super::symbols;
use crate::geometry::{Size, point};
use crate::graph::Kind;
use crate::label::{FONT, ems};
use crate::scene::{Item, Scene};

struct Entry {
    class: &'static str,
    meaning: &'static str,
    applies: fn(&Item) -> bool,
}

const ENTRIES: [Entry; 6] = [
    Entry { class: "transition check", meaning: "check", applies: Item::is_check },
    Entry { class: "transition secret", meaning: "secret", applies: Item::is_secret },
    Entry {
        class: "transition protectable",
        meaning: "could have a check",
        applies: |item| item.description.is_protectable && !item.is_check(),
    },
    Entry {
        class: "transition required",
        meaning: "must be passed",
        applies: |item| item.description.is_required,
    },
    Entry { class: "silent", meaning: "silent step", applies: |item| item.kind == Kind::Silent },
    Entry { class: "fold", meaning: "folded nodes", applies: |item| item.kind == Kind::Fold },
];

pub struct Legend(Vec<&'static Entry>);

impl Legend {
    /// Has the marks that the scene has.
    pub fn of(scene: &Scene) -> Legend {
        Legend(ENTRIES.iter().filter(|entry| scene.items.iter().any(entry.applies)).collect())
    }

    pub fn size(&self) -> Size {
        Size::new(self.0.iter().map(|entry| width(entry)).sum(), 26.0)
    }
}

fn width(entry: &Entry) -> f64 {
    (ems(entry.meaning) * FONT + 48.0).round()
}

/// The entries, from the origin to the right.
impl fmt::Display for Legend {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut x = 14.0;
        for entry in &self.0 {
            write!(f, r#"<g transform="translate({x} 13)"><g class="{}">"#, entry.class)?;
            let (half, down) = match entry.meaning {
                "silent step" => (4, 9),
                "secret" => (8, 5),
                _ => (11, 9),
            };
            if entry.meaning == "secret" {
                write!(f, r#"<rect class="ring" x="-12" y="-9" width="24" height="18" rx="3"/>"#)?;
            }
            write!(
                f,
                r#"<rect class="body" x="-{half}" y="-{down}" width="{}" height="{}" rx="3"/>"#,
                2 * half,
                2 * down
            )?;
            match entry.meaning {
                "check" => symbols::write(f, "lock", symbols::LOCK, point(0.0, 0.0), 1.0)?,
                "folded nodes" => symbols::write(f, "symbol", symbols::MORE, point(0.0, 0.0), 1.0)?,
                _ => {}
            }
            writeln!(f, r#"</g><text class="key" x="17" y="4">{}</text></g>"#, entry.meaning)?;
            x += width(entry);
        }
        Ok(())
    }
}
