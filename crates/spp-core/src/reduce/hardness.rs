//! Coverability as a budget problem.

use crate::draft::{Draft, Open, plus};
use crate::{Cost, Event, ModelError, Net, Problem, ProblemBuilder, Target};

/// A budget problem that has no valid policy exactly when a target is coverable.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hardness {
    /// It has one secret and one protectable event, which labels one transition that fires at
    /// most once. No two transitions share a label.
    pub problem: Problem,
    /// Every policy fits it.
    pub budget: Cost,
}

/// Puts a secret with requirement 2 behind the targets, and one check with clearance 1 before it.
///
/// Each target gets a transition that takes its tokens and marks `covered`; a place `once` lets
/// only one of them fire. The protectable transition `enter` leads from there to `secret`.
/// With no target, nothing is coverable.
///
/// It fails if a target belongs to another net.
pub fn hardness(net: &Net, targets: &[Target]) -> Result<Hardness, ModelError> {
    net.require_ordinary()?;
    for &(place, _) in targets.iter().flat_map(Target::tokens) {
        net.owns_place(place)?;
    }
    let source = net.without_capacities();
    let mut draft = Draft::new(&source, None, Open::Keep)?;
    for view in source.transitions() {
        draft.keep(view, view.id(), view.consume(), view.produce())?;
    }
    let (once, covered) = (draft.place("once", 1)?, draft.place("covered", 0)?);
    for (index, target) in targets.iter().enumerate() {
        let consume = plus(target.tokens(), &[(once, 1)]);
        draft.transition(&format!("target{index}"), None, &consume, &[(covered, 1)])?;
    }
    let secret = draft.place("secret", 0)?;
    let enter = draft.transition("enter", None, &[(covered, 1)], &[(secret, 1)])?;

    let mut problem = ProblemBuilder::new(draft.build());
    problem.event(Event::new(enter))?;
    problem.secret(secret, 2)?;
    Ok(Hardness { problem: problem.build()?, budget: Cost::ONE })
}
