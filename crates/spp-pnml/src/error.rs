//! Why a file could not be read or written, and where.

use std::fmt::{self, Write};
use std::io;
use std::path::{Path, PathBuf};

use spp_core::{ModelError, ParseCostError};

use crate::hint::Hint;
use crate::location::Location;
use crate::near::nearest;
use crate::printable::printable;

/// A file that could not be read or written.
///
/// It displays as `file:line:column: cause`, then the line with a mark under the column, then a
/// near name if there is one. Control characters are escaped. Its [hint](Error::hint) is left to
/// the front end.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    path: Option<PathBuf>,
    /// The byte of the decoded text, which the reader's caller turns into `location`.
    offset: Option<u64>,
    location: Option<Location>,
    suggestion: Option<String>,
    hint: Option<Hint>,
    culprit: Option<Culprit>,
    remark: Option<&'static str>,
}

/// What an error is about, where that is no position in a file's text.
#[derive(Debug)]
pub(crate) enum Culprit {
    /// The row on this line of a table.
    Row(u64),
    /// This value of this setting.
    Setting(&'static str, String),
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused.
    #[error("{0}")]
    Io(io::Error),
    /// The file that a problem names as its net cannot be opened.
    #[error("cannot open the net {path:?}: {error}")]
    NetFile {
        /// Where it was looked for.
        path: PathBuf,
        /// What the operating system said.
        error: io::Error,
    },
    /// Neither the extension nor the content is that of a [`Format`](crate::Format).
    #[error(
        "unknown kind of file; neither its extension nor its content is that of a problem (.ron), \
         PNML, BPMN, DOT, libFAUDES (.gen), MIST (.spec) or DESUMA (.fsm)"
    )]
    UnknownFormat,
    /// The bytes are not text in the file's encoding.
    #[error("{0}")]
    Encoding(String),
    /// The text breaks the rules of its format.
    #[error("{0}")]
    Malformed(String),
    /// The file is sound, but what it describes is no place/transition net or no coverability
    /// question.
    #[error("{0}")]
    Unsupported(String),
    /// The file is past a limit; see [`ReadOptions`](crate::ReadOptions).
    #[error("{0}")]
    Limit(String),
    /// The file is in a version of the format that this release does not know.
    #[error("this file has format version {0}, and this release of spp reads only version 1")]
    Version(u64),
    /// The file holds these nets, and none was chosen.
    #[error("the file holds {} nets: {}", .0.len(), list(.0))]
    SeveralNets(Vec<String>),
    /// The choice fits none of the file's nets, or more than one.
    #[error("{choice:?} does not single out one of the file's nets: {}", list(nets))]
    UnknownNet {
        /// What was asked for.
        choice: String,
        /// What can be asked for. Only PNML offers a choice.
        nets: Vec<String>,
    },
    /// A problem's net leads back to the problem itself.
    #[error("the net {0:?} leads back to this file itself; a problem cannot be its own net")]
    Cycle(PathBuf),
    /// A problem was asked for, and the file holds a bare net.
    #[error("this file holds a net, but no secrets or events")]
    NoProblem,
    /// A cost is not an exact decimal in range.
    #[error("{0}")]
    Cost(ParseCostError),
    /// The net or problem has no meaning.
    #[error("{0}")]
    Model(ModelError),
}

