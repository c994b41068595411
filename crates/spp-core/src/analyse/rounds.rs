//! Shares the limits of one call between its many items, so that hard ones do not starve the rest.
//!
//! In a *round*, every open item is tried with the same work. What stays undecided is tried again
//! in the next, with more. Work is counted and never timed, so one thread repeats itself exactly.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::oracle::{self, Effort, Finding, Oracle};
use crate::plain::Lowering;
use crate::watch::{Account, Watch};
use crate::{Attack, Policy, Problem, Run, SecretId, Stop};

/// A few milliseconds for each secret.
const FIRST_WORK: u64 = 1 << 16;
/// Each new try starts afresh, so the work grows quickly enough for the last to outweigh the rest.
const GROWTH: u64 = 4;
/// Secrets that stay undecided together are split into so many parts.
const PARTS: usize = 16;

/// The limits of one round.
#[derive(Clone, Copy)]
pub(super) struct Round<'r> {
    pub watch: &'r Watch<'r>,
    pub work: u64,
    /// The bytes of the runs in the result.
    kept: &'r Mutex<(Account, usize)>,
}

/// Plays rounds on the inquiries. `play` says how many items of one are still open; after a limit,
/// none is.
pub(super) fn play_rounds<T: Send>(
    inquiries: &mut [T],
    watch: &Watch,
    play: impl Fn(&mut T, Round) -> usize + Sync,
) {
    let kept = Mutex::new((watch.account(), 0));
    let mut round = Round { watch, work: FIRST_WORK, kept: &kept };
    loop {
        round.work = match inquiries.par_iter_mut().map(|it| play(it, round)).sum() {
            0 => return,
            1usize => u64::MAX,
            _ => round.work.saturating_mul(GROWTH),
        };
    }
}

impl Round<'_> {
    pub fn with_at_most(self, work: u64) -> Self {
        Round { work: self.work.min(work), ..self }
    }

    /// Counts a run that goes into the result against the memory limit.
    pub fn keep(&self, run: &Run) -> Result<(), Stop> {
        let (account, held) = &mut *self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let bytes = size_of_val(run.firings()) + size_of_val(run.extra_tokens());
        let result = account.hold(*held + bytes);
        if result.is_ok() {
            *held += bytes;
        }
        account.hold(*held).and(result)
    }

    /// Attacks on a policy if just the `asked` secrets had a requirement, and those. There is none
    /// if it is valid, and `None` says that the work was spent in vain.
    pub fn trial(
        &self,
        (problem, policy): (&Problem, &Policy),
        asked: &[(SecretId, u64)],
    ) -> Result<Option<Vec<Attack>>, Stop> {
        let trial = problem.with_requirements(asked);
        with_oracle(&trial, self.watch, |oracle| self.attacks(oracle, policy))
    }

    /// The same for the oracle's own requirements. It gives at most one attack on each secret.
    pub fn attacks(
        &self,
        oracle: &dyn Oracle,
        policy: &Policy,
    ) -> Result<Option<Vec<Attack>>, Stop> {
        self.watch.poll()?;
        let mut lessons = match oracle.check(policy, Effort::for_now(self.work))? {
            Finding::Valid => return Ok(Some(Vec::new())),
            Finding::Undecided(_) if self.work == u64::MAX => return Err(Stop::Overflow),
            Finding::Undecided(_) => return Ok(None),
            Finding::Attacked(lessons) => lessons,
        };
        lessons.retain(|lesson| !lesson.demand.is_met_by(policy));
        lessons.sort_by_key(|lesson| (lesson.secret, lesson.run.firings().len()));
        lessons.dedup_by_key(|lesson| lesson.secret);
        if lessons.is_empty() {
            return Err(Stop::fault("an attack taught nothing"));
        }
        let replay = |lesson| self.watch.poll().and_then(|()| oracle.attack(lesson, policy));
        lessons.iter().map(replay).collect::<Result<_, _>>().map(Some)
    }

    /// Works on each group of secrets. `advance` takes out of one those that it settles, and says
    /// whether it got anywhere. A group that is stuck is split, and only single secrets stay in
    /// `groups` for the next round. It returns those that a limit has ended.
    pub fn work_through(
        &self,
        groups: &mut Vec<Vec<SecretId>>,
        mut advance: impl FnMut(&mut Vec<SecretId>) -> Result<bool, Stop>,
    ) -> Vec<(SecretId, Stop)> {
        let (mut due, mut stopped) = (std::mem::take(groups), Vec::new());
        due.reverse();
        while let Some(mut group) = due.pop() {
            let mut result = self.watch.poll().map(|()| true);
            while result == Ok(true) && !group.is_empty() {
                result = advance(&mut group);
            }
            match self.watch.poll().and(result) {
                _ if group.len() > 1 && self.watch.poll().is_ok() => {
                    due.extend(group.chunks(group.len().div_ceil(PARTS)).rev().map(Vec::from));
                }
                Err(reason) => stopped.extend(group.into_iter().map(|secret| (secret, reason))),
                Ok(_) => groups.extend((!group.is_empty()).then_some(group)),
            }
        }
        stopped
    }
}

pub(super) fn with_oracle<T>(
    problem: &Problem,
    watch: &Watch,
    ask: impl FnOnce(&dyn Oracle) -> Result<T, Stop>,
) -> Result<T, Stop> {
    watch.poll()?;
    // It fails only if the plain problem is too large to hold.
    let lowering = Lowering::unless_coloured(problem).map_err(|_| Stop::Memory)?;
    ask(&*oracle::of_model(&lowering, watch))
}
