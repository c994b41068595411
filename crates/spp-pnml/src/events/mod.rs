//! The table of protectable events, in CSV as spreadsheets save it.

mod numbers;
mod sheet;
mod write;

use std::path::Path;

use rustc_hash::FxHashSet;
use spp_core::{Cost, Counting, ModelError, ParseCostError};

use self::numbers::{Amount, Notation, Plain};
use self::sheet::{Column, Row, Sheet};
use self::write::unspelt;
pub use self::write::write_events;
use crate::assumption::Assumption;
use crate::error::{Error, ErrorKind, Result};
use crate::location::Location;
use crate::options::ReadOptions;
use crate::source::{Source, check_size};
use crate::unknown::Unknown;
use crate::warning::{Warning, WarningKind, warn_once};

/// What [`read_events`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EventTable {
    /// In the order of the file. No two have the same name.
    pub rows: Vec<EventRow>,
    /// What the user should be told about how the file was read.
    pub warnings: Vec<Warning>,
    /// What had to be assumed of its numbers.
    pub assumptions: Vec<Assumption>,
}

impl EventTable {
    /// Adds to an error about its text that this may have been decoded wrongly, if so.
    pub(crate) fn advise(&self, error: Error) -> Error {
        if self.warnings.iter().all(|warning| warning.kind() != WarningKind::Encoding) {
            return error;
        }
        error.remark("the table is not UTF-8, so save it as \"CSV UTF-8\"")
    }
}

/// One row of an [`EventTable`]. An empty cell or a missing column gives `None`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EventRow {
    /// An event, or a pattern for [`spp_core::matches_pattern`].
    pub name: String,
    /// What protecting it costs.
    pub cost: Option<Cost>,
    /// What passing its check grants.
    pub clearance: Option<u64>,
    /// How often that counts.
    pub counting: Option<Counting>,
    /// The [group](spp_core::Event::group) that it belongs to.
    pub group: Option<String>,
    /// The line on which the row starts, from 1.
    pub line: u64,
}

/// Reads a CSV file with the column `event`, and any of `cost`, `clearance`, `counting` and
/// `group`.
pub fn read_events(path: impl AsRef<Path>, options: &ReadOptions) -> Result<EventTable, Error> {
    let path = path.as_ref();
    let table = Source::open(path, options).and_then(|source| read_source(&source, options));
    let mut table = table.map_err(|error| error.in_file(Some(path)))?;
    table.warnings.iter_mut().for_each(|warning| warning.path = Some(path.into()));
    table.assumptions = table.assumptions.into_iter().map(|it| it.in_file(path)).collect();
    Ok(table)
}

/// Like [`read_events`], from memory.
///
/// ```
/// let text = "Checks for 2027\n\nEvent;Cost\nSign in;2,5\n";
/// let table = spp_pnml::read_events_bytes(text.as_bytes(), &Default::default())?;
/// assert_eq!((&*table.rows[0].name, table.rows[0].cost), ("Sign in", "2.5".parse().ok()));
/// # Ok::<(), spp_pnml::Error>(())
/// ```
pub fn read_events_bytes(bytes: &[u8], options: &ReadOptions) -> Result<EventTable, Error> {
    read_source(&Source::Bytes(bytes.into()), options)
}

fn read_source(source: &Source, options: &ReadOptions) -> Result<EventTable> {
    check_size(source.size(), options.max_text_bytes)?;
    let mut found = EventTable { rows: Vec::new(), warnings: Vec::new(), assumptions: Vec::new() };
    // A wrong guess only gives a name that no event has.
    let text = source.text().or_else(|error| {
        found.warnings.push(Warning::new(WarningKind::Encoding, "Windows-1252".into()));
        source.legacy_text().ok_or_else(|| error.locate(|offset| source.locate(offset)))
    })?;
    let mut unknown = Unknown::new(options);
    let mut table = Table { text: &text, columns: Vec::new(), notation: Notation::Mixed, found };
    if let Err(error) = table.parse(&mut unknown) {
        let error = error.locate(|offset| Some(Location::find(text.as_bytes(), offset)));
        return Err(table.found.advise(error));
    }
    table.found.warnings.extend(unknown.into_warnings());
    Ok(table.found)
}

struct Table<'a> {
    text: &'a str,
    /// `None` for a column without a heading.
    columns: Vec<Option<Column>>,
    notation: Notation,
    found: EventTable,
}

