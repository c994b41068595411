//! Random DOT files, with every part of the language that bears on the edges.
//!
//! An input is a word that starts with `i`, or ε, and an output one that starts with `o`. So what a
//! label means can be told from its drawn text, however it is punctuated.

use fastrand::Rng;

const NODES: [&str; 9] = ["a", "b", "c", "\"a\"", "\"d e\"", "1", "-2.5", "é", "\"f\" + \"g\""];
const INPUTS: [&str; 8] = ["i1", "i2", "i3", "i4(x,y)", "i\\T", "i&#53;", "ε", "&epsilon;"];

pub fn file(random: &mut Rng) -> String {
    let is_mealy = random.bool();
    let mut drawing = Drawing { random, is_mealy };
    let head = drawing.one_of(&["digraph", "digraph g", "DiGraph \"g h\"", "strict digraph"]);
    let start = drawing.one_of(&["__start0", "dot_dummyinit_1"]);
    format!("{head} {{\ncompound=true\n{start} -> a\n{}}}\n", drawing.statements(0))
}

struct Drawing<'a> {
    random: &'a mut Rng,
    is_mealy: bool,
}

impl Drawing<'_> {
    fn one_of(&mut self, texts: &[&'static str]) -> &'static str {
        texts[self.random.usize(..texts.len())]
    }

    fn statements(&mut self, depth: usize) -> String {
        let count = self.random.usize(1..8 - 2 * depth);
        let ends = [";", "\n", ";\n", " // a -> b\n", " /* c */ ", "\n# 1 \"file\"\n"];
        (0..count).map(|_| self.statement(depth) + self.one_of(&ends)).collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        match self.random.u8(..10) {
            0 => format!("edge {}", self.attributes()),
            1 => format!("{} [color=red]", self.one_of(&NODES)),
            2 | 3 => self.end(depth, 1),
            _ => {
                let ends: Vec<_> = (0..self.random.u8(2..4)).map(|_| self.end(depth, 5)).collect();
                format!("{} {}", ends.join(" -> "), self.attributes())
            }
        }
    }

    /// Some nodes, or one time in `odds` a subgraph.
    fn end(&mut self, depth: usize, odds: u8) -> String {
        if depth < 2 && self.random.u8(..odds) == 0 {
            let head = ["", "subgraph", "subgraph s", "subgraph cluster_x", "subgraph cluster_y"];
            return format!("{} {{ {} }}", self.one_of(&head), self.statements(depth + 1));
        }
        format!("{}{}", self.one_of(&NODES), self.one_of(&["", "", "", "", ":n", ", b"]))
    }

    fn attributes(&mut self) -> String {
        let mut attributes = Vec::new();
        if self.random.u8(..5) > 0 {
            attributes.push(format!(
                "{}={}",
                self.one_of(&["label", "label", "label", "xlabel"]),
                self.label()
            ));
        }
        let others = [
            "ltail=cluster_x",
            "lhead=cluster_y",
            "dir=both",
            "dir=back",
            "dir=forward",
            "key=0",
            "style=dashed",
            "label=\"\"",
        ];
        while self.random.u8(..4) == 0 {
            attributes.push(self.one_of(&others).into());
        }
        format!("[{}]", attributes.join(self.one_of(&[", ", " ", "; ", "]["])))
    }

    fn label(&mut self) -> String {
        let is_html = self.random.u8(..5) == 0;
        let delimiters: &[_] = match is_html {
            true => &["<br/>", "<BR ALIGN=\"LEFT\"/>", ", ", " | "],
            false => &[",", ", ", "; ", " | ", "|", "\\n", "\\l", "\\r", "\n", ",\\n", " or "],
        };
        let mut text = String::new();
        for index in 0..[1, 1, 1, 2, 3][self.random.usize(..5)] {
            if index > 0 {
                text += self.one_of(delimiters);
            }
            text += self.one_of(if is_html { &INPUTS[..4] } else { &INPUTS });
            if self.is_mealy {
                text += self.one_of(&["/o1", " / o2", " / o1,o2", "/", " / o3(x;y)"]);
            }
        }
        if is_html { format!("<{text}>") } else { format!("\"{text}\"") }
    }
}
