//! A table of events as part of some terms. It is read once, however many models it serves.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::event::EventTerms;
use super::name::Name;
use super::rows::RowIndex;
use crate::error::{Error, Result};
use crate::events::{EventRow, EventTable};

/// A table of protectable events, in a file or in memory.
#[derive(Clone, Debug)]
pub struct Table {
    pub(super) path: PathBuf,
    pub(super) is_catalogue: bool,
    pub(super) is_file: bool,
    /// The unknown columns to skip, beside those that the options name.
    pub(crate) ignore: Vec<String>,
    pub(super) content: Option<Arc<Content>>,
}

#[derive(Debug)]
pub(super) struct Content {
    pub rows: Vec<EventTerms>,
    pub index: RowIndex,
    /// Without its rows.
    pub table: EventTable,
}

impl Table {
    /// A CSV file, each of whose rows must match an event of some model.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Table { path, is_catalogue: false, is_file: true, ignore: Vec::new(), content: None }
    }

    /// A table that was read already. Errors call it `name`.
    pub fn in_memory(name: impl Into<PathBuf>, table: EventTable) -> Result<Self, Error> {
        Ok(Table { is_file: false, content: Some(Content::new(table)?), ..Table::new(name) })
    }

    /// The same table as a catalogue: it also serves other models, so a row may match nothing.
    #[must_use]
    pub fn catalogue(self) -> Self {
        Table { is_catalogue: true, ..self }
    }

    /// Its file, or its name.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Content {
    pub(super) fn new(mut table: EventTable) -> Result<Arc<Content>> {
        let terms = |EventRow { name, cost, clearance, counting, group, line }| {
            let name = Name::in_row(name, line);
            EventTerms { name, cost, clearance, counting, group, transitions: Vec::new() }
        };
        let rows: Vec<_> = table.rows.drain(..).map(terms).collect();
        Ok(Arc::new(Content { index: RowIndex::new(&rows)?, rows, table }))
    }
}
