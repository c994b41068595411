//! Enforces the [`Options`] of one call while its searches run.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use crate::{Options, Progress, Stop};

/// Shared by all threads of one call.
pub(crate) struct Watch<'a> {
    options: &'a Options,
    deadline: Option<Instant>,
    bytes: Arc<AtomicU64>,
}

impl<'a> Watch<'a> {
    /// Starts the clock and runs `work` in a rayon pool of the size that the options ask for.
    pub fn run<T: Send>(options: &'a Options, work: impl FnOnce(&Watch<'a>) -> T + Send) -> T {
        let deadline = options.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let watch = Watch { options, deadline, bytes: Arc::default() };
        let threads = options.jobs.map_or(0, |jobs| jobs.get());
        match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
            Ok(pool) => pool.install(|| work(&watch)),
            Err(error) => {
                tracing::warn!(%error, "no threads could be started; using rayon's own pool");
                work(&watch)
            }
        }
    }

    pub fn options(&self) -> &Options {
        self.options
    }

    /// Fails once the time is up or the call is cancelled. Call it every few milliseconds.
    pub fn poll(&self) -> Result<(), Stop> {
        if let Some(reason) = self.options.cancel.reason() {
            Err(reason)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Stop::Timeout)
        } else {
            Ok(())
        }
    }

    /// A share of the memory limit, given back when it is dropped.
    pub fn account(&self) -> Account {
        Account {
            total: Arc::clone(&self.bytes),
            limit: self.options.memory.unwrap_or(u64::MAX),
            held: 0,
        }
    }

    pub fn report(&self, progress: &Progress) {
        if let Some(handler) = &self.options.progress {
            handler(progress);
        }
    }
}

/// The bytes that one growing table holds.
pub(crate) struct Account {
    total: Arc<AtomicU64>,
    limit: u64,
    held: u64,
}

impl Account {
    /// Records the table's size, and fails if it grew and all accounts together pass the limit.
    pub fn hold(&mut self, bytes: usize) -> Result<(), Stop> {
        let before = std::mem::replace(&mut self.held, bytes as u64);
        let change = self.held.wrapping_sub(before);
        let total = self.total.fetch_add(change, Ordering::Relaxed).wrapping_add(change);
        if self.held > before && total > self.limit { Err(Stop::Memory) } else { Ok(()) }
    }
}

impl Drop for Account {
    fn drop(&mut self) {
        self.total.fetch_sub(self.held, Ordering::Relaxed);
    }
}
