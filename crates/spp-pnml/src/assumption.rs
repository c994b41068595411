//! What an answer rests on, where the net may lack a run of the model.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::error::write_origin;
use crate::hint::Hint;
use crate::printable::printable;

/// Something that a reader took to be true, and without which a valid policy may not be valid.
/// It displays as one line: the file, the element and what is assumed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    element: String,
    assumed: String,
    hint: Option<Hint>,
    path: Option<PathBuf>,
}

impl Assumption {
    /// The two texts make a sentence, such as `the label "a,b"` and `is one event`.
    pub fn new(element: impl Into<String>, assumed: impl Into<String>) -> Self {
        Assumption { element: element.into(), assumed: assumed.into(), hint: None, path: None }
    }

    /// The same assumption with the setting that settles it.
    #[must_use]
    pub fn with_hint(self, hint: Hint) -> Self {
        Assumption { hint: Some(hint), ..self }
    }

    /// Names the file, unless the assumption already belongs to another.
    #[must_use]
    pub fn in_file(self, path: &Path) -> Self {
        Assumption { path: self.path.or_else(|| Some(path.into())), ..self }
    }

    /// The part of the file that it is about.
    pub fn element(&self) -> &str {
        &self.element
    }

    pub(crate) fn assumed(&self) -> &str {
        &self.assumed
    }

    /// The setting that settles it, if there is one.
    pub fn hint(&self) -> Option<&Hint> {
        self.hint.as_ref()
    }

    /// The file that it is about. Bytes in memory have none.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }
}

impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_origin(f, self.path(), None)?;
        write!(f, "{} {}", printable(&self.element), printable(&self.assumed))
    }
}
