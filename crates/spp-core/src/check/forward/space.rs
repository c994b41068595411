//! The states that a forward search has seen, packed, with the way to each.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use index_vec::IndexVec;
use rustc_hash::FxBuildHasher;

use super::eager;
use super::novelty::Novelty;
use super::packing::{pack, unpack};
use crate::check::bounds::{Learnt, Start};
use crate::check::charge::Purse;
use crate::check::engine::{Path, Step, Task};
use crate::check::rows::{Rows, bytes_of};
use crate::check::system::{Marking, Rule, Slot, covers};

index_vec::define_index_type! { pub struct StateId = u32; }
index_vec::define_index_type! { struct MarkingId = u32; }

/// Eager rules can form a cycle.
const MOST_EAGER_STEPS: usize = 64;

pub struct State {
    pub purse: Purse,
    /// Whether it is expanded, or a later state has the same marking and a purse at least as good.
    closed: bool,
    marking: MarkingId,
    parent: Option<StateId>,
    /// The state before this one that has the same marking and that no later one has outdone.
    sibling: Option<StateId>,
}

pub struct Space<'a> {
    task: &'a Task<'a>,
    pub states: IndexVec<StateId, State>,
    /// The firings that lead to each state from its parent.
    steps: Rows<StateId, (Rule, u64)>,
    /// Packed. They are compared in full; the hash only finds them.
    markings: Rows<MarkingId, u8>,
    newest: IndexVec<MarkingId, Option<StateId>>,
    table: HashTable<(MarkingId, u32)>,
    /// The marking of the current state, and its marked slots.
    pub marking: Marking,
    pub marked: Vec<Slot>,
    packed: Vec<u8>,
    novelty: Novelty,
    learnt: Learnt<'a>,
    drains: IndexVec<Slot, Option<Rule>>,
    /// For the successor being made: the slots that may be marked, its steps, and where they gained.
    after: Vec<Slot>,
    scratch: (Path, Vec<Slot>),
    /// Whether a state was left out, so that running out of states proves nothing.
    incomplete: bool,
    pub work: u64,
}

/// What became of a state that was offered.
pub enum Visit {
    New { state: StateId, novel: bool },
    Known,
    Attack(Path),
}

impl<'a> Space<'a> {
    /// A space with the initial state, whose id is 0.
    pub fn new(task: &'a Task<'a>) -> Self {
        let mut space = Space {
            task,
            states: IndexVec::new(),
            steps: Rows::default(),
            markings: Rows::default(),
            newest: IndexVec::new(),
            table: HashTable::new(),
            marking: task.system.per_slot(0),
            marked: Vec::new(),
            packed: Vec::new(),
            novelty: Novelty::new(task.system.places.len()),
            drains: eager::drains(task),
            after: Vec::new(),
            scratch: Default::default(),
            learnt: Learnt::new(task),
            incomplete: false,
            work: 0,
        };
        pack(task.system.slots(), &task.system.initial, &mut space.packed);
        space.insert(None, &[], Purse::new(task.requirement));
        space
    }

    /// Makes `state`'s marking the current one, and says whether to expand it.
    pub fn open(&mut self, state: StateId) -> bool {
        self.work += 20;
        if std::mem::replace(&mut self.states[state].closed, true) {
            return false;
        }
        self.marked.drain(..).for_each(|slot| self.marking[slot] = 0);
        for (slot, count) in unpack(&self.markings[self.states[state].marking]) {
            self.marking[slot] = count;
            self.marked.push(slot);
        }
        self.work += 60 + 3 * self.marked.len() as u64;
        let (start, purse) = (Start::At(&self.marking, &self.marked), &self.states[state].purse);
        !matches!(self.task.goals, [goal] if self.learnt.prunes(start, goal, purse, &mut self.work))
    }

    /// Fires an enabled, affordable rule from `parent`, which must be the current state, and then
    /// the eager rules that this enables.
    pub fn fire(&mut self, parent: StateId, rule: Rule) -> Visit {
        let system = self.task.system;
        let (mut steps, mut raised) = std::mem::take(&mut self.scratch);
        self.incomplete |= !self.step(rule, &mut steps, &mut raised);
        let mut next = 0;
        while next < raised.len() && steps.len() <= MOST_EAGER_STEPS {
            if let Some(eager) = self.drains[raised[next]] {
                self.step(eager, &mut steps, &mut raised);
            }
            next += 1;
        }
        let mut visit = Visit::Known;
        if !steps.is_empty() {
            raised.retain(|&slot| self.marking[slot] > 0);
            self.after.clone_from(&self.marked);
            for &slot in &raised {
                if let Err(at) = self.after.binary_search(&slot) {
                    self.after.insert(at, slot);
                }
            }
            pack(self.after.iter().copied(), &self.marking, &mut self.packed);
            let mut purse = self.states[parent].purse.clone();
            purse.pay(self.task.charges.of[rule], 1);
            let reached = self.task.is_breached(&self.marking, &purse);
            let level = (purse.slack as f64 / self.task.requirement as f64 * 254.0) as u8 + 1;
            visit = self.visit(parent, &steps, purse, reached);
            if let Visit::New { novel, .. } = &mut visit {
                self.work += 2 * (raised.len() * self.after.len()) as u64;
                *novel = self.novelty.note(&self.marking, &self.after, &raised, level);
            }
        }
        for (rule, _) in steps.drain(..).rev() {
            self.work += 20;
            system.gains[rule].iter().for_each(|&(slot, gain)| self.marking[slot] -= gain);
            system.losses[rule].iter().for_each(|&(slot, loss)| self.marking[slot] += loss);
        }
        raised.clear();
        self.scratch = (steps, raised);
        visit
    }

