//! Plans that pretend tokens are never used up. They guide the searches and never decide.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::IndexVec;

use super::bounds::lacking;
use super::charge::Purse;
use super::engine::{Path, Task};
use super::system::{Marking, Rule, Slot, System, Tokens};
use crate::model::weight_of;

const UNREACHED: u64 = u64::MAX;
/// Sums of weights stop here, so that a reached slot is never taken for an unreached one.
const FARTHEST: u64 = 1 << 60;

/// Finds for each slot the rule that raises it most cheaply, summing over a rule's needs (h-add).
pub struct Planner {
    effort: IndexVec<Slot, u64>,
    supporter: IndexVec<Slot, Rule>,
    /// For each rule, the slots that it still waits for and the effort of the others.
    waiting: IndexVec<Rule, (u32, u64)>,
    queue: BinaryHeap<Reverse<(u64, Slot)>>,
    /// These two are all zero between calls.
    times: IndexVec<Rule, u64>,
    planned: IndexVec<Slot, bool>,
}

impl Planner {
    pub fn new(system: &System) -> Planner {
        Planner {
            effort: system.per_slot(UNREACHED),
            supporter: system.per_slot(Rule::new(0)),
            waiting: system.per_rule((0, 0)),
            queue: BinaryHeap::new(),
            times: system.per_rule(0),
            planned: system.per_slot(false),
        }
    }

    /// The effort of raising each slot from the start.
    pub fn remoteness(task: &Task) -> IndexVec<Slot, u64> {
        let mut planner = Planner::new(task.system);
        planner.explore_task(task, &task.system.initial, &Purse::new(task.requirement));
        planner.effort
    }

    /// Explores with the rules that the purse can pay for; those that are paid for are light.
    pub fn explore_task(&mut self, task: &Task, from: &Marking, purse: &Purse) {
        self.explore(task.system, from, |rule| {
            purse.weigh(task.charges.of[rule], task.weights[rule]).filter(|_| task.usable[rule])
        });
    }

    /// `weight` gives `None` for a rule that must not fire, and otherwise at least 1.
    pub fn explore(
        &mut self,
        system: &System,
        from: &Marking,
        weight: impl Fn(Rule) -> Option<u32>,
    ) {
        self.effort.raw.fill(UNREACHED);
        for rule in system.rules() {
            let missing = lacking(&system.needs[rule], from).count() as u32;
            self.waiting[rule] = (missing, 0);
            if missing == 0 {
                self.reach(system, rule, 0, weight(rule));
            }
        }
        while let Some(Reverse((effort, slot))) = self.queue.pop() {
            if effort > self.effort[slot] {
                continue;
            }
            for &(rule, _) in system.users[slot].iter().filter(|user| user.1 > from[slot]) {
                let (missing, sum) = &mut self.waiting[rule];
                (*missing, *sum) = (*missing - 1, (*sum + effort).min(FARTHEST));
                if let (0, sum) = (*missing, *sum) {
                    self.reach(system, rule, sum, weight(rule));
                }
            }
        }
    }

    fn reach(&mut self, system: &System, rule: Rule, before: u64, weight: Option<u32>) {
        let Some(effort) = weight.map(|weight| before + u64::from(weight)) else { return };
        for &(slot, _) in &system.gains[rule] {
            if effort < self.effort[slot] {
                (self.effort[slot], self.supporter[slot]) = (effort, rule);
                self.queue.push(Reverse((effort, slot)));
            }
        }
    }

    /// The goal that looks easiest. `None` proves that the rules explored can cover none.
    pub fn easiest<'g>(&self, goals: &'g [Vec<(Slot, u64)>], from: &Marking) -> Option<&'g Tokens> {
        let effort = |goal: &Tokens| {
            lacking(goal, from).try_fold(0, |sum, slot| match self.effort[slot] {
                UNREACHED => None,
                effort => Some((sum + effort).min(FARTHEST)),
            })
        };
        let reached = goals.iter().filter_map(|goal| Some((effort(goal)?, goal.as_slice())));
        reached.min_by_key(|entry| entry.0).map(|entry| entry.1)
    }

    /// The supporters that `goal` rests on, each after those that it waits for, and with the
    /// times that it must fire to supply the first demand on it.
    pub fn plan(&mut self, system: &System, goal: &Tokens, from: &Marking) -> Path {
        let (mut rules, mut slots) = (Vec::new(), Vec::new());
        let mut demands: Vec<(Slot, u64)> = goal.to_vec();
        while let Some((slot, count)) = demands.pop() {
            if count <= from[slot] || self.effort[slot] == UNREACHED || self.planned[slot] {
                continue;
            }
            self.planned[slot] = true;
            slots.push(slot);
            let rule = self.supporter[slot];
            let times = (count - from[slot]).div_ceil(weight_of(&system.gains[rule], slot));
            if times > self.times[rule] {
                if self.times[rule] == 0 {
                    rules.push((self.effort[slot], rule));
                }
                self.times[rule] = times;
                demands.extend(system.needs[rule].iter().map(|&(slot, need)| {
                    let repeats = weight_of(&system.losses[rule], slot).saturating_mul(times - 1);
                    (slot, need.saturating_add(repeats))
                }));
            }
        }
        slots.into_iter().for_each(|slot| self.planned[slot] = false);
        rules.sort_unstable();
        rules.into_iter().map(|(_, rule)| (rule, std::mem::take(&mut self.times[rule]))).collect()
    }
}
