//! Writes a scene as SVG: a file of its own, or an element of the report.

use std::collections::BTreeSet;
use std::fmt::{self, Formatter};

use spp_core::Position;

use super::layout::Layout;
use super::markup::Escaped;
use super::scene::{Kind, Link, Node, Scene};
use super::shape::{self, CAPTION_GAP, LINE_HEIGHT, LOCK_WIDTH, RADIUS, RING, Shape, Side};

/// The look of every picture.
pub const STYLE: &str = include_str!("net.css");
const ARROW_LENGTH: f64 = 8.0;
const LEGEND_HEIGHT: f64 = 34.0;

/// A scene with its coordinates.
pub struct Drawing {
    pub scene: Scene,
    pub layout: Layout,
}

impl Drawing {
    /// A file that stands alone, with a legend and on its own white ground.
    pub fn write_file(&self, f: &mut Formatter<'_>, title: &str) -> fmt::Result {
        let legend = Legend::of([&self.scene]);
        let (size, inset) = (self.layout.size, 16.0);
        let width = size.width.max(legend.width() + 2.0 * inset);
        let height = size.height + LEGEND_HEIGHT;
        open(f, width, height, title)?;
        writeln!(f, "<title>{}</title>\n<style>\n{STYLE}</style>", Escaped(title))?;
        writeln!(f, r##"<rect width="100%" height="100%" rx="8" fill="#fff"/>"##)?;
        self.write_net(f)?;
        writeln!(f, r#"<g transform="translate({inset} {:.0})">"#, size.height)?;
        legend.write_entries(f)?;
        writeln!(f, "</g>\n</svg>")
    }

    /// An element for a page that has [`STYLE`].
    pub fn write_element(&self, f: &mut Formatter<'_>) -> fmt::Result {
        open(f, self.layout.size.width, self.layout.size.height, "The net")?;
        self.write_net(f)?;
        writeln!(f, "</svg>")
    }

    fn write_net(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Drawing { scene, layout } = self;
        for (link, bends) in scene.links.iter().zip(&layout.bends) {
            self.write_link(f, link, bends)?;
        }
        for ((node, shape), at) in scene.nodes.iter().zip(&layout.shapes).zip(&layout.centres) {
            write!(f, r#"<g class="{}" data-node="{}""#, node.kind.word(), node.key)?;
            if let Some(event) = node.event {
                write!(f, r#" data-event="{}""#, event.index())?;
            }
            write!(f, r#" transform="translate({})">"#, Point(*at))?;
            write!(f, "<title>{}</title>", Escaped(&node.tooltip))?;
            if node.kind.is_place() {
                write_place(f, node, shape)?;
            } else {
                write_transition(f, shape)?;
            }
            writeln!(f, "</g>")?;
        }
        Ok(())
    }

    fn write_link(&self, f: &mut Formatter<'_>, link: &Link, bends: &[Position]) -> fmt::Result {
        let (Layout { shapes, centres, .. }, (start, end)) = (&self.layout, link.ends());
        let from = shapes[start].border(centres[start], *bends.first().unwrap_or(&centres[end]));
        let to = shapes[end].border(centres[end], *bends.last().unwrap_or(&centres[start]));
        let transition = &self.scene.nodes[link.transition].key;
        write!(f, r#"<g class="arc" data-of="{transition}"><path d="M{}"#, Point(from))?;
        for (index, &bend) in bends.iter().enumerate() {
            let stop = bends.get(index + 1).map_or(to, |&next| midpoint(bend, next));
            write!(f, "Q{} {}", Point(bend), Point(stop))?;
        }
        if bends.is_empty() {
            write!(f, "L{}", Point(to))?;
        }
        write!(f, r#""/>"#)?;
        write_arrowhead(f, *bends.last().unwrap_or(&from), to)?;
        if link.is_two_way() {
            write_arrowhead(f, *bends.first().unwrap_or(&to), from)?;
        }
        if let Some(label) = link.label() {
            let at = match bends.len() {
                0 => midpoint(from, to),
                count => midpoint(bends[(count - 1) / 2], bends[count / 2]),
            };
            write!(f, r#"<text x="{:.1}" y="{:.1}">{label}</text>"#, at.x, at.y + 4.0)?;
        }
        writeln!(f, "</g>")
    }
}

/// A key to the kinds of node that some scenes have.
pub struct Legend(BTreeSet<Kind>);

impl Legend {
    pub fn of<'a>(scenes: impl IntoIterator<Item = &'a Scene>) -> Legend {
        Legend(scenes.into_iter().flat_map(|scene| &scene.nodes).map(|node| node.kind).collect())
    }

    /// An element for a page that has [`STYLE`].
    pub fn write_element(&self, f: &mut Formatter<'_>) -> fmt::Result {
        open(f, self.width(), LEGEND_HEIGHT - 8.0, "Legend")?;
        self.write_entries(f)?;
        writeln!(f, "</svg>")
    }

    fn entry_width(kind: Kind) -> f64 {
        shape::text_width(kind.word()) + 40.0
    }

    fn width(&self) -> f64 {
        self.0.iter().copied().map(Legend::entry_width).sum()
    }

    fn write_entries(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut x = 12.0;
        for &kind in &self.0 {
            let word = kind.word();
            write!(f, r#"<g transform="translate({x:.0} 13)"><g class="{word}">"#)?;
            match kind {
                Kind::Place => write!(f, r#"<circle r="8"/>"#)?,
                Kind::Secret => write!(f, r#"<circle r="10"/><circle r="6"/>"#)?,
                Kind::Silent => write_box(f, 8.0, 18.0)?,
                _ => write_box(f, 22.0, 18.0)?,
            }
            if kind == Kind::Protected {
                write_lock(f, 0.0)?;
            }
            writeln!(f, r#"</g><text class="key" x="16" y="4">{word}</text></g>"#)?;
            x += Legend::entry_width(kind);
        }
        Ok(())
    }
}

fn open(f: &mut Formatter<'_>, width: f64, height: f64, label: &str) -> fmt::Result {
    write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" class="net" role="img""#)?;
    write!(f, r#" aria-label="{}" width="{width:.0}" height="{height:.0}""#, Escaped(label))?;
    writeln!(f, r#" viewBox="0 0 {width:.0} {height:.0}">"#)
}

fn write_place(f: &mut Formatter<'_>, node: &Node, shape: &Shape) -> fmt::Result {
    if node.kind == Kind::Secret {
        write!(f, r#"<circle r="{}"/>"#, RADIUS + RING)?;
    }
    // The style sheet shows the dot in place of a 1, so that a script need only set the count.
    let class = if node.tokens == "1" { "tokens one" } else { "tokens" };
    write!(f, r#"<circle r="{RADIUS}"/><text class="{class}" y="4">{}</text>"#, node.tokens)?;
    write!(f, r#"<ellipse class="dot" rx="6" ry="6"/>"#)?;
    let distance = shape.body().width / 2.0 + CAPTION_GAP;
    match shape.side {
        Side::Below => write_lines(f, shape, "caption", 0.0, distance),
        Side::Above => write_lines(f, shape, "caption", 0.0, 2.0 * centred(shape) - distance),
        Side::Right => write_lines(f, shape, "caption beside", distance, centred(shape)),
    }
}

fn write_transition(f: &mut Formatter<'_>, shape: &Shape) -> fmt::Result {
    let body = shape.body();
    write_box(f, body.width, body.height)?;
    if shape.kind == Kind::Protected {
        write_lock(f, 11.0 - body.width / 2.0)?;
    }
    let x = if shape.kind == Kind::Protected { LOCK_WIDTH / 2.0 } else { 0.0 };
    write_lines(f, shape, "label", x, centred(shape))
}

/// The top of a shape's text, if its middle is level with the centre.
fn centred(shape: &Shape) -> f64 {
    -LINE_HEIGHT * (shape.name.len() + shape.details.len()) as f64 / 2.0
}

fn write_lines(f: &mut Formatter<'_>, shape: &Shape, class: &str, x: f64, top: f64) -> fmt::Result {
    let name = shape.name.iter().map(|line| (line, ""));
    let lines = name.chain(shape.details.iter().map(|line| (line, " detail")));
    for (row, (line, detail)) in lines.enumerate() {
        let y = top + LINE_HEIGHT * (row as f64 + 0.8);
        write!(f, r#"<text class="{class}{detail}" x="{x}" y="{y:.1}">{}</text>"#, Escaped(line))?;
    }
    Ok(())
}

fn write_box(f: &mut Formatter<'_>, width: f64, height: f64) -> fmt::Result {
    let (x, y) = (-width / 2.0, -height / 2.0);
    write!(f, r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="2"/>"#)
}

fn write_lock(f: &mut Formatter<'_>, x: f64) -> fmt::Result {
    let outline = "m-5 -1h1v-2a4 4 0 0 1 8 0v2h1v7h-10zm2.7 0h4.6v-2a2.3 2.3 0 0 0 -4.6 0z";
    write!(f, r#"<path class="lock" d="M{x:.1} 0{outline}"/>"#)
}

/// A plain polygon, because markers fail where a page hides the picture that defines them.
fn write_arrowhead(f: &mut Formatter<'_>, from: Position, tip: Position) -> fmt::Result {
    let share = ARROW_LENGTH / (tip.x - from.x).hypot(tip.y - from.y).max(0.1);
    let (dx, dy) = ((tip.x - from.x) * share, (tip.y - from.y) * share);
    let wing = |side: f64| Point(Position { x: tip.x - dx + side * dy, y: tip.y - dy - side * dx });
    write!(f, r#"<polygon points="{} {} {}"/>"#, Point(tip), wing(0.42), wing(-0.42))
}

fn midpoint(a: Position, b: Position) -> Position {
    Position { x: a.x.midpoint(b.x), y: a.y.midpoint(b.y) }
}

struct Point(Position);

impl fmt::Display for Point {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1},{:.1}", self.0.x, self.0.y)
    }
}
