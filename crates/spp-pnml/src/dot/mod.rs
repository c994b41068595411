//! Reads automata and Mealy machines in Graphviz's DOT language: first the graph that Graphviz
//! would draw, and then the automaton that the drawing means.

mod attributes;
mod graph;
mod labels;
mod text;
mod tokens;

use std::ops::Range;

use rustc_hash::FxHashMap;

use self::attributes::Key;
use self::graph::{Arrows, Graph, Node, NodeId};
use self::labels::Text;
use self::tokens::Id;
use crate::assumption::Assumption;
use crate::automaton::{Automaton, StateId};
use crate::document::Document;
use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::options::ReadOptions;
use crate::source::Source;
use crate::unknown::Unknown;
use crate::warning::{Warning, WarningKind};

/// A node whose name begins with one of these is no state. Its edges point at the initial states.
/// LearnLib and AALpy write the first, and libFAUDES the second.
const START_MARKS: [&str; 2] = ["__start", "dot_dummyinit_"];
const LABELS: [Key; 4] = [Key::Label, Key::ExternalLabel, Key::TailLabel, Key::HeadLabel];

/// The text of a file, which is Unicode unless it says `charset=latin1`.
pub(crate) fn decode(source: &Source) -> Result<String> {
    let says_latin1 = |text: &String| {
        text.split("charset").skip(1).any(|rest| {
            let value = rest
                .trim_start_matches([' ', '=', '"'])
                .split(['"', ';', ',', ']', ' ', '\n'])
                .next();
            let names = ["latin1", "latin-1", "l1", "iso-8859-1"];
            names.iter().any(|name| value.is_some_and(|value| value.eq_ignore_ascii_case(name)))
        })
    };
    source.text().or_else(|error| source.legacy_text().filter(says_latin1).ok_or(error))
}

pub(crate) fn parse(text: &str, options: &ReadOptions) -> Result<Document> {
    let mut unknown = Unknown::new(options);
    let graph = graph::parse(text, options, &mut unknown)?;
    let mut drawing = Drawing::new(&graph, options);
    let mut assumptions = Vec::from_iter(drawing.add_states()?);
    assumptions.extend(drawing.add_edges()?);
    let mut document =
        drawing.automaton.into_document("an edge from a node named __start0", options)?;
    document.warnings.extend(drawing.warnings.into_iter().flatten().chain(unknown.into_warnings()));
    document.assumptions = assumptions;
    Ok(document)
}

/// A graph on its way to an automaton.
struct Drawing<'a> {
    graph: &'a Graph,
    options: &'a ReadOptions,
    automaton: Automaton<'a>,
    /// For each node its state, or none if it marks a start.
    states: Vec<Option<StateId>>,
    /// The nodes of the subgraphs of each name.
    clusters: FxHashMap<&'a str, Vec<NodeId>>,
    /// About the first edge of unclear direction, and the first that ends at a cluster.
    warnings: [Option<Warning>; 2],
}

impl<'a> Drawing<'a> {
    fn new(graph: &'a Graph, options: &'a ReadOptions) -> Self {
        let mut clusters = FxHashMap::<_, Vec<_>>::default();
        for subgraph in &graph.subgraphs {
            if let Some(name) = subgraph.name.as_deref().filter(|name| !name.is_empty()) {
                clusters.entry(name).or_default().extend(&subgraph.nodes);
            }
        }
        let automaton = Automaton::new(options);
        Drawing { graph, options, automaton, states: Vec::new(), clusters, warnings: [None, None] }
    }

    /// An arrow out of nowhere marks the start, unless the file has a start by name.
    fn add_states(&mut self) -> Result<Option<Assumption>> {
        let (nodes, is_nowhere) = (&self.graph.nodes, self.nowheres());
        let has_start =
            nodes.iter().any(|node| is_start_mark(node) || node.attributes.is_true(Key::Initial));
        for (node, &is_nowhere) in nodes.iter().zip(&is_nowhere) {
            let is_state = !is_start_mark(node) && (has_start || !is_nowhere);
            let state = is_state.then(|| self.add_state(node)).transpose()?;
            self.states.push(state);
        }
        let mut passed_over = nodes
            .iter()
            .zip(is_nowhere)
            .filter(|(node, is_nowhere)| has_start && *is_nowhere && !is_start_mark(node));
        let first = passed_over.next().filter(|_| self.options.all_starts().next().is_none());
        Ok(first.map(|(node, _)| {
            Assumption::new(format!("the arrow from the node {:?}", node.id), "marks no start")
                .with_hint(Hint::new("name the initial states", "start"))
        }))
    }

