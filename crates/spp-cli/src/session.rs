//! One command's run under its limits, which ends with exactly one reply.
//!
//! The command runs on the main thread and a watchdog beside it. At a limit the watchdog cancels
//! the search. If the command has not ended when the grace is over, because it is reading a file
//! or laying out a picture, the watchdog completes the reply with the command's fallback. Nothing
//! is joined or dropped on the way out.

use std::cell::LazyCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use spp::front::{self, Reply, Style};
use spp::{Input, Load, Options, Problem, Progress, Stop};

use crate::console::{self, Exit};
use crate::error::Error;
use crate::flags::CommonFlags;
use crate::limits::address_space::{self, ReserveAccess};
use crate::limits::memory::Gauge;
use crate::limits::{Limits, lock, signals};
use crate::output::Outputs;
use crate::printer::{self, Printer};
use crate::progress::ProgressLine;

const WATCHDOG_TICK: Duration = Duration::from_millis(20);
/// After Ctrl-C, how long the reply may wait for a reader that does not read.
const PATIENCE: Duration = Duration::from_secs(2);

/// The rest of the reply if a limit ends the process now, given the search's last progress.
type Fallback = Box<dyn Fn(Stop, &Progress) -> Reply<'static> + Send>;

pub struct Session {
    is_json: bool,
    pub style: Style,
    pub limits: &'static Limits,
    pub outputs: Outputs,
    pub progress: ProgressLine,
    /// Under one lock, so that a fallback never follows the answer that it stands in for.
    reply: Mutex<(Printer, Fallback)>,
    warnings: Mutex<Vec<String>>,
}

