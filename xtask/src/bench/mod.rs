//! `cargo xtask bench`, which measures, and `cargo xtask summary`, which reads its tables again.

mod peer;
mod plot;
mod record;
mod summary;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Args;

use self::record::{Record, Verdict};
use crate::binary::{self, Binary};
use crate::{answer, process, suite};

/// Measure status, time and peak memory for each problem of a folder, beside a peer if given
#[derive(Args)]
pub struct Bench {
    /// A folder with an expected.tsv or a bounds.tsv
    folder: PathBuf,
    /// The limit for each problem
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = process::seconds)]
    timeout: Duration,
    /// Measure each of these numbers of threads [default: spp's own]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    jobs: Vec<usize>,
    /// Measure each of these strategies [default: spp's own]
    #[arg(long, value_name = "STRATEGY,...", value_delimiter = ',')]
    strategy: Vec<String>,
    /// A command to run beside spp, such as 'peer {file} {timeout}'
    ///
    /// It is split at spaces, and {file}, {timeout} and {target} are filled in. It prints one
    /// line of JSON with `status`, `cost` and its own `seconds`. The status `skipped` means that
    /// it did not run.
    #[arg(long, value_name = "TEMPLATE")]
    peer: Option<String>,
    /// Run only the problems whose names contain this
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    filter: String,
    /// The table to write; the plot goes beside it as .svg [default: target/bench/FOLDER.tsv]
    #[arg(long, value_name = "FILE.tsv")]
    out: Option<PathBuf>,
    #[command(flatten)]
    binary: Binary,
}

/// Summarise tables from `bench`, and draw them in one cactus plot
#[derive(Args)]
pub struct Summary {
    /// The tables
    #[arg(required = true, value_name = "FILE.tsv")]
    tables: Vec<PathBuf>,
    /// Where to draw the plot
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

/// One way to run spp.
#[derive(Clone, Copy)]
struct Variant<'a> {
    strategy: Option<&'a str>,
    jobs: Option<usize>,
}

impl Variant<'_> {
    fn name(self) -> String {
        let strategy = self.strategy.map(|strategy| format!(" --strategy {strategy}"));
        let jobs = self.jobs.map(|jobs| format!(" --jobs {jobs}"));
        format!("spp{}{}", strategy.unwrap_or_default(), jobs.unwrap_or_default())
    }
}

impl Bench {
    pub fn run(self) -> Result<()> {
        let cases = suite::load(&self.folder, &self.filter)?;
        let spp = self.binary.path()?;
        let folder = self.folder.canonicalize()?;
        let suite = folder.file_name().unwrap_or_default().to_string_lossy();
        let default = || binary::root().join(format!("target/bench/{suite}.tsv"));
        let out = self.out.clone().unwrap_or_else(default);
        let mut table = record::create(&out)?;

        let mut records = Vec::new();
        let mut keep = |record: Record| -> Result<()> {
            println!("{record}");
            table.serialize(&record)?;
            table.flush()?;
            records.push(record);
            Ok(())
        };
        for case in &cases {
            // The first solver should not pay for a cold disk cache.
            answer::ask(&spp, &["info".as_ref(), case.file.as_os_str()], self.timeout)?;
            for variant in self.variants() {
                let arguments = case.arguments(variant.strategy, variant.jobs);
                let attempt = answer::ask(&spp, &arguments, self.timeout)?;
                keep(Record::new(&suite, case, variant.name(), &attempt))?;
            }
            if let Some(template) = &self.peer {
                let attempt = peer::ask(template, case, self.timeout)?;
                keep(Record::new(&suite, case, record::PEER.into(), &attempt))?;
            }
        }

        report(&records, Some(&out.with_extension("svg")))?;
        println!("wrote {}", out.display());
        let wrong =
            |record: &Record| record.verdict == Verdict::Wrong && record.solver != record::PEER;
        ensure!(!records.iter().any(wrong), "spp gave a wrong answer");
        Ok(())
    }

    fn variants(&self) -> Vec<Variant<'_>> {
        fn or_default<T>(values: impl Iterator<Item = T>) -> Vec<Option<T>> {
            let values: Vec<_> = values.map(Some).collect();
            if values.is_empty() { vec![None] } else { values }
        }

        let mut variants = Vec::new();
        for strategy in or_default(self.strategy.iter().map(String::as_str)) {
            let jobs = or_default(self.jobs.iter().copied());
            variants.extend(jobs.into_iter().map(|jobs| Variant { strategy, jobs }));
        }
        variants
    }
}

impl Summary {
    pub fn run(self) -> Result<()> {
        let mut records = Vec::new();
        for table in &self.tables {
            let read = record::read(table);
            records.extend(read.with_context(|| format!("cannot read {}", table.display()))?);
        }
        report(&records, self.plot.as_deref())
    }
}

fn report(records: &[Record], plot: Option<&Path>) -> Result<()> {
    summary::print(records);
    if let Some(path) = plot {
        let written = std::fs::write(path, plot::cactus(records)?);
        written.with_context(|| format!("cannot write {}", path.display()))?;
        println!("\nwrote {}", path.display());
    }
    Ok(())
}
