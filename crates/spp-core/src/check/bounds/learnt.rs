//! The bounds that one search learns as it goes, and how much time it may spend on them.

use super::cuts::{Cutter, Family};
use crate::check::charge::Purse;
use crate::check::engine::{Task, Techniques};
use crate::check::system::Tokens;

/// Only so many bounds, the last to have pruned, are tried on each need.
const IN_USE: usize = 48;

pub enum Bound {
    Cuts(Family),
}

/// Bounds on runs from the initial marking.
pub struct Learnt<'a> {
    task: &'a Task<'a>,
    pub bounds: Vec<Bound>,
    /// Positions in `bounds`, the most recently useful first.
    in_use: Vec<usize>,
    cutter: Option<Cutter>,
    cutting: Allowance,
}

/// Lets a costly method take a share of a search's work, and more while it succeeds.
#[derive(Default)]
pub struct Allowance {
    /// The search's work at which the method may next run.
    due: u64,
}

impl Allowance {
    pub fn spend<T>(
        &mut self,
        work: &mut u64,
        method: impl FnOnce(&mut u64) -> Option<T>,
    ) -> Option<T> {
        let start = *work;
        if start < self.due {
            return None;
        }
        let result = method(work);
        let spent = *work - start;
        self.due = match result {
            Some(_) => self.due.saturating_sub(4 * spent),
            None => self.due.max(start.saturating_sub(40 * spent)) + 6 * spent,
        };
        result
    }
}

impl<'a> Learnt<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        let charged = task.charges.of.iter().any(|charge| charge.amount > 0);
        Learnt {
            task,
            bounds: Vec::new(),
            in_use: Vec::new(),
            cutter: (charged && task.techniques.has(Techniques::CUTS)).then(|| Cutter::new(task)),
            cutting: Allowance::default(),
        }
    }

    /// Whether a known bound shows that no run which fits `purse` covers `need`.
    pub fn refutes(&mut self, need: &Tokens, purse: &Purse, work: &mut u64) -> bool {
        let initial = &self.task.system.initial;
        let found = self.in_use.iter().position(|&at| {
            *work += 2 + need.len() as u64;
            match &self.bounds[at] {
                Bound::Cuts(family) => family.refutes(need, initial, purse),
            }
        });
        found.map(|at| self.in_use[..=at].rotate_right(1)).is_some()
    }

    /// Looks for a new bound that shows it, if the allowances let it.
    pub fn learn(&mut self, need: &Tokens, purse: &Purse, work: &mut u64) -> bool {
        let task = self.task;
        let cuts = self.cutter.as_mut().and_then(|cutter| {
            self.cutting
                .spend(work, |work| cutter.refute(task, need, &task.system.initial, purse, work))
        });
        let Some(bound) = cuts.map(Bound::Cuts) else { return false };
        self.in_use.truncate(IN_USE - 1);
        self.in_use.insert(0, self.bounds.len());
        self.bounds.push(bound);
        true
    }

    pub fn bytes(&self) -> usize {
        self.bounds.len() * (self.task.system.places.len() * 8 + 128)
    }
}
