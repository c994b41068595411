//! Visits states in order of clearance, with no heuristic: the quickest way to exhaust a net.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::space::{Space, StateId, Visit};
use super::stubborn::Stubborn;
use crate::check::engine::{Engine, Step, Task};

pub struct Sweep<'a> {
    task: &'a Task<'a>,
    space: Space<'a>,
    stubborn: Stubborn,
    /// The most slack first, then the oldest.
    queue: BinaryHeap<(u64, Reverse<StateId>)>,
}

impl<'a> Sweep<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        let queue = BinaryHeap::from([(task.requirement, Reverse(StateId::new(0)))]);
        Sweep { task, space: Space::new(task), stubborn: Stubborn::new(task), queue }
    }
}

impl Engine for Sweep<'_> {
    fn name(&self) -> &'static str {
        "sweep"
    }

    fn advance(&mut self, work: u64) -> Step {
        let space = &mut self.space;
        let until = space.work + work;
        while space.work < until {
            let Some((_, Reverse(state))) = self.queue.pop() else { return space.exhausted() };
            if space.states[state].outdone {
                continue;
            }
            space.load(state);
            let purse = &space.states[state].purse;
            for rule in self.stubborn.enabled(self.task, &space.marking, purse, &mut space.work) {
                match space.fire(state, rule) {
                    Visit::New(next) => {
                        self.queue.push((space.states[next].purse.slack, Reverse(next)))
                    }
                    Visit::Known => {}
                    Visit::Attack(path) => return Step::Found(path),
                }
            }
        }
        Step::Working
    }

    fn bytes(&self) -> usize {
        self.space.bytes() + self.queue.capacity() * 16
    }
}