    fn add_state(&mut self, node: &Node) -> Result<StateId> {
        let (index, attributes) =
            (self.automaton.add_state(node.id.clone(), node.offset)?, &node.attributes);
        let state = &mut self.automaton.states[index];
        state.name = node_text(node).filter(|name| !name.is_empty());
        state.is_initial = attributes.is_true(Key::Initial);
        state.is_marked = attributes.is_true(Key::Accepting)
            || attributes.text(Key::Shape).starts_with("double")
            || attributes.text(Key::Peripheries) == "2";
        Ok(index)
    }

    /// For each node, whether it is not drawn as a state, and has only bare arrows, all leaving it.
    fn nowheres(&self) -> Vec<bool> {
        let Graph { nodes, arrows, edges, .. } = self.graph;
        let (mut is_left, mut is_state) = (vec![false; nodes.len()], vec![false; nodes.len()]);
        for Arrows { edges: range, attributes, .. } in arrows {
            let is_bare = LABELS.iter().all(|&key| is_start_text(attributes.text(key)))
                && attributes.text(Key::TailCluster).is_empty();
            if is_bare && attributes.is_hidden() {
                continue;
            }
            for &[tail, head] in &edges[range.clone()] {
                is_left[tail] = true;
                is_state[tail] |= !is_bare;
                is_state[head] = true;
            }
        }
        let is_undrawn = |node: &Node| match node.attributes.text(Key::Shape) {
            _ if node.attributes.is_true(Key::Initial) => false,
            "none" | "plain" | "plaintext"
                if is_start_text(&node_text(node).unwrap_or(node.id.clone())) =>
            {
                true
            }
            shape => shape == "point" || node.attributes.is_hidden(),
        };
        (0..nodes.len()).map(|at| is_left[at] && !is_state[at] && is_undrawn(&nodes[at])).collect()
    }

