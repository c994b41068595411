//! The statuses, and the reasons for `unknown`.

use std::fmt;

use spp_core::{Solution, Stop, Verdict};

/// The first word of an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The policy is valid, and none is cheaper.
    Optimal,
    /// The policy is valid and fits the budget.
    WithinBudget,
    /// The policy is valid and near enough to the optimum.
    WithinGap,
    /// The policy has no attack.
    Valid,
    /// No run bypasses an event that it must pass.
    Audited,
    /// The frontier has all its points.
    Complete,
    /// No run covers a target.
    Uncoverable,
    /// The certificate proves its claim.
    Verified,
    /// No policy is valid.
    Infeasible,
    /// No valid policy fits the budget.
    OverBudget,
    /// The policy has an attack.
    Invalid,
    /// A run reaches a secret without an event that it must pass.
    Bypassed,
    /// A run covers a target.
    Coverable,
    /// The certificate proves nothing.
    Rejected,
    /// The input is bad. No [`Answer`](crate::Answer) has it, but a line of a batch can.
    Error,
    /// A limit came first.
    Unknown,
}

impl Status {
    /// As JSON and the terminal spell it.
    pub fn word(self) -> &'static str {
        self.meaning().0
    }

    /// Whether all is well; `None` if the question was not decided.
    pub fn is_positive(self) -> Option<bool> {
        self.meaning().1
    }

    fn meaning(self) -> (&'static str, Option<bool>) {
        match self {
            Status::Optimal => ("optimal", Some(true)),
            Status::WithinBudget => ("within_budget", Some(true)),
            Status::WithinGap => ("within_gap", Some(true)),
            Status::Valid => ("valid", Some(true)),
            Status::Audited => ("audited", Some(true)),
            Status::Complete => ("complete", Some(true)),
            Status::Uncoverable => ("uncoverable", Some(true)),
            Status::Verified => ("verified", Some(true)),
            Status::Infeasible => ("infeasible", Some(false)),
            Status::OverBudget => ("over_budget", Some(false)),
            Status::Invalid => ("invalid", Some(false)),
            Status::Bypassed => ("bypassed", Some(false)),
            Status::Coverable => ("coverable", Some(false)),
            Status::Rejected => ("rejected", Some(false)),
            Status::Error => ("error", None),
            Status::Unknown => ("unknown", None),
        }
    }

    pub(crate) fn of_solution(solution: &Solution) -> Status {
        match solution {
            Solution::Optimal { .. } => Status::Optimal,
            Solution::WithinGap { .. } => Status::WithinGap,
            Solution::WithinBudget { .. } => Status::WithinBudget,
            Solution::OverBudget { .. } => Status::OverBudget,
            Solution::Infeasible { .. } => Status::Infeasible,
            _ => Status::Unknown,
        }
    }

    pub(crate) fn of_verdict(verdict: &Verdict) -> Status {
        match verdict {
            Verdict::Valid => Status::Valid,
            Verdict::Invalid(_) => Status::Invalid,
            Verdict::Unknown(_) => Status::Unknown,
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.word())
    }
}

/// The `reason` in JSON.
pub fn stop_word(stop: Stop) -> &'static str {
    match stop {
        Stop::Timeout => "timeout",
        Stop::Memory => "memory",
        Stop::Cancelled => "interrupted",
        Stop::Overflow => "overflow",
        Stop::Fault => "fault",
        _ => "limit",
    }
}

/// The same for a person.
pub fn stop_sentence(stop: Stop) -> String {
    match stop {
        Stop::Cancelled => "interrupted by Ctrl-C or a signal".into(),
        _ => stop.to_string(),
    }
}
