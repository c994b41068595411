//! One search: the policies that it chooses from, what it is after, and how far it has come.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::knowledge::{Cursor, Knowledge};
use super::variables::Variables;
use crate::certificate::bound::LowerBound;
use crate::oracle::{Effort, Finding, Lesson};
use crate::zero_one::Bounds;
use crate::{Cost, Gap, Policy, Progress, Stop};

/// When a search may stop.
#[derive(Clone, Copy)]
pub(super) enum Aim {
    /// At a cheapest valid policy.
    Optimum,
    /// At a valid policy that is at most this far above the lower bound.
    WithinGap(Gap),
    /// At any valid policy that costs at most this.
    Budget(Cost),
}

/// Its amounts are [`Cost::units`], and leave out the events that every policy has.
pub(super) struct Search<'a> {
    pub knowledge: &'a Knowledge<'a>,
    pub variables: Variables,
    pub aim: Aim,
    /// Whether the caller hears of its progress.
    is_reported: bool,
    progress: Mutex<Progress>,
    /// The candidate that the main loop is checking to the end.
    pending: Mutex<Option<Policy>>,
    proof: Mutex<Option<Proved>>,
}

/// No valid choice of the variables costs fewer units, by the proof.
pub(super) struct Proved {
    pub units: u128,
    pub proof: LowerBound,
}

impl<'a> Search<'a> {
    /// Among the policies with all of `require` and none of `forbid`. It starts from the cheapest
    /// of them that is known to be valid.
    pub fn new(knowledge: &'a Knowledge<'a>, require: &Policy, forbid: &Policy, aim: Aim) -> Self {
        let variables = Variables::new(knowledge.problems, require, forbid);
        let best = knowledge.cheapest_valid(&variables).map(|it| variables.policy(&it));
        let progress = Progress { lower_bound: variables.base_cost, best, ..Progress::default() };
        let (progress, (pending, proof)) = (Mutex::new(progress), Default::default());
        Search { knowledge, variables, aim, is_reported: false, progress, pending, proof }
    }

