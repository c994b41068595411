//! The formats, and how a file's extension or first word tells which one it is in.

use std::path::Path;

use crate::error::Result;
use crate::options::ReadOptions;
use crate::source::Source;
use crate::xml::Xml;

/// How much of a file is searched for its first word.
const HEAD_BYTES: usize = 1 << 20;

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
    /// An automaton or a Mealy machine in the DOT language.
    Dot,
    /// A generator of libFAUDES, in its token or its XML style.
    Faudes,
    /// Processes in BPMN 2.0.
    Bpmn,
}

impl Format {
    /// The format that the extension stands for, in any letter case. `.xml` gives PNML, though
    /// [`read`](crate::read) looks at the content of such a file.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Format> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "ron" => Some(Format::Ron),
            "pnml" | "xml" => Some(Format::Pnml),
            "spec" => Some(Format::Spec),
            "fsm" => Some(Format::Fsm),
            "dot" | "gv" => Some(Format::Dot),
            "gen" => Some(Format::Faudes),
            "bpmn" | "bpmn2" => Some(Format::Bpmn),
            _ => None,
        }
    }

    /// The extension decides if it belongs to one format, and otherwise the content does.
    pub(crate) fn of_file(path: &Path, source: &Source) -> Result<Option<Format>> {
        let by_extension = Format::from_path(path);
        let is_xml = path.extension().is_some_and(|found| found.eq_ignore_ascii_case("xml"));
        if by_extension.is_some() && !is_xml {
            return Ok(by_extension);
        }
        let head = source.head(HEAD_BYTES)?;
        let start = without_comments(&head);
        let by_content =
            if start.starts_with('<') { of_root(source) } else { of_first_word(start) };
        Ok(by_content.or(by_extension))
    }
}

/// Other XML goes to the reader of PNML too, which says what is wrong with it.
fn of_root(source: &Source) -> Option<Format> {
    let options = ReadOptions::default();
    let mut stream = source.stream().ok()?;
    stream.replace_malformed();
    let mut xml = Xml::new(stream, &options);
    let root = xml.child().is_ok_and(|found| found).then(|| xml.name());
    match root {
        Some(name) if name.ends_with("Generator") || name.ends_with("Vector") => {
            Some(Format::Faudes)
        }
        Some("html" | "svg") => None,
        Some("definitions") => Some(Format::Bpmn),
        _ => Some(Format::Pnml),
    }
}

fn of_first_word(text: &str) -> Option<Format> {
    let word = text.split(|c: char| !c.is_alphanumeric()).next()?;
    match word {
        "Problem" | "Inline" => Some(Format::Ron),
        "" if text.starts_with('(') => Some(Format::Ron),
        "vars" => Some(Format::Spec),
        _ if matches!(&*word.to_lowercase(), "digraph" | "strict" | "graph") => Some(Format::Dot),
        _ if text.lines().next()?.trim().parse::<u64>().is_ok() => Some(Format::Fsm),
        _ => None,
    }
}

/// The text after the blanks and comments, of any of the formats, that it starts with.
fn without_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let rest = match text.as_bytes() {
            [b'/', b'*', ..] => text.split_once("*/"),
            [b'/', b'/', ..] | [b'#' | b'%', ..] => text.split_once(['\n', '\r']),
            _ => return text,
        };
        text = rest.map_or("", |(_, rest)| rest);
    }
}
