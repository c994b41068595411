//! Separation: puts the choices and fractional points of the 0-1 solver's tree to the oracle, and
//! gives the tree the constraints that they violate.
//!
//! A choice passes if a quick check finds no attack. Unless the oracle is cheap, what the solver
//! returns is therefore still to be checked.

use super::candidates::Candidates;
use super::knowledge::Cursor;
use super::search::Search;
use crate::Stop;
use crate::oracle::{Effort, Finding, Lesson};
use crate::zero_one::{Constraint, Feasibility, News, Separator};

/// At worst, one fractional point in about 2^4 is searched for attacks.
const MOST_MISSES: u32 = 6;
/// So many units of the solver's work take about as long as one of a check's.
const SOLVER_UNITS: u64 = 2;
/// Trimming and guessing read the whole net, once and many times. So each waits until the solver
/// has worked so many times its size.
const WORK_BEFORE_TRIM: u64 = 16;
const WORK_BEFORE_GUESS: u64 = 512;

pub(super) struct Separation<'s, 'a> {
    candidates: &'s Candidates<'a>,
    search: &'a Search<'a>,
    is_cheap: bool,
    size: u64,
    /// The lessons that this separator's solver has been given.
    cursor: Cursor,
    solver_work: u64,
    has_threads: bool,
    /// Fractional points are passed over, more and more of them, while they yield no attack.
    misses: u32,
    skips: u32,
    has_trimmed: bool,
    has_guessed: bool,
    /// With a cheap oracle: the last lower bound, unless a valid policy has been found since.
    exchanged: Option<u128>,
}

/// A copy serves one thread of a parallel tree. It must not hand work to the other threads, which
/// may be waiting for its nodes.
impl Clone for Separation<'_, '_> {
    fn clone(&self) -> Self {
        Separation { has_threads: false, ..*self }
    }
}

impl<'s, 'a> Separation<'s, 'a> {
    pub fn new(candidates: &'s Candidates<'a>) -> Self {
        let search = candidates.search;
        Separation {
            candidates,
            search,
            is_cheap: search.knowledge.oracle.is_cheap(),
            size: search.knowledge.oracle.size(),
            cursor: Cursor::default(),
            solver_work: 0,
            has_threads: true,
            misses: 0,
            skips: 0,
            has_trimmed: false,
            has_guessed: false,
            exchanged: None,
        }
    }

    /// The constraints of the kept lessons that the solver has not been given.
    pub fn new_constraints(&mut self) -> Vec<Constraint> {
        self.search.knowledge.constraints(&self.search.variables, &mut self.cursor)
    }

    /// The constraints of a cheap oracle's lessons, which are not kept.
    fn pass_on(&self, checks: u64, lessons: &[Lesson]) -> Vec<Constraint> {
        self.search.count(checks, lessons.len());
        lessons.iter().map(|lesson| self.search.variables.constraint(&lesson.demand, 0)).collect()
    }

    fn check_to_the_end(&mut self, choice: &[bool]) -> Result<Feasibility, Stop> {
        let policy = self.search.variables.policy(choice);
        match self.search.knowledge.oracle.check(&policy, Effort::alone(u64::MAX))? {
            Finding::Attacked(lessons) => Ok(Feasibility::Violates(self.pass_on(1, &lessons))),
            finding => {
                self.exchanged = None;
                self.search.learn(&policy, finding).map(|_| Feasibility::Feasible)
            }
        }
    }
}

impl Separator for Separation<'_, '_> {
    fn check(&mut self, choice: &[bool]) -> Result<Feasibility, Stop> {
        if self.is_cheap {
            return self.check_to_the_end(choice);
        }
        let Search { knowledge, variables, .. } = self.search;
        let is_defeated = knowledge.unmet(&variables.policy(choice), self.cursor).is_some()
            || self.candidates.check_quickly(choice, self.has_threads)?;
        Ok(match is_defeated {
            true => Feasibility::Violates(self.new_constraints()),
            false => Feasibility::Feasible,
        })
    }

    fn separate(&mut self, point: &[f64]) -> Result<Vec<Constraint>, Stop> {
        if self.is_cheap {
            return Ok(self.pass_on(0, &self.candidates.separate(point, false)?));
        } else if self.skips > 0 {
            self.skips -= 1;
            return Ok(self.new_constraints());
        }
        let lessons = self.candidates.separate(point, self.has_threads)?;
        if lessons.is_empty() {
            self.misses = (self.misses + 1).min(MOST_MISSES);
            self.skips = (1 << self.misses) / 4;
        } else {
            self.misses /= 2;
            self.search.count(1, lessons.len());
            self.search.knowledge.keep(lessons)?;
        }
        Ok(self.new_constraints())
    }

    fn guess(&mut self, work: u64) -> Result<Option<Vec<bool>>, Stop> {
        let Search { knowledge, variables, .. } = self.search;
        let is_due = |factor: u64, is_done: &mut bool| {
            work / factor >= self.size && !std::mem::replace(is_done, true)
        };
        if is_due(WORK_BEFORE_TRIM, &mut self.has_trimmed) && self.search.holds_only_all_events() {
            // It is for a search that is cut short. The tree does better without it.
            let part = knowledge.oracle.trim(&variables.full())?.union(&variables.base);
            self.search.learn(&part, knowledge.oracle.check(&part, Effort::alone(u64::MAX))?)?;
        }
        if !is_due(WORK_BEFORE_GUESS, &mut self.has_guessed) {
            return Ok(None);
        }
        let guess = knowledge.oracle.guess(&variables.base, &variables.full())?;
        Ok(guess.and_then(|policy| variables.choice(&policy)))
    }

    fn is_cheap(&self) -> bool {
        self.is_cheap
    }

    fn note_work(&mut self, work: u64) {
        let done = work.saturating_sub(std::mem::replace(&mut self.solver_work, work));
        // The tree meets a limit for itself, and the pace keeps a fault.
        let _ = (self.candidates.pace)(done / SOLVER_UNITS, None);
    }

    fn exchange(&mut self, lower_bound: u128) -> News {
        // With a cheap oracle, all news comes from the tree itself.
        if self.is_cheap && self.exchanged.replace(lower_bound) == Some(lower_bound) {
            return News::default();
        }
        self.search.raise_lower_bound(lower_bound);
        let incumbent = if self.is_cheap { None } else { self.search.incumbent() };
        News {
            constraints: self.new_constraints(),
            incumbent,
            stop: self.search.result().is_some(),
        }
    }
}
