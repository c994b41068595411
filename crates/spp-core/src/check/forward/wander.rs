//! Seeded random walks, for attacks that plans lead away from. They prove nothing.

use fastrand::Rng;
use index_vec::IndexVec;

use crate::check::bounds::lacking;
use crate::check::engine::{Engine, Step, Task};
use crate::check::system::{Rule, Slot};
use crate::check::walk::Walk;

/// A step looks at so many enabled rules for one that it is willing to pay for.
const TRIES: usize = 24;

pub struct Wander<'a> {
    task: &'a Task<'a>,
    random: Rng,
    walk: Walk,
    /// For each rule, the slots that it lacks.
    missing: IndexVec<Rule, u32>,
    /// Every enabled, usable rule, the most recently enabled last, and some that no longer are.
    enabled: Vec<Rule>,
    listed: IndexVec<Rule, bool>,
    walks: u64,
    steps_left: u64,
    /// This walk's odds, in 256ths, of carrying on where the last firing left off, and of paying.
    persistence: u8,
    generosity: u8,
    work: u64,
}

impl<'a> Wander<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        Wander {
            task,
            random: Rng::with_seed(1),
            walk: Walk::new(task.system, task.requirement),
            missing: task.system.per_rule(0),
            enabled: Vec::new(),
            listed: task.system.per_rule(false),
            walks: 0,
            steps_left: 0,
            persistence: 0,
            generosity: 0,
            work: 0,
        }
    }

    fn restart(&mut self) {
        let system = self.task.system;
        self.walk = Walk::new(system, self.task.requirement);
        self.enabled.clear();
        for rule in system.rules() {
            self.missing[rule] = lacking(&system.needs[rule], &system.initial).count() as u32;
            self.listed[rule] = self.missing[rule] == 0 && self.task.usable[rule];
            self.enabled.extend(self.listed[rule].then_some(rule));
        }
        self.random.shuffle(&mut self.enabled);
        self.walks += 1;
        // Half the walks are short, a quarter twice as long, and so on.
        self.steps_left = 200 << self.walks.trailing_zeros().min(12);
        self.persistence = [0, 192, 240, 252][self.random.usize(..4)];
        self.generosity = [1, 4, 32, 255][self.random.usize(..4)];
        self.work += system.size();
    }

    fn choose(&mut self) -> Option<Rule> {
        let mut tries = 0;
        while let Some(last) = self.enabled.len().checked_sub(1) {
            self.work += 8;
            let persists = tries == 0 && self.random.u8(..) < self.persistence;
            let at = if persists { last } else { self.random.usize(..=last) };
            let rule = self.enabled[at];
            let price = self.walk.purse.price(self.task.charges.of[rule]);
            if self.missing[rule] > 0 || price >= self.walk.purse.slack {
                self.listed[self.enabled.swap_remove(at)] = false;
            } else if price == 0 || tries == TRIES || self.random.u8(..) < self.generosity {
                return Some(rule);
            } else {
                tries += 1;
            }
        }
        None
    }

    /// Sets a slot's tokens, and notes the rules that this enables or disables.
    fn set(&mut self, slot: Slot, tokens: u64) {
        let before = std::mem::replace(&mut self.walk.marking[slot], tokens);
        let first_new = self.enabled.len();
        self.work += 4 + self.task.system.users[slot].len() as u64;
        for &(rule, need) in &self.task.system.users[slot] {
            self.missing[rule] =
                self.missing[rule] + u32::from(tokens < need) - u32::from(before < need);
            if self.missing[rule] == 0 && self.task.usable[rule] && !self.listed[rule] {
                self.listed[rule] = true;
                self.enabled.push(rule);
            }
        }
        self.random.shuffle(&mut self.enabled[first_new..]);
    }
}

impl Engine for Wander<'_> {
    fn advance(&mut self, work: u64) -> Step {
        let (system, until) = (self.task.system, self.work + work);
        while self.work < until {
            let Some(rule) = (self.steps_left > 0).then(|| self.choose()).flatten() else {
                self.restart();
                continue;
            };
            self.steps_left -= 1;
            for &(slot, loss) in &system.losses[rule] {
                self.set(slot, self.walk.marking[slot] - loss);
            }
            for &(slot, gain) in &system.gains[rule] {
                let Some(tokens) = self.walk.marking[slot].checked_add(gain) else {
                    return Step::GaveUp;
                };
                self.set(slot, tokens);
            }
            self.walk.purse.pay(self.task.charges.of[rule], 1);
            self.walk.path.push((rule, 1));
            self.work += 10 + 2 * self.task.goals.len() as u64;
            if self.task.is_breached(&self.walk.marking, &self.walk.purse) {
                return Step::Found(std::mem::take(&mut self.walk.path));
            }
        }
        Step::Working
    }

    fn bytes(&self) -> usize {
        16 * self.walk.path.capacity() + 16 * self.missing.len()
    }

    fn can_exhaust(&self) -> bool {
        false
    }
}
