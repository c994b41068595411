//! Uniform-cost search: the quickest way to exhaust a bounded net.
//!
//! It visits states in order of clearance, as in Dijkstra's algorithm, with no heuristic. It says
//! "safe" when it has expanded every state that it met and left none out.

use super::open_list::OpenList;
use super::states::{NewState, StateSpace};
use crate::certificate::invariant::Part;
use crate::check::engines::interface::{Engine, Finding, Task};

pub struct UniformCost<'a> {
    task: &'a Task<'a>,
    space: StateSpace<'a>,
    /// By clearance: all states, and the novel ones.
    open_list: OpenList<u64, 2>,
}

impl<'a> UniformCost<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        UniformCost { task, space: StateSpace::new(task), open_list: OpenList::new() }
    }
}

impl Engine for UniformCost<'_> {
    fn advance(&mut self, work: u64) -> Finding {
        let space = &mut self.space;
        let until = space.work + work;
        while space.reached.goes_on(space.work, until) {
            let Some(state) = self.open_list.next() else { return space.exhausted() };
            if !space.open(state) {
                continue;
            }
            for transition in space.moves(state) {
                if let Some(NewState { state, novel }) = space.fire(state, transition) {
                    let clearance = self.task.requirement - space.states[state].slack.left;
                    self.open_list.push(state, clearance, &[novel]);
                }
            }
        }
        space.reached.or(Finding::Open)
    }

    fn bytes(&self) -> usize {
        self.space.bytes() + self.open_list.bytes()
    }

    fn proof(&self) -> Option<Part> {
        self.space.proof()
    }
}