    fn add_edges(&mut self) -> Result<impl Iterator<Item = Assumption> + use<'a>> {
        let graph = self.graph;
        let edges = || {
            let of = |arrows: &'a Arrows| {
                graph.edges[arrows.edges.clone()].iter().map(move |&ends| (arrows, ends))
            };
            graph.arrows.iter().flat_map(of)
        };
        // Each text is kept and read once, however many edges have it.
        let (mut numbers, mut texts) = (FxHashMap::default(), Vec::new());
        let number = |(arrows, ends): (&Arrows, [NodeId; 2])| {
            let is_step = ends.iter().all(|&end| self.states[end].is_some());
            let text = if is_step { edge_text(graph, arrows, ends) } else { Text::default() };
            *numbers.entry(text).or_insert_with_key(|text: &Text| {
                texts.push(text.clone());
                texts.len() - 1
            })
        };
        let numbers: Vec<_> = edges().map(number).collect();
        let mut reader = labels::Reader::new(texts.iter(), self.options);
        let labels: Vec<_> =
            texts.iter().map(|text| self.automaton.add_labels(reader.labels(text))).collect();
        for ((arrows, ends), number) in edges().zip(numbers) {
            let is_step = ends.iter().all(|&end| self.states[end].is_some());
            let is_layout =
                is_step && texts[number].lines.is_empty() && arrows.attributes.is_hidden();
            if !is_layout {
                self.add_drawn_edge(arrows, ends, labels[number].clone())?;
            }
        }
        Ok(reader.into_assumptions())
    }

    /// An end at a cluster stands for all its states, and an edge whose arrowhead is not just at
    /// its head may be taken both ways.
    fn add_drawn_edge(
        &mut self,
        arrows: &Arrows,
        ends: [NodeId; 2],
        labels: Range<usize>,
    ) -> Result<()> {
        let Arrows { attributes, offset, .. } = arrows;
        let direction = attributes.text(Key::Direction);
        let is_step = ends.iter().all(|&end| self.states[end].is_some());
        let is_two_way = matches!(direction, "back" | "both" | "none")
            && !self.options.ignore.iter().any(|name| name == "dir");
        if self.states[ends[1]].is_none() && !(is_two_way && self.states[ends[0]].is_some()) {
            let id = &self.graph.nodes[ends[1]].id;
            return Err(Error::malformed(
                *offset,
                format!("this edge enters {id:?}, which is no state"),
            ));
        }
        let tails = self.states_at(ends[0], attributes.text(Key::TailCluster));
        let heads = self.states_at(ends[1], attributes.text(Key::HeadCluster));
        let warning = |what: &str| {
            let [tail, head] = ends.map(|end| &self.graph.nodes[end].id);
            let message = format!(
                "{what} (first at {tail:?} -> {head:?}); that only adds runs, so an attack may not be possible"
            );
            Warning::new(WarningKind::Approximated, message)
        };
        if is_step && is_two_way && direction != "both" {
            self.warnings[0].get_or_insert_with(|| {
                let hint = Hint::new("take each as it is written", "ignore").with_value("dir");
                warning("an edge with `dir=back` or `dir=none` is taken both ways").with_hint(hint)
            });
        }
        if heads.len() > 1 {
            self.warnings[1]
                .get_or_insert_with(|| warning("an edge to a cluster may enter any of its states"));
        }
        if !is_step {
            for state in tails.into_iter().chain(heads) {
                self.automaton.states[state].is_initial = true;
            }
            return Ok(());
        }
        for &tail in &tails {
            for &head in &heads {
                for label in labels.clone() {
                    self.automaton.add_edge([tail, head], label, *offset)?;
                    if is_two_way && tail != head {
                        self.automaton.add_edge([head, tail], label, *offset)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The state of a node, and then the others of the cluster. There are none at a start mark.
    fn states_at(&self, node: NodeId, cluster: &str) -> Vec<StateId> {
        let Some(state) = self.states[node] else { return Vec::new() };
        // Graphviz's `fdp` lets an edge name a cluster in place of a node.
        let id = Some(&*self.graph.nodes[node].id).filter(|id| id.starts_with("cluster"));
        let clusters = [cluster].into_iter().chain(id).filter_map(|name| self.clusters.get(name));
        let others = clusters.flatten().filter(|&&other| other != node);
        [state].into_iter().chain(others.filter_map(|&other| self.states[other])).collect()
    }
}

fn is_start_mark(node: &Node) -> bool {
    START_MARKS.iter().any(|mark| node.id.starts_with(mark))
}

/// Whether it is what people write at the arrow to an initial state.
fn is_start_text(text: &str) -> bool {
    ["", "start", "init", "initial"].iter().any(|known| known.eq_ignore_ascii_case(text.trim()))
}

/// A node's label as one line, unless it has none or that is Graphviz's default.
fn node_text(node: &Node) -> Option<String> {
    let label = node.attributes.get(Key::Label).filter(|label| label.text() != "\\N")?;
    Some(text::lines(label, |escape| (escape == 'N').then(|| node.id.clone())).join(" "))
}

/// The lines of an edge's label, and then of those beside it and at its ends.
fn edge_text(graph: &Graph, arrows: &Arrows, ends: [NodeId; 2]) -> Text {
    let [tail, head] = ends.map(|end| &graph.nodes[end].id);
    let name = |escape| match escape {
        'T' => Some(tail.clone()),
        'H' => Some(head.clone()),
        'E' => Some(format!("{tail}->{head}")),
        'G' => Some(graph.name.clone()),
        _ => None,
    };
    let mut text = Text::default();
    for label in LABELS.iter().filter_map(|&key| arrows.attributes.get(key)) {
        let lines = text::lines(label, name);
        if text.lines.is_empty() {
            text = Text { lines, is_html: matches!(label, Id::Html(_)), remarks: Vec::new() };
        } else if lines != text.lines {
            text.remarks.extend(lines);
        }
    }
    text
}
