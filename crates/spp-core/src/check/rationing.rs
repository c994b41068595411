//! Gives a costly method less of the work while it keeps failing.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Skips a method more and more often. Threads can share it, and may then miscount a little.
pub struct Backoff {
    patience: u32,
    longest_pause: u32,
    failures: AtomicU32,
    pause: AtomicU32,
}

impl Backoff {
    /// Each failure in a row after the first `patience` makes the pause one occasion longer.
    pub fn new(patience: u32, longest_pause: u32) -> Self {
        Backoff { patience, longest_pause, failures: 0.into(), pause: 0.into() }
    }

    /// Whether to try the method on this occasion.
    pub fn is_due(&self) -> bool {
        let pause = self.pause.load(Relaxed);
        self.pause.store(pause.saturating_sub(1), Relaxed);
        pause == 0
    }

    pub fn note(&self, succeeded: bool) {
        let failures = if succeeded { 0 } else { self.failures.load(Relaxed).saturating_add(1) };
        self.failures.store(failures, Relaxed);
        self.pause.store(failures.saturating_sub(self.patience).min(self.longest_pause), Relaxed);
    }
}

/// Lets a method take a sixth of a search's work while it fails, and more while it succeeds.
pub struct WorkShare {
    /// The search's work at which the method may next run.
    due: u64,
}

impl WorkShare {
    pub fn starting_at(due: u64, allowed: bool) -> WorkShare {
        WorkShare { due: if allowed { due } else { u64::MAX } }
    }

    /// Runs `method`, which adds to `work`, if it is due.
    pub fn spend<T>(
        &mut self,
        work: &mut u64,
        method: impl FnOnce(&mut u64) -> Option<T>,
    ) -> Option<T> {
        let start = *work;
        if start < self.due {
            return None;
        }
        let result = method(work);
        let spent = *work - start;
        self.due = match result {
            Some(_) => self.due.saturating_sub(20 * spent),
            None => self.due.max(start.saturating_sub(100 * spent)) + 6 * spent,
        };
        result
    }
}
