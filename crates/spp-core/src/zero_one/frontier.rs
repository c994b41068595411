//! What the threads of one search share: the nodes that wait, and the best solution.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Bounds;
use super::domain::Domain;
use super::exact::Costs;

/// A part of the search space.
pub(super) struct Node {
    pub domain: Domain,
    /// No solution in it costs less.
    pub bound: u128,
    /// The relaxation's objective at its parent.
    pub objective: f64,
    /// The variable that its parent split, with the value that it had there.
    pub split: Option<(usize, f64)>,
}

impl Ord for Node {
    /// The greatest node has the lowest bound.
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.cmp(&self.bound).then(other.objective.total_cmp(&self.objective))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

pub(super) struct Frontier(Mutex<State>);

struct State {
    waiting: BinaryHeap<Node>,
    /// The bounds of the nodes that threads have taken and not given back.
    taken: Vec<u128>,
    best: Option<Vec<bool>>,
    /// Solutions are wanted from `at_least` up to, but not at, `below`.
    at_least: u128,
    below: u128,
    ended: bool,
}

impl Frontier {
    pub fn new(costs: &Costs, bounds: Bounds) -> Self {
        let most = bounds.at_most.map_or(u128::MAX, |most| most / costs.factor());
        let mut domain = Domain::free(costs.len());
        (0..costs.len()).filter(|&at| costs.whole()[at] == 0).for_each(|at| domain.fix(at, true));
        Frontier(Mutex::new(State {
            waiting: [Node { domain, bound: 0, objective: 0.0, split: None }].into(),
            taken: Vec::new(),
            best: None,
            at_least: bounds.at_least.div_ceil(costs.factor()),
            below: most.min(costs.total()) + 1,
            ended: false,
        }))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The highest cost that is still wanted; `None` once the search is over.
    pub fn most(&self) -> Option<u128> {
        let state = self.state();
        state.below.checked_sub(1).filter(|_| !state.ended)
    }

    /// No solution costs less.
    pub fn bound(&self) -> u128 {
        let state = self.state();
        let open = state.waiting.peek().map(|node| node.bound).into_iter();
        open.chain(state.taken.iter().copied()).fold(state.below, u128::min)
    }

    pub fn len(&self) -> usize {
        self.state().waiting.len()
    }

    /// Takes the node with the lowest bound, if it is worth a search.
    pub fn take(&self) -> Option<Node> {
        let mut state = self.state();
        if state.ended || state.waiting.peek()?.bound >= state.below {
            return None;
        }
        let node = state.waiting.pop()?;
        state.taken.push(node.bound);
        Some(node)
    }

    /// Hands in what is left of a node that was taken with this bound.
    pub fn give_back(&self, bound: u128, nodes: impl IntoIterator<Item = Node>) {
        let mut state = self.state();
        if let Some(at) = state.taken.iter().position(|&taken| taken == bound) {
            state.taken.swap_remove(at);
        }
        state.waiting.extend(nodes);
    }

    pub fn accept(&self, chosen: &[bool], cost: u128, enough: bool) {
        let mut state = self.state();
        if cost < state.below {
            (state.best, state.below) = (Some(chosen.to_vec()), cost);
            state.ended |= enough || cost <= state.at_least;
        }
    }

    pub fn best(&self) -> Option<Vec<bool>> {
        self.state().best.clone()
    }
}
