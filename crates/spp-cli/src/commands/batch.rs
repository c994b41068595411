//! `spp batch`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use spp::front::text;

use crate::batch::child::{self, Launcher};
use crate::batch::find::{self, Task};
use crate::batch::forwarded::Forwarded;
use crate::batch::journal::Journal;
use crate::batch::plan::{Plan, Retry};
use crate::batch::pool;
use crate::batch::question::Question;
use crate::batch::record::{ProblemLimits, Record};
use crate::batch::shard::Shard;
use crate::batch::summary::{Resumption, Summary, SummaryFlags};
use crate::console;
use crate::error::Error;
use crate::flags::CommonFlags;
use crate::limits::address_space::threads_that_fit;
use crate::limits::memory;
use crate::load_flags::{ProblemFlags, ReadFlags};
use crate::query_flags::{GapFlag, SearchFlags};

const EXAMPLES: &str = "\
--timeout and --memory hold for each problem, and --jobs is how many run at once.
The same command goes on where an earlier run stopped.

Examples:
  spp batch problems/ --out results.jsonl --timeout 60 --csv results.csv
  spp batch problems/ --out shard-2.jsonl --shard 2/8
  spp batch models/ --out audits.jsonl --audit --secret-action 'Pay*' --must-pass Approve
  spp summary shard-*.jsonl

Exit codes:
  0  every problem has its line, whatever that says (but see --strict)
  2  the batch could not run
  3  Ctrl-C or a signal ended it";

/// Solve many problems, with one line of JSON for each
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Batch {
    /// Problem files, .spec questions, models (with a secret flag), and folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The results file, which is created or continued
    #[arg(short, long, value_name = "FILE.jsonl")]
    out: PathBuf,
    /// Do only part I of N, counted from 1; every machine splits the work the same way
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Run every problem again whose line is `unknown` or `error`
    #[arg(long)]
    retry: bool,
    /// Run `spp audit` in place of `spp solve`
    #[arg(long, conflicts_with_all = ["gap", "objective", "strategy"])]
    audit: bool,
    #[command(flatten)]
    must_pass: Forwarded<MustPassFlag>,
    #[command(flatten)]
    gap: Forwarded<GapFlag>,
    #[command(flatten)]
    search: Forwarded<SearchFlags>,
    #[command(flatten)]
    summary: SummaryFlags,
    #[command(flatten)]
    problem: Forwarded<ProblemFlags>,
    #[command(flatten)]
    read: Forwarded<ReadFlags>,
}

#[derive(Debug, Args)]
struct MustPassFlag {
    /// With --audit, events that every run to a secret must pass: each of a list, but any one
    /// of those that a pattern matches
    #[arg(long, value_name = "EVENT,...", requires = "audit")]
    must_pass: Vec<String>,
}

impl Batch {
    pub fn run(self, common: &CommonFlags) -> ! {
        self.summary.finish(self.solve(common), common)
    }

    fn solve(&self, common: &CommonFlags) -> Result<Summary, Error> {
        let question = self.question();
        let tasks = find::tasks(&self.paths, &question);
        self.check(&tasks)?;
        let tasks = self.shard.map(|shard| shard.select(&tasks)).unwrap_or(tasks);
        let mut journal = Journal::open(&self.out)?;

        let cores = || std::thread::available_parallelism().ok();
        let jobs = threads_that_fit(common.jobs).or_else(cores).map_or(1, NonZeroUsize::get);
        // The default moves with the machine's load, so only twice as much counts as more.
        let sure_memory = memory::default_limit_among(jobs).map(|bytes| bytes / 2);
        let retry = Retry { always: self.retry, limits: limits(common, sure_memory) };
        let plan = Plan::new(tasks, &question, &mut journal, &retry)?;
        let Plan { done: mut records, jobs: pending } = plan;
        self.warn_of_other_releases(&records);

        let (skipped, total) = (records.len(), records.len() + pending.len());
        let workers = jobs.min(pending.len()).max(1);
        let launcher = Launcher {
            program: child::program()
                .map_err(|source| Error::Read { path: "spp".into(), source })?,
            folder: journal.folder().into(),
            limits: limits(common, memory::default_limit_among(workers)),
            threads: jobs / workers,
            question,
        };
        let bar = pool::progress_bar(skipped, total, common.verbose == 0);
        let ended = pool::run(pending, workers, launcher, &mut journal, &bar);
        bar.finish_and_clear();
        records.extend(ended?);
        journal.tidy()?;
        let left = total - records.len();
        Ok(Summary::new(records, Some(Resumption { skipped, left })))
    }

    /// A release may correct how a model is read, and so an answer.
    fn warn_of_other_releases(&self, kept: &[Record]) {
        if let others @ 1.. = kept.iter().filter(|it| !it.is_of_this_release()).count() {
            console::warning_line(&format!(
                "{}: kept {} of another release, which may have read the models differently; \
                 give a new --out file to ask again",
                self.out.display(),
                text::count(others, "answer")
            ));
        }
    }

    /// What the flags say, of no model.
    fn load(&self) -> spp::Load {
        self.problem.flags.fill(self.read.flags.load(&[]))
    }

    fn question(&self) -> Question {
        let (audit, solve) =
            (&self.must_pass.arguments, [&self.gap.arguments, &self.search.arguments]);
        let flags = solve.into_iter().chain([audit, &self.problem.arguments]);
        let load = self.load();
        Question {
            is_audit: self.audit,
            names_a_secret: load.names_a_secret(),
            problem_flags: flags.flatten().cloned().collect(),
            read_flags: self.read.arguments.clone(),
            tables: load.tables().into_iter().map(PathBuf::from).collect(),
            called: load.options.with.paths().to_vec(),
        }
    }

    /// Refuses a batch that has nothing to solve, or that would write over what it reads.
    fn check(&self, tasks: &[Task]) -> Result<(), Error> {
        if tasks.iter().all(|task| task.fault.is_some()) {
            let none = "there is no problem file and no .spec question here; a bare model counts only with a secret flag";
            return Err(match tasks.first() {
                Some(Task { file, fault: Some(fault), .. }) => Error::unsuitable(file, fault),
                _ => Error::unsuitable(&self.paths[0], none),
            });
        }
        self.summary.spare([self.out.clone()])?;
        let load = self.load();
        for table in load.tables() {
            spp_pnml::read_events(table, &load.options)?;
            self.summary.spare([table.into()])?;
        }
        self.summary.spare(tasks.iter().flat_map(Task::inputs))
    }
}

fn limits(common: &CommonFlags, default_memory: Option<u64>) -> ProblemLimits {
    let timeout = common.timeout.map(|timeout| timeout.as_secs_f64());
    ProblemLimits { timeout, memory: common.memory.or(default_memory) }
}
