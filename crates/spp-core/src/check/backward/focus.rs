//! Stubborn sets, backwards: only rules that some shortest run to a need can end with are tried.
//!
//! A *focus* is some slots of the need, one of them lacking at the start. The set has every rule
//! that gives tokens to the focus, so each run to the need fires one of the set; take the last.
//! It does not leave a slot of the focus empty, since nothing could fill it again. And it can be
//! moved to the end, because nothing after it depends on a token that it gives: either the need
//! keeps that token in the focus to the end, or the set has every user of its slot.

use index_vec::IndexVec;

use crate::check::bounds::lacking;
use crate::check::engine::Task;
use crate::check::system::{Rule, Slot, Tokens};
use crate::model::weight_of;

/// A set that grows past this many rules is abandoned.
const LARGEST_SET: usize = 400;

pub struct Focus {
    pub slots: Vec<Slot>,
    /// The rules of the set that can come last and gain something of the need.
    pub rules: Vec<Rule>,
}

pub struct Focuser {
    /// The marks below equal this for what the current set has.
    round: u64,
    has_rule: IndexVec<Rule, u64>,
    has_users: IndexVec<Slot, u64>,
    set: Vec<Rule>,
}

impl Focuser {
    pub fn new(task: &Task) -> Focuser {
        let system = task.system;
        Focuser {
            round: 0,
            has_rule: system.per_rule(0),
            has_users: system.per_slot(0),
            set: Vec::new(),
        }
    }

    /// The focus with the fewest rules, if that is fewer than `limit`.
    pub fn best(
        &mut self,
        task: &Task,
        need: &Tokens,
        mut limit: usize,
        work: &mut u64,
    ) -> Option<Focus> {
        let mut best = None;
        for seed in lacking(need, &task.system.initial) {
            if limit <= 1 {
                break;
            }
            if let Some(focus) = self.close(task, need, seed, limit) {
                limit = focus.rules.len();
                best = Some(focus);
            }
            *work += 20 + self.set.len() as u64 * (6 + need.len() as u64);
        }
        best
    }

    fn close(&mut self, task: &Task, need: &Tokens, seed: Slot, limit: usize) -> Option<Focus> {
        let system = task.system;
        self.round += 1;
        self.set.clear();
        let mut focus = Focus { slots: Vec::new(), rules: Vec::new() };
        self.add_to_focus(task, &mut focus, seed);
        let mut next = 0;
        while let Some(&rule) = self.set.get(next) {
            next += 1;
            let gives = &system.gives[rule];
            let empties =
                |slot: &Slot| task.pairs.is_some_and(|pairs| !pairs.allows_beside(*slot, 1, gives));
            if focus.slots.iter().any(empties) {
                continue;
            }
            if let Some(emptied) = need.iter().map(|entry| entry.0).find(empties) {
                self.add_to_focus(task, &mut focus, emptied);
                continue;
            }
            for &(slot, count) in gives {
                if weight_of(need, slot) >= count {
                    self.add_to_focus(task, &mut focus, slot);
                } else if std::mem::replace(&mut self.has_users[slot], self.round) != self.round {
                    system.users[slot].iter().for_each(|user| self.add(task, user.0));
                }
            }
            if system.gains[rule].iter().any(|gain| weight_of(need, gain.0) > 0) {
                focus.rules.push(rule);
            }
            if focus.rules.len() >= limit || self.set.len() > LARGEST_SET {
                return None;
            }
        }
        Some(focus)
    }

    fn add_to_focus(&mut self, task: &Task, focus: &mut Focus, slot: Slot) {
        if !focus.slots.contains(&slot) {
            focus.slots.push(slot);
            let system = task.system;
            let users = system.users[slot].iter().map(|user| user.0);
            let readers = users.filter(|&rule| weight_of(&system.gives[rule], slot) > 0);
            system.producers[slot]
                .iter()
                .copied()
                .chain(readers)
                .for_each(|rule| self.add(task, rule));
        }
    }

    fn add(&mut self, task: &Task, rule: Rule) {
        if task.usable[rule]
            && std::mem::replace(&mut self.has_rule[rule], self.round) != self.round
        {
            self.set.push(rule);
        }
    }
}
