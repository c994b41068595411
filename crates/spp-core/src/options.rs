//! What a caller can set for any search: limits, threads, cancellation and progress.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::Cost;

/// Receives progress events. It is called from the search's threads, so it should be quick.
pub type ProgressHandler = Arc<dyn Fn(&Progress) + Send + Sync>;

/// Settings for one search. The default has no limit and uses every core.
///
/// ```
/// let mut options = spp_core::Options::default();
/// options.timeout = Some(std::time::Duration::from_secs(10));
/// ```
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// How long the call may take.
    pub timeout: Option<Duration>,
    /// How many bytes the search's own tables may hold.
    pub memory: Option<u64>,
    /// The number of threads. With one, a search repeats itself exactly.
    pub jobs: Option<NonZeroUsize>,
    /// Stops the search from another thread.
    pub cancel: Cancel,
    /// Told whenever a bound improves or attacks are learnt.
    pub progress: Option<ProgressHandler>,
    /// Whether to prove the answer with a [`Certificate`](crate::Certificate), within the same limits.
    pub certify: bool,
    /// Whether nets are folded into formulas, in place of the choice by their size. No answer
    /// depends on it, and the tests see to that.
    pub(crate) folds: Option<bool>,
}

impl Options {
    /// The same options, with the time that is left of a call that began at `started`.
    pub(crate) fn left_since(&self, started: Instant) -> Options {
        let timeout = self.timeout.map(|timeout| timeout.saturating_sub(started.elapsed()));
        Options { timeout, ..self.clone() }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("timeout", &self.timeout)
            .field("memory", &self.memory)
            .field("jobs", &self.jobs)
            .field("cancel", &self.cancel)
            .field("certify", &self.certify)
            .finish_non_exhaustive()
    }
}

/// A switch that stops every search that holds a clone of it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<OnceLock<Stop>>);

impl Cancel {
    /// Asks the searches to stop. They end with [`Stop::Cancelled`].
    pub fn cancel(&self) {
        self.cancel_for(Stop::Cancelled);
    }

    /// Asks the searches to stop, for a limit that the caller keeps. They end with the first
    /// reason that was given.
    pub fn cancel_for(&self, reason: Stop) {
        self.0.get_or_init(|| reason);
    }

    /// Why the searches were asked to stop, if they were.
    pub fn reason(&self) -> Option<Stop> {
        self.0.get().copied()
    }

    /// Whether the searches were asked to stop.
    pub fn is_cancelled(&self) -> bool {
        self.reason().is_some()
    }
}

/// Why a search ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// [`Options::timeout`] ran out.
    #[error("the time limit was reached")]
    Timeout,
    /// [`Options::memory`] ran out.
    #[error("the memory limit was reached")]
    Memory,
    /// [`Options::cancel`] was used.
    #[error("the search was cancelled")]
    Cancelled,
    /// The answer needs a token count or a repeat count beyond 64 bits.
    #[error("a count passed 64 bits")]
    Overflow,
    /// spp caught itself in a contradiction, such as an attack that does not replay. The cause is
    /// logged as an error.
    #[error("an internal fault, which is a bug in spp")]
    Fault,
}

impl Stop {
    /// Logs the cause of a [`Stop::Fault`].
    pub(crate) fn fault(cause: impl fmt::Display) -> Stop {
        tracing::error!(%cause, "internal fault");
        Stop::Fault
    }
}

/// How far a search for a policy has come.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// No valid policy costs less.
    pub lower_bound: Cost,
    /// The cheapest policy proved valid so far.
    pub best: Option<crate::Policy>,
    /// The work done so far.
    pub statistics: Statistics,
}

/// The work that a search did. With more than one thread it can differ from run to run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Policies checked.
    pub checks: u64,
    /// Attacks learnt.
    pub attacks: u64,
}
