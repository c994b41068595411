//! A 0-1 program that grows, with what earlier searches have learnt about it.

use super::branching::Pseudocosts;
use super::exact::Costs;
use super::pool::Pool;
use super::proof::ProofLog;
use super::relaxation::Relaxation;
use super::request::{Checks, Constraint};
use super::row::Row;
use crate::watch::Watch;

/// The ways to shorten a search. None of them changes a cost, which the tests check.
#[derive(Clone, Copy, Debug)]
pub(super) struct Techniques {
    pub cuts: bool,
    pub fixing: bool,
    pub strong_branching: bool,
    pub heuristics: bool,
    pub components: bool,
    /// The simplex's work after which a search is worth the dearer heuristics, and more threads.
    /// With 0, no problem is too small for any technique.
    pub patience: u64,
}

impl Techniques {
    pub const ALL: Techniques = Techniques {
        cuts: true,
        fixing: true,
        strong_branching: true,
        heuristics: true,
        components: true,
        patience: 300_000,
    };
}

/// Each thread of a search has its own.
#[derive(Clone)]
pub(super) struct Program<'a> {
    pub watch: &'a Watch<'a>,
    pub costs: Costs,
    pub pool: Pool,
    pub relaxation: Relaxation,
    pub pseudocosts: Pseudocosts,
    pub techniques: Techniques,
    pub checks: Checks,
    pub log: ProofLog,
    /// The work at the last call of [`Program::new_work`].
    pub reported_work: u64,
}

impl<'a> Program<'a> {
    pub fn new(costs: &[u128], watch: &'a Watch<'a>) -> Self {
        let costs = Costs::new(costs);
        Program {
            watch,
            pool: Pool::new(costs.len()),
            relaxation: Relaxation::new(&costs),
            pseudocosts: Pseudocosts::new(costs.len()),
            techniques: Techniques::ALL,
            checks: Checks::Cheap,
            log: ProofLog::default(),
            reported_work: 0,
            costs,
        }
    }

    /// An empty program that only proves: it logs each step, and looks for no good solution.
    pub fn recording(costs: &[u128], watch: &'a Watch<'a>) -> Self {
        let techniques = Techniques { heuristics: false, ..Techniques::ALL };
        Program { log: ProofLog::recording(), techniques, ..Program::new(costs, watch) }
    }

    /// Adds constraints to the pool, which may forget them unless they are `lasting`.
    pub fn add(&mut self, constraints: impl IntoIterator<Item = Constraint>, lasting: bool) {
        for constraint in constraints {
            self.pool.insert(Row::of(&constraint), lasting, || self.log.given(constraint.tag));
        }
    }

    /// A clock that is the same in every run.
    pub fn work(&self) -> u64 {
        self.relaxation.lp.work()
    }

    /// The work since this was last asked.
    pub fn new_work(&mut self) -> u64 {
        let work = self.work();
        work.saturating_sub(std::mem::replace(&mut self.reported_work, work))
    }

    pub fn bytes(&self) -> usize {
        self.pool.bytes() + self.relaxation.bytes() + self.log.bytes()
    }
}