    /// The same search, whose progress the caller hears of.
    pub fn reported(self) -> Self {
        let search = Search { is_reported: true, ..self };
        search.report(&mut search.progress());
        search
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn report(&self, progress: &mut Progress) {
        if self.is_reported {
            progress.statistics = self.knowledge.statistics();
            self.knowledge.watch.report(progress);
        }
    }

    pub fn budget(&self) -> Option<Cost> {
        if let Aim::Budget(budget) = self.aim { Some(budget) } else { None }
    }

    /// No valid policy of this search costs less.
    pub fn lower_bound(&self) -> Cost {
        self.progress().lower_bound
    }

    /// Notes that no valid choice of the variables costs less.
    pub fn raise_lower_bound(&self, units: u128) {
        self.raise_lower_bound_to(self.variables.cost(units));
    }

    /// Notes that no valid policy of this search costs less.
    pub fn raise_lower_bound_to(&self, lower_bound: Cost) {
        let mut progress = self.progress();
        if lower_bound > progress.lower_bound {
            progress.lower_bound = lower_bound;
            self.report(&mut progress);
        }
    }

    /// Keeps the proof of a lower bound, if a certificate will need it.
    pub fn keep_proof(&self, units: u128, proof: impl FnOnce() -> LowerBound) {
        let mut kept = self.proof.lock().unwrap_or_else(PoisonError::into_inner);
        if self.knowledge.watch.options().certify && kept.as_ref().is_none_or(|it| it.units < units)
        {
            *kept = Some(Proved { units, proof: proof() });
        }
    }

    /// The proof of the highest bound that came with one.
    pub fn into_proof(self) -> Option<Proved> {
        self.proof.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// The cheapest policy of this search that is proved valid, in or out of the budget.
    pub fn best(&self) -> Option<Policy> {
        self.progress().best.clone()
    }

    /// Whether the best policy so far is that of all allowed events.
    pub fn holds_only_all_events(&self) -> bool {
        self.best().is_some_and(|best| best == self.variables.full())
    }

    /// The best policy as a choice of the variables.
    pub fn incumbent(&self) -> Option<Vec<bool>> {
        self.variables.choice(&self.best()?)
    }

    /// Keeps a policy of this search that has been proved valid.
    pub fn note_valid(&self, policy: &Policy) {
        self.knowledge.note_valid(policy);
        let rank = |policy: &Policy| (self.knowledge.problems.cost(policy), policy.len());
        let mut progress = self.progress();
        if progress.best.as_ref().is_none_or(|best| rank(policy) < rank(best)) {
            progress.best = Some(policy.clone());
            self.report(&mut progress);
        }
    }

    pub fn set_pending(&self, policy: Option<Policy>) {
        *self.pending.lock().unwrap_or_else(PoisonError::into_inner) = policy;
    }

    /// Whether a check of this policy would only repeat one that the main loop is making.
    pub fn is_pending(&self, policy: &Policy) -> bool {
        let pending = self.pending.lock().unwrap_or_else(PoisonError::into_inner);
        pending.as_ref().is_some_and(|pending| policy.is_subset(pending))
    }

    /// Adds to the statistics.
    pub fn count(&self, checks: u64, attacks: usize) {
        self.knowledge.count(checks, attacks);
        self.report(&mut self.progress());
    }

    /// Takes in what a check has found, and says whether the policy is valid if that tells.
    pub fn learn(&self, policy: &Policy, finding: Finding) -> Result<Option<bool>, Stop> {
        match finding {
            Finding::Valid => {
                self.note_valid(policy);
                self.count(1, 0);
                Ok(Some(true))
            }
            Finding::Attacked(lessons) => {
                self.count(1, lessons.len());
                self.knowledge.keep(lessons).map(|()| Some(false))
            }
            Finding::Undecided(_) => Ok(None),
        }
    }

    /// Checks a policy to the end, unless it has a valid subset, and says whether it is valid.
    pub fn check(&self, policy: &Policy) -> Result<bool, Stop> {
        self.knowledge.watch.poll()?;
        if self.knowledge.has_valid_subset(policy) {
            self.note_valid(policy);
            return Ok(true);
        }
        // Only a count that passed 64 bits leaves a full check undecided.
        self.learn(policy, self.knowledge.oracle.check(policy, Effort::ALL)?)?.ok_or(Stop::Overflow)
    }

    /// A lesson that the policy of all allowed events does not meet; `None` if that is valid.
    pub fn obstacle(&self) -> Result<Option<Lesson>, Stop> {
        let full = self.variables.full();
        let unmet = || self.knowledge.unmet(&full, Cursor::default());
        match unmet() {
            Some(lesson) => Ok(Some(lesson)),
            None if self.check(&full)? => Ok(None),
            None => unmet().map(Some).ok_or_else(|| Stop::fault("an attack taught nothing")),
        }
    }

    /// The choices that are still of interest. Ask only while the search is not finished.
    pub fn bounds(&self) -> Bounds {
        if self.budget().is_some() {
            return Bounds::any_within(self.enough());
        }
        let at_most = self.incumbent().map(|it| self.variables.units(&it).saturating_sub(1));
        Bounds { at_least: self.enough(), at_most }
    }

    /// A valid choice that costs no more than this ends the search.
    fn enough(&self) -> u128 {
        let most = match self.aim {
            Aim::Optimum => self.lower_bound(),
            Aim::WithinGap(gap) => gap.most_above(self.lower_bound()),
            Aim::Budget(budget) => budget,
        };
        self.variables.spare(most).unwrap_or(0)
    }

    /// The best policy, if it is good enough for the aim.
    pub fn result(&self) -> Option<Policy> {
        let best = self.best()?;
        let units = self.variables.spare(self.knowledge.problems.cost(&best))?;
        (units <= self.enough()).then_some(best)
    }

    /// The result once the tree has ended without a candidate. Either it was stopped because there
    /// is a result, or it has shown that nothing within [`Search::bounds`] is valid.
    pub fn result_after_tree(&self) -> Option<Policy> {
        if let (None, None, Some(incumbent)) = (self.result(), self.budget(), self.incumbent()) {
            self.raise_lower_bound(self.variables.units(&incumbent));
        }
        self.result()
    }
}
