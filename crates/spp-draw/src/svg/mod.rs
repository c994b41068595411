//! Writes a figure as SVG: a file of its own, or an element of a page.

mod bpmn;
mod item;
mod legend;
mod link;
mod strokes;

use std::cmp::Reverse;

use maud::{Markup, PreEscaped, html};

pub use self::legend::Legend;
use crate::figure::Figure;
use crate::geometry::{Pair, Px, Rect, Size, point};
use crate::label::{FONT, ems};
use crate::markup::printable;

/// The look of every picture.
pub const STYLE: &str = include_str!("picture.css");
const NOTE_HEIGHT: f64 = 18.0;

/// A file that stands alone on its own white ground, with a legend and the figure's notes.
pub fn file(figure: &Figure, title: &str) -> String {
    let (legend, bounds) = (Legend::of(&figure.scene), figure.layout.bounds);
    let notes = figure.notes.iter().map(|note| ems(note) * FONT).fold(0.0, f64::max);
    let width = bounds.size().width.max(legend.size().width.max(notes) + 24.0);
    let foot = legend.size().height + NOTE_HEIGHT * figure.notes.len() as f64 + 6.0;
    let all = Rect::new(bounds.left, bounds.top, Size::new(width, bounds.size().height + foot));
    let keys: Vec<_> = (0..figure.scene.items.len()).map(|index| format!("n{index}")).collect();
    let content = html! {
        (content(figure, &keys))
        g transform={ "translate(" (Pair(point(all.left + 12.0, bounds.bottom))) ")" } {
            (legend.in_a_row())
            @for (row, note) in figure.notes.iter().enumerate() {
                @let y = legend.size().height + NOTE_HEIGHT * (row as f64 + 0.7);
                text.key y=(Px(y)) { (note) }
            }
        }
    };
    standalone(all, title, content)
}

/// A whole SVG file around some content.
pub fn standalone(all: Rect, title: &str, content: Markup) -> String {
    let (width, height) = (Px(all.size().width), Px(all.size().height));
    let file = html! {
        svg.picture xmlns="http://www.w3.org/2000/svg" role="img" width=(width) height=(height)
            viewBox=(view_box(all)) {
            "\n" title { (printable(title)) }
            "\n" style { "\n" (PreEscaped(STYLE)) }
            "\n" rect x=(Px(all.left)) y=(Px(all.top)) width=(width) height=(height) rx="8" fill="#fff" {}
            "\n" (content) "\n"
        }
        "\n"
    };
    file.into_string()
}

/// An element for a page that has [`STYLE`]. `keys` are what its script knows the items by.
pub fn element(figure: &Figure, window: Rect, keys: &[String]) -> Markup {
    html! {
        svg.picture viewBox=(view_box(window)) data-bounds=(view_box(figure.layout.bounds)) {
            (content(figure, keys))
        }
    }
}

fn view_box(at: Rect) -> String {
    format!("{} {} {} {}", Px(at.left), Px(at.top), Px(at.size().width), Px(at.size().height))
}

/// Frames lie under the lines, and the other items on top.
fn content(figure: &Figure, keys: &[String]) -> Markup {
    let Figure { scene, layout, .. } = figure;
    let mut items: Vec<_> = scene.items.iter().zip(&layout.items).zip(keys).collect();
    // Large shapes lie under small ones, such as a task under the event on its border.
    items.sort_by_key(|((_, placed), _)| Reverse(placed.body.size().height as u64));
    let (frames, others): (Vec<_>, Vec<_>) =
        items.into_iter().partition(|((item, _), _)| item.kind.is_frame());
    html! {
        @for ((item, placed), key) in frames { (item::draw(item, placed, key)) "\n" }
        @for (link, line) in scene.links.iter().zip(&layout.links) {
            (link::draw(scene, link, line, keys)) "\n"
        }
        @for ((item, placed), key) in others { (item::draw(item, placed, key)) "\n" }
    }
}
