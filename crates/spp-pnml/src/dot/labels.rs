//! From the text on an edge to the events that it stands for.
//!
//! People draw several edges as one, and put slashes into names. What is clear is split. What can
//! be read in two ways is read in the plainer one, and that is stated as an assumption.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::assumption::Assumption;
use crate::automaton::Label;
use crate::hint::Hint;
use crate::options::{Labels, ReadOptions};

/// What may stand between the labels of edges that are drawn as one.
const DELIMITERS: [&str; 6] = ["\n", ",", ";", " | ", "|", " or "];
/// The empty word.
const EPSILONS: [&str; 7] = ["", "ε", "ϵ", "ɛ", "𝜀", "<eps>", "<epsilon>"];
/// Names of a silent step that may also be names of an event.
const SILENT_NAMES: [&str; 6] = ["λ", "τ", "eps", "epsilon", "lambda", "tau"];
/// Names that may stand for any event.
const WILDCARDS: [&str; 5] = ["*", "Σ", "else", "other", "otherwise"];

/// What is written on an edge.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Text {
    pub lines: Vec<String>,
    pub is_html: bool,
    /// The lines of any further labels, beside the edge or at its ends.
    pub remarks: Vec<String>,
}

impl Text {
    /// Whether it has the form in which LearnLib writes a Mealy edge: `<input<br/>output>`.
    fn is_stacked(&self) -> bool {
        matches!(&self.lines[..], [input, output, ..]
            if self.is_html && !input.contains('/') && !output.starts_with('/'))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Doubt {
    Several,
    Slash,
    Wildcard,
}

/// Reads the labels of one file.
pub(super) struct Reader<'a> {
    options: &'a ReadOptions,
    /// Between input and output; empty if there are no outputs.
    separator: &'a str,
    /// Whether all labels have an output, and whether all are stacked.
    is_mealy: bool,
    is_stacked: bool,
    /// For each kind, the first label that raised it and how many did.
    doubts: BTreeMap<Doubt, (String, usize)>,
}

impl<'a> Reader<'a> {
    /// `texts` are those of all edges, each once, since how one is read depends on the others.
    pub fn new<'t>(texts: impl Iterator<Item = &'t Text>, options: &'a ReadOptions) -> Self {
        let is_named = |text: &&Text| !text.lines.iter().all(|line| is_silent(line));
        let (stacked, flat): (Vec<_>, Vec<_>) =
            texts.filter(is_named).partition(|text| text.is_stacked());
        let all_have = |sign: &str| {
            flat.iter().all(|text| format!(" {} ", text.lines.join(" ")).contains(sign))
        };
        let usual = if all_have(" / ") { " / " } else { "/" };
        let separator = options.mealy_separator.as_deref().unwrap_or(usual);
        Reader {
            options,
            separator,
            is_mealy: !separator.is_empty() && all_have(separator),
            is_stacked: flat.is_empty() && stacked.len() > 1,
            doubts: BTreeMap::new(),
        }
    }

    /// One label for each edge that the text stands for.
    pub fn labels(&mut self, text: &Text) -> Vec<Label> {
        let (mut labels, mut doubts) = (Vec::new(), Vec::new());
        let has_outputs = !self.separator.is_empty();
        if text.is_stacked() && has_outputs && (self.is_stacked || !self.splits()) {
            doubts.extend((!self.is_stacked || text.lines.len() > 2).then_some(Doubt::Several));
            self.inputs(&text.lines[0], Some(&text.lines[1..].join(" ")), &mut labels, &mut doubts);
        } else {
            let whole = self.joined(&text.lines);
            for clause in self.clauses(&whole, &mut doubts) {
                let (input, output) = self.input_and_output(clause, &mut doubts);
                self.inputs(input, output, &mut labels, &mut doubts);
            }
        }
        if self.splits() && !text.remarks.is_empty() {
            labels.extend(self.labels(&Text { lines: text.remarks.clone(), ..Text::default() }));
        }
        doubts.extend(text.remarks.first().map(|_| Doubt::Several));
        doubts.sort_unstable();
        doubts.dedup();
        for doubt in doubts {
            self.doubts
                .entry(doubt)
                .or_insert_with(|| ([&text.lines[..], &text.remarks].concat().join("\n"), 0))
                .1 += 1;
        }
        labels
    }

