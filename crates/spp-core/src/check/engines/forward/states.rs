//! The states that a forward search has seen, packed, with the way to each.

use index_vec::IndexVec;

use super::log::Log;
use super::markings::{MarkingId, Markings, pack, unpack};
use super::open_list::{Novelty, StateId};
use super::stubborn::{StubbornSets, eager_transitions};
use crate::certificate::invariant::Part;
use crate::check::bounds::LearntBounds;
use crate::check::engines::interface::{Finding, Purpose, Task};
use crate::check::engines::reached::Reached;
use crate::check::lists::{Lists, bytes_of};
use crate::check::sliced::{Marking, PlaceIx, Slack, Start, Trace, TransitionIx, covers};

/// Eager transitions can form a cycle.
const MOST_EAGER_STEPS: usize = 64;

pub struct State {
    pub slack: Slack,
    /// Whether it is expanded, or a later state has the same marking and a slack at least as good.
    closed: bool,
    marking: MarkingId,
    parent: Option<StateId>,
    /// The state before this one that has the same marking and that no later one has outdone.
    sibling: Option<StateId>,
}

pub struct StateSpace<'a> {
    task: &'a Task<'a>,
    pub states: IndexVec<StateId, State>,
    /// The firings that lead to each state from its parent.
    steps: Lists<StateId, (TransitionIx, u64)>,
    markings: Markings,
    newest: IndexVec<MarkingId, Option<StateId>>,
    /// The marking of the current state, and its marked places.
    pub marking: Marking,
    pub marked: Vec<PlaceIx>,
    packed: Vec<u8>,
    novelty: Novelty,
    stubborn: StubbornSets,
    learnt: LearntBounds<'a>,
    drains: IndexVec<PlaceIx, Option<TransitionIx>>,
    /// For the successor being made: the places that may be marked, its steps, and where they
    /// gained.
    after: Vec<PlaceIx>,
    scratch: (Trace, Vec<PlaceIx>),
    /// Whether a state was left out, so that running out of states proves nothing.
    incomplete: bool,
    pub reached: Reached<'a>,
    /// Only if a proof is wanted.
    log: Option<Log>,
    pub work: u64,
}

/// A state that was offered, and that no known one is at least as good as.
pub struct NewState {
    pub state: StateId,
    pub novel: bool,
}

impl<'a> StateSpace<'a> {
    /// A space with the initial state, whose id is 0.
    pub fn new(task: &'a Task<'a>) -> Self {
        let mut space = StateSpace {
            task,
            states: IndexVec::new(),
            steps: Lists::default(),
            markings: Markings::default(),
            newest: IndexVec::new(),
            marking: task.net.per_place(0),
            marked: Vec::new(),
            packed: Vec::new(),
            novelty: Novelty::new(task.net.places().len()),
            stubborn: StubbornSets::new(task),
            drains: eager_transitions(task),
            after: Vec::new(),
            scratch: Default::default(),
            learnt: task.learnt_bounds(),
            incomplete: false,
            reached: Reached::new(task),
            log: (task.purpose == Purpose::Proof).then(Log::default),
            work: 0,
        };
        pack(task.net.places(), &task.net.initial, &mut space.packed);
        space.insert(None, &[], Slack::new(task.requirement));
        space
    }

    /// Makes `state`'s marking the current one, and says whether to expand it.
    pub fn open(&mut self, state: StateId) -> bool {
        self.work += 20;
        if std::mem::replace(&mut self.states[state].closed, true) {
            return false;
        }
        if let Some(log) = &mut self.log {
            log.open(state);
        }
        self.marked.drain(..).for_each(|place| self.marking[place] = 0);
        for (place, count) in unpack(&self.markings.packed[self.states[state].marking]) {
            self.marking[place] = count;
            self.marked.push(place);
        }
        self.work += 60 + 3 * self.marked.len() as u64;
        let (start, slack) = (Start::At(&self.marking, &self.marked), &self.states[state].slack);
        !matches!(self.task.targets, [target] if self.learnt.prunes(start, target, slack, &mut self.work))
    }

    /// The transitions that are enough to try from the current state, which is `state`.
    pub fn moves(&mut self, state: StateId) -> Vec<TransitionIx> {
        let at = (&self.marking, &self.marked[..]);
        self.stubborn.enabled(self.task, at, &self.states[state].slack, &mut self.work)
    }

    /// Fires an enabled, affordable transition from `parent`, which must be the current state, and
    /// then the eager transitions that this enables.
    pub fn fire(&mut self, parent: StateId, transition: TransitionIx) -> Option<NewState> {
        let (mut steps, mut raised) = std::mem::take(&mut self.scratch);
        self.incomplete |= !self.step(transition, &mut steps, &mut raised);
        let mut next = 0;
        while next < raised.len() && steps.len() <= MOST_EAGER_STEPS {
            if let Some(eager) = self.drains[raised[next]] {
                self.step(eager, &mut steps, &mut raised);
            }
            next += 1;
        }
        raised.retain(|&place| self.marking[place] > 0);
        let mut new = None;
        if !steps.is_empty() {
            new = self.visit_successor(parent, &steps, &raised);
            if let Some(log) = &mut self.log {
                log.fired(&steps, new.as_ref().map(|new| new.state));
            }
        }
        self.undo(&mut steps);
        raised.clear();
        self.scratch = (steps, raised);
        new
    }

