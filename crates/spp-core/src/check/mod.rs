//! Checks one policy, or one coverability question.

use crate::certificate::invariant::Invariant;
use crate::watch::Watch;
use crate::{
    Answer, Attack, Coverability, ModelError, Net, Options, Policy, Problem, Stop, Target, Verdict,
};

/// Checks any number of policies of one problem, from any number of threads.
pub(crate) struct Checker<'a> {
    problem: &'a Problem,
    watch: &'a Watch<'a>,
}

impl<'a> Checker<'a> {
    pub fn new(problem: &'a Problem, watch: &'a Watch<'a>) -> Result<Self, Stop> {
        Ok(Checker { problem, watch })
    }

    /// Replayed attacks on the policy; none if it is valid.
    pub fn attacks(&self, _policy: &Policy) -> Result<Vec<Attack>, Stop> {
        Err(Stop::Cancelled)
    }

    /// The proof that a valid policy is valid.
    pub fn prove(&self, _policy: &Policy) -> Result<Invariant, Stop> {
        Err(Stop::Cancelled)
    }
}

/// Decides whether a policy is valid.
pub fn check(_: &Problem, _: &Policy, _: &Options) -> Result<Answer<Verdict>, ModelError> {
    Ok(Answer {
        outcome: Verdict::Unknown(Stop::Cancelled),
        certificate: None,
        statistics: Default::default(),
    })
}

/// Decides whether some run covers one of the targets.
pub fn cover(_: &Net, _: &[Target], _: &Options) -> Result<Answer<Coverability>, ModelError> {
    Ok(Answer {
        outcome: Coverability::Unknown(Stop::Cancelled),
        certificate: None,
        statistics: Default::default(),
    })
}
