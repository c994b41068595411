//! A table of events as part of some terms. It is read once, however many models it serves.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::rows::RowIndex;
use super::{EventTerms, Name, Terms};
use crate::document::Document;
use crate::error::{Error, Result};
use crate::events::{EventRow, EventTable, read_events};
use crate::options::ReadOptions;

/// A table of protectable events, in a file or in memory.
#[derive(Clone, Debug)]
pub struct Table {
    path: PathBuf,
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
    fn new(mut table: EventTable) -> Result<Arc<Content>> {
        let terms = |EventRow { name, cost, clearance, counting, group, line }| {
            let name = Name::in_row(name, line);
            EventTerms { name, cost, clearance, counting, group, transitions: Vec::new() }
        };
        let rows: Vec<_> = table.rows.drain(..).map(terms).collect();
        Ok(Arc::new(Content { index: RowIndex::new(&rows)?, rows, table }))
    }
}

impl Terms {
    /// Reads the tables that these terms and those of the documents name, each file once.
    /// [`Terms::apply`] does so if need be.
    pub fn read_tables<'a>(
        &mut self,
        documents: impl IntoIterator<Item = &'a mut Document>,
        options: &ReadOptions,
    ) -> Result<(), Error> {
        let mut read = FxHashMap::<_, Arc<Content>>::default();
        let mut fill = |table: &mut Table| {
            if table.content.is_some() {
                return Ok(());
            }
            let file = table.path.canonicalize().unwrap_or_else(|_| table.path.clone());
            let content = match read.get(&file) {
                Some(content) => content.clone(),
                None => {
                    let ignore = [&options.ignore[..], &table.ignore].concat();
                    let options = ReadOptions { ignore, ..options.clone() };
                    Content::new(read_events(&table.path, &options)?)?
                }
            };
            table.content = Some(read.entry(file).or_insert(content).clone());
            Ok(())
        };
        self.tables.iter_mut().try_for_each(&mut fill)?;
        let stated = documents.into_iter().filter_map(|document| document.terms.as_mut());
        stated.flat_map(|terms| &mut terms.tables).try_for_each(fill)
    }
}
