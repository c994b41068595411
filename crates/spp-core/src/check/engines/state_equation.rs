//! The engine of the state equation, for nets with thousands of tokens.
//!
//! It solves the equation for each target. Firing a solution in bulk often covers a target that
//! lies thousands of firings away. It says "safe" when each target has no solution below the
//! requirement, as shown by an inequality that holds in integers. Otherwise it gives up.

use super::interface::{Engine, Finding, Task};
use crate::certificate::invariant::Part;
use crate::check::attacks::Simulation;
use crate::check::bounds::{Bound, Solved, StateEquation};
use crate::check::sliced::{Slack, Start, Trace, covers};

/// The equation is solved again from where a walk got stuck, so many times.
const RETRIES: u32 = 12;

pub struct EquationSearch<'a> {
    task: &'a Task<'a>,
    equation: StateEquation<'a>,
    /// They refute the targets before `target`.
    bounds: Vec<Bound>,
    target: usize,
    simulation: Simulation,
    /// What is left to fire of the last solution.
    plan: Trace,
    retries: u32,
    work: u64,
}

impl<'a> EquationSearch<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        EquationSearch {
            task,
            equation: StateEquation::new(task.charged(), task.watch),
            bounds: Vec::new(),
            target: 0,
            simulation: Simulation::new(task.net, task.requirement),
            plan: Trace::new(),
            retries: 0,
            work: 0,
        }
    }
}

impl Engine for EquationSearch<'_> {
    fn advance(&mut self, work: u64) -> Finding {
        let Task { net, charges, requirement, .. } = *self.task;
        let (until, slack) = (self.work + work, Slack::new(requirement));
        while self.work < until {
            let Some(target) = self.task.targets.get(self.target) else { return Finding::Safe };
            let fired = self.simulation.trace.len();
            if !self.plan.is_empty() {
                if !self.simulation.follow(net, charges, target, &mut self.plan) {
                    return Finding::GaveUp;
                } else if covers(&self.simulation.marking, target) {
                    return Finding::Attacks(vec![std::mem::take(&mut self.simulation.trace)]);
                } else if self.simulation.trace.len() == fired {
                    self.plan.clear();
                }
                self.work += 20 * (self.plan.len() + self.simulation.trace.len() - fired) as u64;
                continue;
            }
            self.work += 4 * (1 + self.bounds.len() as u64);
            if self.task.is_refuted(target)
                || self.bounds.iter().any(|b| b.refutes(Start::Initial, target, &slack))
            {
                self.target += 1;
                continue;
            }
            let question =
                (&self.simulation.marking, target.as_slice(), self.simulation.slack.left);
            match self.equation.solve(question, &mut self.work, until) {
                Solved::Unfinished => {}
                Solved::Refuted(inequality) if fired == 0 => {
                    self.bounds.push(Bound::Linear(inequality))
                }
                Solved::Firings(counts) if self.retries < RETRIES => {
                    self.retries += 1;
                    self.plan = counts
                        .into_iter()
                        .map(|(transition, n)| (transition, (n - 1e-6).ceil() as u64))
                        .collect();
                }
                _ => return Finding::GaveUp,
            }
        }
        Finding::Open
    }

    fn bytes(&self) -> usize {
        self.equation.bytes()
            + self.simulation.trace.capacity() * 16
            + Bound::bytes(self.task.net) * self.bounds.len()
    }

    fn proof(&self) -> Option<Part> {
        let mut part = self.task.empty_proof();
        self.bounds.iter().for_each(|bound| bound.write(&mut part));
        Some(part)
    }
}
