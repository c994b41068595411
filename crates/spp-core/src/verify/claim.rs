//! What a certificate proves, or why it does not.

use crate::model::ReplayError;
use crate::{Cost, ModelError, Policy, Stop, Target};

/// What a verified certificate proves.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// This policy is valid.
    Valid(Policy),
    /// This policy has an attack.
    Invalid(Policy),
    /// No run covers any of these targets.
    Uncoverable(Vec<Target>),
    /// A run covers this target.
    Coverable(Target),
    /// No policy is valid.
    #[non_exhaustive]
    Infeasible {
        /// The claim leaves out the policies with any of these events.
        forbid: Policy,
    },
    /// A policy is valid and no valid one is cheaper.
    #[non_exhaustive]
    Optimal {
        /// The policy.
        policy: Policy,
        /// The claim leaves out the policies that lack any of these events.
        require: Policy,
        /// The claim leaves out the policies with any of these events.
        forbid: Policy,
    },
    /// A policy is valid, no valid one has a cheaper dearest check, and of those whose dearest
    /// check costs as much, none is cheaper in all.
    #[non_exhaustive]
    OptimalHighest {
        /// The policy.
        policy: Policy,
        /// The claim leaves out the policies that lack any of these events.
        require: Policy,
        /// The claim leaves out the policies with any of these events.
        forbid: Policy,
    },
    /// A policy is valid, and no valid one costs less than a bound.
    #[non_exhaustive]
    WithinGap {
        /// The policy.
        policy: Policy,
        /// The bound.
        lower_bound: Cost,
        /// The claim leaves out the policies that lack any of these events.
        require: Policy,
        /// The claim leaves out the policies with any of these events.
        forbid: Policy,
    },
    /// A policy is valid and fits a budget.
    #[non_exhaustive]
    WithinBudget {
        /// The policy.
        policy: Policy,
        /// The budget.
        budget: Cost,
    },
    /// No valid policy fits a budget.
    #[non_exhaustive]
    OverBudget {
        /// The budget.
        budget: Cost,
        /// The claim leaves out the policies that lack any of these events.
        require: Policy,
        /// The claim leaves out the policies with any of these events.
        forbid: Policy,
    },
    /// This claim holds of a [relaxed](crate::Net::is_relaxed) net. The model has fewer runs, so
    /// what is valid or uncoverable is so there too. Attacks and lower bounds need not carry over.
    Relaxed(Box<Claim>),
    /// This claim holds when checks may fail.
    #[non_exhaustive]
    Tolerating {
        /// The [tolerance](crate::Problem::tolerance), which is above 0.
        failures: u32,
        /// The claim, in which "valid" means valid with that tolerance.
        claim: Box<Claim>,
    },
    /// This claim holds, and so do those of the [alternatives](crate::Answer::alternatives).
    #[non_exhaustive]
    WithAlternatives {
        /// The claim about the answer itself.
        claim: Box<Claim>,
        /// Each names the events that it does without.
        alternatives: Vec<Claim>,
    },
    /// Each secret has the least clearance and the unavoidable events that an
    /// [audit](crate::audit) states, and just those bypasses.
    #[non_exhaustive]
    Audit {
        /// The number of secrets in all the models.
        secrets: usize,
        /// The names that had to be passed.
        must_pass: Vec<String>,
        /// The number of bypasses.
        bypasses: usize,
    },
    /// Each of these claims holds when every secret has one requirement.
    #[non_exhaustive]
    Frontier {
        /// For the requirement 1, 2, … in turn.
        points: Vec<Claim>,
    },
}

/// Why a certificate does not prove its claim.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// It names something that the problem does not have.
    #[error("{0}")]
    Name(#[from] ModelError),
    /// It claims something other than what was asked, or its claim contradicts itself.
    #[error("the claim does not fit: {0}")]
    Claim(String),
    /// One of its runs is not possible, or does not do what it is said to.
    #[error("a run does not replay: {0}")]
    Run(String),
    /// Its invariant does not hold, or does not keep runs from the goal.
    #[error("the invariant fails: {0}")]
    Invariant(String),
    /// Its proof of the lower bound has a gap.
    #[error("the lower bound fails: {0}")]
    Bound(String),
    /// A limit came before the end of the check, so the certificate may well be right.
    #[error("{0}")]
    Stopped(#[from] Stop),
}

impl From<ReplayError> for Rejection {
    fn from(error: ReplayError) -> Self {
        Rejection::Run(error.to_string())
    }
}

pub(super) fn misfit(why: impl Into<String>) -> Rejection {
    Rejection::Claim(why.into())
}

pub(super) fn gap(why: impl Into<String>) -> Rejection {
    Rejection::Bound(why.into())
}
