//! How a batch ends: the summary table, the CSV file and the exit code.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use spp::Status;
use spp::front::{Align, Object, Reply, Section, Table, TextOut, spreadsheet, text};
use spp_pnml::IfExists;

use super::record::{CSV_COLUMNS, Record, STATUSES};
use crate::console::{self, Exit};
use crate::error::Error;
use crate::flags::CommonFlags;
use crate::output::paths;
use crate::printer::{self, Printer};

/// How many problems a list in the text names.
const MOST_NAMED: usize = 20;

/// The statuses that only a flag brings about. JSON counts them only if a line has one.
const RARE: [Status; 3] = [Status::WithinGap, Status::Audited, Status::Bypassed];

/// The flags that `batch` and `summary` share.
#[derive(Debug, Args)]
pub struct SummaryFlags {
    /// Also write the results as a table
    #[arg(long, value_name = "FILE.csv")]
    csv: Option<PathBuf>,
    /// Exit with 2 if some line is an error, else with 3 if some line is unknown
    #[arg(long)]
    strict: bool,
}

impl SummaryFlags {
    /// Fails, before any work is done, if the CSV file cannot be written, is one of `inputs`, or
    /// holds results or a model, as when its name was left out before a list of files.
    pub fn spare(&self, inputs: impl IntoIterator<Item = PathBuf>) -> Result<(), Error> {
        let Some(csv) = &self.csv else { return Ok(()) };
        paths::check_place(csv)?;
        // A file that does not exist yet can only be the results file, which comes first.
        let mut inputs = inputs.into_iter().take(if csv.exists() { usize::MAX } else { 1 });
        if inputs.any(|input| paths::is_same(&input, csv)) {
            return Err(Error::refused(csv, "it is an input of this command"));
        }
        let is_model = spp_pnml::Format::from_path(csv).is_some();
        if spp::front::start_of(csv).is_some_and(|start| is_model || start.starts_with('{')) {
            return Err(Error::refused(csv, "it holds results or a model, and not a table"));
        }
        Ok(())
    }

    /// Prints the summary or the error, and ends the process.
    pub fn finish(&self, summary: Result<Summary, Error>, common: &CommonFlags) -> ! {
        let summary =
            summary.unwrap_or_else(|error| printer::fail(&error.to_string(), common.json));
        let has = |status| self.strict && summary.with_status(status).next().is_some();
        let exit = match summary.run {
            Some(Resumption { left: 1.., .. }) => Exit::Unknown,
            _ if has(Status::Error) => Exit::BadInput,
            _ if has(Status::Unknown) => Exit::Unknown,
            _ => Exit::Yes,
        };
        let written = self.csv.as_ref().map(|csv| {
            paths::misnamed(csv, "table", &["csv"]).iter().for_each(|it| console::warning_line(it));
            spp_pnml::write_file(csv, IfExists::Replace, |out| {
                spreadsheet::write(out, CSV_COLUMNS, summary.records.iter().map(Record::csv_row))
            })
        });
        let mut printer = Printer::new(common);
        printer.add(Reply::default().with(summary));
        if let Some(Err(error)) = written {
            printer.note_failure(error.to_string());
        }
        match printer.finish() {
            Exit::Yes => exit.now(),
            failure => failure.now(),
        }
    }
}

pub struct Summary {
    /// One for each problem that has a line, sorted by file.
    records: Vec<Record>,
    /// `None` if nothing was run, and files were only read.
    run: Option<Resumption>,
}

#[derive(Clone, Copy)]
pub struct Resumption {
    /// The problems that an earlier run had done.
    pub skipped: usize,
    /// The problems that Ctrl-C left to the next run.
    pub left: usize,
}

impl Summary {
    pub fn new(mut records: Vec<Record>, run: Option<Resumption>) -> Summary {
        records.sort_by(|a, b| a.file.cmp(&b.file));
        Summary { records, run }
    }

    fn with_status(&self, status: Status) -> impl Iterator<Item = &Record> + Clone {
        self.records.iter().filter(move |record| record.status == status)
    }

