//! Names that know where they were stated, so that an error can point there.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::error::{Culprit, Error, Result};
use crate::location::Location;
use crate::options::ReadOptions;
use crate::source::Source;

/// The name of a place, a transition or an event, or a pattern. Any text converts into one.
#[derive(Clone, Debug)]
pub struct Name {
    text: String,
    origin: Origin,
}

#[derive(Clone, Debug)]
enum Origin {
    /// A caller gave it, perhaps as part of this longer value.
    Given(Option<Arc<str>>),
    /// It stands at this offset of its terms' [`Text`].
    Offset(u64),
    /// It stands on this line of a table.
    Row(u64),
}

impl Name {
    /// A name that was cut from a longer value, such as `vault=2`. Errors quote the value.
    pub fn within(text: impl Into<String>, value: &str) -> Self {
        Name { text: text.into(), origin: Origin::Given(Some(value.into())) }
    }

    pub(crate) fn at(text: impl Into<String>, offset: u64) -> Self {
        Name { text: text.into(), origin: Origin::Offset(offset) }
    }

    pub(super) fn in_row(text: impl Into<String>, line: u64) -> Self {
        Name { text: text.into(), origin: Origin::Row(line) }
    }

    /// The name itself.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Points an error at this name, which is a value of `setting` if a caller gave it.
    pub(super) fn blame(&self, setting: &'static str, error: impl Into<Error>) -> Error {
        let error = error.into();
        match &self.origin {
            Origin::Offset(offset) => error.at(*offset),
            Origin::Row(line) => error.about(Culprit::Row(*line)),
            Origin::Given(value) => {
                let value = value.as_deref().unwrap_or(&self.text);
                error.about(Culprit::Setting(setting, value.into()))
            }
        }
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Name { text, origin: Origin::Given(None) }
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

/// The names that some model had. Each is known by its address, since texts repeat.
#[derive(Default)]
pub(super) struct Found(FxHashSet<usize>);

impl Found {
    pub fn note(&mut self, name: &Name) {
        self.0.insert(std::ptr::from_ref(name).addr());
    }

    pub fn lacks(&self, name: &Name) -> bool {
        !self.0.contains(&std::ptr::from_ref(name).addr())
    }

    /// Works on each model, on the threads of the present rayon pool if there is one, and notes all
    /// that is found. Of several errors, the result is the first.
    pub fn in_each<M: Send, R: Send>(
        &mut self,
        models: impl Iterator<Item = M>,
        work: impl Fn(M, &mut Found) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        if rayon::current_thread_index().is_none() {
            return models.map(|model| work(model, self)).collect();
        }
        let apart = |model| {
            let mut found = Found::default();
            (work(model, &mut found), found)
        };
        let (results, found): (Vec<_>, Vec<_>) =
            Vec::from_iter(models).into_par_iter().map(apart).unzip();
        found.into_iter().for_each(|found| self.0.extend(found.0));
        results.into_iter().collect()
    }
}

/// The file that states some terms. It is looked at again only to find the line of an error.
#[derive(Debug)]
pub(crate) struct Text {
    path: Option<PathBuf>,
    /// Unless the file can be opened again.
    bytes: Option<Vec<u8>>,
    /// Whether offsets count in the stream, and not in the text with its line ends made alike.
    is_streamed: bool,
}

impl Text {
    pub fn new(path: Option<&Path>, source: &Source, is_streamed: bool) -> Self {
        let bytes = match source {
            Source::Bytes(bytes) => Some(bytes.to_vec()),
            Source::File { .. } => None,
        };
        Text { path: path.map(PathBuf::from), bytes, is_streamed }
    }

    pub(super) fn locate(&self, offset: u64) -> Option<Location> {
        let source = match &self.bytes {
            Some(bytes) => Source::Bytes(bytes.into()),
            None => Source::open(self.path.as_ref()?, &ReadOptions::default()).ok()?,
        };
        match self.is_streamed {
            true => source.locate(offset),
            false => Some(Location::find(source.text().ok()?.as_bytes(), offset)),
        }
    }
}
