//! Backward search: the engine that ends on every net.
//!
//! It collects the markings from which an attack can be finished, starting from the targets. A node
//! says: any marking that covers this *need* will do, if the run that reached it fits this slack.
//! This is the algorithm of Abdulla, Čerāns, Jonsson and Tsay, "General decidability theorems for
//! infinite-state systems" (1996), pruned by lower bounds.
//!
//! It says "safe" when no node is left to expand and the initial marking covers none: every attack
//! would then pass through a node. It gets there because needs are well quasi-ordered and slacks
//! are finitely many, so only finitely many nodes escape being redundant.
//!
//! With *abstraction* it searches as if most places had tokens to spare. That only adds runs, so a
//! proof found this way holds for the real net, and it is often far smaller. A trace found this way
//! may lack tokens; the places where it does are then tracked, and the search starts again. Places
//! are only added, so this ends. The method is that of Ganty, Raskin and Van Begin, "From many
//! places to few" (2007).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::IndexVec;

use super::focus::FocusSearch;
use super::upward_closed::{UpwardClosedSet, element, generality};
use crate::certificate::invariant::Part;
use crate::check::attacks::Planner;
use crate::check::bounds::LearntBounds;
use crate::check::engines::interface::{Engine, Finding, Task};
use crate::check::lists::{Lists, bytes_of};
use crate::check::sliced::{
    Marking, PlaceIx, Slack, Start, Tokens, Trace, TransitionIx, covers, lacking,
};
use crate::model::weight_of;

index_vec::define_index_type! { struct NodeId = u32; }

struct Node {
    slack: Slack,
    /// The transition to fire from here, and the node that this leads to. `None` for a target.
    onward: Option<(TransitionIx, NodeId)>,
    stage: Stage,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Waiting,
    Expanded,
    Dropped,
}

pub struct Backward<'a> {
    task: &'a Task<'a>,
    nodes: IndexVec<NodeId, Node>,
    needs: Lists<NodeId, (PlaceIx, u64)>,
    index: UpwardClosedSet,
    /// Two orders of the same nodes: the most general first, which keeps proofs small, and the
    /// nearest to the start first, which finds attacks.
    queues: [BinaryHeap<Reverse<(u64, NodeId)>>; 2],
    turn: usize,
    /// A guess at how far each place is from the start.
    remoteness: IndexVec<PlaceIx, u64>,
    learnt: LearntBounds<'a>,
    focus_search: FocusSearch,
    /// The nodes that were expanded with a focus, and the places of each focus.
    foci: Vec<(NodeId, PlaceIx)>,
    /// If the search is abstract, the places that its needs keep.
    tracked: Option<IndexVec<PlaceIx, bool>>,
    targets_added: usize,
    overflowed: bool,
    /// All zero between calls.
    dense: Marking,
    work: u64,
}

impl<'a> Backward<'a> {
    /// A search that at first tracks only the places of the targets.
    pub fn with_abstraction(task: &'a Task<'a>) -> Self {
        Backward { tracked: Some(coarsest(task)), ..Backward::exact(task) }
    }

    pub fn exact(task: &'a Task<'a>) -> Self {
        Backward {
            task,
            nodes: IndexVec::new(),
            needs: Lists::default(),
            index: UpwardClosedSet::new(task.net.places().len()),
            queues: Default::default(),
            turn: 0,
            remoteness: Planner::remoteness(task.charged(), task.requirement),
            learnt: task.learnt_bounds(),
            focus_search: FocusSearch::new(task),
            foci: Vec::new(),
            tracked: None,
            targets_added: 0,
            overflowed: false,
            dense: task.net.per_place(0),
            work: 0,
        }
    }

    /// Forgets the nodes. The bounds that were learnt still hold.
    fn restart(&mut self) {
        self.nodes.clear();
        self.foci.clear();
        (self.needs, self.queues, self.targets_added, self.overflowed) = Default::default();
        self.index = UpwardClosedSet::new(self.dense.len());
        self.work += 2 * self.dense.len() as u64;
    }

    /// Keeps a node unless it is redundant. Returns the attack if the start covers it.
    fn offer(
        &mut self,
        need: &Tokens,
        slack: Slack,
        onward: Option<(TransitionIx, NodeId)>,
    ) -> Option<Trace> {
        let initial = &self.task.net.initial;
        if covers(initial, need) {
            let steps = std::iter::successors(onward, |&(_, node)| self.nodes[node].onward);
            return Some(steps.map(|(transition, _)| (transition, 1)).collect());
        }
        if self.is_redundant(need, &slack, None) {
            return None;
        }
        let far = lacking(need, initial).map(|place| {
            self.remoteness[place].saturating_mul(weight_of(need, place) - initial[place])
        });
        let general = generality(self.task, need, &slack);
        let near = far.fold(0, u64::saturating_add);
        let node = self.nodes.push(Node { slack, onward, stage: Stage::Waiting });
        self.needs.push(need.iter().copied());
        self.index.insert(need);
        self.queues[0].push(Reverse((general, node)));
        self.queues[1].push(Reverse((near, node)));
        self.work += 60;
        None
    }

