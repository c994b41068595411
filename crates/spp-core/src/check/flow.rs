//! Solves the state equation for the goals. If it has no solution, that is a proof. If it has,
//! firing the solution in bulk often covers a goal that lies thousands of firings away.

use super::bounds::{Bound, Equation, Solved, Start};
use super::charge::Purse;
use super::engine::{Engine, Path, Step, Task};
use super::proof;
use super::system::covers;
use super::walk::Walk;
use crate::certificate::invariant::Part;

/// The equation is solved again from where a walk got stuck, so many times.
const RETRIES: u32 = 12;

pub struct Flow<'a> {
    task: &'a Task<'a>,
    equation: Equation,
    /// They refute the goals before `goal`.
    bounds: Vec<Bound>,
    goal: usize,
    walk: Walk,
    /// What is left to fire of the last solution.
    plan: Path,
    retries: u32,
    work: u64,
}

impl<'a> Flow<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        Flow {
            task,
            equation: Equation::new(task),
            bounds: Vec::new(),
            goal: 0,
            walk: Walk::new(task.system, task.requirement),
            plan: Path::new(),
            retries: 0,
            work: 0,
        }
    }
}

impl Engine for Flow<'_> {
    fn advance(&mut self, work: u64) -> Step {
        let Task { system, charges, requirement, .. } = *self.task;
        let (until, purse) = (self.work + work, Purse::new(requirement));
        while self.work < until {
            let Some(goal) = self.task.goals.get(self.goal) else { return Step::Safe };
            let fired = self.walk.path.len();
            if !self.plan.is_empty() {
                if !self.walk.follow(system, charges, goal, &mut self.plan) {
                    return Step::GaveUp;
                } else if covers(&self.walk.marking, goal) {
                    return Step::Found(std::mem::take(&mut self.walk.path));
                } else if self.walk.path.len() == fired {
                    self.plan.clear();
                }
                self.work += 20 * (self.plan.len() + self.walk.path.len() - fired) as u64;
                continue;
            }
            self.work += 4 * (1 + self.bounds.len() as u64);
            if self.task.is_hopeless(goal)
                || self.bounds.iter().any(|b| b.refutes(Start::Initial, goal, &purse))
            {
                self.goal += 1;
                continue;
            }
            let question = (&self.walk.marking, goal.as_slice(), self.walk.purse.slack);
            match self.equation.solve(self.task, question, &mut self.work, until) {
                Solved::Unfinished => {}
                Solved::Refuted(inequality) if fired == 0 => {
                    self.bounds.push(Bound::Linear(inequality))
                }
                Solved::Firings(counts) if self.retries < RETRIES => {
                    self.retries += 1;
                    self.plan = counts
                        .into_iter()
                        .map(|(rule, n)| (rule, (n - 1e-6).ceil() as u64))
                        .collect();
                }
                _ => return Step::GaveUp,
            }
        }
        Step::Working
    }

    fn bytes(&self) -> usize {
        self.equation.bytes()
            + self.walk.path.capacity() * 16
            + Bound::bytes(self.task.system) * self.bounds.len()
    }

    fn proof(&self) -> Option<Part> {
        Some(proof::part(self.task, &self.bounds))
    }
}
