//! Checks policies for the searches of one call, and keeps what the checks have shown.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::automaton::Automaton;
use super::space::Space;
use crate::check::Checker;
use crate::watch::Watch;
use crate::zero_one::Constraint;
use crate::{Attack, Cost, EventId, Policy, Problem, Progress, Stop};

/// An attack with the clearance that each event would grant along it.
pub(super) struct Lesson {
    pub attack: Attack,
    pub gains: Vec<(EventId, u64)>,
}

impl Lesson {
    pub fn defeats(&self, policy: &Policy) -> bool {
        let gains = self.gains.iter().filter(|gain| policy.contains(gain.0));
        gains.fold(0u64, |sum, gain| sum.saturating_add(gain.1)) < self.attack.required()
    }
}

pub(super) struct Ledger<'a> {
    pub problem: &'a Problem,
    pub watch: &'a Watch<'a>,
    pub automaton: Option<&'a Automaton<'a>>,
    checker: OnceLock<Result<Arc<Checker<'a>>, Stop>>,
    /// Every attack so far, in the order found.
    pub lessons: Vec<Lesson>,
    valid: Vec<Policy>,
    pub progress: Progress,
    /// Set once searches cover only a part of the query's policies, so that their bounds say
    /// nothing of the whole.
    pub narrowed: bool,
    account: crate::watch::Account<'a>,
    bytes: usize,
}

impl<'a> Ledger<'a> {
    pub fn new(
        problem: &'a Problem,
        automaton: Option<&'a Automaton>,
        watch: &'a Watch<'a>,
    ) -> Self {
        Ledger {
            problem,
            watch,
            automaton,
            checker: OnceLock::new(),
            lessons: Vec::new(),
            valid: Vec::new(),
            progress: Progress::default(),
            narrowed: false,
            account: watch.account(),
            bytes: 0,
        }
    }

    pub fn checker(&self) -> Result<Arc<Checker<'a>>, Stop> {
        self.checker.get_or_init(|| Checker::new(self.problem, self.watch).map(Arc::new)).clone()
    }

    /// Checks the policies in parallel, and says which are valid. What the finished checks found
    /// is kept even if another is stopped.
    pub fn check(&mut self, policies: &[Policy]) -> Result<Vec<bool>, Stop> {
        self.watch.poll()?;
        let found: Vec<_> = match self.automaton {
            Some(automaton) => {
                policies.par_iter().map(|policy| automaton.attacks(policy)).collect()
            }
            None => {
                let checker = self.checker()?;
                policies.par_iter().map(|policy| checker.attacks(policy)).collect()
            }
        };
        let verdicts =
            policies.iter().zip(found).map(|(policy, found)| self.record(policy, found?));
        verdicts.collect::<Vec<_>>().into_iter().collect()
    }

    /// Takes in the result of one check, and says whether the policy is valid.
    pub fn record(&mut self, policy: &Policy, attacks: Vec<Attack>) -> Result<bool, Stop> {
        let is_valid = attacks.is_empty();
        self.progress.statistics.checks += 1;
        self.progress.statistics.attacks += attacks.len() as u64;
        for attack in attacks {
            let gains = attack.run().gains(self.problem);
            self.bytes += 160 + 16 * (gains.len() + attack.run().firings().len());
            self.lessons.push(Lesson { attack, gains });
        }
        if is_valid {
            self.note_valid(policy);
        }
        self.watch.report(&self.progress);
        self.account.hold(self.bytes)?;
        Ok(is_valid)
    }

    /// Keeps a policy that has been proved valid.
    pub fn note_valid(&mut self, policy: &Policy) {
        let rank = |policy: &Policy| (self.problem.cost(policy), policy.len());
        if self.progress.best.as_ref().is_none_or(|best| rank(policy) < rank(best)) {
            self.progress.best = Some(policy.clone());
        }
        self.valid.retain(|known| !policy.is_subset(known));
        self.valid.push(policy.clone());
    }

    /// Whether the policy has all the events of one that is valid.
    pub fn is_known_valid(&self, policy: &Policy) -> bool {
        self.valid.iter().any(|valid| valid.is_subset(policy))
    }

    /// Checks one policy, unless earlier checks settle it.
    pub fn is_valid(&mut self, policy: &Policy) -> Result<bool, Stop> {
        self.watch.poll()?;
        if self.is_known_valid(policy) {
            self.note_valid(policy);
            return Ok(true);
        }
        if self.lessons.iter().any(|lesson| lesson.defeats(policy)) {
            return Ok(false);
        }
        Ok(self.check(std::slice::from_ref(policy))? == [true])
    }

    /// Notes that no valid policy of the space being searched costs less.
    pub fn raise(&mut self, lower_bound: Cost) {
        if !self.narrowed && lower_bound > self.progress.lower_bound {
            self.progress.lower_bound = lower_bound;
            self.watch.report(&self.progress);
        }
    }

    /// The constraints of the lessons from number `first` on, tagged with their numbers.
    pub fn constraints(&self, space: &Space, first: usize) -> impl Iterator<Item = Constraint> {
        let lessons = self.lessons.iter().enumerate().skip(first);
        lessons.map(|(tag, lesson)| space.constraint(&lesson.gains, lesson.attack.required(), tag))
    }
}
