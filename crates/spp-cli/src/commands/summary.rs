//! `spp summary`: several results files, taken together.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fs::File;
use std::path::PathBuf;

use clap::Args;
use spp::front::text;

use crate::batch::paths;
use crate::batch::record::Record;
use crate::batch::results::Results;
use crate::batch::summary::{Summary, SummaryFlags};
use crate::console;
use crate::error::Error;
use crate::flags::CommonFlags;
use crate::output::paths::folder;

const EXAMPLES: &str = "\
Examples:
  spp summary results.jsonl
  spp summary shard-*.jsonl --csv results.csv";

/// Summarise the results files of batches or their shards, and change none of them
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Summarise {
    /// Files that `spp batch` has written, or is writing
    #[arg(required = true, value_name = "FILE.jsonl")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    summary: SummaryFlags,
}

impl Summarise {
    pub fn run(self, common: &CommonFlags) -> ! {
        self.summary.finish(self.read(), common)
    }

    fn read(&self) -> Result<Summary, Error> {
        self.summary.spare(self.files.iter().cloned())?;
        let mut problems = BTreeMap::new();
        for path in &self.files {
            let failed = |source| Error::Read { path: path.clone(), source };
            let results = Results::read(File::open(path).map_err(failed)?, path)?;
            let unread = results.damaged().count() + usize::from(results.is_torn);
            if unread > 0 {
                let lines = text::count(unread, "torn or damaged line");
                console::warning_line(&format!("{}: left out {lines}", path.display()));
            }
            let real = path.canonicalize().unwrap_or_else(|_| path.clone());
            for (_, record) in results.records() {
                let problem = record.path.as_ref().unwrap_or(&record.file);
                match problems.entry(paths::resolve(folder(&real), problem)) {
                    Entry::Vacant(entry) => drop(entry.insert(record.clone())),
                    Entry::Occupied(entry) => keep_better(entry.into_mut(), record),
                }
            }
        }
        Ok(Summary::new(problems.into_values().collect(), None))
    }
}

/// Of two lines for one problem the later counts, unless the earlier decides the same content.
fn keep_better(earlier: &mut Record, later: &Record) {
    let is_changed = matches!((&earlier.digest, &later.digest), (Some(a), Some(b)) if a != b);
    if is_changed {
        let file = &later.file;
        console::warning_line(&format!("{file} changed between two runs; the later line counts"));
    }
    if is_changed || later.is_decided() || !earlier.is_decided() {
        earlier.clone_from(later);
    }
}
