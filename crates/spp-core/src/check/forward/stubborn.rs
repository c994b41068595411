//! Stubborn sets: at each marking, only rules that some shortest attack can start with are fired.
//!
//! The set holds the producers of a slot that each goal lacks, so every attack fires one of its
//! rules; take the first such firing. That rule is enabled now, because with a disabled rule the
//! set holds the producers of a slot that it lacks. And it can be moved to the front, because with
//! an enabled rule the set holds every user of the slots that it drains. Order does not affect
//! clearance, so charged rules commute like any others.

use std::collections::VecDeque;

use index_vec::IndexVec;

use super::space::{Space, StateId};
use crate::check::engine::{Task, Techniques};
use crate::check::rows::Rows;
use crate::check::system::{Marking, Rule, Slot, Tokens, covers};

pub struct Stubborn {
    /// The marks below equal this for what the current set has.
    round: u64,
    has_rule: IndexVec<Rule, u64>,
    has_producers: IndexVec<Slot, u64>,
    has_users: IndexVec<Slot, u64>,
    pending: VecDeque<Rule>,
    /// Each usable rule is listed once: under the slot it needs that has the fewest users, or as a source.
    watchers: Rows<Slot, Rule>,
    sources: Vec<Rule>,
}

impl Stubborn {
    pub fn new(task: &Task) -> Stubborn {
        let system = task.system;
        let usable = system.rules().filter(|&rule| task.usable[rule]);
        let watched = |rule: Rule| {
            let slots = system.needs[rule].iter().map(|need| need.0);
            Some((slots.min_by_key(|&slot| system.users[slot].len())?, rule))
        };
        Stubborn {
            round: 0,
            has_rule: system.per_rule(0),
            has_producers: system.per_slot(0),
            has_users: system.per_slot(0),
            pending: VecDeque::new(),
            watchers: Rows::group(system.places.len(), usable.clone().filter_map(watched)),
            sources: usable.filter(|&rule| system.needs[rule].is_empty()).collect(),
        }
    }

    /// The enabled, affordable rules of a stubborn set, in the space's current state.
    pub fn enabled(&mut self, task: &Task, space: &mut Space, state: StateId) -> Vec<Rule> {
        let (system, marking, purse) = (task.system, &space.marking, &space.states[state].purse);
        // A rule that is too dear now stays too dear, so no attack from here fires it.
        let possible =
            |rule: Rule| task.usable[rule] && purse.price(task.charges.of[rule]) < purse.slack;
        let watching = space.marked.iter().flat_map(|&slot| &self.watchers[slot]);
        let mut enabled: Vec<Rule> = watching.chain(&self.sources).copied().collect();
        space.work += 20 + 3 * enabled.len() as u64;
        enabled.retain(|&rule| covers(marking, &system.needs[rule]) && possible(rule));
        if enabled.len() < 2 || !task.techniques.has(Techniques::STUBBORN) {
            return enabled;
        }
        self.round += 1;
        self.pending.clear();
        for goal in task.open_goals(purse) {
            space.work += 4;
            self.add_producers_for(task, goal, marking);
        }
        // Once every enabled rule is in the set, the rest of it makes no difference.
        let mut left_out = enabled.len();
        while left_out > 0
            && let Some(rule) = self.pending.pop_front()
        {
            space.work += 8;
            if possible(rule) && !self.add_producers_for(task, &system.needs[rule], marking) {
                left_out -= 1;
                for &(slot, _) in &system.losses[rule] {
                    if std::mem::replace(&mut self.has_users[slot], self.round) != self.round {
                        system.users[slot].iter().for_each(|user| self.add(user.0));
                    }
                }
            }
        }
        enabled.retain(|&rule| self.has_rule[rule] == self.round);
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
            self.pending.push_back(rule);
        }
    }
}
