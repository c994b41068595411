//! Checks the main loop's candidates, and learns from each check.
//!
//! A proof of validity can take far longer than finding an attack, and most candidates are replaced
//! by a cheaper one a moment later. So most get only a *quick check*, of limited work.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};

use super::pace::Pace;
use super::search::Search;
use crate::Stop;
use crate::oracle::{Effort, Lesson};

const FIRST_WORK: u64 = 100_000;
const WORK_STEP: u64 = 20_000;
/// A choice is near the lower bound if it is above it by no more than one in so many parts.
const NEARNESS: u128 = 8;
/// At worst, one fractional point in about 2^4 is searched for attacks.
const MOST_MISSES: u32 = 6;
/// Trimming and guessing read the whole net, once and many times. So each waits until the solver
/// has worked so many times its size.
const WORK_BEFORE_TRIM: u64 = 16;
const WORK_BEFORE_GUESS: u64 = 512;

pub(super) struct Candidates<'a> {
    pub search: &'a Search<'a>,
    pub pace: &'a Pace<'a>,
    /// The work of a quick check. It grows with each one: the longer the search, the more is lost
    /// if its last candidate turns out to have an attack.
    quick_work: AtomicU64,
    was_searched: AtomicBool,
    /// Fractional points are passed over, more and more of them, while they yield no attack.
    misses: AtomicU32,
    skips: AtomicU32,
    has_trimmed: AtomicBool,
    has_guessed: AtomicBool,
}

impl<'a> Candidates<'a> {
    pub fn new(search: &'a Search<'a>, pace: &'a Pace<'a>) -> Self {
        let (was_searched, misses, skips, has_trimmed, has_guessed) = Default::default();
        let quick_work = FIRST_WORK.into();
        Candidates {
            search,
            pace,
            quick_work,
            was_searched,
            misses,
            skips,
            has_trimmed,
            has_guessed,
        }
    }

    /// Makes quick checks longer, if the last choice that passed one had a search.
    pub fn lengthen_quick_checks(&self) {
        if self.was_searched.load(Relaxed) {
            self.quick_work.store(self.quick_work.load(Relaxed).min(1 << 60) * 4, Relaxed);
        }
    }

    /// Says whether an attack on the choice is known afterwards. A choice far above the lower bound
    /// gets no search: its attacks are the hardest to find, and it is soon replaced.
    pub fn check_quickly(&self, choice: &[bool], parallel: bool) -> Result<bool, Stop> {
        let variables = &self.search.variables;
        let lower_bound = self.search.budget().unwrap_or_else(|| self.search.lower_bound());
        let lower_bound = variables.spare(lower_bound).unwrap_or(0);
        let is_near = variables.units(choice) <= lower_bound + lower_bound / NEARNESS;
        let work = if is_near { self.quick_work.fetch_add(WORK_STEP, Relaxed) } else { 0 };
        let is_defeated =
            self.check(choice, Effort { parallel, ..Effort::alone(work) })? == Some(false);
        if !is_defeated {
            self.was_searched.store(is_near, Relaxed);
        }
        Ok(is_defeated)
    }

    pub fn check_to_the_end(&self, choice: &[bool]) -> Result<(), Stop> {
        self.search.set_pending(Some(self.search.variables.policy(choice)));
        let is_decided = self.check(choice, Effort::ALL)?.is_some();
        self.search.set_pending(None);
        // Short of a count that passed 64 bits, only the end of the search leaves it undecided.
        if is_decided || self.search.result().is_some() { Ok(()) } else { Err(Stop::Overflow) }
    }

    /// Whether the choice is valid, if this check or one beside it finds out.
    fn check(&self, choice: &[bool], effort: Effort) -> Result<Option<bool>, Stop> {
        let Search { knowledge, variables, .. } = self.search;
        let (policy, start) = (variables.policy(choice), knowledge.now());
        if effort.work > 0 {
            (self.pace)(0, Some(choice))?;
        }
        if knowledge.has_valid_subset(&policy) {
            self.search.note_valid(&policy);
            return Ok(Some(true));
        }
        let is_defeated = || knowledge.unmet(&policy, start).is_some();
        let listener = |work| {
            (self.pace)(work, None)?;
            let is_moot = work > 0 && (self.search.result().is_some() || is_defeated());
            Ok(if is_moot { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        let finding = knowledge.oracle.check(&policy, effort.with_listener(&listener))?;
        let verdict =
            self.search.learn(&policy, finding)?.or_else(|| is_defeated().then_some(false));
        tracing::debug!(cost = %knowledge.problems.cost(&policy), is_valid = verdict, "candidate");
        Ok(verdict)
    }

    /// Lessons that a fractional point does not meet, unless it is passed over.
    pub fn separate(&self, point: &[f64], parallel: bool) -> Result<Vec<Lesson>, Stop> {
        let Search { knowledge, variables, .. } = self.search;
        if !knowledge.oracle.is_cheap()
            && self.skips.fetch_update(Relaxed, Relaxed, |it| it.checked_sub(1)).is_ok()
        {
            return Ok(Vec::new());
        }
        let listener = |work| (self.pace)(work, None).map(ControlFlow::Continue);
        let effort = Effort { parallel, ..Effort::alone(0) }.with_listener(&listener);
        let lessons = knowledge.oracle.separate(&variables.shares(point), effort)?;
        let mut misses = self.misses.load(Relaxed);
        if lessons.is_empty() {
            misses = (misses + 1).min(MOST_MISSES);
            self.skips.store((1 << misses) / 4, Relaxed);
        } else {
            misses /= 2;
        }
        self.misses.store(misses, Relaxed);
        Ok(lessons)
    }

    /// The oracle's own guess, once, when the solver has done enough `work` to pay for it.
    pub fn guess(&self, work: u64) -> Result<Option<Vec<bool>>, Stop> {
        let Search { knowledge, variables, .. } = self.search;
        let size = knowledge.oracle.size();
        let is_due =
            |factor, is_done: &AtomicBool| work / factor >= size && !is_done.swap(true, Relaxed);
        if is_due(WORK_BEFORE_TRIM, &self.has_trimmed) && self.search.holds_only_all_events() {
            // It is for a search that is cut short. The tree does better without it.
            let part = knowledge.oracle.trim(&variables.full())?.union(&variables.base);
            self.search.learn(&part, knowledge.oracle.check(&part, Effort::alone(u64::MAX))?)?;
        }
        if !is_due(WORK_BEFORE_GUESS, &self.has_guessed) {
            return Ok(None);
        }
        let guess = knowledge.oracle.guess(&variables.base, &variables.full())?;
        Ok(guess.and_then(|policy| variables.choice(&policy)))
    }
}
