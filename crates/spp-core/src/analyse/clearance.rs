//! Finds the least clearance of secrets by trying a policy against requirements.
//!
//! An attack on a requirement `r` shows that the least clearance is below `r`, and validity that
//! it is not. One trial has a requirement for every secret of a group.

use super::rounds::Round;
use crate::{Attack, Policy, Problem, Run, SecretId, Stop};

/// The most work for improving on a run that is good enough: a fraction of a second.
const POLISHING_WORK: u64 = 1 << 22;

/// The least clearance with which a run can reach a secret.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reach {
    /// A run reaches the secret with this clearance, and none with less.
    #[non_exhaustive]
    Least {
        /// The clearance, cut to `u64::MAX`.
        clearance: u64,
        /// That run, replayed.
        run: Run,
        /// The checks that must fail for it, in its model's keys. An audit lets none fail.
        failed: Policy,
    },
    /// No run reaches the secret, whatever the policy.
    Unreachable,
    /// The search was cut short.
    #[non_exhaustive]
    Unknown {
        /// The limit that ended it.
        reason: Stop,
        /// No run reaches the secret with less clearance.
        at_least: u64,
        /// The least clearance of the runs found, if any was.
        at_most: Option<u64>,
    },
}

/// The search for the least clearance of each secret of one problem.
pub(super) struct LeastClearances {
    problem: Problem,
    policy: Policy,
    /// Only the runs that gain nothing under this policy count.
    barred: Policy,
    /// The most work for a trial, once a secret has a run.
    most_work: u64,
    pub intervals: Vec<Interval>,
    open: Vec<Vec<SecretId>>,
}

/// What is known of one secret's least clearance.
#[derive(Default)]
pub(super) struct Interval {
    at_least: u64,
    pub best: Option<Best>,
    is_unreachable: bool,
    trials: u32,
    pub stopped: Option<Stop>,
}

/// The run with the least clearance so far.
pub(super) struct Best {
    pub clearance: u64,
    pub run: Run,
    pub failed: Policy,
}

impl Interval {
    pub fn reach(&self) -> Reach {
        match &self.best {
            None if self.is_unreachable => Reach::Unreachable,
            Some(Best { clearance, run, failed }) if *clearance == self.at_least => {
                Reach::Least { clearance: *clearance, run: run.clone(), failed: failed.clone() }
            }
            _ => Reach::Unknown {
                reason: self.stopped.unwrap_or(Stop::Timeout),
                at_least: self.at_least,
                at_most: self.at_most(),
            },
        }
    }

    fn at_most(&self) -> Option<u64> {
        self.best.as_ref().map(|best| best.clearance)
    }

    fn is_settled(&self) -> bool {
        self.is_unreachable || self.at_most() == Some(self.at_least) || self.stopped.is_some()
    }

    /// The requirement to try next. The best run is often the least, which one proof confirms.
    /// Every third trial halves the interval instead, so 3 · 64 trials close any.
    fn requirement(&self) -> u64 {
        match self.at_most() {
            None => 1,
            Some(at_most) if self.trials % 3 == 2 => at_most - (at_most - self.at_least) / 2,
            Some(at_most) => at_most,
        }
    }
}

impl LeastClearances {
    /// The policy is taken as it is, without the installed checks.
    pub fn new(problem: Problem, policy: Policy) -> Self {
        let interval = |(secret, _)| {
            let run = problem.empty_run_to(secret);
            let best = run.map(|run| Best { clearance: 0, run, failed: Policy::new() });
            Interval { best, ..Interval::default() }
        };
        let intervals = problem.all_secrets().map(interval).collect();
        let open = vec![problem.all_secrets().map(|(key, _)| key).collect()];
        LeastClearances {
            problem,
            policy,
            barred: Policy::new(),
            most_work: u64::MAX,
            intervals,
            open,
        }
    }

    /// Looks for runs that gain nothing under `barred`, and for a while for cheaper ones.
    pub fn avoiding(problem: Problem, barred: Policy) -> Self {
        let policy = problem.policy_where(|_, _| true);
        LeastClearances { barred, most_work: POLISHING_WORK, ..Self::new(problem, policy) }
    }

    /// Returns the number of secrets that are still open.
    pub fn play(&mut self, round: Round) -> usize {
        let mut open = std::mem::take(&mut self.open);
        for (secret, reason) in round.work_through(&mut open, |group| self.narrow(group, round)) {
            self.intervals[secret.index()].stopped = Some(reason);
        }
        if round.work >= self.most_work {
            open.retain(|group| self.intervals[group[0].index()].best.is_none());
        }
        self.open = open;
        self.open.len()
    }

    /// One trial, which narrows the interval of at least one secret unless it stays undecided.
    fn narrow(&mut self, group: &mut Vec<SecretId>, round: Round) -> Result<bool, Stop> {
        group.retain(|secret| !self.intervals[secret.index()].is_settled());
        let intervals = group.iter().map(|&secret| (secret, &self.intervals[secret.index()]));
        let seeks_first_runs = intervals.clone().any(|it| it.1.best.is_none());
        let tried = intervals.filter(|it| it.1.best.is_none() == seeks_first_runs);
        let asked: Vec<_> = tried.map(|(secret, it)| (secret, it.requirement())).collect();
        let found = match seeks_first_runs {
            _ if asked.is_empty() => return Ok(true),
            true => round.trial((&self.problem, &self.barred), &asked)?,
            false => {
                round.with_at_most(self.most_work).trial((&self.problem, &self.policy), &asked)?
            }
        };
        let Some(attacks) = found else { return Ok(false) };
        for &(secret, requirement) in asked.iter().filter(|_| attacks.is_empty()) {
            let interval = &mut self.intervals[secret.index()];
            (interval.is_unreachable, interval.at_least) = (seeks_first_runs, requirement);
            interval.trials += 1;
        }
        attacks.iter().for_each(|attack| self.note(attack, round));
        Ok(true)
    }

    fn note(&mut self, attack: &Attack, round: Round) {
        let (run, failed) = (attack.run().clone(), attack.failed().clone());
        let interval = &mut self.intervals[attack.secret_id().index()];
        let mut clearance = attack.clearance();
        if interval.best.is_some() {
            interval.trials += 1;
        } else if let Err(reason) = round.keep(&run) {
            // Later runs take the room of the first, and are about as long.
            return interval.stopped = Some(reason);
        } else {
            clearance = run.clearance(&self.problem, &self.policy);
        }
        interval.best = Some(Best { clearance, run, failed });
    }
}