    fn is_redundant(&mut self, need: &Tokens, slack: &Slack, itself: Option<NodeId>) -> bool {
        need.iter().for_each(|&(place, count)| self.dense[place] = count);
        let redundant = self.index.any_below(need, &self.dense, &mut self.work, |other| {
            Some(NodeId::new(other)) != itself
                && self.nodes[other].slack.dominates(slack, self.task.charges)
        });
        need.iter().for_each(|&(place, _)| self.dense[place] = 0);
        redundant
    }

    fn next_waiting(&mut self) -> Option<NodeId> {
        self.turn += 1;
        let queue = &mut self.queues[self.turn % 2];
        let mut popped = std::iter::from_fn(|| queue.pop()).map(|Reverse((_, node))| node);
        popped.find(|&node| self.nodes[node].stage == Stage::Waiting)
    }

    fn expand(&mut self, node: NodeId) -> Option<Trace> {
        let Task { net, charges, .. } = self.task;
        let (need, slack) = (self.needs[node].to_vec(), self.nodes[node].slack.clone());
        if self.is_redundant(&need, &slack, Some(node))
            || self.learnt.prunes(Start::Initial, &need, &slack, &mut self.work)
        {
            self.nodes[node].stage = Stage::Dropped;
            return None;
        }
        self.nodes[node].stage = Stage::Expanded;
        let mut before = Vec::new();
        let focus = self.focus_search.last_transitions(self.task, &need, &mut self.work);
        self.foci.extend(focus.places.iter().map(|&place| (node, place)));
        for transition in focus.transitions {
            self.work += 20 + 4 * need.len() as u64;
            let Some(slack) = slack.after(charges.of[transition]) else { continue };
            if !net.need_before(transition, &need, &mut before) {
                self.overflowed = true;
                continue;
            }
            if self.task.refutes_before(transition, &before, &slack)
                || self.learnt.refutes(Start::Initial, &before, &slack, &mut self.work)
            {
                continue;
            }
            if let Some(tracked) = &self.tracked {
                before.retain(|entry| tracked[entry.0]);
            }
            if let Some(trace) = self.offer(&before, slack, Some((transition, node))) {
                return Some(trace);
            }
        }
        None
    }
}

impl Engine for Backward<'_> {
    fn advance(&mut self, work: u64) -> Finding {
        let until = self.work + work;
        while self.work < until {
            let found = if !self.index.has_room() {
                return Finding::GaveUp;
            } else if let Some(target) = self.task.targets.get(self.targets_added) {
                self.targets_added += 1;
                let possible = !self.task.is_refuted(target);
                possible
                    .then(|| self.offer(target, Slack::new(self.task.requirement), None))
                    .flatten()
            } else if let Some(node) = self.next_waiting() {
                self.expand(node)
            } else {
                return if self.overflowed { Finding::GaveUp } else { Finding::Safe };
            };
            let Some(trace) = found else { continue };
            if !self.tracked.as_mut().is_some_and(|tracked| refine(self.task, &trace, tracked)) {
                return Finding::Attacks(vec![trace]);
            }
            self.restart();
        }
        Finding::Open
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
        let kept = self.nodes.iter_enumerated().filter(|(_, node)| node.stage == Stage::Expanded);
        let foci = Lists::group(self.nodes.len(), self.foci.iter().copied());
        let basis = kept.map(|(id, node)| element(&self.needs[id], &node.slack, &foci[id]));
        let mut part = Part { basis: basis.collect(), ..self.task.empty_proof() };
        self.learnt.write(&mut part);
        Some(part)
    }
}

/// The places of the targets.
fn coarsest(task: &Task) -> IndexVec<PlaceIx, bool> {
    let mut tracked = task.net.per_place(false);
    task.targets.iter().flatten().for_each(|entry| tracked[entry.0] = true);
    tracked
}

/// Tracks the places in which a trace of single firings lacks tokens, and says if any is new.
fn refine(task: &Task, trace: &Trace, tracked: &mut IndexVec<PlaceIx, bool>) -> bool {
    let net = task.net;
    let (mut marking, mut refined) = (net.initial.clone(), false);
    for &(transition, _) in trace {
        for &(place, need) in &net.pre[transition] {
            refined |= marking[place] < need && !std::mem::replace(&mut tracked[place], true);
            marking[place] = marking[place].saturating_sub(need);
        }
        for &(place, given) in &net.post[transition] {
            marking[place] = marking[place].saturating_add(given);
        }
    }
    refined
}
