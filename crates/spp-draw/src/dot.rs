//! Writes a net in Graphviz's DOT language, with the look of the SVG.

use std::fmt::{self, Formatter};

use maud::Render;

use super::graph::{EdgeKind, Kind};
use super::markup::printable;
use super::scene::{Item, Scene};

/// The scene must have the net's places and then its transitions, each by itself.
pub fn write(f: &mut Formatter<'_>, scene: &Scene) -> fmt::Result {
    let places = scene.items.partition_point(|item| item.kind == Kind::Place);
    let key = |index: usize| match index.checked_sub(places) {
        Some(transition) => format!("t{transition}"),
        None => format!("p{index}"),
    };
    writeln!(f, "digraph net {{\n  rankdir=LR;")?;
    writeln!(f, "  node [fontname=Helvetica, fontsize=11, style=filled, fillcolor=white];")?;
    writeln!(f, "  edge [fontname=Helvetica, fontsize=10, color=\"#666666\"];")?;
    for (index, item) in scene.items.iter().enumerate() {
        write_node(f, item, &key(index))?;
    }
    for link in &scene.links {
        write!(f, "  {} -> {}", key(link.from), key(link.to))?;
        match link.kind {
            EdgeKind::TwoWay { .. } => write!(f, " [dir=both]")?,
            EdgeKind::Omitted => write!(f, " [dir=none, style=dotted]")?,
            _ => {}
        }
        if let Some(label) = link.text() {
            write!(f, " [label=\"{}\"]", quote(&label))?;
        }
        writeln!(f, ";")?;
    }
    writeln!(f, "}}")
}

fn write_node(f: &mut Formatter<'_>, item: &Item, key: &str) -> fmt::Result {
    let description = &item.description;
    let look = match item.kind {
        Kind::Place if item.is_secret() => r##"color="#c24e00", fillcolor="#fde9d9""##,
        Kind::Place => "shape=ellipse",
        Kind::Silent => r##"shape=box, width=0.2, fillcolor="#777777""##,
        _ if item.is_check() => r##"shape=box, penwidth=2, fillcolor="#0065a0", fontcolor=white"##,
        _ if item.is_secret() => r##"shape=box, color="#c24e00", fillcolor="#fde9d9""##,
        _ if description.is_protectable => r##"shape=box, style="filled,dashed", color="#0065a0""##,
        _ => r##"shape=box, color="#777777", fillcolor="#eeeeee""##,
    };
    let texts = description.names.iter().chain(&description.needs).chain(&description.details);
    let mut lines: Vec<_> = texts.chain(&description.terms).map(|line| quote(line)).collect();
    match description.tokens.as_str() {
        "" => {}
        "1" => lines.push("●".into()),
        tokens => lines.push(format!("● {tokens}")),
    }
    let label = if item.kind == Kind::Silent { String::new() } else { lines.join("\\n") };
    let ring = if item.is_secret() { "peripheries=2, " } else { "" };
    write!(f, "  {key} [{ring}{look}, label=\"{label}\"")?;
    let position = description.bounds.map(|bounds| bounds.centre());
    if let Some(at) = position.filter(|at| at.x.is_finite() && at.y.is_finite()) {
        write!(f, ", pos=\"{},{}\"", at.x, 0.0 - at.y)?;
    }
    writeln!(f, "];")
}

/// Graphviz reads both HTML entities and backslash escapes in a quoted label.
fn quote(text: &str) -> String {
    printable(text).render().into_string().replace('\\', "\\\\")
}
