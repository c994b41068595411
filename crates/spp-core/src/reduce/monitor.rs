//! The net that counts a run's clearance in a place.

use std::collections::BTreeMap;

use crate::draft::{Draft, Open, plus};
use crate::model::weight_of;
use crate::plain::{Lowering, highest_requirement};
use crate::{Counting, ModelError, Net, PlaceId, Policy, Problem};

/// A plain net in which a violation can be reached exactly when a policy is invalid.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Monitor {
    /// It has no open place and no capacity.
    pub net: Net,
    /// The place that collects the clearance.
    pub counter: PlaceId,
    /// Alternatives, one for each secret with a requirement above 0. There may be none.
    pub violations: Vec<Violation>,
}

impl Monitor {
    /// The same monitor without the runs whose counter is already too high for every violation.
    ///
    /// A protected event on a cycle makes the counter unbounded, and a model checker that lists
    /// markings then never confirms a valid policy. Here the counter's tokens come from a place
    /// `allowance`, so the monitor of a bounded net is bounded.
    ///
    /// It fails if the result has more places than a net can hold.
    pub fn bounded(&self) -> Result<Monitor, ModelError> {
        let mut draft = Draft::new(&self.net, None, Open::Keep)?;
        let most = self.violations.iter().map(|violation| violation.at_most).max();
        let allowance = draft.place("allowance", most.unwrap_or(0))?;
        for view in self.net.transitions() {
            let counted = [(allowance, weight_of(view.produce(), self.counter))];
            draft.keep(view, view.label(), &plus(view.consume(), &counted), view.produce())?;
        }
        Ok(Monitor {
            net: draft.build(),
            counter: self.counter,
            violations: self.violations.clone(),
        })
    }
}

/// The markings with a token in `secret` and at most `at_most` in the [counter](Monitor::counter).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The secret, or the place that stands for it.
    pub secret: PlaceId,
    /// One less than its requirement.
    pub at_most: u64,
}

/// Adds a counter place to the problem's net, which the events of `policy` and the installed
/// checks feed.
///
/// A Parikh event feeds it at every firing. An indicator event `a` gets the places `first_a` and
/// `other_a`, and each of its transitions a copy for the first occurrence, which alone feeds it.
/// A clearance above the highest requirement is cut to that, for model checkers that count in
/// 32 bits. An open place gets a transition that fills it.
///
/// It fails if the policy belongs to another problem, the net is coloured, or checks may fail.
pub fn monitor(problem: &Problem, policy: &Policy) -> Result<Monitor, ModelError> {
    problem.owns_policy(policy)?;
    if problem.tolerance() > 0 {
        return Err(ModelError::Tolerance);
    }
    let lowering = Lowering::new(problem)?;
    let (problem, policy) = (&*lowering.plain, lowering.lower_policy(policy));
    let source = problem.net().without_capacities();
    let mut draft = Draft::new(&source, Some(problem), Open::Feed)?;
    let counter = draft.place("counter", 0)?;
    let mut flags = BTreeMap::new();
    for key in policy.iter().filter(|&key| problem.event(key).counting == Counting::Indicator) {
        let name = &problem.event(key).name;
        let first = draft.place(&format!("first_{name}"), 1)?;
        flags.insert(key, (first, draft.place(&format!("other_{name}"), 0)?));
    }

    let highest = highest_requirement(problem);
    for view in source.transitions() {
        let (label, consume, produce) = (problem.label(view.key()), view.consume(), view.produce());
        let Some(key) = problem.event_of(view.key()).filter(|&key| policy.contains(key)) else {
            draft.keep(view, label, consume, produce)?;
            continue;
        };
        let counted = plus(produce, &[(counter, problem.event(key).clearance.min(highest))]);
        match flags.get(&key) {
            None => draft.keep(view, label, consume, &counted)?,
            Some(&(first, other)) => {
                let (id, first, other) =
                    (format!("{}.first", view.id()), [(first, 1)], [(other, 1)]);
                draft.keep(view, label, &plus(consume, &other), &plus(produce, &other))?;
                draft.transition(
                    &id,
                    Some(label),
                    &plus(consume, &first),
                    &plus(&counted, &other),
                )?;
            }
        }
    }

    let violations = problem.secret_places().filter_map(|(secret, requirement)| {
        Some(Violation { secret, at_most: requirement.checked_sub(1)? })
    });
    Ok(Monitor { net: draft.build(), counter, violations: violations.collect() })
}
