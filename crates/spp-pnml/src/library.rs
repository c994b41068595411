//! The files in which a BPMN call may find its process.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

/// Files in which a BPMN call may find a process that is not in its own file or an imported one.
///
/// It is collected from paths, of which those in other formats are skipped. The files are opened
/// when a call first needs them. Clones share what was found then, so give one library to all the
/// models that may call each other.
#[derive(Clone, Debug, Default)]
pub struct Library(Arc<Shelf>);

#[derive(Debug, Default)]
struct Shelf {
    paths: Vec<PathBuf>,
    index: OnceLock<Index>,
}

/// What the files hold. Each is given by its position among the paths.
#[derive(Debug, Default)]
pub(crate) struct Index {
    /// For the id of each process or global task, the files that have one.
    pub callees: FxHashMap<String, Vec<usize>>,
    pub unreadable: Vec<usize>,
}

impl Library {
    /// The files, as they were given.
    pub fn paths(&self) -> &[PathBuf] {
        &self.0.paths
    }

    pub(crate) fn index(&self, make: impl FnOnce(&[PathBuf]) -> Index) -> &Index {
        self.0.index.get_or_init(|| make(self.paths()))
    }
}

impl<P: Into<PathBuf>> FromIterator<P> for Library {
    fn from_iter<I: IntoIterator<Item = P>>(paths: I) -> Self {
        let paths = paths.into_iter().map(Into::into).collect();
        Library(Arc::new(Shelf { paths, index: OnceLock::new() }))
    }
}

impl PartialEq for Library {
    fn eq(&self, other: &Self) -> bool {
        self.paths() == other.paths()
    }
}

impl Eq for Library {}