    fn splits(&self) -> bool {
        self.options.labels == Some(Labels::Split)
    }

    /// Where the separator starts and ends. Its blanks may be missing at either end of the text.
    fn find_separator(&self, text: &str) -> Option<Range<usize>> {
        let at = format!(" {text} ").find(self.separator).filter(|_| !self.separator.is_empty())?;
        let within = |padded: usize| padded.saturating_sub(1).min(text.len());
        Some(within(at)..within(at + self.separator.len()))
    }

    /// The lines with a line feed between them, but where one is only broken at the separator.
    fn joined(&self, lines: &[String]) -> String {
        let (sign, mut whole) = (self.separator.trim(), String::new());
        for line in lines {
            let last = whole.rsplit('\n').next().unwrap_or("");
            let continues = |ends: bool, other: &str| ends && self.find_separator(other).is_none();
            let is_broken = !sign.is_empty()
                && (continues(last.ends_with(sign), line)
                    || continues(line.starts_with(sign), last));
            if !whole.is_empty() {
                whole.push(if is_broken { ' ' } else { '\n' });
            }
            whole.push_str(line);
        }
        whole
    }

    /// Cuts the text so that each part has one input, or a list of them, and at most one output.
    fn clauses<'t>(&self, text: &'t str, doubts: &mut Vec<Doubt>) -> Vec<&'t str> {
        let pieces = pieces(text);
        let has_output = |piece: &Piece| self.find_separator(&text[piece.range.clone()]).is_some();
        // For each piece, whether it or a later one on its line has an output.
        let mut output_follows = vec![false; pieces.len() + 1];
        for (index, piece) in pieces.iter().enumerate().rev() {
            let goes_on = pieces.get(index + 1).is_some_and(|next| next.after != "\n");
            output_follows[index] = has_output(piece) || goes_on && output_follows[index + 1];
        }
        let (mut clauses, mut start, mut is_complete) = (Vec::new(), 0, false);
        for (index, piece) in pieces.iter().enumerate() {
            if is_complete {
                // Outputs are often lists, but a list that an input follows may be one of inputs.
                let is_output = piece.after != "\n" && self.is_mealy && !output_follows[index];
                let is_new = match self.options.labels {
                    Some(Labels::Whole) => has_output(piece) && piece.after == "\n",
                    Some(Labels::Split) => !is_output,
                    None => has_output(piece) && piece.after != "|",
                };
                if is_new {
                    clauses.push(&text[start..pieces[index - 1].range.end]);
                    (start, is_complete) = (piece.range.start, false);
                } else if !is_output {
                    doubts.push(Doubt::Several);
                }
            }
            is_complete |= has_output(piece);
            // It may be an edge of its own, whose slash lacks the blanks that the others have.
            let has_slash = pieces.len() > 1 && text[piece.range.clone()].contains('/');
            doubts.extend((has_slash && !has_output(piece)).then_some(Doubt::Slash));
        }
        clauses.push(&text[start..]);
        clauses
    }

    fn input_and_output<'t>(
        &self,
        clause: &'t str,
        doubts: &mut Vec<Doubt>,
    ) -> (&'t str, Option<&'t str>) {
        let Some(found) = self.find_separator(clause) else { return (clause, None) };
        let (input, output) = (&clause[..found.start], &clause[found.end..]);
        let (blank_before, blank_after) = (
            input.is_empty() || input.ends_with(' '),
            output.is_empty() || output.starts_with(' '),
        );
        let may_be_in_input = match (blank_before, blank_after) {
            (true, true) => false,
            (true, false) => true,
            (false, _) => output.contains('/') || depth(input) > 0 || !self.is_mealy,
        };
        doubts.extend((self.separator == "/" && may_be_in_input).then_some(Doubt::Slash));
        (input, Some(output))
    }

    /// Adds a label for each input that `text` lists.
    fn inputs(
        &self,
        text: &str,
        output: Option<&str>,
        labels: &mut Vec<Label>,
        doubts: &mut Vec<Doubt>,
    ) {
        let text = text.trim();
        let set = [('{', '}'), ('[', ']')].iter().find_map(|&(opening, closing)| {
            let inner = text.strip_prefix(opening)?.strip_suffix(closing)?;
            (!inner.contains(closing) && pieces(inner).len() > 1).then_some(inner)
        });
        let list = set.unwrap_or(text);
        let pieces = pieces(list);
        let has_epsilon = pieces.iter().any(|piece| EPSILONS.contains(&&list[piece.range.clone()]));
        let is_cut = |after: &str| match self.options.labels {
            Some(labels) => labels == Labels::Split,
            None => has_epsilon || after == " | ",
        };
        let mut inputs: Vec<Range<usize>> = Vec::new();
        for Piece { after, range } in pieces {
            match inputs.last_mut().filter(|_| !is_cut(after)) {
                Some(input) => {
                    doubts.push(Doubt::Several);
                    input.end = range.end;
                }
                None => inputs.push(range),
            }
        }
        let inputs = match &inputs[..] {
            [] | [_] => vec![text],
            several => several.iter().map(|range| &list[range.clone()]).collect(),
        };
        for input in inputs {
            let is_wildcard = WILDCARDS.iter().any(|known| known.eq_ignore_ascii_case(input));
            doubts.extend(is_wildcard.then_some(Doubt::Wildcard));
            labels.push(label(input, output));
        }
    }

    /// One for each kind of doubt that no setting has settled.
    pub fn into_assumptions(self) -> impl Iterator<Item = Assumption> {
        let (options, separator) = (self.options, self.separator);
        self.doubts.into_iter().filter_map(move |(doubt, (first, count))| {
            let labels = |goal: &str, value: &str| Hint::new(goal, "labels").with_value(value);
            let (is_open, assumed, hint) = match doubt {
                Doubt::Several => (
                    options.labels.is_none(),
                    "is one edge, and not several drawn as one",
                    labels("read it as several (or as one, with `whole`)", "split"),
                ),
                Doubt::Slash => (
                    options.mealy_separator.is_none(),
                    &*format!("has an input that ends at the first {separator:?}"),
                    Hint::new(
                        "confirm that (or give another text, or an empty one)",
                        "mealy_separator",
                    )
                    .with_value(separator),
                ),
                Doubt::Wildcard => (
                    options.labels.is_none(),
                    "names one event, and does not stand for others",
                    labels("confirm that", "whole"),
                ),
            };
            let more =
                if count > 1 { format!(" (like {} more)", count - 1) } else { String::new() };
            let element = format!("the label {first:?}{more}");
            is_open.then(|| Assumption::new(element, assumed).with_hint(hint))
        })
    }
}

