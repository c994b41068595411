//! Backward search over upward-closed sets: the engine that ends on every net.
//!
//! A node says: any marking that covers this need can finish an attack, if the run that reached
//! it fits this purse. Nodes that another makes redundant are dropped. Needs are well
//! quasi-ordered and there are finitely many purses, so only finitely many nodes are ever kept.

mod abstraction;
mod antichain;
mod focus;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::IndexVec;

use self::antichain::Antichain;
use self::focus::Focuser;
use super::allowance::Allowance;
use super::bounds::{Learnt, Start, lacking};
use super::charge::Purse;
use super::engine::{Engine, Path, Step, Task, Techniques};
use super::proof;
use super::relaxed::Planner;
use super::rows::{Rows, bytes_of};
use super::system::{Marking, Rule, Slot, Tokens, covers};
use crate::certificate::invariant::Part;
use crate::model::weight_of;

index_vec::define_index_type! { struct NodeId = u32; }

struct Node {
    purse: Purse,
    /// The rule to fire from here, and the node that this leads to. `None` for a goal.
    onward: Option<(Rule, NodeId)>,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Waiting,
    Expanded,
    Dropped,
}

pub struct Backward<'a> {
    task: &'a Task<'a>,
    nodes: IndexVec<NodeId, Node>,
    needs: Rows<NodeId, (Slot, u64)>,
    index: Antichain,
    /// Two orders of the same nodes: the most general first, which keeps proofs small, and the
    /// nearest to the start first, which finds attacks.
    queues: [BinaryHeap<Reverse<(u64, NodeId)>>; 2],
    turn: usize,
    /// A guess at how far each slot is from the start.
    remoteness: IndexVec<Slot, u64>,
    learnt: Learnt<'a>,
    focuser: Focuser,
    focusing: Allowance,
    /// The nodes that were expanded with a focus, and the slots of each focus.
    foci: Vec<(NodeId, Slot)>,
    /// If the search is abstract, the slots that its needs keep.
    tracked: Option<IndexVec<Slot, bool>>,
    goals_added: usize,
    overflowed: bool,
    /// All zero between calls.
    dense: Marking,
    work: u64,
}

impl<'a> Backward<'a> {
    pub fn new(task: &'a Task<'a>, is_abstract: bool) -> Self {
        Backward {
            task,
            nodes: IndexVec::new(),
            needs: Rows::default(),
            index: Antichain::new(task.system.places.len()),
            queues: Default::default(),
            turn: 0,
            remoteness: Planner::remoteness(task),
            learnt: Learnt::new(task),
            focuser: Focuser::new(task),
            focusing: Allowance::starting_at(0, task.techniques.has(Techniques::FOCUS)),
            foci: Vec::new(),
            tracked: is_abstract.then(|| abstraction::coarsest(task)),
            goals_added: 0,
            overflowed: false,
            dense: task.system.per_slot(0),
            work: 0,
        }
    }

    /// Forgets the nodes. The bounds that were learnt still hold.
    fn restart(&mut self) {
        self.nodes.clear();
        self.foci.clear();
        (self.needs, self.queues, self.goals_added, self.overflowed) = Default::default();
        self.index = Antichain::new(self.dense.len());
        self.work += 2 * self.dense.len() as u64;
    }

    /// Keeps a node unless it is redundant. Returns the attack if the start covers it.
    fn offer(
        &mut self,
        need: &Tokens,
        purse: Purse,
        onward: Option<(Rule, NodeId)>,
    ) -> Option<Path> {
        let initial = &self.task.system.initial;
        if covers(initial, need) {
            let steps = std::iter::successors(onward, |&(_, node)| self.nodes[node].onward);
            return Some(steps.map(|(rule, _)| (rule, 1)).collect());
        }
        if self.is_redundant(need, &purse, None) {
            return None;
        }
        let tokens = need.iter().fold(0u64, |sum, entry| sum.saturating_add(entry.1));
        let far = lacking(need, initial).map(|slot| {
            self.remoteness[slot].saturating_mul(weight_of(need, slot) - initial[slot])
        });
        let spent = self.task.requirement - purse.slack;
        let general = tokens.min(u64::from(u32::MAX)) << 32 | spent.min(u64::from(u32::MAX));
        let near = far.fold(0, u64::saturating_add);
        let node = self.nodes.push(Node { purse, onward, state: State::Waiting });
        self.needs.push(need.iter().copied());
        self.index.insert(need);
        self.queues[0].push(Reverse((general, node)));
        self.queues[1].push(Reverse((near, node)));
        self.work += 60;
        None
    }