impl Table<'_> {
    fn parse(&mut self, unknown: &mut Unknown) -> Result<()> {
        let sheet = Sheet::parse(self.text)?;
        self.read_header(&sheet.header, unknown)?;
        let costs = sheet.rows.iter().filter_map(|row| self.cell(row, Column::Cost));
        self.notation = Notation::of(costs, sheet.delimiter);
        let (mut names, mut line, mut counted) = (FxHashSet::default(), 1, 0);
        for row in &sheet.rows {
            let since = &self.text.as_bytes()[counted..row.offset];
            (line, counted) = (line + memchr::memchr_iter(b'\n', since).count() as u64, row.offset);
            let Some(event) = self.event(row, line)? else { continue };
            if !names.insert(event.name.clone()) {
                return Err(Error::model(
                    row.offset as u64,
                    ModelError::DuplicateEvent(event.name),
                ));
            }
            self.found.rows.push(event);
        }
        self.note_currencies(&sheet.rows);
        Ok(())
    }

    fn read_header(&mut self, header: &Row, unknown: &mut Unknown) -> Result<()> {
        for heading in &header.cells {
            let (mut column, offset) = (Column::named(heading), self.offset(header, heading));
            if column.is_none() && !heading.is_empty() {
                (unknown.part(heading, format_args!("column {heading:?}"), offset, "the table"))
                    .map_err(|error| {
                        error.near(heading, ["cost", "clearance", "counting", "group", "notes"])
                    })?;
                column = Some(Column::Notes);
            }
            if column.is_some_and(|it| it != Column::Notes) && self.columns.contains(&column) {
                return Err(Error::malformed(
                    offset,
                    format!("the column {heading:?} is given twice"),
                ));
            }
            self.columns.push(column);
        }
        // pandas writes its index first, with no heading.
        let has_events = self.columns.contains(&Some(Column::Event));
        if let Some(first @ None) = self.columns.first_mut() {
            *first = Some(if has_events { Column::Notes } else { Column::Event });
        }
        Ok(())
    }

    /// The row's cell in this column, unless it is empty.
    fn cell<'r>(&self, row: &'r Row, column: Column) -> Option<&'r str> {
        let position = self.columns.iter().position(|&known| known == Some(column))?;
        row.cells.get(position).map(String::as_str).filter(|cell| !cell.is_empty())
    }

    /// Where a cell's text first stands in its row.
    fn offset(&self, row: &Row, cell: &str) -> u64 {
        let line = self.text.get(row.offset..).and_then(|rest| rest.lines().next());
        (row.offset + line.and_then(|line| line.find(cell)).unwrap_or(0)) as u64
    }

    /// `None` for a row that has only notes.
    fn event(&mut self, row: &Row, line: u64) -> Result<Option<EventRow>> {
        self.check_headings(row)?;
        let cost = self.cell(row, Column::Cost).map(|cell| self.cost(row, cell, line));
        let (cost, group) = (cost.transpose()?, self.cell(row, Column::Group).map(unspelt));
        let clearance = self.cell(row, Column::Clearance).map(|cell| self.clearance(row, cell));
        let counting = self.cell(row, Column::Counting).map(|cell| self.counting(row, cell));
        let (clearance, counting) = (clearance.transpose()?, counting.transpose()?);
        let Some(name) = self.cell(row, Column::Event) else {
            let has_terms =
                cost.is_some() || clearance.is_some() || counting.is_some() || group.is_some();
            let error = Error::malformed(row.offset as u64, "this row names no event");
            return if has_terms { Err(error) } else { Ok(None) };
        };
        Ok(Some(EventRow { name: unspelt(name), cost, clearance, counting, group, line }))
    }

    fn check_headings(&self, row: &Row) -> Result<()> {
        let has_heading = |position: usize| matches!(self.columns.get(position), Some(Some(_)));
        let mut cells = row.cells.iter().enumerate();
        match cells.find(|&(position, cell)| !cell.is_empty() && !has_heading(position)) {
            None => Ok(()),
            Some((_, cell)) => {
                let message = format!(
                    "the cell {cell:?} is in no column of the header; a name or a number with the \
                     delimiter in it needs quotes"
                );
                Err(Error::malformed(self.offset(row, cell), message))
            }
        }
    }

    fn number(&self, row: &Row, cell: &str) -> Result<Plain> {
        Amount::of(cell).plain(self.notation).ok_or_else(|| {
            let message = format!(
                "{cell:?} may be a fraction or a thousand times as much; write it without \
                 grouping, or with another number of decimals"
            );
            Error::malformed(self.offset(row, cell), message)
        })
    }

    fn cost(&mut self, row: &Row, cell: &str, line: u64) -> Result<Cost> {
        let Plain { text, is_guess } = self.number(row, cell)?;
        let cost = match text.parse() {
            Err(ParseCostError::TooPrecise) => {
                let example = || format!("{cell:?} on line {line}");
                warn_once(&mut self.found.warnings, WarningKind::Rounded, example);
                numbers::rounded(&text)
            }
            exact => exact,
        };
        let cost =
            cost.map_err(|error| Error::new(ErrorKind::Cost(error)).at(self.offset(row, cell)))?;
        if is_guess && self.found.assumptions.is_empty() {
            self.found.assumptions.push(Assumption::new(
                format!("the cost {cell:?} on line {line}"),
                format!(
                    "is {cost}, not a thousand times as much, and so for any like it; a fourth \
                     decimal or no grouping settles it"
                ),
            ));
        }
        Ok(cost)
    }

    /// Costs are added up as they stand, so they should have one currency.
    fn note_currencies(&mut self, rows: &[Row]) {
        let costs = rows.iter().filter_map(|row| self.cell(row, Column::Cost));
        let mut names = costs.filter_map(|it| Amount::of(it).currency).map(numbers::currency_name);
        if let Some(first) = names.next()
            && let Some(other) = names.find(|name| *name != first)
        {
            let element = format!("the currencies {first:?} and {other:?}");
            self.found.assumptions.push(Assumption::new(element, "are worth the same"));
        }
    }

    fn clearance(&self, row: &Row, cell: &str) -> Result<u64> {
        let Plain { text, is_guess } = self.number(row, cell)?;
        let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
        let is_whole = !is_guess && fraction.bytes().all(|digit| digit == b'0');
        whole.parse().ok().filter(|_| is_whole).ok_or_else(|| {
            let message =
                format!("the clearance {cell:?} is not a whole number from 0 to 2^64 - 1");
            Error::malformed(self.offset(row, cell), message)
        })
    }

    fn counting(&self, row: &Row, cell: &str) -> Result<Counting> {
        match cell.to_lowercase().as_str() {
            "parikh" => Ok(Counting::Parikh),
            "indicator" => Ok(Counting::Indicator),
            _ => {
                let message = format!("the counting {cell:?} is neither Parikh nor Indicator");
                let error = Error::malformed(self.offset(row, cell), message);
                Err(error.near(cell, ["Parikh", "Indicator"]))
            }
        }
    }
}