fn is_silent(input: &str) -> bool {
    let name = input.trim_matches('$');
    let is_epsilon = EPSILONS.contains(&input);
    is_epsilon || SILENT_NAMES.iter().any(|known| known.eq_ignore_ascii_case(name))
}

fn label(input: &str, output: Option<&str>) -> Label {
    let input = input.replace('\n', " ");
    Label {
        action: output.map(|output| format!("{input}/{}", output.trim().replace('\n', " "))),
        is_silent: is_silent(&input),
        event: Some(input).filter(|input| !EPSILONS.contains(&input.as_str())),
    }
}

/// A stretch of text between delimiters, trimmed and not empty.
struct Piece {
    /// The delimiter before it; a line break wins over others.
    after: &'static str,
    range: Range<usize>,
}

/// Cuts at the delimiters outside brackets, and at every line break.
fn pieces(text: &str) -> Vec<Piece> {
    let (mut pieces, mut after, mut start, mut open) = (Vec::new(), "", 0, 0);
    let is_balanced = depth(text) == 0;
    for (at, c) in text.char_indices().chain([(text.len(), '\n')]) {
        open += bracket(c) * isize::from(is_balanced);
        let delimiter = DELIMITERS.into_iter().find(|known| text[at..].starts_with(known));
        let delimiter = if c == '\n' { Some("\n") } else { delimiter.filter(|_| open <= 0) };
        let Some(delimiter) = delimiter.filter(|_| at >= start) else { continue };
        let piece = text[start..at].trim_start();
        if !piece.is_empty() {
            let first = at - piece.len();
            pieces.push(Piece { after, range: first..first + piece.trim_end().len() });
        }
        if !piece.is_empty() || after != "\n" {
            after = delimiter;
        }
        start = at + delimiter.len();
    }
    pieces
}

/// How many brackets the text leaves open.
fn depth(text: &str) -> isize {
    text.chars().map(bracket).sum()
}

fn bracket(c: char) -> isize {
    isize::from("([{".contains(c)) - isize::from(")]}".contains(c))
}
