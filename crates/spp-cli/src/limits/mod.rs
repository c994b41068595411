//! The limits of the process: `--timeout`, `--memory`, `ulimit`, Ctrl-C and other signals.
//!
//! The first limit that is reached cancels every search. A short grace follows, in which the
//! command may answer by itself; after that the process is overdue, and has to end.

pub mod address_space;
pub mod memory;
pub mod signals;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use spp_core::{Cancel, Options, Stop};

use self::address_space::ReserveAccess;
use crate::flags::CommonFlags;

const GRACE: Duration = Duration::from_millis(250);
/// For a report, which says how far the search got.
const LONG_GRACE: Duration = Duration::from_millis(750);
/// Short, since the process may still be growing.
const MEMORY_GRACE: Duration = Duration::from_millis(60);

pub struct Limits {
    started: Instant,
    timeout: Option<Duration>,
    /// As given; the default is found only when it is needed.
    memory: Option<u64>,
    pub jobs: Option<NonZeroUsize>,
    cancel: Cancel,
    /// The first limit that was reached, and when.
    reached: OnceLock<(Stop, Instant)>,
    has_long_grace: AtomicBool,
    exit: Mutex<()>,
}

impl Limits {
    pub fn new(flags: &CommonFlags, started: Instant) -> Limits {
        Limits {
            started,
            timeout: flags.timeout,
            memory: flags.memory,
            jobs: address_space::threads_that_fit(flags.jobs),
            cancel: Cancel::default(),
            reached: OnceLock::new(),
            has_long_grace: AtomicBool::new(false),
            exit: Mutex::default(),
        }
    }

    /// The options for a search that starts now, with the time that is left.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.cancel = self.cancel.clone();
        options.timeout = self.time_left();
        options.jobs = self.jobs;
        // The core counts only its large tables, so leave room for everything else.
        let memory = self.memory.or_else(memory::rough_default_limit);
        options.memory = memory.map(|bytes| bytes - bytes / 4);
        options
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.timeout.map(|timeout| timeout.saturating_sub(self.elapsed()))
    }

    /// The limit on resident memory, in bytes.
    pub fn memory(&self) -> Option<u64> {
        self.memory.or_else(memory::default_limit)
    }

    /// Records that a limit is reached, and cancels every search.
    pub fn reach(&self, stop: Stop) {
        self.reached.get_or_init(|| (stop, Instant::now()));
        self.cancel.cancel_for(stop);
    }

    pub fn reached(&self) -> Option<Stop> {
        self.reached.get().map(|&(stop, _)| stop)
    }

    /// Leaves more time after a limit, for work that is worth doing then too.
    pub fn extend_grace(&self) {
        self.has_long_grace.store(true, Ordering::Relaxed);
    }

    /// The limit that has been reached, once its grace has passed too.
    pub fn overdue(&self) -> Option<Stop> {
        let &(stop, since) = self.reached.get()?;
        let grace = match stop {
            Stop::Memory => MEMORY_GRACE,
            _ if self.has_long_grace.load(Ordering::Relaxed) => LONG_GRACE,
            _ => GRACE,
        };
        (since.elapsed() >= grace).then_some(stop)
    }

    /// Keeps other threads from ending the process. It is for work that must not be torn, and
    /// that stops by itself when the process is overdue.
    pub fn delay_exit(&self) -> (MutexGuard<'_, ()>, ReserveAccess) {
        (lock(&self.exit), ReserveAccess::new())
    }
}

/// Every value behind this crate's locks is whole at all times, so a panic elsewhere spoils none.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
