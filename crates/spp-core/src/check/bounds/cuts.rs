//! Landmark cuts: sets of slots that no run can raise without paying at their border.
//!
//! A rule *enters* a set if it gains in it and needs nothing there that the start lacks. The first
//! firing that raises a slot of the set is such a rule. If each rule's charge is shared out among
//! the sets that it enters, the shares of all sets that a run must raise add up to a lower bound.
//! An indicator event has one charge to share among all its rules.

use index_vec::IndexVec;

use super::{Distances, NEVER, Start, lacking};
use crate::EventId;
use crate::check::charge::Purse;
use crate::check::engine::Task;
use crate::check::system::{Marking, Rule, Slot, Tokens};

/// One bit for each set of a family.
type Sets = u64;

/// Up to 64 sets with their shares. Found for one need, it bounds every other as well.
pub struct Family {
    /// The marking above which a slot counts as raised.
    base: Marking,
    pub shares: Vec<u64>,
    pub members: IndexVec<Slot, Sets>,
    /// For each indicator event, the sets that its rules enter. Sorted.
    entered_by: Vec<(EventId, Sets)>,
}

impl Family {
    /// Whether covering `need` costs at least the purse's slack. `Start::Initial` is the marking
    /// that the family was found for.
    pub fn refutes(&self, start: Start, need: &Tokens, purse: &Purse) -> bool {
        let mut sets = lacking(need, &self.base).fold(0, |sets, slot| sets | self.members[slot]);
        if let Start::At(marking, marked) = start {
            let raised = marked.iter().filter(|&&slot| marking[slot] > self.base[slot]);
            raised.for_each(|&slot| sets &= !self.members[slot]);
        }
        for event in &purse.paid {
            if let Ok(at) = self.entered_by.binary_search_by_key(event, |entry| entry.0) {
                sets &= !self.entered_by[at].1;
            }
        }
        let mut bound = 0u64;
        while sets != 0 {
            bound = bound.saturating_add(self.shares[sets.trailing_zeros() as usize]);
            sets &= sets - 1;
        }
        bound >= purse.slack
    }
}

/// Finds families by the LM-cut procedure.
pub struct Cutter {
    distances: Distances,
    /// What is left of each rule's charge.
    left: IndexVec<Rule, u64>,
    /// The slots from which the goal is reached for free.
    zone: IndexVec<Slot, bool>,
    outside: IndexVec<Slot, bool>,
    missing: IndexVec<Rule, u32>,
    border: Vec<Rule>,
}

impl Cutter {
    pub fn new(task: &Task) -> Cutter {
        let system = task.system;
        Cutter {
            distances: Distances::new(system),
            left: system.per_rule(0),
            zone: system.per_slot(false),
            outside: system.per_slot(false),
            missing: system.per_rule(0),
            border: Vec::new(),
        }
    }

    /// A family that refutes `need`, if the procedure finds one.
    pub fn refute(
        &mut self,
        task: &Task,
        need: &Tokens,
        from: &Marking,
        purse: &Purse,
        work: &mut u64,
    ) -> Option<Family> {
        let system = task.system;
        for rule in system.rules() {
            self.left[rule] =
                if task.usable[rule] { purse.price(task.charges.of[rule]) } else { NEVER };
        }
        let mut family = Family {
            base: from.clone(),
            shares: Vec::new(),
            members: system.per_slot(0),
            entered_by: Vec::new(),
        };
        let mut bound = 0u64;
        while bound < purse.slack {
            *work += 3 * system.size();
            self.distances.compute(system, from, |rule| self.left[rule]);
            let goal = lacking(need, from).max_by_key(|&slot| self.distances.of[slot])?;
            if self.distances.of[goal] == 0 || family.shares.len() == Sets::BITS as usize {
                return None;
            }
            self.find_zone(task, goal);
            self.find_border(task, from);
            let share = self.border.iter().map(|&rule| self.left[rule]).min().unwrap_or(NEVER);
            let set: Sets = 1 << family.shares.len();
            family.shares.push(share);
            for slot in system.slots().filter(|&slot| !self.outside[slot]) {
                family.members[slot] |= set;
            }
            self.take_share(task, share, set, &mut family.entered_by);
            bound = bound.saturating_add(share);
        }
        family.refutes(Start::Initial, need, purse).then_some(family)
    }

    fn find_zone(&mut self, task: &Task, goal: Slot) {
        self.zone.raw.fill(false);
        let mut pending = vec![goal];
        while let Some(slot) = pending.pop() {
            if !std::mem::replace(&mut self.zone[slot], true) {
                let free = task.system.producers[slot].iter().filter(|&&rule| self.left[rule] == 0);
                pending.extend(free.filter_map(|&rule| self.distances.last_need[rule]));
            }
        }
    }

    /// Fires all that does not gain in the zone. The slots that stay unraised are the set, and
    /// every rule that enters it is on the border.
    fn find_border(&mut self, task: &Task, from: &Marking) {
        let system = task.system;
        self.outside.raw.fill(false);
        self.border.clear();
        let mut ready = Vec::new();
        for rule in system.rules() {
            self.missing[rule] = lacking(&system.needs[rule], from).count() as u32;
            ready.extend((self.missing[rule] == 0).then_some(rule));
        }
        while let Some(rule) = ready.pop() {
            if !task.usable[rule] {
                continue;
            }
            if system.gains[rule].iter().any(|gain| self.zone[gain.0]) {
                self.border.push(rule);
                continue;
            }
            for &(slot, _) in &system.gains[rule] {
                if !std::mem::replace(&mut self.outside[slot], true) {
                    for &(user, _) in system.users[slot].iter().filter(|user| user.1 > from[slot]) {
                        self.missing[user] -= 1;
                        ready.extend((self.missing[user] == 0).then_some(user));
                    }
                }
            }
        }
    }

    fn take_share(
        &mut self,
        task: &Task,
        share: u64,
        set: Sets,
        events: &mut Vec<(EventId, Sets)>,
    ) {
        let mut any_event = false;
        for &rule in &self.border {
            let Some(event) = task.charges.of[rule].once else {
                self.left[rule] -= share;
                continue;
            };
            any_event = true;
            match events.binary_search_by_key(&event, |entry| entry.0) {
                Ok(at) => events[at].1 |= set,
                Err(at) => events.insert(at, (event, set)),
            }
        }
        for rule in task.system.rules().filter(|&rule| any_event && task.usable[rule]) {
            let Some(event) = task.charges.of[rule].once else { continue };
            let found = events.binary_search_by_key(&event, |entry| entry.0);
            if found.is_ok_and(|at| events[at].1 & set != 0) {
                self.left[rule] -= share;
            }
        }
    }
}
