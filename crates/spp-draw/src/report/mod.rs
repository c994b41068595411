//! The page that `--report` writes.
//!
//! `policy`, `audit` and `frontier` each turn an answer into a `finding`. The `page` shows it with
//! its `figures`, and with the `runs` that a reader can step through.

mod audit;
mod finding;
mod frontier;
mod policy;
mod request;
mod tables;

use spp_core::{Answer, Audit, FrontierPoint, Policy, Query, Solution, Verdict};

pub use self::frontier::frontier_plot;
pub use self::request::Report;

impl Report<'_> {
    /// The page of `solve`.
    pub fn of_solution(&self, query: &Query, answer: &Answer<Solution>) -> String {
        policy::of_solution(self, query, answer)
    }

    /// The page of `check`.
    pub fn of_verdict(&self, policy: &Policy, answer: &Answer<Verdict>) -> String {
        policy::of_verdict(self, policy, answer)
    }

    /// The page of `audit`, which was to show that every run to a secret has `must_pass`.
    pub fn of_audit(&self, must_pass: &[String], audit: &Audit) -> String {
        audit::of_audit(self, must_pass, audit)
    }

    /// The page of `frontier`.
    pub fn of_frontier(&self, points: &[FrontierPoint]) -> String {
        frontier::of_frontier(self, points)
    }
}
