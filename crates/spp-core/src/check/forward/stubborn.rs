//! Stubborn sets: at each marking, only rules that some shortest attack can start with are fired.
//!
//! The set holds the producers of a slot that each goal lacks, so every attack fires one of its
//! rules; take the first such firing. That rule is enabled now, because with a disabled rule the
//! set holds the producers of a slot that it lacks. And it can be moved to the front, because with
//! an enabled rule the set holds every user of the slots that it drains. Order does not affect
//! clearance, so charged rules commute like any others.

use index_vec::IndexVec;

use crate::check::charge::Purse;
use crate::check::engine::{Task, Techniques};
use crate::check::system::{Marking, Rule, Slot, Tokens, covers};

pub struct Stubborn {
    /// The marks below equal this for what the current set has.
    round: u64,
    has_rule: IndexVec<Rule, u64>,
    has_producers: IndexVec<Slot, u64>,
    has_users: IndexVec<Slot, u64>,
    pending: Vec<Rule>,
}

impl Stubborn {
    pub fn new(task: &Task) -> Stubborn {
        let system = task.system;
        Stubborn {
            round: 0,
            has_rule: system.per_rule(0),
            has_producers: system.per_slot(0),
            has_users: system.per_slot(0),
            pending: Vec::new(),
        }
    }

    /// The enabled, affordable rules of a stubborn set, at a marking that covers no goal.
    pub fn enabled(
        &mut self,
        task: &Task,
        marking: &Marking,
        purse: &Purse,
        work: &mut u64,
    ) -> Vec<Rule> {
        let system = task.system;
        // A rule that is too dear now stays too dear, so no attack from here fires it.
        let possible =
            |rule: Rule| task.usable[rule] && purse.price(task.charges.of[rule]) < purse.slack;
        if !task.techniques.has(Techniques::STUBBORN) {
            *work += system.size();
            return system
                .rules()
                .filter(|&r| possible(r) && covers(marking, &system.needs[r]))
                .collect();
        }
        self.round += 1;
        for goal in task.open_goals(purse) {
            *work += 4;
            self.add_producers_for(task, goal, marking);
        }
        let mut enabled = Vec::new();
        while let Some(rule) = self.pending.pop() {
            *work += 6;
            if possible(rule) && !self.add_producers_for(task, &system.needs[rule], marking) {
                enabled.push(rule);
                for &(slot, _) in &system.losses[rule] {
                    if std::mem::replace(&mut self.has_users[slot], self.round) != self.round {
                        system.users[slot].iter().for_each(|user| self.add(user.0));
                    }
                }
            }
        }
        enabled
    }

    /// Adds the producers of one slot that `tokens` lacks. Returns `false` if it lacks none.
    #[inline]
    fn add_producers_for(&mut self, task: &Task, tokens: &Tokens, marking: &Marking) -> bool {
        let mut best: Option<(usize, Slot)> = None;
        for &(slot, count) in tokens {
            if marking[slot] >= count {
                continue;
            }
            if self.has_producers[slot] == self.round {
                return true;
            }
            let candidate = (task.system.producers[slot].len(), slot);
            best = Some(best.map_or(candidate, |best| best.min(candidate)));
        }
        let Some((_, slot)) = best else { return false };
        self.has_producers[slot] = self.round;
        task.system.producers[slot].iter().for_each(|&rule| self.add(rule));
        true
    }

    #[inline]
    fn add(&mut self, rule: Rule) {
        if std::mem::replace(&mut self.has_rule[rule], self.round) != self.round {
            self.pending.push(rule);
        }
    }
}
