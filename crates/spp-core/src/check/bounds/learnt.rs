//! The bounds that one search learns as it goes, and how much time it may spend on them.

use super::Start;
use super::cuts::{Cutter, Family};
use super::equation::{Equation, Inequality, Solved};
use crate::check::allowance::Allowance;
use crate::check::charge::Purse;
use crate::check::engine::{Task, Techniques};
use crate::check::system::{System, Tokens};

/// Only so many bounds, the last to have pruned, are tried on each need.
const IN_USE: usize = 48;
/// One linear program may take this much work, a few hundredths of a second.
const LONGEST_SOLVE: u64 = 1 << 24;

pub enum Bound {
    Cuts(Family),
    Linear(Inequality),
}

impl Bound {
    /// Whether no run that fits `purse` covers `need`.
    pub fn refutes(&self, start: Start, need: &Tokens, purse: &Purse) -> bool {
        match self {
            Bound::Cuts(family) => family.refutes(start, need, purse),
            Bound::Linear(inequality) => inequality.refutes(start, need, purse.slack),
        }
    }

    /// The memory that one bound holds.
    pub fn bytes(system: &System) -> usize {
        system.places.len() * 16 + 128
    }
}

/// One search uses it with `Start::Initial` always, or never.
pub struct Learnt<'a> {
    task: &'a Task<'a>,
    pub bounds: Vec<Bound>,
    /// Positions in `bounds`, the most recently useful first.
    in_use: Vec<usize>,
    cutter: Option<Cutter>,
    cutting: Allowance,
    equation: Option<Equation>,
    solving: Allowance,
}

impl<'a> Learnt<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        let charged = task.charges.of.iter().any(|charge| charge.amount > 0);
        let has = |technique| task.techniques.has(technique);
        Learnt {
            task,
            bounds: Vec::new(),
            in_use: Vec::new(),
            cutter: None,
            cutting: Allowance::starting_at(0, charged && has(Techniques::CUTS)),
            equation: None,
            solving: Allowance::starting_at(
                // The flow engine tries the goals themselves.
                if has(Techniques::FLOW) { 64 * task.system.size() } else { 0 },
                has(Techniques::INEQUALITIES),
            ),
        }
    }

    /// Whether a known bound shows that no run which fits `purse` covers `need`.
    pub fn refutes(&mut self, start: Start, need: &Tokens, purse: &Purse, work: &mut u64) -> bool {
        let size = need.len() + if let Start::At(_, marked) = start { marked.len() } else { 0 };
        let found = self.in_use.iter().position(|&at| {
            *work += 2 + size as u64;
            self.bounds[at].refutes(start, need, purse)
        });
        found.map(|at| self.in_use[..=at].rotate_right(1)).is_some()
    }

    /// Looks for a new bound that shows it, if the allowances let it.
    fn learn(&mut self, start: Start, need: &Tokens, purse: &Purse, work: &mut u64) -> bool {
        let task = self.task;
        let from = if let Start::At(marking, _) = start { marking } else { &task.system.initial };
        let cuts = self.cutting.spend(work, |work| {
            let cutter = self.cutter.get_or_insert_with(|| Cutter::new(task));
            cutter.refute(task, need, from, purse, work).map(Bound::Cuts)
        });
        let linear = |work: &mut u64| {
            let equation = self.equation.get_or_insert_with(|| Equation::new(task));
            let until = *work + (*work).min(LONGEST_SOLVE);
            match equation.solve(task, (from, need, purse.slack), work, until) {
                Solved::Refuted(inequality) => Some(Bound::Linear(inequality)),
                _ => None,
            }
        };
        let Some(bound) = cuts.or_else(|| self.solving.spend(work, linear)) else { return false };
        self.in_use.truncate(IN_USE - 1);
        self.in_use.insert(0, self.bounds.len());
        self.bounds.push(bound);
        true
    }

    /// Whether a bound, known or new, shows it.
    pub fn prunes(&mut self, start: Start, need: &Tokens, purse: &Purse, work: &mut u64) -> bool {
        self.refutes(start, need, purse, work) || self.learn(start, need, purse, work)
    }

    pub fn bytes(&self) -> usize {
        self.bounds.len() * Bound::bytes(self.task.system)
            + self.equation.as_ref().map_or(0, Equation::bytes)
    }
}
