//! Best-first search guided by relaxed plans, for attacks that lie deep.

use super::agenda::Agenda;
use super::space::{Space, StateId, Visit};
use super::stubborn::Stubborn;
use crate::check::bounds::{Distances, NEVER};
use crate::check::engine::{Engine, Path, Step, Task, Techniques};
use crate::check::relaxed::Planner;
use crate::check::system::Rule;
use crate::check::walk::Walk;

/// How bad a state looks: by how much its plan overspends, how many of the goal's tokens are
/// missing, and how long the plan is. A state waits in the queue with its parent's estimate.
type Estimate = (u32, u64, u64);

pub struct Greedy<'a> {
    task: &'a Task<'a>,
    space: Space<'a>,
    stubborn: Stubborn,
    planner: Planner,
    distances: Distances,
    /// All states, those reached by following a plan, and the novel ones.
    agenda: Agenda<Estimate, 3>,
}

impl<'a> Greedy<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        Greedy {
            task,
            space: Space::new(task),
            stubborn: Stubborn::new(task),
            planner: Planner::new(task.system),
            distances: Distances::new(task.system),
            agenda: Agenda::new(),
        }
    }

    fn expand(&mut self, state: StateId) -> Option<Path> {
        let Task { system, charges, goals, .. } = *self.task;
        let (marking, purse) = (&self.space.marking, self.space.states[state].purse.clone());
        self.space.work += 2 * system.size();
        self.planner.explore_task(self.task, marking, &purse);
        let goal = self.planner.easiest(goals, marking)?;
        let plan = self.planner.plan(system, goal, marking);
        let excess = purse.price_of(charges, &plan).saturating_sub(purse.slack - 1);
        if excess > 0 && self.task.techniques.has(Techniques::DISTANCES) {
            self.space.work += system.size();
            let price = |rule: Rule| {
                if self.task.usable[rule] { charges.of[rule].each_time() } else { NEVER }
            };
            self.distances.compute(system, marking, price);
            if goals.iter().all(|goal| self.distances.to(goal, marking) >= purse.slack) {
                return None;
            }
        }
        let missing = goal.iter().map(|&(slot, count)| count.saturating_sub(marking[slot]));
        let missing = missing.fold(0, u64::saturating_add);
        let length = plan.iter().fold(0, |sum: u64, step| sum.saturating_add(step.1));
        let excess = u32::try_from(excess).unwrap_or(u32::MAX);
        let estimate = (excess, if missing > goal.len() as u64 { missing } else { 0 }, length);

        let mut walk = Walk { marking: marking.clone(), purse, path: Path::new() };
        if walk.follow(system, charges, goal, &mut plan.clone()) && !walk.path.is_empty() {
            let visit = self.space.jump(state, &walk.path, &walk.marking, walk.purse);
            let hope = (estimate.0, estimate.1, length.saturating_sub(walk.path.len() as u64));
            if let Some(path) = self.enqueue(visit, hope, true) {
                return Some(path);
            }
        }
        self.stubborn.enabled(self.task, &mut self.space, state).into_iter().find_map(|rule| {
            let visit = self.space.fire(state, rule);
            self.enqueue(visit, estimate, plan.iter().any(|step| step.0 == rule))
        })
    }

    fn enqueue(&mut self, visit: Visit, estimate: Estimate, planned: bool) -> Option<Path> {
        match visit {
            Visit::Attack(path) => return Some(path),
            Visit::Known => {}
            Visit::New { state, novel } => self.agenda.push(state, estimate, &[planned, novel]),
        }
        None
    }
}

impl Engine for Greedy<'_> {
    fn advance(&mut self, work: u64) -> Step {
        let until = self.space.work + work;
        while self.space.work < until {
            let Some(state) = self.agenda.next() else {
                return self.space.exhausted();
            };
            if self.space.open(state)
                && let Some(path) = self.expand(state)
            {
                return Step::Found(path);
            }
        }
        Step::Working
    }

    fn bytes(&self) -> usize {
        self.space.bytes() + self.agenda.bytes()
    }
}
