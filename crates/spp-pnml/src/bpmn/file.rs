//! One of the files that a model is made of.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use super::tree::{self, Tag};
use crate::assumption::Assumption;
use crate::error::{Error, Result};
use crate::options::ReadOptions;
use crate::source::Source;
use crate::unknown::Unknown;
use crate::warning::Warning;

pub struct File {
    pub path: Option<PathBuf>,
    /// Whether it is the file that was asked for, which comes first.
    pub is_own: bool,
    pub definitions: Tag,
    pub warnings: Vec<Warning>,
    /// The processes and global tasks by id, as positions among the children of `definitions`.
    pub callable: FxHashMap<CompactString, usize>,
    /// The positions of the processes that belong to the model.
    pub used: BTreeSet<usize>,
    /// What each call and pool refers to, by the offset of its element.
    pub callees: FxHashMap<u64, Callee>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Callee {
    /// The index of a file, and a position among the children of its `definitions`.
    Process(usize, usize),
    GlobalTask(usize, usize),
    Missing,
}

impl File {
    pub fn read(source: &Source, path: Option<&Path>, options: &ReadOptions) -> Result<File> {
        let mut unknown = Unknown::new(options);
        let definitions = tree::read(source, options, &mut unknown)?;
        let roots = definitions.children.iter().enumerate();
        let callable = roots.filter(|(_, root)| is_callable(&root.name));
        Ok(File {
            path: path.map(PathBuf::from),
            is_own: false,
            warnings: unknown.into_warnings().collect(),
            callable: callable.map(|(position, root)| (root.id(), position)).collect(),
            definitions,
            used: BTreeSet::new(),
            callees: FxHashMap::default(),
        })
    }

    pub fn is_used(&self) -> bool {
        self.is_own || !self.used.is_empty()
    }

    pub fn processes(&self) -> impl Iterator<Item = &Tag> {
        self.used.iter().map(|&position| &self.definitions.children[position])
    }

    /// The children of its collaborations that have this name.
    pub fn in_collaborations<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Tag> {
        self.definitions.children("collaboration").flat_map(move |it| it.children(name))
    }

    /// What a call, or a pool with a process, refers to.
    pub fn callee(&self, tag: &Tag) -> Option<Callee> {
        self.callees.get(&tag.offset).copied()
    }

    /// The caller of the reader names its own file, and so only other ones are named here.
    fn other_path(&self) -> Option<&Path> {
        self.path.as_deref().filter(|_| !self.is_own)
    }

    pub fn blame(&self, error: Error) -> Error {
        match self.other_path() {
            Some(path) => blame(error, path),
            None => error,
        }
    }

    pub fn warn(&self, mut warning: Warning) -> Warning {
        warning.path = self.other_path().map(PathBuf::from);
        warning
    }

    pub fn assume(&self, assumption: Assumption) -> Assumption {
        self.other_path().into_iter().fold(assumption, Assumption::in_file)
    }
}

/// Names the file, and the line in it.
pub fn blame(error: Error, path: &Path) -> Error {
    let locate = |offset| Source::open(path, &ReadOptions::default()).ok()?.locate(offset);
    error.locate(locate).in_file(Some(path))
}

pub fn is_callable(element: &str) -> bool {
    element == "process" || element.starts_with("global") && element.ends_with("Task")
}

/// The id of what a call runs, or of the process in a pool.
pub fn reference(tag: &Tag) -> Option<&str> {
    let by_extension =
        || tag.child("extensionElements")?.child("calledElement")?.attribute("processId");
    tag.attribute("calledElement").or(tag.attribute("processRef")).or_else(by_extension)
}
