//! What firing costs an attacker under one policy.

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::system::{Rule, System};
use crate::{Counting, EventId, Problem};

/// The clearance that one firing of a rule grants.
#[derive(Clone, Copy, Debug, Default)]
pub struct Charge {
    pub amount: u64,
    /// The rule's event, if that is a protected indicator event, which is charged once a run.
    pub once: Option<EventId>,
}

impl Charge {
    /// The amount if it is charged at every firing, else 0.
    pub fn each_time(self) -> u64 {
        if self.once.is_some() { 0 } else { self.amount }
    }
}

pub struct Charges {
    pub of: IndexVec<Rule, Charge>,
    /// The clearance of each event in the policy.
    amounts: Vec<u64>,
}

impl Charges {
    /// No rule is charged, as in a plain coverability question.
    pub fn free(system: &System) -> Charges {
        Charges { of: system.per_rule(Charge::default()), amounts: Vec::new() }
    }

    /// `granted` has the clearance of each protected event.
    pub fn new(
        system: &System,
        problem: &Problem,
        granted: impl Iterator<Item = (EventId, u64)>,
    ) -> Charges {
        let mut amounts = vec![0; problem.events().len()];
        granted.for_each(|(key, amount)| amounts[key.index()] = amount);
        let charge = |&transition| match problem.event_of(transition) {
            Some(key) if amounts[key.index()] > 0 => Charge {
                amount: amounts[key.index()],
                once: (problem.event(key).counting == Counting::Indicator).then_some(key),
            },
            _ => Charge::default(),
        };
        Charges { of: system.transitions.iter().map(charge).collect(), amounts }
    }

    /// Whether `a` leaves an attacker at least as well off as `b`, whatever comes next: even
    /// after paying for the events that only `b` has paid for, `a` has as much slack.
    pub fn at_least(&self, a: &Purse, b: &Purse) -> bool {
        let mut unpaid = b.paid.iter().filter(|event| !a.paid.contains(event));
        let mut slack = a.slack;
        slack >= b.slack
            && unpaid.all(|event| {
                slack = slack.saturating_sub(self.amounts[event.index()]);
                slack >= b.slack
            })
    }
}

/// What an attacker may still spend. A requirement of a million costs no more than one of 2.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Purse {
    /// The rest of the run must be charged less than this. It is at least 1.
    pub slack: u64,
    /// The indicator events that have been charged and are now free, sorted.
    pub paid: SmallVec<[EventId; 4]>,
}

impl Purse {
    pub fn new(requirement: u64) -> Purse {
        Purse { slack: requirement, paid: SmallVec::new() }
    }

    /// What the next firing with this charge costs.
    #[inline]
    pub fn price(&self, charge: Charge) -> u64 {
        if charge.once.is_some_and(|event| self.paid.contains(&event)) { 0 } else { charge.amount }
    }

    /// What a whole path costs from here.
    pub fn price_of(&self, charges: &Charges, path: &[(Rule, u64)]) -> u64 {
        let mut paid = self.paid.clone();
        path.iter().fold(0, |sum: u64, &(rule, times)| {
            let Charge { amount, once } = charges.of[rule];
            sum.saturating_add(match once {
                None => amount.saturating_mul(times),
                Some(event) if paid.contains(&event) => 0,
                Some(event) => {
                    paid.push(event);
                    amount
                }
            })
        })
    }

    /// A rule's weight for planning: `None` if it is too dear, and light if it is paid for.
    #[inline]
    pub fn weigh(&self, charge: Charge, weight: u32) -> Option<u32> {
        let price = self.price(charge);
        (price < self.slack).then_some(if price < charge.amount { 1 } else { weight })
    }

    /// How many firings with this charge the purse can pay for.
    pub fn affords(&self, charge: Charge) -> u64 {
        match self.price(charge) {
            price if price >= self.slack => 0,
            _ => (self.slack - 1).checked_div(charge.each_time()).unwrap_or(u64::MAX),
        }
    }

    /// Pays for at least one firing, and at most as many as [`Purse::affords`].
    pub fn pay(&mut self, charge: Charge, times: u64) {
        match charge.once.map(|event| (event, self.paid.binary_search(&event))) {
            None => self.slack -= charge.amount * times,
            Some((event, Err(at))) => {
                self.slack -= charge.amount;
                self.paid.insert(at, event);
            }
            Some(_) => {}
        }
    }

    /// The purse after one firing, if it can pay for it.
    pub fn after(&self, charge: Charge) -> Option<Purse> {
        (self.price(charge) < self.slack).then(|| {
            let mut purse = self.clone();
            purse.pay(charge, 1);
            purse
        })
    }
}
