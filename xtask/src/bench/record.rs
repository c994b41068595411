//! The table of measurements: one row for each problem and solver.

use std::fmt;
use std::fs::{self, File};
use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use spp_core::Cost;

use crate::answer::Attempt;
use crate::judge::{Mark, judge};
use crate::suite::Case;

/// The `solver` of the peer's rows.
pub const PEER: &str = "peer";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Right,
    /// An answer for an open row.
    New,
    Undecided,
    Skipped,
    /// A wrong answer or a crash.
    Wrong,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub suite: String,
    pub problem: String,
    pub solver: String,
    pub status: String,
    pub cost: Option<Cost>,
    pub lower_bound: Option<Cost>,
    pub seconds: f64,
    pub peak_bytes: u64,
    pub verdict: Verdict,
    /// What is wrong, or the limit that was reached.
    pub note: String,
}

impl Record {
    pub fn new(suite: &str, case: &Case, solver: String, attempt: &Attempt) -> Record {
        let answer = attempt.answer.as_ref().ok();
        let status = answer.map_or("crash", |answer| &answer.status);
        let reason = answer.map_or("", |answer| &answer.reason);
        let (verdict, note) = match judge(&case.expected, attempt) {
            _ if status == "skipped" => (Verdict::Skipped, String::new()),
            Mark::Right => (Verdict::Right, String::new()),
            Mark::New => (Verdict::New, String::new()),
            Mark::Undecided => (Verdict::Undecided, reason.into()),
            Mark::Wrong(why) => (Verdict::Wrong, why.replace(char::is_control, " ")),
        };
        Record {
            suite: suite.into(),
            problem: case.name.clone(),
            solver,
            status: status.into(),
            cost: answer.and_then(|answer| answer.cost),
            lower_bound: answer.and_then(|answer| answer.lower_bound),
            seconds: (attempt.seconds * 1e6).round() / 1e6,
            peak_bytes: attempt.peak_bytes,
            verdict,
            note,
        }
    }

    pub fn is_decided(&self) -> bool {
        matches!(self.verdict, Verdict::Right | Verdict::New)
    }

    /// The status with the cost.
    pub fn answer(&self) -> String {
        self.cost.map_or(self.status.clone(), |cost| format!("{} {cost}", self.status))
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Record { problem, solver, seconds, .. } = self;
        let (answer, peak) = (self.answer(), self.peak_bytes >> 20);
        write!(f, "{problem:44} {solver:14} {answer:16} {seconds:8.4} s {peak:5} MiB")?;
        if self.verdict == Verdict::Wrong { write!(f, "  WRONG: {}", self.note) } else { Ok(()) }
    }
}

pub fn create(path: &Path) -> Result<csv::Writer<File>> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let writer = csv::WriterBuilder::new().delimiter(b'\t').from_path(path);
    writer.with_context(|| format!("cannot write {}", path.display()))
}

pub fn read(path: &Path) -> Result<Vec<Record>> {
    let mut reader = csv::ReaderBuilder::new().delimiter(b'\t').from_path(path)?;
    Ok(reader.deserialize().collect::<Result<_, _>>()?)
}

/// The records that share each key, in the order in which the keys first appear.
pub fn group<'a>(
    records: impl IntoIterator<Item = &'a Record>,
    key: fn(&Record) -> &str,
) -> Vec<(&'a str, Vec<&'a Record>)> {
    let mut groups: Vec<(&str, Vec<&Record>)> = Vec::new();
    for record in records {
        match groups.iter_mut().find(|(name, _)| *name == key(record)) {
            Some((_, group)) => group.push(record),
            None => groups.push((key(record), vec![record])),
        }
    }
    groups
}
