//! The cheapest solution of some forests, by Lagrangian relaxation and branching.
//!
//! Floats move the shares and pick the branches. Every bound comes from the integer tables of
//! `forest`, and each use of one is a step of the proof.

mod ascent;
mod branch;

use std::sync::atomic::AtomicU64;

use rayon::prelude::*;

use self::ascent::{Ascent, Choice, Point};
pub(crate) use self::branch::Halt;
use self::branch::{Brancher, Task};
use crate::EventId;
use crate::certificate::tables::TableStep;
use crate::forest::{Part, Tables, whole_units};
use crate::watch::Watch;

/// A forest, with what is known of its optimum.
struct Progress {
    task: Task,
    best: Choice,
    /// No solution costs fewer units, by the steps.
    bound: u64,
    steps: Vec<TableStep>,
    /// How far above the bound the next search looks. It is 0 before the first ascent.
    reach: u64,
}

pub(crate) struct Optimiser<'a> {
    brancher: Brancher<'a>,
    forests: Vec<Progress>,
}

impl<'a> Optimiser<'a> {
    /// It has a solution at once, and gives up when no work is left.
    pub fn new(
        parts: Vec<Part>,
        keeps_proof: bool,
        work_left: &'a AtomicU64,
        watch: &'a Watch<'a>,
    ) -> Self {
        let brancher = Brancher { watch, keeps_proof, depth: 0, work_left };
        let start = |Part { forest, .. }| {
            let tables = Tables::new(&forest);
            let mut even = Point::unshared(&tables);
            even.make_whole(&tables);
            let ascent = Ascent::new(tables, even);
            let (best, bound) = (ascent::follow(&ascent.tables).0, whole_units(ascent.bound));
            let point = ascent.point;
            let steps = brancher.log(|| TableStep::Close(point.shares.clone()));
            Progress { task: Task { forest, point, bound }, best, bound, steps, reach: 0 }
        };
        Optimiser { brancher, forests: parts.into_par_iter().map(start).collect() }
    }

    /// No solution costs fewer units.
    pub fn bound(&self) -> u64 {
        self.forests.iter().map(|it| it.bound).sum()
    }

    /// The events of the cheapest solution so far.
    pub fn best(&self) -> impl Iterator<Item = EventId> {
        self.forests.iter().flat_map(|it| &it.best.events).copied()
    }

    /// The bound of each forest, and the steps that prove them.
    pub fn proof(&self) -> (Vec<u64>, Vec<TableStep>) {
        let steps = self.forests.iter().flat_map(|it| it.steps.iter().cloned());
        (self.forests.iter().map(|it| it.bound).collect(), steps.collect())
    }

    /// Brings the bound and the best solution closer. A few calls make them meet.
    pub fn advance(&mut self) -> Result<(), Halt> {
        let open = self.forests.par_iter_mut().filter(|it| it.bound < it.best.cost);
        open.try_for_each(|it| it.advance(self.brancher))
    }
}

impl Progress {
    /// First an ascent alone. Then searches just above the bound, since a low limit narrows most.
    fn advance(&mut self, brancher: Brancher) -> Result<(), Halt> {
        let mut limit = self.best.cost - 1;
        let choice = if self.reach == 0 {
            let mut ascent = Ascent::new(Tables::new(&self.task.forest), self.task.point.clone());
            let choice = brancher.climb(&mut ascent, &mut limit)?;
            (self.bound, self.task.point) = (whole_units(ascent.bound), ascent.point);
            self.steps = brancher.log(|| TableStep::Close(self.task.point.shares.clone()));
            self.reach = (limit.saturating_sub(self.bound) / 4).max(1);
            choice
        } else {
            let outcome = brancher.solve(&self.task, limit.min(self.bound + self.reach - 1))?;
            (self.bound, self.steps) = (outcome.bound, outcome.steps);
            self.reach += self.reach.div_ceil(2);
            outcome.choice
        };
        if let Some(choice) = choice {
            self.best = choice;
        }
        Ok(())
    }
}
