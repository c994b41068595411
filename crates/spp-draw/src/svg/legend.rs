//! A key to the marks that are not part of the model's own notation.

use maud::{Markup, html};

use super::strokes::{LOCK, MORE, rect, symbol};
use crate::geometry::{Rect, Size, point};
use crate::graph::Kind;
use crate::label::{FONT, ems};
use crate::scene::{Item, Scene};

const HEIGHT: f64 = 26.0;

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
        class: "transition checkpoint",
        meaning: "must be passed",
        applies: |item| item.description.is_checkpoint,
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
        Size::new(self.0.iter().map(|entry| entry.width()).sum(), HEIGHT)
    }

    /// The entries, from the origin to the right.
    pub fn in_a_row(&self) -> Markup {
        let left = |index| self.0[..index].iter().map(|entry| entry.width()).sum();
        html! { @for (index, entry) in self.0.iter().enumerate() { (entry.draw(left(index))) "\n" } }
    }

    /// An element for each entry, so that a narrow page can wrap them.
    pub fn elements(&self) -> Markup {
        html! {
            @for entry in &self.0 {
                svg.picture.legend width=(entry.width()) height=(HEIGHT) { (entry.draw(0.0)) }
            }
        }
    }
}

impl Entry {
    fn width(&self) -> f64 {
        (ems(self.meaning) * FONT + 48.0).round()
    }

    fn draw(&self, left: f64) -> Markup {
        let origin = point(0.0, 0.0);
        let boxed =
            |class, width, height| rect(class, Rect::around(origin, Size::new(width, height)), 3);
        html! {
            g transform={ "translate(" (left + 14.0) " 13)" } {
                g class=(self.class) {
                    @match self.meaning {
                        "check" => { (boxed("body", 22.0, 18.0)) (symbol("lock", LOCK, origin, 1.0)) }
                        "secret" => { (boxed("ring", 24.0, 18.0)) (boxed("body", 16.0, 10.0)) }
                        "silent step" => { (boxed("body", 8.0, 18.0)) }
                        "folded nodes" => {
                            (boxed("body", 22.0, 18.0)) (symbol("symbol", MORE, origin, 1.0))
                        }
                        _ => { (boxed("body", 22.0, 18.0)) }
                    }
                }
                text.key x="17" y="4" { (self.meaning) }
            }
        }
    }
}
