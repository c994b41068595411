//! Writes down what a forward search did, as its proof.

use super::open_list::StateId;
use crate::certificate::invariant::{Exploration, ExploredState, Part, Weights};
use crate::check::engines::interface::Task;
use crate::check::lists::bytes_of;
use crate::check::sliced::{PlaceIx, Trace};

/// The states in the order in which they were opened, each with the moves that were tried.
#[derive(Default)]
pub struct Log {
    states: Vec<ExploredState>,
    /// For each state but the first, the position of its parent and of the move that made it.
    origins: Vec<(u32, u32)>,
    moves: usize,
}

impl Log {
    pub fn open(&mut self, state: StateId) {
        let origin = state.index().checked_sub(1).map(|at| self.origins[at]);
        let (parent, by) = origin.unwrap_or_default();
        self.states.push(ExploredState(parent, by, Vec::new()));
    }

    /// Notes a move from the state that was opened last, and the state that it made, if any.
    pub fn fired(&mut self, steps: &Trace, new: Option<StateId>) {
        let parent = self.states.len() - 1;
        let moves = &mut self.states[parent].2;
        self.origins.extend(new.map(|_| (parent as u32, moves.len() as u32)));
        moves.push(steps.iter().map(|step| step.0.raw()).collect());
        self.moves += 1;
    }

    pub fn proof(&self, task: &Task) -> Part {
        let target = |target: &Vec<(PlaceIx, u64)>| -> Weights {
            target.iter().map(|&(place, count)| (place.index(), count)).collect()
        };
        let exploration = Exploration {
            tracked: task.net.places().len(),
            targets: task.targets.iter().map(target).collect(),
            landmarks: Vec::new(),
            states: self.states.clone(),
        };
        Part { exploration: Some(exploration), ..task.empty_proof() }
    }

    pub fn bytes(&self) -> usize {
        // Twice the log itself, since the proof is a copy.
        2 * (bytes_of(&self.states) + 64 * self.moves) + bytes_of(&self.origins)
    }
}
