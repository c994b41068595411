//! The seam between the search for a policy and the check of one: here is a policy; return
//! constraints or a proof.
//!
//! Policies are in the keys of the user's own problems. What a net is, how many there are and
//! whether checks may fail is known only behind the [`Oracle`].

mod automaton;
mod coloured;
mod folded;
mod models;
mod net;
mod tolerant;

use rayon::prelude::*;

use self::automaton::AutomatonOracle;
use self::coloured::ColouredOracle;
pub(crate) use self::folded::CASE_WORK;
use self::folded::{Folded, is_worth_folding};
pub(crate) use self::models::Models;
use self::net::NetOracle;
use self::tolerant::Tolerant;
use crate::certificate::{NamedAttack, Protection};
pub(crate) use crate::check::{Effort, Listener};
use crate::fold::Formula;
use crate::model::Demand;
use crate::plain::Lowering;
use crate::watch::Watch;
use crate::{Attack, EventId, ModelError, Policy, ProblemSet, Run, SecretId, Stop};

/// Decides policies. The methods that have a default only make a search faster.
pub(crate) trait Oracle: Sync {
    /// Looks for attacks on the policy, or shows that there is none.
    fn check(&self, policy: &Policy, effort: Effort) -> Result<Finding, Stop>;

    /// The proof that a valid policy is valid.
    fn prove(&self, policy: &Policy) -> Result<Vec<Protection>, Stop>;

    /// The replayed attack behind a lesson of its own that the policy does not meet.
    fn attack(&self, lesson: &Lesson, policy: &Policy) -> Result<Attack, Stop>;

    /// A lesson of its own, as the proof of a lower bound states it.
    fn name(&self, lesson: &Lesson) -> NamedAttack;

    /// The secrets that little work shows no run to reach, each after its model. They are sorted.
    fn unreachable_secrets(&self) -> Vec<(usize, SecretId)>;

    /// The work of one pass over the net.
    fn size(&self) -> u64;

    /// Whether a full check takes so little time that its lessons need not be kept.
    fn is_cheap(&self) -> bool {
        false
    }

    /// A check by bounds alone. If they do not prove the policy valid, it names weak spots.
    fn appraise(&self, policy: &Policy) -> Result<Finding, Stop> {
        self.check(policy, Effort::alone(0))
    }

    /// Lessons that would not be met if each event granted only a share of its clearance. Finding
    /// none proves nothing.
    fn separate(&self, _shares: &Shares, _effort: Effort) -> Result<Vec<Lesson>, Stop> {
        Ok(Vec::new())
    }

    /// A part of a valid policy that may well be valid too.
    fn trim(&self, policy: &Policy) -> Result<Policy, Stop> {
        Ok(policy.clone())
    }

    /// A cheap policy that may well be valid. It has `base`, and otherwise only events of `allowed`.
    fn guess(&self, _base: &Policy, _allowed: &Policy) -> Result<Option<Policy>, Stop> {
        Ok(None)
    }

    /// All the runs of a model to its secrets, if its net is made of blocks.
    fn formula(&self, _model: usize) -> Option<&Formula> {
        None
    }
}

/// Events with a number from 0 to 1, sorted. The others have 0.
pub(crate) type Shares = [(EventId, f64)];

/// What a check found.
#[derive(Clone)]
pub(crate) enum Finding {
    Valid,
    /// The policy fails at least one of these.
    Attacked(Vec<Lesson>),
    /// The effort was spent in vain. Meeting these *weak spots*, if there are any, would make a
    /// proof easier; a policy that does not may be valid all the same.
    Undecided(Vec<Demand>),
}

/// A demand that every valid policy meets, with the run that makes it so.
#[derive(Clone)]
pub(crate) struct Lesson {
    pub demand: Demand,
    pub model: usize,
    /// The secret and the run are in the terms of the oracle that found them, such as those of a
    /// plain problem.
    pub secret: SecretId,
    pub run: Run,
    pub failures: Failures,
}

/// How a lesson's demand follows from that of its run.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Failures {
    None,
    /// By [`Demand::without`] these checks, which are in the model's keys.
    Of(Policy),
    /// By [`Demand::discounted`].
    Any,
}

impl Lesson {
    /// The lesson of a run of one model, with no failed check.
    pub fn new(demand: Demand, secret: SecretId, run: Run) -> Self {
        Lesson { demand, model: 0, secret, run, failures: Failures::None }
    }

    /// About the memory that it holds.
    pub fn bytes(&self) -> usize {
        160 + 16 * (self.demand.gains.len() + self.run.firings().len())
    }
}

/// The plain form of each model.
pub(crate) fn lower(problems: &ProblemSet) -> Result<Vec<Lowering<'_>>, ModelError> {
    let lower = |model| Lowering::unless_coloured(problems.model(model));
    (0..problems.models().len()).into_par_iter().map(lower).collect()
}

/// The oracle for a set, whose models have these plain forms.
pub(crate) fn of_set<'a>(
    problems: &'a ProblemSet,
    lowerings: &'a [Lowering<'a>],
    watch: &'a Watch<'a>,
) -> Box<dyn Oracle + Send + 'a> {
    match lowerings {
        [only] => of_model(only, watch),
        _ => Box::new(Models::new(problems, lowerings, watch)),
    }
}

/// The oracle for one model.
pub(crate) fn of_model<'a>(
    lowering: &'a Lowering<'a>,
    watch: &'a Watch<'a>,
) -> Box<dyn Oracle + Send + 'a> {
    of_member(lowering, is_worth_folding([lowering.given].into_iter(), watch), watch)
}

/// The oracle for one model of a set, which is given a formula if it `folds` and can.
fn of_member<'a>(
    lowering: &'a Lowering<'a>,
    folds: bool,
    watch: &'a Watch<'a>,
) -> Box<dyn Oracle + Send + 'a> {
    let general = || -> Box<dyn Oracle + Send> {
        if let Some(coloured) = ColouredOracle::new(lowering.given, watch) {
            Box::new(coloured)
        } else if let Some(automaton) = AutomatonOracle::new(lowering, watch) {
            Box::new(automaton)
        } else {
            Box::new(NetOracle::new(lowering, watch))
        }
    };
    let fold = || Formula::of(lowering.given);
    let oracle = match if folds { rayon::join(general, fold) } else { (general(), None) } {
        (inner, Some(formula)) => Box::new(Folded { formula, lowering, inner, watch }),
        (oracle, None) => oracle,
    };
    match lowering.given.tolerance() {
        0 => oracle,
        _ => Box::new(Tolerant::new(lowering.given, oracle, watch)),
    }
}
