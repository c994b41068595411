//! The formats, and the choices and limits of reading.

use std::path::Path;

/// A file format that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A problem or a net in RON.
    Ron,
    /// A place/transition net in PNML, with or without a problem.
    Pnml,
    /// A net with targets in the language of MIST.
    Spec,
    /// An automaton of DESUMA.
    Fsm,
}

impl Format {
    /// The format that the extension stands for, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Format> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "ron" => Some(Format::Ron),
            "pnml" | "xml" => Some(Format::Pnml),
            "spec" => Some(Format::Spec),
            "fsm" => Some(Format::Fsm),
            _ => None,
        }
    }
}

/// Which net to read, and when to give up on a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// One of several nets in a PNML file: its id, else its name, else its number from 1.
    /// It overrides a problem file's `net_id`.
    pub net: Option<String>,
    /// The size of a PNML file, which is streamed. 8 GiB by default.
    pub max_xml_bytes: u64,
    /// The size of any other file, and of a pipe, which are held in memory. 1 GiB by default.
    pub max_text_bytes: u64,
    /// The size of one XML tag, comment or text. 64 MiB by default.
    pub max_token_bytes: u64,
    /// How deep XML elements may nest. 10,000 by default.
    pub max_depth: usize,
    /// How many reference nodes may lead to one node. 10,000 by default.
    pub max_reference_chain: usize,
}

impl Default for ReadOptions {
    fn default() -> Self {
        ReadOptions {
            net: None,
            max_xml_bytes: 8 << 30,
            max_text_bytes: 1 << 30,
            max_token_bytes: 64 << 20,
            max_depth: 10_000,
            max_reference_chain: 10_000,
        }
    }
}
