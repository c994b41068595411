//! Keeps the latest runs to states that are hard to reach by chance, from one policy to the next.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::check::lists::bytes_of;
use crate::check::sliced::Trace;

/// The oldest runs are forgotten once all take this much memory.
const MOST_BYTES: usize = 16 << 20;

/// It can be shared between threads.
#[derive(Default)]
pub struct RareRuns(Mutex<Kept>);

#[derive(Default)]
struct Kept {
    traces: VecDeque<Arc<Trace>>,
    forgotten: usize,
    bytes: usize,
}

impl RareRuns {
    fn kept(&self) -> MutexGuard<'_, Kept> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The number that the next run will get.
    pub fn count(&self) -> usize {
        let kept = self.kept();
        kept.forgotten + kept.traces.len()
    }

    /// `None` if it has been forgotten.
    pub fn get(&self, number: usize) -> Option<Arc<Trace>> {
        let kept = self.kept();
        kept.traces.get(number.checked_sub(kept.forgotten)?).cloned()
    }

    pub fn add(&self, mut trace: Trace) {
        trace.shrink_to_fit();
        let bytes = |trace: &Trace| 64 + bytes_of(trace);
        if bytes(&trace) > MOST_BYTES / 16 {
            return;
        }
        let mut kept = self.kept();
        kept.bytes += bytes(&trace);
        kept.traces.push_back(Arc::new(trace));
        while kept.bytes > MOST_BYTES
            && let Some(oldest) = kept.traces.pop_front()
        {
            (kept.bytes, kept.forgotten) = (kept.bytes - bytes(&oldest), kept.forgotten + 1);
        }
    }
}