    fn problems(&self) -> usize {
        self.records.len() + self.run.map_or(0, |run| run.left)
    }

    fn warned(&self) -> usize {
        self.records.iter().filter(|record| !record.warnings.is_empty()).count()
    }

    fn assuming(&self) -> usize {
        self.records.iter().filter(|record| !record.assumptions.is_empty()).count()
    }

    fn write_bypassed(&self, out: &mut TextOut) -> io::Result<()> {
        let rows: Vec<_> = self.with_status(Status::Bypassed).map(|it| [it.file.clone()]).collect();
        if rows.is_empty() {
            return Ok(());
        }
        writeln!(out)?;
        Table::new([("bypassed", Align::Left)]).capped(MOST_NAMED).write(out, rows.into_iter())
    }

    fn write_undecided(&self, out: &mut TextOut) -> io::Result<()> {
        let undecided = self.with_status(Status::Error).chain(self.with_status(Status::Unknown));
        let undecided: Vec<_> = undecided.collect();
        if undecided.is_empty() {
            return Ok(());
        }
        let rows = undecided.iter().map(|record| {
            let cause = record.cause().lines().next().unwrap_or_default();
            let cause = cause.strip_prefix(&record.file).unwrap_or(cause);
            [record.file.clone(), cause.trim_start_matches([':', ' ']).into()]
        });
        writeln!(out)?;
        let table = Table::new([("not decided", Align::Left), ("why", Align::Left)]);
        table.capped(MOST_NAMED).write(out, rows)
    }

    fn write_statuses(&self, out: &mut TextOut) -> io::Result<()> {
        let row = |name: &str, count: usize, seconds: f64| {
            [name.into(), count.to_string(), format!("{seconds:.2}")]
        };
        let mut rows = Vec::new();
        for status in STATUSES {
            let records = self.with_status(status);
            if let count @ 1.. = records.clone().count() {
                rows.push(row(status.word(), count, seconds(records)));
            }
        }
        rows.push(row("total", self.records.len(), seconds(self.records.iter())));
        Table::new([("status", Align::Left), ("problems", Align::Right), ("seconds", Align::Right)])
            .write(out, rows.into_iter())
    }
}

fn seconds<'a>(records: impl Iterator<Item = &'a Record>) -> f64 {
    let total = records.filter_map(|record| record.seconds).fold(0.0, |sum, seconds| sum + seconds);
    (total * 1000.0).round() / 1000.0
}

impl Section for Summary {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        object.field("problems", &self.problems())?;
        let counts = STATUSES.map(|status| (status.word(), self.with_status(status).count()));
        let mut counts = BTreeMap::from(counts);
        counts.retain(|word, count| *count > 0 || !RARE.iter().any(|rare| rare.word() == *word));
        object.field("statuses", &counts)?;
        object.field("seconds", &seconds(self.records.iter()))?;
        object.field("with_warnings", &self.warned())?;
        object.field("with_assumptions", &self.assuming())?;
        if let Some(Resumption { skipped, left }) = self.run {
            object.field("skipped", &skipped)?;
            object.field("left", &left)?;
        }
        Ok(())
    }

    fn text(&self, out: &mut TextOut) -> io::Result<()> {
        write!(out, "{}", text::count(self.problems(), "problem"))?;
        if let Some(Resumption { skipped, left }) = self.run {
            write!(out, ": {} run, {skipped} skipped as done", self.records.len() - skipped)?;
            if left > 0 {
                write!(out, ", {left} left; run the same command again to go on")?;
            }
        }
        writeln!(out)?;
        self.write_statuses(out)?;
        self.write_bypassed(out)?;
        self.write_undecided(out)?;
        for (field, lines) in [("warnings", self.warned()), ("assumptions", self.assuming())] {
            if lines > 0 {
                writeln!(out, "\nSee `{field}` in {}.", text::count(lines, "line"))?;
            }
        }
        Ok(())
    }
}
