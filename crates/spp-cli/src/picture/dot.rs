//! Writes a scene in Graphviz's DOT language, with the look of the SVG.

use std::fmt::{self, Formatter};

use super::markup::Escaped;
use super::scene::{Kind, Node, Scene};

/// Graphviz refuses very long strings, so a text ends after this many characters.
const LONGEST_TEXT: usize = 500;

pub fn write(f: &mut Formatter<'_>, scene: &Scene) -> fmt::Result {
    writeln!(f, "digraph net {{\n  rankdir=LR;")?;
    writeln!(f, "  node [fontname=Helvetica, fontsize=11, style=filled, fillcolor=white];")?;
    writeln!(f, "  edge [fontname=Helvetica, fontsize=10, color=\"#666666\"];")?;
    for node in &scene.nodes {
        write_node(f, node)?;
    }
    for link in &scene.links {
        let (start, end) = link.ends();
        write!(f, "  {} -> {}", scene.nodes[start].key, scene.nodes[end].key)?;
        if link.is_two_way() {
            write!(f, " [dir=both]")?;
        }
        if let Some(label) = link.label() {
            write!(f, " [label=\"{label}\"]")?;
        }
        writeln!(f, ";")?;
    }
    writeln!(f, "}}")
}

fn write_node(f: &mut Formatter<'_>, node: &Node) -> fmt::Result {
    let look = match node.kind {
        Kind::Place => "shape=ellipse",
        Kind::Secret => r##"peripheries=2, color="#c24e00", fillcolor="#fde9d9""##,
        Kind::Transition => r##"shape=box, color="#777777", fillcolor="#eeeeee""##,
        Kind::Silent => r##"shape=box, width=0.2, fillcolor="#777777""##,
        Kind::Protectable => r##"shape=box, style="filled,dashed", color="#0065a0""##,
        Kind::Protected => r##"shape=box, penwidth=2, fillcolor="#0065a0", fontcolor=white"##,
    };
    let mut lines: Vec<_> =
        [&node.name].into_iter().chain(&node.details).map(|l| quote(l)).collect();
    match node.tokens.as_str() {
        "" => {}
        "1" => lines.push("●".into()),
        tokens => lines.push(format!("● {tokens}")),
    }
    let label = if node.kind == Kind::Silent { String::new() } else { lines.join("\\n") };
    write!(f, "  {} [{look}, label=\"{label}\"", node.key)?;
    if let Some(at) = node.position.filter(|at| at.x.is_finite() && at.y.is_finite()) {
        write!(f, ", pos=\"{},{}\"", at.x, 0.0 - at.y)?;
    }
    writeln!(f, "];")
}

/// Graphviz reads both HTML entities and backslash escapes in a quoted label.
fn quote(text: &str) -> String {
    let mut short: String = text.chars().take(LONGEST_TEXT).collect();
    if short.len() < text.len() {
        short.push('…');
    }
    Escaped(&short).to_string().replace('\\', "\\\\")
}
