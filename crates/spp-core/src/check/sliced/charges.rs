//! The *charge* of a transition is the clearance that firing it grants under a policy. An attacker
//! must keep the charges of a run below the requirement.

use index_vec::IndexVec;

use super::net::{SlicedNet, TransitionIx};
use crate::{Counting, EventId, Problem};

/// The clearance that one firing of a transition grants.
#[derive(Clone, Copy, Debug, Default)]
pub struct Charge {
    pub amount: u64,
    /// The transition's event, if that is a protected indicator event, which is charged once a run.
    pub once: Option<EventId>,
}

impl Charge {
    /// The amount if it is charged at every firing, else 0.
    pub fn each_time(self) -> u64 {
        if self.once.is_some() { 0 } else { self.amount }
    }
}

/// The weight of a transition that is charged a whole requirement. A free one weighs 1.
const FULL_WEIGHT: f64 = 4096.0;
/// The weight of a transition that could be protected: an attack with few of them rules out more
/// policies.
const PROTECTABLE_WEIGHT: u32 = 8;

/// The charges of one policy.
pub struct Charges {
    pub of: IndexVec<TransitionIx, Charge>,
    /// How much an attack should avoid each transition. It guides and never decides.
    pub weights: IndexVec<TransitionIx, u32>,
    /// The clearance of each event in the policy.
    amounts: Vec<u64>,
}

impl Charges {
    /// No transition is charged, as in a plain coverability question.
    pub fn free(net: &SlicedNet) -> Charges {
        let (of, weights) = (net.per_transition(Charge::default()), net.per_transition(1));
        Charges { of, weights, amounts: Vec::new() }
    }

    /// `granted` has the clearance of each protected event, and `top` is the highest requirement.
    pub fn new(
        net: &SlicedNet,
        problem: &Problem,
        granted: impl Iterator<Item = (EventId, u64)>,
        top: u64,
    ) -> Charges {
        let mut amounts = vec![0; problem.events().len()];
        granted.for_each(|(key, amount)| amounts[key.index()] = amount);
        let charge_and_weight = |&transition| {
            let Some(key) = problem.event_of(transition) else { return (Charge::default(), 1) };
            let amount = amounts[key.index()];
            let is_once = amount > 0 && problem.event(key).counting == Counting::Indicator;
            let weight = (FULL_WEIGHT * amount.min(top) as f64 / top as f64) as u32;
            (Charge { amount, once: is_once.then_some(key) }, PROTECTABLE_WEIGHT + weight)
        };
        let (of, weights) = net.transition_ids.iter().map(charge_and_weight).unzip();
        Charges { of, weights, amounts }
    }

    pub fn of_event(&self, event: EventId) -> u64 {
        self.amounts[event.index()]
    }
}

/// The sliced net as the runs below one requirement see it.
#[derive(Clone, Copy)]
pub struct ChargedNet<'a> {
    pub net: &'a SlicedNet,
    pub charges: &'a Charges,
    /// `false` for the transitions that no such run can fire.
    pub usable: &'a IndexVec<TransitionIx, bool>,
}
