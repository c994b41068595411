//! The list of all engines.

use super::backward::{Backward, Widening};
use super::forward::{BestFirst, UniformCost};
use super::interface::{Engine, Task};
use super::random_walk::RandomWalk;
use super::state_equation::EquationSearch;
use crate::check::effort::Techniques;

/// An engine that a portfolio can start.
pub struct Kind {
    pub technique: Techniques,
    pub scope: Scope,
    /// Whether it can ever say "safe".
    pub can_prove: bool,
    pub start: for<'a> fn(&'a Task<'a>) -> Box<dyn Engine + 'a>,
}

/// Which secrets one engine takes.
#[derive(Clone, Copy)]
pub enum Scope {
    /// One, so that a race has such an engine for each.
    Each,
    /// All together. For each open one it gets so many times the work of an engine with one.
    Joint(f64),
}

/// In the order of their first turns.
pub const KINDS: [Kind; 7] = [
    Kind {
        technique: Techniques::BACKWARD,
        scope: Scope::Each,
        can_prove: true,
        start: |task| Box::new(Backward::exact(task)),
    },
    Kind {
        technique: Techniques::BEST_FIRST,
        scope: Scope::Each,
        can_prove: true,
        start: |task| Box::new(BestFirst::new(task)),
    },
    Kind {
        technique: Techniques::ABSTRACTION,
        scope: Scope::Each,
        can_prove: true,
        start: |task| Box::new(Backward::with_abstraction(task)),
    },
    Kind {
        technique: Techniques::UNIFORM_COST,
        scope: Scope::Each,
        can_prove: true,
        start: |task| Box::new(UniformCost::new(task)),
    },
    Kind {
        technique: Techniques::STATE_EQUATION,
        scope: Scope::Each,
        can_prove: true,
        start: |task| Box::new(EquationSearch::new(task)),
    },
    Kind {
        technique: Techniques::RANDOM_WALK,
        scope: Scope::Joint(0.5),
        can_prove: false,
        start: |task| Box::new(RandomWalk::with_seed(task, 1)),
    },
    Kind {
        technique: Techniques::WIDENING,
        scope: Scope::Joint(2.0),
        can_prove: true,
        start: |task| Box::new(Widening::new(task)),
    },
];
