//! What a page has to say, as plain data. No text here is escaped yet.

use spp_core::{EventId, Policy, Run, SecretId};
use spp_pnml::Document;

use crate::plot::Plot;
use crate::subject::Marks;

/// One web page: a verdict, some tables, and a sheet for each model.
///
/// With one sheet, the page's own tables stand beside its picture. With several, the page opens
/// on its tables, whose links lead to the sheets.
#[derive(Default)]
#[non_exhaustive]
pub struct Page<'a> {
    /// What was asked about, such as a file's name.
    pub title: String,
    /// The colour of the verdict.
    pub tone: Tone,
    /// The verdict, in a word or two.
    pub headline: String,
    /// Words that limit the verdict, each with its meaning.
    pub qualifiers: Vec<(&'static str, &'static str)>,
    /// The verdict in sentences.
    pub summary: String,
    /// The few numbers beside the verdict, each with its name.
    pub totals: Vec<(&'static str, String)>,
    /// The terms of the question, one phrase each.
    pub question: Vec<String>,
    /// What the verdict rests on. They stand open below it.
    pub assumptions: Vec<String>,
    /// What the user has been warned of.
    pub warnings: Vec<String>,
    /// Stands above the tables.
    pub plot: Option<Plot>,
    /// The tables that are about no single model.
    pub tables: Vec<Table>,
    /// One for each model.
    pub sheets: Vec<Sheet<'a>>,
    /// Sentences for the foot of the page.
    pub notes: Vec<String>,
}

/// One model with its tables, and the runs that a reader can step through.
#[non_exhaustive]
pub struct Sheet<'a> {
    /// What a page of several sheets calls it.
    pub name: String,
    /// The model.
    pub document: &'a Document,
    /// What its pictures show of the answer.
    pub marks: Marks,
    /// They stand beside the picture.
    pub tables: Vec<Table>,
    /// The most telling first.
    pub runs: Vec<ShownRun<'a>>,
    /// Whether the first run is the answer, so that the sheet opens with it.
    pub opens_with_run: bool,
}

impl<'a> Sheet<'a> {
    /// A sheet with no tables and no runs.
    pub fn new(name: String, document: &'a Document, marks: Marks) -> Sheet<'a> {
        Sheet { name, document, marks, tables: vec![], runs: vec![], opens_with_run: false }
    }
}

/// A run that a reader can step through. It must be a run of its sheet's model.
#[non_exhaustive]
pub struct ShownRun<'a> {
    /// What it is called.
    pub heading: String,
    /// What it achieves, in sentences.
    pub outcome: String,
    /// Its firings, which move the tokens in the picture.
    pub run: &'a Run,
    /// Where it ends, unless it only covers a target.
    pub secret: Option<SecretId>,
    /// The firings that a reader sees, in their order.
    pub steps: Vec<Step<'a>>,
    /// The check that it is made without. A click on that check opens it.
    pub dropped: Option<EventId>,
    /// The checks that grant nothing in it.
    pub failed: Policy,
    /// The marks under which it is made, if they are not the sheet's.
    pub marks: Option<Marks>,
}

impl<'a> ShownRun<'a> {
    /// A run under the marks of its sheet, with no heading or outcome yet.
    pub fn new(run: &'a Run, secret: Option<SecretId>, steps: Vec<Step<'a>>) -> ShownRun<'a> {
        let (heading, outcome, dropped, failed, marks) = Default::default();
        ShownRun { heading, outcome, run, secret, steps, dropped, failed, marks }
    }
}

/// One row of a run's table.
#[derive(Default)]
#[non_exhaustive]
pub struct Step<'a> {
    /// An index into the run's firings.
    pub firing: usize,
    /// What happens.
    pub event: &'a str,
    /// Whether the modeller marked it as silent.
    pub is_silent: bool,
    /// Whether a check sees it.
    pub is_checked: bool,
    /// Words beside the event, such as `reset`.
    pub tags: Vec<&'static str>,
    /// Lines below the event, such as its lane.
    pub details: Vec<String>,
    /// The clearance after it, if that is worth showing.
    pub clearance: Option<u64>,
}

/// Whether the secrets are protected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tone {
    /// They are.
    Safe,
    /// They are not.
    Unsafe,
    /// The reader should look twice.
    Doubtful,
    /// It was not asked.
    #[default]
    Neutral,
}

/// A table with a heading.
pub struct Table {
    /// Its class, and the end of its id.
    pub name: &'static str,
    /// What it lists, and how many.
    pub heading: String,
    /// One for each cell of a row.
    pub columns: Vec<Column>,
    /// Those for which there is no room are only counted.
    pub rows: Vec<Row>,
    /// How many further rows there are.
    pub left_out: usize,
}

/// A column, with its heading.
#[derive(Clone, Copy)]
pub enum Column {
    /// A name or a few words.
    Text(&'static str),
    /// Stands on the right, and is never broken.
    Number(&'static str),
    /// Text that may take several lines.
    List(&'static str),
}

/// One row of a [`Table`].
pub struct Row {
    /// Lights up in the picture while the reader points at the row.
    pub about: Option<About>,
    /// One for each column.
    pub cells: Vec<Cell>,
}

/// What in its sheet's picture a row speaks of.
#[derive(Clone, Copy)]
pub enum About {
    /// The check on this event.
    Check(EventId),
    /// This secret.
    Secret(SecretId),
}

/// One cell of a [`Table`].
#[derive(Clone, Default)]
pub struct Cell {
    /// Shown with commas between them, each with where it leads.
    pub entries: Vec<(String, Option<Link>)>,
    /// Shown by a colour and a sign.
    pub tone: Tone,
}

impl<T: ToString> From<T> for Cell {
    fn from(text: T) -> Cell {
        Cell { entries: vec![(text.to_string(), None)], tone: Tone::Neutral }
    }
}

/// Leads to a sheet, or to one of its runs.
#[derive(Clone, Copy)]
pub struct Link {
    /// An index into [`Page::sheets`].
    pub sheet: usize,
    /// An index into [`Sheet::runs`].
    pub run: Option<usize>,
}
