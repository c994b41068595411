//! What the threads of one search share: the open nodes, and the incumbent.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::domain::Domain;
use super::exact::Costs;
use super::relaxation::Snapshot;
use super::request::Bounds;

/// Once the waiting nodes take this much memory, further ones wait in a smaller form.
const ROOMY_BYTES: usize = 16 << 20;

/// The choices that agree with a domain.
#[derive(Clone)]
pub(super) struct Node {
    pub domain: Domain,
    pub depth: u32,
    /// Whether it belongs to a heuristic's tree, and so says nothing of the lower bound.
    pub is_heuristic: bool,
    /// No solution in it costs less.
    pub bound: u128,
    /// The relaxation's objective at its parent.
    pub objective: f64,
    /// The variable that its parent branched on, with the value that it had there.
    pub branch: Option<(usize, f64)>,
    /// Its parent's relaxation.
    pub start: Option<Snapshot>,
}

impl Node {
    /// The top of a tree.
    pub fn new(domain: Domain, is_heuristic: bool) -> Self {
        Node { domain, depth: 0, is_heuristic, bound: 0, objective: 0.0, branch: None, start: None }
    }

    /// Whether it holds every solution that is wanted.
    pub fn is_root(&self) -> bool {
        self.depth == 0 && !self.is_heuristic
    }

    pub fn bytes(&self) -> usize {
        size_of::<Node>() + self.domain.len() / 4 + self.start.as_ref().map_or(0, Snapshot::bytes)
    }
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

pub(super) struct Queue {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    waiting: BinaryHeap<Node>,
    waiting_bytes: usize,
    /// The bounds of the nodes that threads have taken and not given back.
    taken: Vec<u128>,
    /// The bound of the root, which rises while the root is taken.
    root_bound: u128,
    is_at_root: bool,
    incumbent: Option<Vec<bool>>,
    /// Solutions are wanted below `below`, and one at `enough` or less ends the search.
    below: u128,
    enough: u128,
    /// Once this is set, nodes are dropped unsearched.
    ended: bool,
    idle_threads: usize,
    seeds: u64,
}

impl State {
    fn push(&mut self, mut node: Node) {
        if let Some(start) = node.start.as_mut().filter(|_| self.waiting_bytes > ROOMY_BYTES) {
            start.shrink();
        }
        self.is_at_root = node.is_root();
        self.waiting_bytes += node.bytes();
        self.waiting.push(node);
    }

    /// The node with the lowest bound, if that may hold a solution that is wanted.
    fn pop(&mut self) -> Option<Node> {
        let node = self.waiting.pop().filter(|node| node.bound < self.below);
        match &node {
            Some(node) => self.waiting_bytes -= node.bytes(),
            None => (self.waiting, self.waiting_bytes) = Default::default(),
        }
        node
    }
}

impl Queue {
    /// A queue of the root, in which the variables that cost nothing are chosen.
    pub fn new(costs: &Costs, bounds: Bounds) -> Self {
        let most = bounds.at_most.map_or(u128::MAX, |most| most / costs.factor());
        let (below, enough) = (most.min(costs.total()) + 1, bounds.at_least / costs.factor());
        let mut state = State { below, enough, ..State::default() };
        let mut domain = Domain::free(costs.len());
        (0..costs.len()).filter(|&at| costs.whole()[at] == 0).for_each(|at| domain.fix(at, true));
        state.push(Node::new(domain, false));
        Queue { state: Mutex::new(state), changed: Condvar::new() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The highest cost that is still wanted; `None` once the search is over.
    pub fn most(&self) -> Option<u128> {
        let state = self.state();
        state.below.checked_sub(1).filter(|_| !state.ended)
    }

    /// No solution costs less. `None` if the search was ended early.
    pub fn lower_bound(&self) -> Option<u128> {
        let state = self.state();
        let open = state.waiting.peek().map(|node| node.bound).into_iter();
        let bound = open.chain(state.taken.iter().copied()).fold(u128::MAX, u128::min);
        (!state.ended).then_some(bound.max(state.root_bound).min(state.below))
    }

    pub fn raise_root_bound(&self, bound: u128) {
        self.state().root_bound = bound;
    }

    /// Whether the root is still the only open node.
    pub fn is_at_root(&self) -> bool {
        let state = self.state();
        state.is_at_root && !state.ended
    }

    /// Whether any node is still open.
    pub fn is_open(&self) -> bool {
        let state = self.state();
        !state.ended && state.waiting.len() + state.taken.len() > 0
    }

    pub fn has_idle_thread(&self) -> bool {
        let state = self.state();
        state.idle_threads > state.waiting.len()
    }

    pub fn bytes(&self) -> usize {
        self.state().waiting_bytes
    }

    /// Takes the node with the lowest bound, waiting while another thread may yet hand one in.
    /// `None` if the search is over.
    pub fn take(&self) -> Option<Subtree<'_>> {
        let mut state = self.state();
        while !state.ended {
            if let Some(node) = state.pop() {
                let bound = node.bound;
                state.taken.push(bound);
                return Some(Subtree { queue: self, bound, open: vec![node], is_whole: false });
            }
            if state.taken.is_empty() {
                break;
            }
            state.idle_threads += 1;
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.idle_threads -= 1;
        }
        None
    }

    /// Makes a solution the incumbent, if it is cheap enough.
    pub fn accept(&self, solution: &[bool], cost: u128) {
        let mut state = self.state();
        if cost < state.below {
            (state.incumbent, state.below) = (Some(solution.to_vec()), cost);
            state.ended |= cost <= state.enough;
        }
    }

    pub fn incumbent(&self) -> Option<Vec<bool>> {
        self.state().incumbent.clone()
    }

    /// Another seed for each thread that asks.
    pub fn new_seed(&self) -> u64 {
        let mut state = self.state();
        state.seeds += 1;
        state.seeds
    }

    pub fn end(&self) {
        self.state().ended = true;
        self.changed.notify_all();
    }
}

/// The nodes that one thread holds. Unless they are given back, as when the thread meets a limit,
/// the search ends for all threads.
pub(super) struct Subtree<'a> {
    queue: &'a Queue,
    bound: u128,
    pub open: Vec<Node>,
    is_whole: bool,
}

impl Subtree<'_> {
    /// Hands in the nodes that are still open.
    pub fn give_back(mut self) {
        self.is_whole = true;
    }
}

impl Drop for Subtree<'_> {
    fn drop(&mut self) {
        let mut state = self.queue.state();
        if let Some(at) = state.taken.iter().position(|&taken| taken == self.bound) {
            state.taken.swap_remove(at);
        }
        state.is_at_root = false;
        self.open.drain(..).for_each(|node| state.push(node));
        state.ended |= !self.is_whole;
        if state.idle_threads > 0 {
            self.queue.changed.notify_all();
        }
    }
}
