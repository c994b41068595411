//! The clearance of a run under way.
//!
//! Clearance is never turned into tokens, so a requirement of a million takes no more search than
//! one of 2, and protected transitions do not conflict over a counter place.

use smallvec::SmallVec;

use super::charges::{Charge, Charges};
use super::net::TransitionIx;
use crate::EventId;

/// How much clearance a run may still gain and yet be an attack.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Slack {
    /// The rest of the run must be charged less than this. It is at least 1.
    pub left: u64,
    /// The indicator events that have been charged and are now free, sorted.
    pub paid: SmallVec<[EventId; 4]>,
}

impl Slack {
    pub fn new(requirement: u64) -> Slack {
        Slack { left: requirement, paid: SmallVec::new() }
    }

    /// Whether this leaves an attacker at least as well off as `other`, whatever comes next: even
    /// after paying for the events that only `other` has paid for, as much is left.
    pub fn dominates(&self, other: &Slack, charges: &Charges) -> bool {
        let mut unpaid = other.paid.iter().filter(|event| !self.paid.contains(event));
        let mut left = self.left;
        left >= other.left
            && unpaid.all(|&event| {
                left = left.saturating_sub(charges.of_event(event));
                left >= other.left
            })
    }

    /// What the next firing with this charge adds to the clearance.
    #[inline]
    pub fn due(&self, charge: Charge) -> u64 {
        if charge.once.is_some_and(|event| self.paid.contains(&event)) { 0 } else { charge.amount }
    }

    /// What a whole trace adds from here.
    pub fn total_due(&self, charges: &Charges, trace: &[(TransitionIx, u64)]) -> u64 {
        let mut paid = self.paid.clone();
        trace.iter().fold(0, |sum: u64, &(transition, times)| {
            let Charge { amount, once } = charges.of[transition];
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

    /// A transition's weight for planning: `None` if it is too dear, and light if it is paid for.
    #[inline]
    pub fn weigh(&self, charge: Charge, weight: u32) -> Option<u32> {
        let due = self.due(charge);
        (due < self.left).then_some(if due < charge.amount { 1 } else { weight })
    }

    /// How many firings with this charge the slack can pay for.
    pub fn affords(&self, charge: Charge) -> u64 {
        match self.due(charge) {
            due if due >= self.left => 0,
            _ => (self.left - 1).checked_div(charge.each_time()).unwrap_or(u64::MAX),
        }
    }

    /// Pays for at least one firing, and at most as many as [`Slack::affords`].
    pub fn pay(&mut self, charge: Charge, times: u64) {
        match charge.once.map(|event| (event, self.paid.binary_search(&event))) {
            None => self.left -= charge.amount * times,
            Some((event, Err(at))) => {
                self.left -= charge.amount;
                self.paid.insert(at, event);
            }
            Some(_) => {}
        }
    }

    /// The slack after one firing, if it can pay for it.
    pub fn after(&self, charge: Charge) -> Option<Slack> {
        (self.due(charge) < self.left).then(|| {
            let mut slack = self.clone();
            slack.pay(charge, 1);
            slack
        })
    }
}