impl Session {
    /// Installs the signal handler and starts the watchdog. A process has at most one session.
    pub fn start(flags: &CommonFlags, started: Instant) -> &'static Session {
        let limits = leak(Limits::new(flags, started));
        let session = leak(Session {
            is_json: flags.json,
            style: flags.style(),
            limits,
            outputs: Outputs::new(limits),
            progress: ProgressLine::new(flags.verbose == 0),
            reply: Mutex::new((Printer::new(flags), Box::new(|stop, _| Reply::unknown(stop)))),
            warnings: Mutex::default(),
        });
        if let Err(error) = signals::on_interrupt(|| session.interrupt()) {
            session.warn(format!("Ctrl-C will end spp without a result: {error}"));
        }
        match std::thread::Builder::new().spawn(|| session.watch()) {
            Ok(_) => address_space::start_watching(),
            Err(error) => session.warn(format!("the limits hold only while searching: {error}")),
        }
        session
    }

    /// Runs a command, prints what it returns as the end of the reply, and ends the process.
    pub fn run(
        &'static self,
        command: impl FnOnce(&'static Session) -> Result<Reply<'static>, Error>,
    ) -> ! {
        match panic::catch_unwind(AssertUnwindSafe(|| command(self))) {
            Ok(Ok(rest)) => self.end(|_, _| rest),
            Ok(Err(Error::Stopped(stop))) => self.fall_back(stop),
            Ok(Err(error)) => self.fail(&error.to_string()),
            Err(_) if address_space::is_nearly_full() => self.fall_back(Stop::Memory),
            Err(_) if lock(&self.reply).0.status().is_some() => {
                self.fail("spp failed after it had found the answer")
            }
            Err(panic) => panic::resume_unwind(panic),
        }
    }

    /// Reads the files and makes of them what `build` does, which is a method of [`Load`].
    pub fn load(
        &self,
        mut load: Load,
        build: fn(Load) -> Result<Problem, spp::Error>,
    ) -> Result<&'static Problem, Error> {
        self.phase("reading");
        let given = load.models.iter().filter_map(|model| match model {
            Input::Path(path) => Some(path.as_path()),
            _ => None,
        });
        self.outputs.spare(&given.chain(load.tables()).collect::<Vec<_>>())?;
        load.jobs = self.limits.jobs;
        let problem = leak(build(load)?);
        self.outputs.spare(problem.files())?;
        for warning in problem.warnings() {
            let line = self.style.hinted(warning, warning.hint());
            self.progress.suspend(|| console::warning_line(&line));
            lock(&self.warnings).push(warning.to_string());
        }
        tracing::info!(
            models = problem.models().len(),
            events = problem.set().events().len(),
            "read"
        );
        Ok(problem)
    }

    /// For a command with no verdict to put them under: says the problem's assumptions on stderr,
    /// and gives the fields that any reply about it has.
    pub fn about(&self, problem: &'static Problem) -> Reply<'static> {
        for assumption in problem.assumptions() {
            let line = self.style.hinted(assumption, assumption.hint());
            self.progress.suspend(|| console::assumption_line(&line));
        }
        front::about(problem, Reply::default())
    }

    /// The options for a search that starts now.
    pub fn options(&'static self) -> Options {
        let mut options = self.limits.options();
        options.progress = Some(Arc::new(|progress: &Progress| self.progress.record(progress)));
        options
    }

    /// The problem of one model, on an ordinary net.
    pub fn unfolded(&self, problem: &Problem) -> Result<Problem, Error> {
        Ok(problem.unfolded(self.limits.options().memory.unwrap_or(u64::MAX))?)
    }

    /// Adds to the reply for good. Text is printed now, and no limit can take it back: the
    /// fallback becomes empty.
    pub fn say(&self, reply: Reply<'static>) {
        let _access = ReserveAccess::new();
        let (printer, fallback) = &mut *lock(&self.reply);
        self.progress.suspend(|| printer.add(reply));
        *fallback = Box::new(|_, _| Reply::default());
    }

    /// Sets how the reply ends if the command does not return in time.
    pub fn set_fallback(
        &self,
        fallback: impl Fn(Stop, &Progress) -> Reply<'static> + Send + 'static,
    ) {
        lock(&self.reply).1 = Box::new(fallback);
    }

    /// Names the present work on the progress line and in the log.
    pub fn phase(&self, name: &'static str) {
        tracing::info!("{name}");
        self.progress.set_phase(name);
    }

    /// Warns on stderr now, and in the JSON reply later.
    pub fn warn(&self, warning: String) {
        self.progress.suspend(|| console::warning_line(&warning));
        lock(&self.warnings).push(warning);
    }

    /// The watchdog's loop.
    fn watch(&self) {
        let _access = ReserveAccess::new();
        // Most commands end before the first tick, and never pay for these.
        let (mut gauge, most) = (LazyCell::new(Gauge::new), LazyCell::new(|| self.limits.memory()));
        let mut is_memory_spent = || {
            let resident = gauge.as_mut().and_then(Gauge::resident);
            resident.zip(*most).is_some_and(|(resident, most)| resident > most)
        };
        loop {
            let time_left = self.limits.time_left().filter(|_| self.limits.reached().is_none());
            std::thread::sleep(time_left.map_or(WATCHDOG_TICK, |left| left.min(WATCHDOG_TICK)));
            if address_space::is_exhausted() || is_memory_spent() {
                self.limits.reach(Stop::Memory);
            } else if self.limits.time_left() == Some(Duration::ZERO) {
                self.limits.reach(Stop::Timeout);
            }
            if let Some(stop) = self.limits.overdue() {
                self.fall_back(stop);
            }
            self.progress.draw(self.limits.elapsed());
        }
    }

    /// Cancels the work, and ends the process if the reply then gets stuck in a pipe.
    fn interrupt(&self) -> ! {
        self.limits.reach(Stop::Cancelled);
        loop {
            let before = console::bytes_printed();
            std::thread::sleep(PATIENCE);
            if console::bytes_printed() == before && !self.outputs.is_writing() {
                Exit::Unknown.now();
            }
        }
    }

    fn fall_back(&self, stop: Stop) -> ! {
        self.limits.reach(stop);
        self.end(|_, fallback| fallback(stop, &self.progress.last()))
    }

    /// An error replaces a reply that has no answer yet, and follows one that has.
    fn fail(&self, message: &str) -> ! {
        self.end(|printer, _| {
            if printer.status().is_none() {
                printer::fail(message, self.is_json);
            }
            printer.note_failure(message.into());
            Reply::default()
        })
    }

    fn end(&self, rest: impl FnOnce(&mut Printer, &Fallback) -> Reply<'static>) -> ! {
        let _exit = self.limits.delay_exit();
        let (printer, fallback) = &mut *lock(&self.reply);
        self.progress.clear();
        tracing::info!(seconds = self.limits.elapsed().as_secs_f64(), "done");
        let rest = rest(printer, fallback);
        printer.add(rest);
        self.outputs.account(printer);
        printer.add(Reply::default().list("warnings", std::mem::take(&mut *lock(&self.warnings))));
        printer.finish().now()
    }
}

/// Keeps a value until the process ends: the watchdog may need it for a reply at any moment, and
/// freeing it would only cost time.
pub fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}
