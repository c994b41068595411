//! Splits a CSV file into cells, and finds its delimiter and its header.

use crate::error::{Error, Result};

/// In the order in which they win a tie. With one column, a tab splits the fewest names.
const DELIMITERS: [u8; 4] = *b"\t;,|";

/// How many rows are searched for the header.
const HEADER_ROWS: usize = 100;

/// What a column holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    Event,
    Cost,
    Clearance,
    Counting,
    Group,
    /// Remarks for people, or the numbers of the rows.
    Notes,
}

impl Column {
    /// Letter case and a unit in brackets, as in `Cost (EUR)`, do not matter.
    pub fn named(heading: &str) -> Option<Column> {
        let name = heading.split(['(', '[']).next()?.trim().to_lowercase();
        match name.as_str() {
            "event" => Some(Column::Event),
            "cost" => Some(Column::Cost),
            "clearance" => Some(Column::Clearance),
            "counting" => Some(Column::Counting),
            "group" => Some(Column::Group),
            "index" | "unnamed: 0" | "unnamed: 0.1" => Some(Column::Notes),
            "note" | "notes" | "comment" | "comments" | "remark" | "remarks" | "description" => {
                Some(Column::Notes)
            }
            _ => None,
        }
    }
}

/// A row that is not empty.
pub(super) struct Row {
    /// Trimmed.
    pub cells: Vec<String>,
    pub offset: usize,
}

pub(super) struct Sheet {
    pub delimiter: u8,
    pub header: Row,
    /// The rows below the header. Those above it are a title.
    pub rows: Vec<Row>,
}

impl Sheet {
    pub fn parse(text: &str) -> Result<Sheet> {
        // No text has a zero byte, so this row is there unless an open quote swallows it.
        let closed = format!("{text}\n\0");
        let header = find_header(&closed, false).or_else(|| find_header(&closed, true));
        let (delimiter, position) = header.ok_or_else(|| {
            let message = "no row is a header: one column must be called `event`, and others may \
                           be `cost`, `clearance`, `counting` and `group`";
            Error::malformed(0, message)
        })?;
        let mut rows: Vec<_> = rows(&closed, delimiter).skip(position).collect();
        match rows.pop() {
            Some(last) if last.cells == ["\0"] => {}
            last => {
                let offset = last.map_or(0, |row| row.offset as u64);
                return Err(Error::malformed(offset, "a quote in this row is never closed"));
            }
        }
        Ok(Sheet { delimiter, header: rows.remove(0), rows })
    }
}

/// The delimiter and the row with which `event` and the most other columns are found. If the
/// events `are_index`, their column is the first and has no heading, as pandas writes it.
fn find_header(text: &str, are_index: bool) -> Option<(u8, usize)> {
    let candidates = DELIMITERS.into_iter().flat_map(|delimiter| {
        rows(text, delimiter).take(HEADER_ROWS).enumerate().filter_map(move |(position, row)| {
            let columns: Vec<_> = row.cells.iter().filter_map(|cell| Column::named(cell)).collect();
            let merit = std::cmp::Reverse((columns.len(), row.cells.len()));
            let is_header = match are_index {
                true => position == 0 && row.cells[0].is_empty() && !columns.is_empty(),
                false => columns.contains(&Column::Event),
            };
            is_header.then_some((merit, (delimiter, position)))
        })
    });
    candidates.min_by_key(|candidate| candidate.0).map(|candidate| candidate.1)
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    // Text that is split at ASCII signs cannot give an error.
    let records = builder.from_reader(text.as_bytes()).into_records().flatten();
    let rows = records.map(|record| {
        // A record starts at the blank lines before it.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let blanks = text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        Row { cells: record.iter().map(cell).collect(), offset: start + blanks }
    });
    rows.filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
}

/// People type a space before the opening quote, which CSV then takes for text.
fn cell(field: &str) -> String {
    let text = field.trim();
    let inner = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
    inner.filter(|_| field.starts_with(' ')).unwrap_or(text).into()
}
