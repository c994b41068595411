//! Whether a policy is valid, by the values of a formula.
//!
//! A formula adds up every firing, which is too much if a tally occurs twice in a run or a check
//! fails. So it is read once for each *case*: some tallies are granted at the start and are free
//! from then on, and some checks grant nothing. No case makes a run's clearance less than it is
//! with those checks failed, and for each run one case is exact.

use rustc_hash::FxHashMap;

use super::{Formula, Grant, Term};
use crate::watch::Watch;
use crate::{EventId, Policy, SecretId, Stop, TransitionId};

/// A reading of a formula in which every valid policy meets every requirement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Case {
    /// The tallies of `once` are granted at the start, if they have a check that has not failed.
    /// No more checks fail than the tolerance allows.
    Clearance { once: Vec<TransitionId>, failed: Policy },
    /// Each check counts 1, those of `once` at the start, and a run needs more than can fail.
    Checks { once: Policy },
    /// Each firing of a check counts 1, and a run needs [`Formula::fewest_firings`].
    Firings,
}

pub(crate) enum Judgement {
    Valid,
    Attacked(Weakness),
    /// There were too many cases.
    Undecided,
}

/// A run that reaches a secret with too little clearance once some checks fail.
pub(crate) struct Weakness {
    pub secret: SecretId,
    pub run: Vec<TransitionId>,
    pub failed: Policy,
}

/// One way in which a case can differ from adding up every firing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Excuse {
    /// A tally, with its clearance.
    Once(TransitionId, u64),
    Failed(EventId),
}

impl Formula {
    /// Goes through the cases, as long as it has evaluated at most `work` terms.
    pub fn judge(
        &self,
        policy: &Policy,
        tolerance: u32,
        mut work: u64,
        watch: &Watch,
    ) -> Result<Judgement, Stop> {
        let is_protected = |grant: &Grant| policy.contains(grant.event);
        let protected: Vec<_> = self.grants.iter().map(|it| it.filter(is_protected)).collect();
        let excuses = self.excuses(&protected, tolerance);
        let position: FxHashMap<_, _> = excuses.iter().zip(0usize..).collect();
        // For each transition, its clearance and the positions of the excuses that free it.
        let charge = |grant: Grant| {
            let once = grant.tally.map(|tally| Excuse::Once(tally, grant.clearance));
            let freed_by = [once, Some(Excuse::Failed(grant.event))];
            (grant.clearance, freed_by.map(|it| position.get(&it?).copied()))
        };
        let charges: Vec<_> = protected.iter().map(|it| it.map(charge)).collect();

        // Each entry stands for the cases that take its excuses and any of the later ones.
        let mut open = vec![Vec::<usize>::new()];
        while let Some(taken) = open.pop() {
            watch.poll()?;
            let Some(left) = work.checked_sub(2 * self.terms.len() as u64 + excuses.len() as u64)
            else {
                return Ok(Judgement::Undecided);
            };
            work = left;
            let (mut granted, mut failed) = (0u64, Policy::new());
            for &at in &taken {
                match excuses[at] {
                    Excuse::Once(_, clearance) => granted = granted.saturating_add(clearance),
                    Excuse::Failed(event) => failed.insert(event),
                }
            }
            let short_goal = |is_free: &dyn Fn(usize) -> bool| {
                let weight = |transition: TransitionId| match charges[transition.index()] {
                    Some((clearance, by)) if !by.into_iter().flatten().any(is_free) => clearance,
                    _ => 0,
                };
                let values = self.evaluate(weight, u64::min);
                let mut goals = self.goals.iter();
                let goal =
                    goals.find(|it| values[it.term].saturating_add(granted) < it.requirement);
                goal.map(|goal| (goal, values))
            };
            if let Some((goal, values)) = short_goal(&|at| taken.contains(&at)) {
                let run = self.lightest_run(goal.term, &values);
                return Ok(Judgement::Attacked(Weakness { secret: goal.secret, run, failed }));
            }
            let can_follow = |at: usize| {
                taken.last().is_none_or(|&last| at > last)
                    && (matches!(excuses[at], Excuse::Once(..))
                        || failed.len() < tolerance as usize)
            };
            let next: Vec<usize> = (0..excuses.len()).filter(|&at| can_follow(at)).collect();
            if !next.is_empty() && short_goal(&|at| can_follow(at) || taken.contains(&at)).is_some()
            {
                open.extend(next.into_iter().map(|at| [&taken[..], &[at]].concat()));
            }
        }
        Ok(Judgement::Valid)
    }

