//! Writes a figure as SVG: a file of its own, or an element of a page.

use std::cmp::Reverse;
use std::fmt::{self, Formatter};

use super::legend::Legend;
use super::{item, line};
use crate::figure::Figure;
use crate::geometry::{Px, Rect, Size};
use crate::label::{FONT, ems};
use crate::markup::Escaped;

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
    let content = fmt::from_fn(|f| {
        write_content(f, figure, &keys)?;
        writeln!(f, r#"<g transform="translate({} {})">"#, Px(all.left + 12.0), Px(bounds.bottom))?;
        write!(f, "{legend}")?;
        for (row, note) in figure.notes.iter().enumerate() {
            let y = legend.size().height + NOTE_HEIGHT * (row as f64 + 0.7);
            writeln!(f, r#"<text class="key" y="{}">{}</text>"#, Px(y), Escaped(note))?;
        }
        writeln!(f, "</g>")
    });
    standalone(all, title, content)
}

/// A whole SVG file around some content.
pub fn standalone(all: Rect, title: &str, content: impl fmt::Display) -> String {
    let (title, Size { width, height }) = (Escaped(title), all.size());
    let size = format!(r#"width="{}" height="{}""#, Px(width), Px(height));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"picture\" role=\"img\" {size} \
         viewBox=\"{}\">\n<title>{title}</title>\n<style>\n{STYLE}</style>\n\
         <rect x=\"{}\" y=\"{}\" {size} rx=\"8\" fill=\"#fff\"/>\n{content}</svg>\n",
        view_box(all),
        Px(all.left),
        Px(all.top),
    )
}

/// An element for a page that has [`STYLE`]. `keys` are what its script knows the items by.
pub fn element(figure: &Figure, window: Rect, keys: &[String]) -> String {
    let (window, all) = (view_box(window), view_box(figure.layout.bounds));
    let content = fmt::from_fn(|f| write_content(f, figure, keys));
    format!("<svg class=\"picture\" viewBox=\"{window}\" data-bounds=\"{all}\">\n{content}</svg>")
}

/// The figure's legend, as an element for a page that has [`STYLE`].
pub fn legend(figure: &Figure) -> String {
    let legend = Legend::of(&figure.scene);
    let Size { width, height } = legend.size();
    format!(r#"<svg class="picture legend" width="{width}" height="{height}">{legend}</svg>"#)
}

fn view_box(at: Rect) -> String {
    format!("{} {} {} {}", Px(at.left), Px(at.top), Px(at.size().width), Px(at.size().height))
}

/// Frames lie under the lines, and the other items on top.
fn write_content(f: &mut Formatter<'_>, figure: &Figure, keys: &[String]) -> fmt::Result {
    let Figure { scene, layout, .. } = figure;
    let write_items = |f: &mut Formatter<'_>, frames: bool| {
        let items = scene.items.iter().zip(&layout.items).zip(keys);
        let mut items: Vec<_> =
            items.filter(|((item, _), _)| item.kind.is_frame() == frames).collect();
        // Large shapes lie under small ones, such as a task under the event on its border.
        items.sort_by_key(|((_, placed), _)| Reverse(placed.body.size().height as u64));
        items.into_iter().try_for_each(|((item, placed), key)| item::write(f, item, placed, key))
    };
    write_items(f, true)?;
    for (link, line) in scene.links.iter().zip(&layout.links) {
        line::write(f, scene, link, line, keys)?;
    }
    write_items(f, false)
}
