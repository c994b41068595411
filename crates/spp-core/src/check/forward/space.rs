//! The states that a forward search has seen, packed, with the way to each.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use index_vec::IndexVec;
use rustc_hash::FxBuildHasher;

use super::novelty::Novelty;
use crate::check::charge::Purse;
use crate::check::engine::{Path, Step, Task};
use crate::check::rows::{Rows, bytes_of};
use crate::check::system::{Marking, Rule, Slot};
use crate::model::weight_of;

index_vec::define_index_type! { pub struct StateId = u32; }
index_vec::define_index_type! { struct MarkingId = u32; }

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
    /// Each marked slot's distance from the last one and its count, in 7-bit groups. Markings
    /// are compared in full; the hash only finds them.
    markings: Rows<MarkingId, u8>,
    newest: IndexVec<MarkingId, Option<StateId>>,
    table: HashTable<(MarkingId, u32)>,
    /// The marking of the state last loaded, and its marked slots.
    pub marking: Marking,
    marked: Vec<Slot>,
    packed: Vec<u8>,
    novelty: Novelty,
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
            incomplete: false,
            work: 0,
        };
        pack(task.system.slots(), &task.system.initial, &mut space.packed);
        space.insert(None, &[], Purse::new(task.requirement));
        space
    }

    /// Makes `state`'s marking the current one, if it has yet to be expanded.
    pub fn open(&mut self, state: StateId) -> bool {
        if std::mem::replace(&mut self.states[state].closed, true) {
            return false;
        }
        self.marked.drain(..).for_each(|slot| self.marking[slot] = 0);
        let mut bytes = self.markings[self.states[state].marking].iter().copied();
        let mut slot = 0;
        while let Some((gap, count)) = read(&mut bytes).zip(read(&mut bytes)) {
            slot += gap as usize;
            self.marking[Slot::new(slot)] = count;
            self.marked.push(Slot::new(slot));
        }
        self.work += 60 + 3 * self.marked.len() as u64;
        true
    }

    /// Fires an enabled, affordable rule from `parent`, which must be loaded.
    pub fn fire(&mut self, parent: StateId, rule: Rule) -> Visit {
        let system = self.task.system;
        let (gains, losses) = (&system.gains[rule], &system.losses[rule]);
        if gains.iter().any(|&(slot, gain)| self.marking[slot].checked_add(gain).is_none()) {
            self.incomplete = true;
            return Visit::Known;
        }
        gains.iter().for_each(|&(slot, gain)| self.marking[slot] += gain);
        losses.iter().for_each(|&(slot, loss)| self.marking[slot] -= loss);
        let gained = gains.iter().map(|gain| gain.0);
        let fresh = gained.filter(|&slot| self.marking[slot] == weight_of(gains, slot));
        pack(merge(&self.marked, fresh), &self.marking, &mut self.packed);
        let mut purse = self.states[parent].purse.clone();
        purse.pay(self.task.charges.of[rule], 1);
        let reached = self.task.is_breached(&self.marking, &purse);
        let level = (purse.slack as f64 / self.task.requirement as f64 * 254.0) as u8 + 1;
        let mut visit = self.visit(parent, &[(rule, 1)], purse, reached);
        if let Visit::New { novel, .. } = &mut visit {
            self.work += 2 * (gains.len() * self.marked.len()) as u64;
            *novel = self.novelty.note(&self.marking, &self.marked, gains, level);
        }
        gains.iter().for_each(|&(slot, gain)| self.marking[slot] -= gain);
        losses.iter().for_each(|&(slot, loss)| self.marking[slot] += loss);
        visit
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
        bytes_of(&self.states.raw) + bytes_of(&self.newest.raw) + tables + self.novelty.bytes()
    }
}

/// Two sorted lists as one.
fn merge(a: &[Slot], b: impl Iterator<Item = Slot>) -> impl Iterator<Item = Slot> {
    let (mut a, mut b) = (a.iter().copied().peekable(), b.peekable());
    std::iter::from_fn(move || match (a.peek(), b.peek()) {
        (Some(x), Some(y)) if y < x => b.next(),
        (Some(_), _) => a.next(),
        (None, _) => b.next(),
    })
}

fn pack(slots: impl Iterator<Item = Slot>, marking: &Marking, packed: &mut Vec<u8>) {
    packed.clear();
    let mut last = 0;
    for slot in slots.filter(|&slot| marking[slot] > 0) {
        for mut number in [(slot.index() - last) as u64, marking[slot]] {
            while number >= 0x80 {
                packed.push(number as u8 | 0x80);
                number >>= 7;
            }
            packed.push(number as u8);
        }
        last = slot.index();
    }
}

fn read(bytes: &mut impl Iterator<Item = u8>) -> Option<u64> {
    let mut number = 0;
    for (group, byte) in bytes.enumerate() {
        number |= u64::from(byte & 0x7f) << (7 * group);
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}
