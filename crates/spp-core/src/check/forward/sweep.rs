//! Visits states in order of clearance, with no heuristic: the quickest way to exhaust a net.

use super::agenda::Agenda;
use super::space::{Space, Visit};
use super::stubborn::Stubborn;
use crate::check::engine::{Engine, Step, Task};

pub struct Sweep<'a> {
    task: &'a Task<'a>,
    space: Space<'a>,
    stubborn: Stubborn,
    /// By clearance: all states, and the novel ones.
    agenda: Agenda<(u64, u32), 2>,
    /// Whether, among states of equal clearance, the newest comes first.
    depth_first: bool,
}

impl<'a> Sweep<'a> {
    pub fn new(task: &'a Task<'a>, depth_first: bool) -> Self {
        Sweep {
            task,
            space: Space::new(task),
            stubborn: Stubborn::new(task),
            agenda: Agenda::new(),
            depth_first,
        }
    }
}

impl Engine for Sweep<'_> {
    fn advance(&mut self, work: u64) -> Step {
        let space = &mut self.space;
        let until = space.work + work;
        while space.work < until {
            let Some(state) = self.agenda.next() else { return space.exhausted() };
            if !space.open(state) {
                continue;
            }
            for rule in self.stubborn.enabled(self.task, space, state) {
                match space.fire(state, rule) {
                    Visit::New { state, novel } => {
                        let clearance = self.task.requirement - space.states[state].purse.slack;
                        let rank = if self.depth_first { !state.raw() } else { 0 };
                        self.agenda.push(state, (clearance, rank), &[novel]);
                    }
                    Visit::Known => {}
                    Visit::Attack(path) => return Step::Found(path),
                }
            }
        }
        Step::Working
    }

    fn bytes(&self) -> usize {
        self.space.bytes() + self.agenda.bytes()
    }
}