    /// Fires `rule` once, if it is enabled and no count would pass 64 bits.
    fn step(&mut self, rule: Rule, steps: &mut Path, raised: &mut Vec<Slot>) -> bool {
        let system = self.task.system;
        let fits = |&(slot, gain): &(Slot, u64)| self.marking[slot].checked_add(gain).is_some();
        let possible =
            covers(&self.marking, &system.needs[rule]) && system.gains[rule].iter().all(fits);
        if possible && system.fire(&mut self.marking, rule, 1) {
            steps.push((rule, 1));
            raised.extend(system.gains[rule].iter().map(|gain| gain.0));
        }
        possible
    }

    /// Offers the state that `steps` lead to from `parent`.
    pub fn jump(
        &mut self,
        parent: StateId,
        steps: &Path,
        marking: &Marking,
        purse: Purse,
    ) -> Visit {
        pack(self.task.system.slots(), marking, &mut self.packed);
        let reached = self.task.is_breached(marking, &purse);
        self.visit(parent, steps, purse, reached)
    }

    fn visit(
        &mut self,
        parent: StateId,
        steps: &[(Rule, u64)],
        purse: Purse,
        reached: bool,
    ) -> Visit {
        self.work += 60 + 2 * (self.packed.len() + self.task.goals.len()) as u64;
        if !reached {
            return self
                .insert(Some(parent), steps, purse)
                .map_or(Visit::Known, |state| Visit::New { state, novel: false });
        }
        let line = std::iter::successors(Some(parent), |&state| self.states[state].parent);
        let mut path: Path =
            line.flat_map(|state| self.steps[state].iter().rev()).copied().collect();
        path.reverse();
        path.extend(steps);
        Visit::Attack(path)
    }

    /// Adds the state with the marking in `packed`, unless a known one is at least as good.
    fn insert(
        &mut self,
        parent: Option<StateId>,
        steps: &[(Rule, u64)],
        purse: Purse,
    ) -> Option<StateId> {
        if self.states.len() >= StateId::MAX_INDEX {
            self.incomplete = true;
            return None;
        }
        let spread = |short: u32| u64::from(short).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let short = FxBuildHasher.hash_one(&self.packed) as u32;
        let same = |entry: &(MarkingId, u32)| {
            entry.1 == short && self.markings[entry.0] == self.packed[..]
        };
        let marking = match self.table.entry(spread(short), same, |entry| spread(entry.1)) {
            Entry::Occupied(entry) => entry.get().0,
            Entry::Vacant(entry) => {
                self.newest.push(None);
                entry.insert((self.markings.push(self.packed.iter().copied()), short)).get().0
            }
        };
        let charges = self.task.charges;
        let (mut later, mut next) = (None::<StateId>, self.newest[marking]);
        while let Some(other) = next {
            self.work += 6;
            next = self.states[other].sibling;
            if charges.at_least(&self.states[other].purse, &purse) {
                return None;
            } else if charges.at_least(&purse, &self.states[other].purse) {
                self.states[other].closed = true;
                *later.map_or(&mut self.newest[marking], |later| &mut self.states[later].sibling) =
                    next;
            } else {
                later = Some(other);
            }
        }
        let sibling = self.newest[marking];
        self.newest[marking] = Some(self.steps.push(steps.iter().copied()));
        Some(self.states.push(State { purse, closed: false, marking, parent, sibling }))
    }

    /// What it means that no state is left to expand.
    pub fn exhausted(&self) -> Step {
        if self.incomplete { Step::GaveUp } else { Step::Safe }
    }

    pub fn bytes(&self) -> usize {
        let tables = self.steps.bytes() + self.markings.bytes() + self.table.allocation_size();
        bytes_of(&self.states.raw)
            + bytes_of(&self.newest.raw)
            + tables
            + self.novelty.bytes()
            + self.learnt.bytes()
    }
}