    fn is_redundant(&mut self, need: &Tokens, purse: &Purse, itself: Option<NodeId>) -> bool {
        need.iter().for_each(|&(slot, count)| self.dense[slot] = count);
        let redundant = self.index.any_below(need, &self.dense, &mut self.work, |other| {
            Some(NodeId::new(other)) != itself
                && self.task.charges.at_least(&self.nodes[other].purse, purse)
        });
        need.iter().for_each(|&(slot, _)| self.dense[slot] = 0);
        redundant
    }

    fn next_waiting(&mut self) -> Option<NodeId> {
        self.turn += 1;
        let queue = &mut self.queues[self.turn % 2];
        let mut popped = std::iter::from_fn(|| queue.pop()).map(|Reverse((_, node))| node);
        popped.find(|&node| self.nodes[node].state == State::Waiting)
    }

    fn expand(&mut self, node: NodeId) -> Option<Path> {
        let Task { system, charges, pairs, usable, .. } = self.task;
        let (need, purse) = (self.needs[node].to_vec(), self.nodes[node].purse.clone());
        if self.is_redundant(&need, &purse, Some(node))
            || self.learnt.prunes(Start::Initial, &need, &purse, &mut self.work)
        {
            self.nodes[node].state = State::Dropped;
            return None;
        }
        self.nodes[node].state = State::Expanded;
        let mut rules = system.producers_of(&need);
        rules.retain(|&rule| usable[rule]);
        if need.len() > 1 && rules.len() > 1 {
            let narrow =
                |work: &mut u64| self.focuser.best(self.task, &need, rules.len() * 2 / 3 + 1, work);
            if let Some(focus) = self.focusing.spend(&mut self.work, narrow) {
                self.foci.extend(focus.slots.iter().map(|&slot| (node, slot)));
                rules = focus.rules;
            }
        }
        let mut before = Vec::new();
        for rule in rules {
            self.work += 20 + 4 * need.len() as u64;
            let Some(purse) = purse.after(charges.of[rule]) else { continue };
            if !system.need_before(rule, &need, &mut before) {
                self.overflowed = true;
                continue;
            }
            if pairs.is_some_and(|pairs| !pairs.allows_with(&system.needs[rule], &before))
                || self.task.distances.to(&before, &system.initial) >= purse.slack
                || self.learnt.refutes(Start::Initial, &before, &purse, &mut self.work)
            {
                continue;
            }
            if let Some(tracked) = &self.tracked {
                before.retain(|entry| tracked[entry.0]);
            }
            if let Some(path) = self.offer(&before, purse, Some((rule, node))) {
                return Some(path);
            }
        }
        None
    }
}

impl Engine for Backward<'_> {
    fn advance(&mut self, work: u64) -> Step {
        let until = self.work + work;
        while self.work < until {
            let found = if !self.index.has_room() {
                return Step::GaveUp;
            } else if let Some(goal) = self.task.goals.get(self.goals_added) {
                self.goals_added += 1;
                let possible = !self.task.is_hopeless(goal);
                possible
                    .then(|| self.offer(goal, Purse::new(self.task.requirement), None))
                    .flatten()
            } else if let Some(node) = self.next_waiting() {
                self.expand(node)
            } else {
                return if self.overflowed { Step::GaveUp } else { Step::Safe };
            };
            let Some(path) = found else { continue };
            if !self
                .tracked
                .as_mut()
                .is_some_and(|tracked| abstraction::refine(self.task, &path, tracked))
            {
                return Step::Found(path);
            }
            self.restart();
        }
        Step::Working
    }

    fn bytes(&self) -> usize {
        let queues = self.queues.iter().map(|queue| queue.capacity() * 16).sum::<usize>();
        bytes_of(&self.nodes.raw)
            + bytes_of(&self.foci)
            + self.needs.bytes()
            + self.index.bytes()
            + queues
            + self.learnt.bytes()
    }

    fn proof(&self) -> Option<Part> {
        let kept = self.nodes.iter_enumerated().filter(|(_, node)| node.state == State::Expanded);
        let foci = Rows::group(self.nodes.len(), self.foci.iter().copied());
        let basis = kept.map(|(id, node)| (&self.needs[id], &node.purse, &foci[id]));
        Some(proof::backward(self.task, &self.learnt.bounds, basis))
    }
}
