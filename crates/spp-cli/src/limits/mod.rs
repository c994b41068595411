//! Holds the whole process to `--timeout`, `--memory` and Ctrl-C.
//!
//! The command runs on the main thread and a watchdog beside it. At a limit the watchdog cancels
//! the search and gives the command a moment to answer. If it does not, because it is reading a
//! file or checking a proof, the watchdog prints the command's fallback reply. Whoever holds the
//! floor prints and ends the process, so there is exactly one reply, and nothing is ever joined
//! or dropped on the way out.

pub mod memory;
mod progress;
mod watchdog;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use spp_core::{Options, Progress, Stop};

use self::progress::ProgressLine;
use crate::args::Common;
use crate::error::Error;
use crate::output::Outputs;
use crate::reply::{self, Reply};

/// How long a cancelled command has to give its own answer.
const GRACE: Duration = Duration::from_millis(250);
/// Shorter, since the process may still be growing.
const MEMORY_GRACE: Duration = Duration::from_millis(60);

/// What to say if a limit ends the process now, given the search's last progress.
type Fallback = Box<dyn Fn(Stop, &Progress) -> Reply + Send>;

/// One command's run under its limits.
pub struct Session {
    pub outputs: Outputs,
    common: Common,
    started: Instant,
    /// Holds the switch that cancels every search of this session.
    options: Options,
    /// The first limit that the watchdog saw, and when.
    stopped: OnceLock<(Stop, Instant)>,
    interrupted: OnceLock<Instant>,
    progress: Mutex<Option<Progress>>,
    line: ProgressLine,
    fallback: Mutex<Fallback>,
    warnings: Mutex<Vec<String>>,
    floor: Mutex<()>,
}

impl Session {
    /// Installs the Ctrl-C handler and starts the watchdog. A process has at most one session.
    pub fn start(common: &Common, started: Instant) -> &'static Session {
        let session: &Session = Box::leak(Box::new(Session {
            outputs: Outputs::default(),
            common: common.clone(),
            started,
            options: Options::default(),
            stopped: OnceLock::new(),
            interrupted: OnceLock::new(),
            progress: Mutex::default(),
            line: ProgressLine::new(common.verbose == 0),
            fallback: Mutex::new(Box::new(|stop, _| Reply::unknown(stop))),
            warnings: Mutex::default(),
            floor: Mutex::default(),
        }));
        let on_interrupt = || {
            session.interrupted.get_or_init(Instant::now);
            session.stop(Stop::Cancelled);
        };
        if let Err(error) = ctrlc::set_handler(on_interrupt) {
            session.warn(format!("Ctrl-C will end spp without a result: {error}"));
        }
        if let Err(error) = std::thread::Builder::new().spawn(|| watchdog::watch(session)) {
            session.warn(format!("the limits hold only while searching: {error}"));
        }
        session
    }

    /// Runs a command, prints its reply or its error, and ends the process.
    pub fn run(&'static self, command: impl FnOnce(&'static Session) -> Result<Reply, Error>) -> ! {
        let result = command(self);
        let _floor = self.hold();
        match result {
            Ok(reply) => self.end(reply),
            Err(Error::Stopped(stop)) => self.fall_back(stop),
            Err(error) => {
                self.line.clear();
                reply::fail(&error.to_string(), self.common.json)
            }
        }
    }

    /// The options for a search that starts now, with the time that is left.
    pub fn options(&'static self) -> Options {
        let mut options = self.options.clone();
        options.timeout = self.time_left();
        options.jobs = self.common.jobs;
        // The core counts only its large tables, so leave room for everything else.
        let memory = self.common.memory.or_else(memory::rough_default_limit);
        options.memory = memory.map(|bytes| bytes - bytes / 4);
        options.progress =
            Some(Arc::new(|progress: &Progress| *lock(&self.progress) = Some(progress.clone())));
        options
    }

    /// The limit behind a search's `stop`: the watchdog enforces all of them by cancelling.
    pub fn reason(&self, stop: Stop) -> Stop {
        if stop == Stop::Cancelled { self.stopped().unwrap_or(stop) } else { stop }
    }

    /// The limit that has been reached, if any.
    fn stopped(&self) -> Option<Stop> {
        self.stopped.get().map(|&(stop, _)| stop)
    }

    /// The limit that has been reached, once the time for finishing up has passed too.
    pub fn overdue(&self) -> Option<Stop> {
        let &(stop, since) = self.stopped.get()?;
        let grace = if stop == Stop::Memory { MEMORY_GRACE } else { GRACE };
        (since.elapsed() >= grace).then_some(stop)
    }

    /// Sets what the watchdog says if the command does not answer in time.
    pub fn set_fallback(&self, fallback: impl Fn(Stop, &Progress) -> Reply + Send + 'static) {
        *lock(&self.fallback) = Box::new(fallback);
    }

    /// Makes this the fallback: the question is answered, and a limit can now only cut short
    /// what comes along with the answer.
    pub fn settle(&self, reply: &Reply) {
        let reply = reply.clone();
        self.set_fallback(move |_, _| reply.clone());
    }

    /// Keeps the watchdog from ending the process, for work that itself stops at a limit.
    pub fn hold(&self) -> MutexGuard<'_, ()> {
        lock(&self.floor)
    }

    /// Names the present work on the progress line and in the log.
    pub fn phase(&self, name: &'static str) {
        tracing::info!("{name}");
        self.line.set_phase(name);
    }

    /// Lets the progress line show the cost of the best policy.
    pub fn show_costs(&self, problem: &'static spp_core::Problem) {
        self.line.set_problem(problem);
    }

    /// Warns on stderr now, and in the JSON reply later.
    pub fn warn(&self, warning: String) {
        self.line.suspend(|| reply::print_warning(&warning));
        lock(&self.warnings).push(warning);
    }

    /// The warnings so far.
    pub fn warnings(&self) -> Vec<String> {
        lock(&self.warnings).clone()
    }

    fn time_left(&self) -> Option<Duration> {
        self.common.timeout.map(|timeout| timeout.saturating_sub(self.started.elapsed()))
    }

    fn stop(&self, stop: Stop) {
        self.stopped.get_or_init(|| (stop, Instant::now()));
        self.options.cancel.cancel();
    }

    /// The caller holds the floor.
    fn fall_back(&self, stop: Stop) -> ! {
        let progress = lock(&self.progress).clone().unwrap_or_default();
        let reply = lock(&self.fallback)(stop, &progress);
        self.end(reply)
    }

    /// The caller holds the floor.
    fn end(&self, reply: Reply) -> ! {
        self.line.clear();
        tracing::info!(seconds = self.started.elapsed().as_secs_f64(), "done");
        let reply = self.outputs.account(reply, self.stopped());
        let warnings = std::mem::take(&mut *lock(&self.warnings));
        let reply = if warnings.is_empty() { reply } else { reply.field("warnings", warnings) };
        reply.print(self.common.json).now()
    }
}

/// Every value behind these locks is whole at all times, so a panic elsewhere spoils none.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
