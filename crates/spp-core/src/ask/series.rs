//! For questions that take several searches in a row.

use std::time::Instant;

use crate::Options;

impl Options {
    /// The same options, with the time that is left of a call that began at `started`.
    pub(crate) fn left_since(&self, started: Instant) -> Options {
        let timeout = self.timeout.map(|timeout| timeout.saturating_sub(started.elapsed()));
        Options { timeout, ..self.clone() }
    }
}
