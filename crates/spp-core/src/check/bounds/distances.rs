//! The h-max bound: what it costs to raise each slot if tokens are never used up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::IndexVec;

use crate::check::system::{Marking, Rule, Slot, System, Tokens};

/// The distance of a slot that cannot be raised.
pub const NEVER: u64 = u64::MAX;

/// For each slot, a lower bound on the price of any run that leaves more tokens in it than the
/// marking from which the distances were computed.
pub struct Distances {
    pub of: IndexVec<Slot, u64>,
    /// For each rule that can fire, the slot that it had to wait for longest.
    pub last_need: IndexVec<Rule, Option<Slot>>,
    missing: IndexVec<Rule, u32>,
    level: Vec<Slot>,
    later: BinaryHeap<Reverse<(u64, Slot)>>,
}

impl Distances {
    /// All zero, which bounds nothing.
    pub fn new(system: &System) -> Distances {
        Distances {
            of: system.per_slot(0),
            last_need: system.per_rule(None),
            missing: system.per_rule(0),
            level: Vec::new(),
            later: BinaryHeap::new(),
        }
    }

    /// Dijkstra's algorithm, in which a rule waits for the dearest slot that it lacks. `price`
    /// gives [`NEVER`] for a rule that must not fire.
    pub fn compute(&mut self, system: &System, from: &Marking, price: impl Fn(Rule) -> u64) {
        self.of.raw.fill(NEVER);
        self.last_need.raw.fill(None);
        for rule in system.rules() {
            self.missing[rule] = lacking(&system.needs[rule], from).count() as u32;
            if self.missing[rule] == 0 {
                self.reach(system, rule, 0, price(rule));
            }
        }
        let mut distance = 0;
        loop {
            let slot = match self.level.pop() {
                Some(slot) => slot,
                None => {
                    let Some(Reverse((next, slot))) = self.later.pop() else { return };
                    if next > self.of[slot] {
                        continue;
                    }
                    distance = next;
                    slot
                }
            };
            for &(rule, _) in system.users[slot].iter().filter(|user| user.1 > from[slot]) {
                self.missing[rule] -= 1;
                if self.missing[rule] == 0 {
                    self.last_need[rule] = Some(slot);
                    self.reach(system, rule, distance, price(rule));
                }
            }
        }
    }

    fn reach(&mut self, system: &System, rule: Rule, now: u64, price: u64) {
        let distance = now.saturating_add(price);
        for &(slot, _) in &system.gains[rule] {
            if distance < self.of[slot] {
                self.of[slot] = distance;
                match price {
                    0 => self.level.push(slot),
                    _ => self.later.push(Reverse((distance, slot))),
                }
            }
        }
    }

    /// The bound for covering `tokens`; `from` is the marking given to [`Distances::compute`].
    pub fn to(&self, tokens: &Tokens, from: &Marking) -> u64 {
        lacking(tokens, from).map(|slot| self.of[slot]).max().unwrap_or(0)
    }
}

/// The slots in which `tokens` asks for more than `from` has.
#[inline]
pub fn lacking(tokens: &Tokens, from: &Marking) -> impl Iterator<Item = Slot> {
    tokens.iter().filter_map(move |&(slot, count)| (count > from[slot]).then_some(slot))
}
