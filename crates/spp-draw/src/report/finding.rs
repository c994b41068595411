//! What a report has to say, whatever the question was. No text here is escaped yet.

use std::collections::BTreeSet;

use spp_core::{EventId, Policy, Problem, Run, SecretId};

use super::request::Report;
use crate::subject::Subject;

/// No table has more rows.
pub const MOST_ROWS: usize = 1000;

/// Whether the secrets are protected.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Tone {
    Safe,
    Unsafe,
    /// Not known, or not asked.
    #[default]
    Neutral,
}

#[derive(Default)]
pub struct Finding<'a> {
    pub tone: Tone,
    pub title: &'static str,
    pub summary: String,
    /// The few numbers beside the verdict, each with its name.
    pub totals: Vec<(&'static str, String)>,
    /// The checks in the picture.
    pub policy: Policy,
    /// Replaces the requirement of every secret in the picture. Zero shows none.
    pub requirement: Option<u64>,
    pub unreachable: BTreeSet<SecretId>,
    pub must_pass: &'a [String],
    /// An SVG element that stands above the tables.
    pub plot: Option<String>,
    pub tables: Vec<Table>,
    /// The runs that a reader can step through, the most telling first.
    pub runs: Vec<ShownRun<'a>>,
    /// Whether the first run is the answer, so that the page opens with it.
    pub opens_with_run: bool,
}

impl<'a> Finding<'a> {
    pub fn new(tone: Tone, title: &'static str, summary: String) -> Finding<'a> {
        Finding { tone, title, summary, ..Finding::default() }
    }

    /// The model with the finding's marks, under a policy.
    pub fn subject<'b>(&'b self, report: &Report<'b>, policy: &'b Policy) -> Subject<'b> {
        let mut subject = Subject::new(report.document, Some(report.problem), policy);
        subject.requirement = self.requirement;
        subject.unreachable = self.unreachable.clone();
        subject.must_pass = self.must_pass;
        subject
    }

    /// Adds a run, and returns a cell with this text that leads to it.
    pub fn link(&mut self, text: String, run: ShownRun<'a>) -> Cell {
        self.runs.push(run);
        Cell { run: Some(self.runs.len() - 1), ..Cell::from(text) }
    }
}

pub struct ShownRun<'a> {
    pub heading: String,
    /// What it achieves, as a sentence.
    pub outcome: String,
    pub run: &'a Run,
    pub secret: SecretId,
    /// The check of the policy that it is made without.
    pub dropped: Option<EventId>,
}

impl ShownRun<'_> {
    /// The checks that are in force.
    pub fn policy(&self, finding: &Finding) -> Policy {
        finding.policy.iter().filter(|&event| Some(event) != self.dropped).collect()
    }

    /// The index of the first firing that the dropped check would have seen.
    pub fn first_dropped(&self, problem: &Problem) -> Option<usize> {
        let dropped = Some(self.dropped?);
        self.run.firings().iter().position(|firing| problem.event_of(firing.transition) == dropped)
    }
}

pub struct Table {
    /// The id of its element.
    pub id: &'static str,
    pub heading: String,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// How many rows there would be without [`MOST_ROWS`].
    pub length: usize,
}

#[derive(Clone, Copy)]
pub enum Column {
    Text(&'static str),
    Number(&'static str),
    /// Text that may take several lines.
    List(&'static str),
}

pub struct Row {
    pub about: About,
    pub cells: Vec<Cell>,
}

/// What in the picture a row speaks of.
#[derive(Clone, Copy)]
pub enum About {
    Check(EventId),
    Secret(SecretId),
    Nothing,
}

#[derive(Default)]
pub struct Cell {
    pub text: String,
    /// An index into [`Finding::runs`].
    pub run: Option<usize>,
    pub tone: Tone,
    /// Whether the reader should look twice.
    pub is_odd: bool,
}

impl Cell {
    pub fn odd(text: &str) -> Cell {
        Cell { is_odd: true, ..Cell::from(text) }
    }
}

impl<T: ToString> From<T> for Cell {
    fn from(text: T) -> Cell {
        Cell { text: text.to_string(), ..Cell::default() }
    }
}