    /// Offers the current marking, which `steps` have made of `parent`'s. Only the first is
    /// charged.
    fn visit_successor(
        &mut self,
        parent: StateId,
        steps: &Trace,
        raised: &[PlaceIx],
    ) -> Option<NewState> {
        self.after.clone_from(&self.marked);
        for &place in raised {
            if let Err(at) = self.after.binary_search(&place) {
                self.after.insert(at, place);
            }
        }
        pack(self.after.iter().copied(), &self.marking, &mut self.packed);
        let mut slack = self.states[parent].slack.clone();
        slack.pay(self.task.charges.of[steps[0].0], 1);
        let trace = || trace_to(&self.states, &self.steps, parent, steps);
        self.reached.note((&self.marking, &slack), raised.iter().copied(), self.work, trace);
        let level = (slack.left as f64 / self.task.requirement as f64 * 254.0) as u8 + 1;
        let state = self.insert(Some(parent), steps, slack)?;
        self.work += 2 * (raised.len() * self.after.len()) as u64;
        Some(NewState {
            state,
            novel: self.novelty.note(&self.marking, &self.after, raised, level),
        })
    }

    /// Takes back single firings.
    fn undo(&mut self, steps: &mut Trace) {
        let net = self.task.net;
        for (transition, _) in steps.drain(..).rev() {
            self.work += 20;
            net.gains[transition].iter().for_each(|&(place, gain)| self.marking[place] -= gain);
            net.losses[transition].iter().for_each(|&(place, loss)| self.marking[place] += loss);
        }
    }

    /// Fires `transition` once, if it is enabled and no count would pass 64 bits.
    fn step(
        &mut self,
        transition: TransitionIx,
        steps: &mut Trace,
        raised: &mut Vec<PlaceIx>,
    ) -> bool {
        let net = self.task.net;
        let fits =
            |&(place, gain): &(PlaceIx, u64)| self.marking[place].checked_add(gain).is_some();
        let possible =
            covers(&self.marking, &net.pre[transition]) && net.gains[transition].iter().all(fits);
        if possible && net.fire(&mut self.marking, transition, 1) {
            steps.push((transition, 1));
            raised.extend(net.gains[transition].iter().map(|gain| gain.0));
        }
        possible
    }

    /// Offers the state that `steps` lead to from `parent`.
    pub fn jump(
        &mut self,
        parent: StateId,
        steps: &Trace,
        marking: &Marking,
        slack: Slack,
    ) -> Option<NewState> {
        pack(self.task.net.places(), marking, &mut self.packed);
        let raised = self.task.targets.iter().flatten().map(|entry| entry.0);
        let trace = || trace_to(&self.states, &self.steps, parent, steps);
        self.reached.note((marking, &slack), raised, self.work, trace);
        Some(NewState { state: self.insert(Some(parent), steps, slack)?, novel: false })
    }

    /// Whether new landmarks show every target too dear from the current state, which is `state`.
    pub fn is_refuted_by_landmarks(&mut self, state: StateId) -> bool {
        let (start, slack) = (Start::At(&self.marking, &self.marked), &self.states[state].slack);
        let mut targets = self.task.targets.iter();
        targets.all(|target| self.learnt.learn_landmarks(start, target, slack, &mut self.work))
    }

    /// Adds the state with the marking in `packed`, unless a known one is at least as good.
    fn insert(
        &mut self,
        parent: Option<StateId>,
        steps: &[(TransitionIx, u64)],
        slack: Slack,
    ) -> Option<StateId> {
        self.work += 60 + 2 * self.packed.len() as u64;
        if self.states.len() >= StateId::MAX_INDEX {
            self.incomplete = true;
            return None;
        }
        let marking = self.markings.intern(&self.packed);
        if marking == self.newest.next_idx() {
            self.newest.push(None);
        }
        let charges = self.task.charges;
        let (mut later, mut next) = (None::<StateId>, self.newest[marking]);
        while let Some(other) = next {
            self.work += 6;
            next = self.states[other].sibling;
            if self.states[other].slack.dominates(&slack, charges) {
                return None;
            } else if slack.dominates(&self.states[other].slack, charges) {
                self.states[other].closed = true;
                *later.map_or(&mut self.newest[marking], |later| &mut self.states[later].sibling) =
                    next;
            } else {
                later = Some(other);
            }
        }
        let sibling = self.newest[marking];
        self.newest[marking] = Some(self.steps.push(steps.iter().copied()));
        Some(self.states.push(State { slack, closed: false, marking, parent, sibling }))
    }

    /// What it means that no state is left to expand.
    pub fn exhausted(&mut self) -> Finding {
        self.reached.or(if self.incomplete { Finding::GaveUp } else { Finding::Safe })
    }

    /// The proof, once the states are exhausted.
    pub fn proof(&self) -> Option<Part> {
        let mut part = self.log.as_ref()?.proof(self.task);
        self.learnt.write(&mut part);
        Some(part)
    }

    pub fn bytes(&self) -> usize {
        let tables = self.steps.bytes() + self.markings.bytes();
        bytes_of(&self.states.raw)
            + bytes_of(&self.newest.raw)
            + tables
            + self.novelty.bytes()
            + self.learnt.bytes()
            + self.log.as_ref().map_or(0, Log::bytes)
    }
}

/// The firings from the initial state to `parent`, and then `last`.
fn trace_to(
    states: &IndexVec<StateId, State>,
    steps: &Lists<StateId, (TransitionIx, u64)>,
    parent: StateId,
    last: &Trace,
) -> Trace {
    let line = std::iter::successors(Some(parent), |&state| states[state].parent);
    let mut trace: Trace = line.flat_map(|state| steps[state].iter().rev()).copied().collect();
    trace.reverse();
    trace.extend(last);
    trace
}
