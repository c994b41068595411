//! The threads that load several models.

use std::cell::OnceCell;
use std::num::NonZeroUsize;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// They start when first needed, and end with the loading. There are none for one job, or if the
/// system gives none.
pub(super) struct Workers {
    jobs: Option<NonZeroUsize>,
    pool: OnceCell<Option<ThreadPool>>,
}

impl Workers {
    pub fn new(jobs: Option<NonZeroUsize>) -> Workers {
        Workers { jobs, pool: OnceCell::new() }
    }

    fn pool(&self) -> Option<&ThreadPool> {
        let threads = self.jobs.map_or(0, NonZeroUsize::get);
        let start = || ThreadPoolBuilder::new().num_threads(threads).build().ok();
        self.pool.get_or_init(|| (threads != 1).then(start).flatten()).as_ref()
    }

    /// Does some work on so many models, with threads at hand if they are several.
    pub fn run<R: Send>(&self, models: usize, work: impl FnOnce() -> R + Send) -> R {
        match (models > 1).then(|| self.pool()).flatten() {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    pub fn map<T: Send, R: Send>(&self, items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
        match self.pool() {
            Some(pool) => pool.install(|| items.into_par_iter().map(&work).collect()),
            None => items.into_iter().map(work).collect(),
        }
    }
}
