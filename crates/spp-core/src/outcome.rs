//! What the searches return. Turning it into text, JSON or pictures is the caller's job.

use crate::{Attack, Certificate, Cost, EventId, Policy, Run, SecretId, Statistics, Stop};

/// An outcome with what comes along with it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer<T> {
    /// The answer to the question.
    pub outcome: T,
    /// `None` unless [`Options::certify`](crate::Options::certify) was set; then the proof of
    /// the outcome, or the limit that came first.
    pub certificate: Option<Result<Certificate, Stop>>,
    /// The work done.
    pub statistics: Statistics,
    /// The secrets that no run reaches, whatever the policy, each after the position of its model:
    /// most often a slip there. Little work is spent on this list, so it may lack some.
    pub unreachable: Vec<(usize, SecretId)>,
    /// Those of the first model, or the only one.
    pub unreachable_secrets: Vec<SecretId>,
    /// From a check: the verdict for each model.
    pub verdicts: Vec<Verdict>,
    /// If the [query](crate::Query::alternatives) asks for them: one for each event of the answer's
    /// policy that is neither required nor installed.
    pub alternatives: Vec<Alternative>,
}

impl<T> Answer<T> {
    pub(crate) fn new(
        outcome: T,
        statistics: Statistics,
        unreachable: Vec<(usize, SecretId)>,
    ) -> Self {
        let of_first = unreachable.iter().filter(|secret| secret.0 == 0);
        Answer {
            outcome,
            certificate: None,
            statistics,
            unreachable_secrets: of_first.map(|secret| secret.1).collect(),
            unreachable,
            verdicts: Vec::new(),
            alternatives: Vec::new(),
        }
    }
}

/// The best answer that does without one event of a policy.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alternative {
    /// The event.
    pub event: EventId,
    /// The answer to the same query, with that event forbidden too.
    pub solution: Solution,
}

/// Whether a policy is valid.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// There is no attack.
    Valid,
    /// There is this attack.
    Invalid(Attack),
    /// The search was cut short.
    Unknown(Stop),
}

/// Whether some target can be covered.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Coverability {
    /// No run covers a target.
    Uncoverable,
    /// A run covers a target.
    #[non_exhaustive]
    Coverable {
        /// The position of that target among those asked for.
        target: usize,
        /// The run, replayed.
        run: Run,
    },
    /// The search was cut short.
    Unknown(Stop),
}

/// The answer to a [`Query`](crate::Query). It speaks of the policies that the query allows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solution {
    /// A valid policy, and none is cheaper.
    #[non_exhaustive]
    Optimal {
        /// Dropping any event that was not required opens an attack.
        policy: Policy,
        /// The other optima too, if the query asked for them.
        all: Option<Optima>,
    },
    /// A valid policy whose cost is above a proved lower bound, but within the query's gap of it.
    #[non_exhaustive]
    WithinGap {
        /// The policy.
        policy: Policy,
        /// No valid policy costs less.
        lower_bound: Cost,
    },
    /// A valid policy that fits the budget. There may be cheaper ones.
    #[non_exhaustive]
    WithinBudget {
        /// The policy.
        policy: Policy,
        /// No valid policy costs less.
        lower_bound: Cost,
    },
    /// There are valid policies, but none fits the budget.
    #[non_exhaustive]
    OverBudget {
        /// No valid policy costs less; it is above the budget.
        lower_bound: Cost,
    },
    /// There is no valid policy.
    #[non_exhaustive]
    Infeasible {
        /// An attack on the policy of all events that are not forbidden.
        attack: Attack,
    },
    /// The search was cut short.
    #[non_exhaustive]
    Unknown {
        /// The limit that ended it.
        reason: Stop,
        /// No valid policy costs less.
        lower_bound: Cost,
        /// The cheapest policy that was proved valid.
        best: Option<Policy>,
    },
}

/// The optimal policies that have no superfluous event.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Optima {
    /// The policies, sorted.
    pub policies: Vec<Policy>,
    /// `false` if there are more than the cap allowed.
    pub complete: bool,
}
