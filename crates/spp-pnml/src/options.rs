//! The choices and limits of reading.

use crate::error::{Error, ErrorKind};
use crate::library::Library;

/// What to read of a file, and when to give up on it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// One of several nets in a PNML file: its id, else its name, else its number from 1.
    /// It overrides a problem file's `net_id`.
    pub net: Option<String>,
    /// Names of unknown elements, attributes or columns to skip with a warning, where they would
    /// be refused.
    pub ignore: Vec<String>,
    /// Whether to read a net with inhibitor or reset arcs, by leaving them out of its runs.
    pub relax: bool,
    /// The state in which an automaton starts, by id or name. It overrides the file's own.
    pub start: Option<String>,
    /// More states in which it may start, with or without `start`.
    pub starts: Vec<String>,
    /// Whether a DOT label such as `a,b` is one event or several. If this is not set, it is one,
    /// and that is stated as an assumption.
    pub labels: Option<Labels>,
    /// The text between the input and the output in a DOT label; the empty text if labels have no
    /// outputs. By default it is ` / ` if every label has that, and else `/`.
    pub mealy_separator: Option<String>,
    /// Further files in which a BPMN call may find its process.
    pub with: Library,
    /// Whether to leave what a problem states in [`Document::terms`](crate::Document), with its
    /// net as the content, so that more terms can be laid over them.
    pub keep_terms: bool,
    /// The size of an XML file, which is streamed. 8 GiB by default.
    pub max_xml_bytes: u64,
    /// The size of any other file, and of a pipe, which are held in memory. 1 GiB by default.
    pub max_text_bytes: u64,
    /// The size of one XML tag, comment or text. 64 MiB by default.
    pub max_token_bytes: u64,
    /// How deep XML elements may nest. 10,000 by default.
    pub max_depth: usize,
    /// How many reference nodes may lead to one node. 10,000 by default.
    pub max_reference_chain: usize,
    /// How many states and edges together a DOT or libFAUDES automaton may have. 20 million by
    /// default.
    pub max_automaton_size: usize,
}

/// How to read a DOT label that may stand for several edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Labels {
    /// Commas, semicolons, bars and line breaks outside brackets separate the edges.
    Split,
    /// They are part of the event's name.
    Whole,
}

impl ReadOptions {
    /// The options for the component of this name, whose starts are those of the form `name.state`.
    #[must_use]
    pub fn for_component(&self, name: &str) -> ReadOptions {
        let own = self.all_starts().filter_map(|start| start.strip_prefix(name)?.strip_prefix('.'));
        ReadOptions { start: None, starts: own.map(String::from).collect(), ..self.clone() }
    }

    /// Fails if one of several nets was chosen, for a file that offers no choice.
    pub(crate) fn refuse_choice(&self) -> Result<(), Error> {
        let refuse = |choice| Err(Error::new(ErrorKind::UnknownNet { choice, nets: Vec::new() }));
        self.net.clone().map_or(Ok(()), refuse)
    }

    pub(crate) fn all_starts(&self) -> impl Iterator<Item = &str> {
        self.start.iter().chain(&self.starts).map(String::as_str)
    }
}

impl Default for ReadOptions {
    fn default() -> Self {
        ReadOptions {
            net: None,
            ignore: Vec::new(),
            relax: false,
            start: None,
            starts: Vec::new(),
            labels: None,
            mealy_separator: None,
            with: Library::default(),
            keep_terms: false,
            max_xml_bytes: 8 << 30,
            max_text_bytes: 1 << 30,
            max_token_bytes: 64 << 20,
            max_depth: 10_000,
            max_reference_chain: 10_000,
            max_automaton_size: 20_000_000,
        }
    }
}
