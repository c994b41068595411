//! Finds the least clearance of secrets by checking a policy against trial requirements.
//!
//! An attack on a requirement `r` shows that the least clearance is below `r`, and validity that
//! it is not. One check tries a requirement on every secret of an inquiry.

use super::turns::{Inquiry, Leftover, Turn};
use crate::check::Checker;
use crate::plain::Lowering;
use crate::{Policy, Problem, Run, SecretId, Stop};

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

/// What is known of one secret's least clearance.
pub(super) struct Interval {
    secret: SecretId,
    at_least: u64,
    /// The run with the least clearance so far.
    best: Option<(u64, Run)>,
    unreachable: bool,
    trials: u32,
    stopped: Option<Stop>,
}

impl Interval {
    pub fn of_each_secret(problem: &Problem) -> Vec<Interval> {
        let interval = |(secret, _)| {
            let best = problem.empty_run_to(secret).map(|run| (0, run));
            Interval { secret, at_least: 0, best, unreachable: false, trials: 0, stopped: None }
        };
        problem.all_secrets().map(interval).collect()
    }

    pub fn into_reach(self) -> (SecretId, Reach) {
        let (at_least, at_most) = (self.at_least, self.at_most());
        let reach = match self.best {
            None if self.unreachable => Reach::Unreachable,
            Some((clearance, run)) if clearance == at_least => Reach::Least { clearance, run },
            _ => {
                Reach::Unknown { reason: self.stopped.unwrap_or(Stop::Timeout), at_least, at_most }
            }
        };
        (self.secret, reach)
    }

    fn at_most(&self) -> Option<u64> {
        self.best.as_ref().map(|best| best.0)
    }

    fn is_settled(&self) -> bool {
        self.unreachable || self.at_most() == Some(self.at_least) || self.stopped.is_some()
    }

    /// The requirement to try next. The best run is often the least, which one proof confirms.
    /// Every third trial halves the interval instead, so 3 · 64 trials close any.
    fn trial(&self) -> u64 {
        match self.at_most() {
            None => 1,
            Some(at_most) if self.trials % 3 == 2 => at_most - (at_most - self.at_least) / 2,
            Some(at_most) => at_most,
        }
    }
}

/// Brings the intervals of some secrets down to one value. An inquiry that gets nowhere is halved.
pub(super) struct LeastClearances<'a> {
    pub lowering: &'a Lowering<'a>,
    /// It has the installed checks.
    pub policy: &'a Policy,
    /// In the order of the secrets.
    pub open: Vec<&'a mut Interval>,
}

impl<'a> Inquiry<'a> for LeastClearances<'a> {
    fn take_turn(mut self: Box<Self>, turn: &Turn) -> Leftover<'a> {
        let mut advanced = false;
        let reason = loop {
            self.open.retain(|interval| !interval.is_settled());
            if self.open.is_empty() {
                return Leftover::default();
            }
            match self.try_requirements(turn) {
                Ok(()) => advanced = true,
                Err(reason) => break reason,
            }
        };
        if advanced {
            Leftover { again: vec![self], stuck: Vec::new() }
        } else if self.open.len() > 1 {
            let open = self.open.split_off(self.open.len() / 2);
            let half = Box::new(LeastClearances { open, ..*self });
            Leftover { again: vec![self, half], stuck: Vec::new() }
        } else {
            Leftover::stuck(self, reason)
        }
    }

    fn give_up(self: Box<Self>, reason: Stop) {
        self.open.into_iter().for_each(|interval| interval.stopped = Some(reason));
    }
}

impl LeastClearances<'_> {
    /// One check, which narrows the interval of at least one secret.
    fn try_requirements(&mut self, turn: &Turn) -> Result<(), Stop> {
        turn.watch.poll()?;
        let lowering = self.lowering;
        // A first run is sought under the empty policy, where any run to the secret is an attack.
        let first_runs = self.open.iter().any(|interval| interval.best.is_none());
        let policy = if first_runs { Policy::new() } else { lowering.lower_policy(self.policy) };
        let mut tried: Vec<_> =
            self.open.iter_mut().filter(|interval| interval.best.is_none() == first_runs).collect();
        let requirements =
            tried.iter().map(|interval| (lowering.goal(interval.secret), interval.trial()));
        let trial = lowering.plain.with_secrets(requirements.collect());
        let attacks = Checker::new(&trial, &turn.watch)?.attacks(&policy)?;

        if attacks.is_empty() {
            for interval in &mut tried {
                (interval.unreachable, interval.at_least) = (first_runs, interval.trial());
                interval.trials += 1;
            }
        }
        tried.sort_by_key(|interval| lowering.goal(interval.secret));
        for (number, attack) in attacks.into_iter().enumerate() {
            if number > 0 && turn.watch.poll().is_err() {
                break;
            }
            let interval = &mut tried[attack.secret_id().index()];
            let run = lowering.lift_run(attack.run(), interval.secret)?;
            let clearance = run.clearance(lowering.given, self.policy);
            // Later runs take the room of the first, and are about as long.
            if interval.best.is_none()
                && let Err(reason) = turn.keep(&run)
            {
                interval.stopped = Some(reason);
            } else if interval.at_most().is_none_or(|at_most| clearance < at_most) {
                interval.best = Some((clearance, run));
                interval.trials += u32::from(!first_runs);
            }
        }
        Ok(())
    }
}