    /// The protected tallies that the formula has more than once and that fall short of some
    /// requirement, and then the checks that can fail.
    fn excuses(&self, protected: &[Option<Grant>], tolerance: u32) -> Vec<Excuse> {
        let highest = self.goals.iter().map(|goal| goal.requirement).max().unwrap_or(0);
        let mut uses = vec![0u8; self.terms.len()];
        self.goals.iter().for_each(|goal| uses[goal.term] = 1);
        let (mut excuses, mut tallies) = (Vec::new(), FxHashMap::<TransitionId, u8>::default());
        for (at, term) in self.terms.iter().enumerate().rev() {
            match *term {
                Term::Empty => {}
                Term::Then(a, b) | Term::Either(a, b) => {
                    for part in [a, b] {
                        uses[part] = uses[part].saturating_add(uses[at]);
                    }
                }
                Term::Fire(transition) => {
                    let Some(grant) = protected[transition.index()] else { continue };
                    excuses.extend((tolerance > 0).then_some(Excuse::Failed(grant.event)));
                    if let Some(tally) = grant.tally.filter(|_| grant.clearance < highest) {
                        let count = tallies.entry(tally).or_default();
                        *count = count.saturating_add(uses[at]);
                        excuses
                            .extend((*count > 1).then_some(Excuse::Once(tally, grant.clearance)));
                    }
                }
            }
        }
        excuses.sort_unstable();
        excuses.dedup();
        excuses
    }

    /// For a requirement above 0, how often a run must pass a check. Each failure takes at least one
    /// firing away, and the rest must meet the requirement.
    pub fn fewest_firings(&self, tolerance: u32) -> impl Fn(u64) -> u64 + use<> {
        let most = self.grants().map(|grant| grant.clearance).max().unwrap_or(1);
        move |requirement| requirement.div_ceil(most).saturating_add(tolerance.into())
    }

    /// A case in which the policy falls short on the run that defeats it.
    pub fn case_of(&self, weakness: &Weakness, policy: &Policy, tolerance: u32) -> Case {
        let grants = weakness.run.iter().filter_map(|&transition| self.grant(transition));
        let grants: Vec<Grant> = grants.filter(|grant| policy.contains(grant.event)).collect();
        let events: Policy = grants.iter().map(|grant| grant.event).collect();
        if tolerance > 0 && events.len() <= tolerance as usize {
            return Case::Checks {
                once: repeated(grants.iter().map(|grant| grant.event)).collect(),
            };
        }
        let goal = self.goals.iter().find(|goal| goal.secret == weakness.secret);
        let fewest = goal.map_or(0, |goal| self.fewest_firings(tolerance)(goal.requirement));
        if tolerance > 0 && (grants.len() as u64) < fewest {
            return Case::Firings;
        }
        let working = grants.iter().filter(|grant| !weakness.failed.contains(grant.event));
        let once = repeated(working.filter_map(|grant| grant.tally)).collect();
        Case::Clearance { once, failed: weakness.failed.clone() }
    }
}

/// Those that occur more than once, sorted.
fn repeated<T: Copy + Ord>(items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    let twice = items.chunk_by(|a, b| a == b).filter_map(|same| same.get(1).copied());
    twice.collect::<Vec<_>>().into_iter()
}
