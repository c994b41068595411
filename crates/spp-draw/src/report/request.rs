//! What every report is made from, besides its answer.

use std::borrow::Cow;
use std::path::Path;
use std::time::Duration;

use spp_core::{Explanation, Options, Policy, Problem, Stop};
use spp_pnml::Document;

/// How long a report looks for explanations if no time limit was given.
const PATIENCE: Duration = Duration::from_secs(10);
/// The share of the time left that it looks for them. The rest is for the pictures.
const SHARE: f64 = 0.7;

/// A report that is waiting for its answer.
pub struct Report<'a> {
    /// The problem's file.
    pub file: &'a Path,
    /// The model.
    pub document: &'a Document,
    /// The problem that was asked about.
    pub problem: &'a Problem,
    /// What the user has been warned of.
    pub warnings: &'a [String],
    /// The limits. Once its switch is cancelled, only what the first screen needs is drawn.
    pub options: Options,
    /// The limit behind a search's stop.
    pub reason: &'a dyn Fn(Stop) -> Stop,
    /// That of the answer's policy, if the caller has made it already.
    pub explanation: Option<&'a Explanation>,
}

impl<'a> Report<'a> {
    /// What is found about the policy within the limits, which may be nothing.
    pub(super) fn explain(&self, policy: Option<&Policy>) -> Cow<'a, Explanation> {
        if let Some(explanation) = self.explanation {
            return Cow::Borrowed(explanation);
        }
        let mut options = self.options.clone();
        options.timeout = Some(options.timeout.map_or(PATIENCE, |left| left.mul_f64(SHARE)));
        options.progress = None;
        let policy = policy.filter(|_| !self.is_late());
        let found =
            policy.and_then(|policy| spp_core::explain(self.problem, policy, &options).ok());
        Cow::Owned(found.unwrap_or_default())
    }

    /// Whether a limit has been reached.
    pub(super) fn is_late(&self) -> bool {
        self.options.cancel.is_cancelled()
    }

    /// A sentence on why a search has no answer.
    pub(super) fn cut_short(&self, stop: Stop) -> String {
        format!("The search ended early: {}.", (self.reason)(stop))
    }
}