/// The first few of some names, quoted.
pub(crate) fn list(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 20;
    let quoted: Vec<_> = names.iter().take(SHOWN).map(|n| format!("{:?}", n.as_ref())).collect();
    match names.len() {
        0 => "none has an id".into(),
        1..=SHOWN => quoted.join(", "),
        all => format!("{} and {} more", quoted.join(", "), all - SHOWN),
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The file at fault, which may be a problem's net. Bytes in memory have none.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The line, from 1.
    pub fn line(&self) -> Option<u64> {
        match self.0.culprit {
            Some(Culprit::Row(line)) => Some(line),
            _ => self.0.location.as_ref().map(|location| location.line),
        }
    }

    /// The setting and its value, if the fault is in [terms](crate::Terms) that a caller gave.
    pub fn setting(&self) -> Option<(&'static str, &str)> {
        match &self.0.culprit {
            Some(Culprit::Setting(setting, value)) => Some((setting, value)),
            _ => None,
        }
    }

    /// The cause in one line, with a near name if there is one.
    pub fn cause(&self) -> String {
        let near = self.suggestion().map(|name| format!("; did you mean {name:?}?"));
        self.bare_cause() + &near.unwrap_or_default()
    }

    fn bare_cause(&self) -> String {
        let remark = self.0.remark.map(|remark| format!(" ({remark})"));
        printable(&self.0.kind.to_string()) + &remark.unwrap_or_default()
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> Option<u64> {
        self.0.location.as_ref().map(|location| location.column)
    }

    /// A known name that is close to the unknown one.
    pub fn suggestion(&self) -> Option<&str> {
        self.0.suggestion.as_deref()
    }

    /// The setting that gets past the error, if there is one.
    pub fn hint(&self) -> Option<&Hint> {
        self.0.hint.as_ref()
    }

    pub(crate) fn new(kind: ErrorKind) -> Self {
        let is_choice = matches!(kind, ErrorKind::SeveralNets(_));
        Error(Box::new(Details {
            kind,
            path: None,
            offset: None,
            location: None,
            suggestion: None,
            culprit: None,
            remark: None,
            hint: is_choice.then(|| Hint::new("choose one", "net_id")),
        }))
    }

    pub(crate) fn io(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| Error::new(ErrorKind::Io(error)))
    }

    pub(crate) fn malformed(offset: u64, message: impl Into<String>) -> Self {
        Error::new(ErrorKind::Malformed(message.into())).at(offset)
    }

    pub(crate) fn unsupported(offset: u64, message: impl Into<String>) -> Self {
        Error::new(ErrorKind::Unsupported(message.into())).at(offset)
    }

    pub(crate) fn limit(message: String) -> Self {
        Error::new(ErrorKind::Limit(message))
    }

    pub(crate) fn unknown_start(start: &str) -> Self {
        let message = format!("the start {start:?} does not single out a state of an automaton");
        Error::new(ErrorKind::Malformed(message))
    }

    pub(crate) fn model(offset: u64, error: ModelError) -> Self {
        Error::new(ErrorKind::Model(error)).at(offset)
    }

    pub(crate) fn at(mut self, offset: u64) -> Self {
        self.0.offset = Some(offset);
        self
    }

    pub(crate) fn about(mut self, culprit: Culprit) -> Self {
        self.0.culprit = Some(culprit);
        self
    }

    pub(crate) fn remark(mut self, remark: &'static str) -> Self {
        self.0.remark = Some(remark);
        self
    }

    pub(crate) fn with_hint(mut self, hint: Hint) -> Self {
        self.0.hint = Some(hint);
        self
    }

    pub(crate) fn near<'a>(mut self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        self.0.suggestion = nearest(name, known).map(String::from);
        self
    }

    /// Names the file, unless the error already belongs to another.
    pub(crate) fn in_file(mut self, path: Option<&Path>) -> Self {
        self.0.path = self.0.path.take().or_else(|| path.map(PathBuf::from));
        self
    }

    /// Turns the offset into a line and column, unless that has been done.
    pub(crate) fn locate(mut self, find: impl FnOnce(u64) -> Option<Location>) -> Self {
        if let Some(offset) = self.0.offset.take() {
            self.0.location = find(offset);
        }
        self
    }
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Error::new(ErrorKind::Model(error))
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { path, location, suggestion, culprit, .. } = &*self.0;
        if let Some(Culprit::Row(line)) = culprit {
            let file = printable(&path.as_deref().unwrap_or(Path::new("")).to_string_lossy());
            return write!(f, "{file}:{line}: {}", self.cause());
        }
        write_origin(f, path.as_deref(), location.as_ref())?;
        if let Some((setting, value)) = self.setting() {
            return write!(f, "{setting} {value:?}: {}", self.cause());
        }
        f.write_str(&self.bare_cause())?;
        if let Some(Location { line, before, after, .. }) = location {
            let (line, before) = (line.to_string(), printable(before));
            write!(f, "\n  {line} | {before}{}", printable(after))?;
            let indent = unicode_width::UnicodeWidthStr::width(before.as_str());
            write!(f, "\n  {:1$} | {0:indent$}^", "", line.len())?;
        }
        match suggestion {
            Some(name) => write!(f, "\n  did you mean {name:?}?"),
            None => Ok(()),
        }
    }
}

/// Writes `file:line:column: `, or as much of it as is known.
pub(crate) fn write_origin(
    f: &mut fmt::Formatter<'_>,
    path: Option<&Path>,
    location: Option<&Location>,
) -> fmt::Result {
    if let Some(path) = path {
        write!(f, "{}:", printable(&path.to_string_lossy()))?;
    }
    if let Some(location) = location {
        write!(f, "{}:{}:", location.line, location.column)?;
    }
    if path.is_some() || location.is_some() { f.write_char(' ') } else { Ok(()) }
}
