//! Gives each secret a *goal*: a place that a run can mark just when it reaches the secret.
//!
//! The goal of an action is marked by copies of its transitions, which have the same events and
//! inputs. The goal of a marking is marked by a transition that takes its tokens.

use super::plan::{Plan, Planned, Relation};
use crate::{ModelError, PlaceId, Secret, SecretKind, TransitionId};

/// The goal of each secret. With cases to come, it must be a place that they can share.
pub(super) fn add(plan: &mut Plan, has_cases: bool) -> Result<Vec<PlaceId>, ModelError> {
    let mut standing_for = vec![Vec::new(); plan.source.transitions().len()];
    for (index, planned) in plan.transitions.iter().enumerate() {
        if let Some(original) = planned.provenance.original {
            standing_for[original.index()].push(index);
        }
    }
    let standing_for = |key: &TransitionId| standing_for[key.index()].iter().copied();
    // With resets, a goal must also test the phase, unless the one token of an automaton tells it.
    let places_serve = !has_cases && (plan.given.resets().is_empty() || plan.is_automaton);
    let secrets = plan.given.all_secrets();
    let goal_of = |(_, secret): (_, &Secret)| {
        let ways = match &secret.kind {
            &SecretKind::Place(place) if places_serve => return Ok(place),
            SecretKind::Action(keys) => {
                keys.iter().flat_map(standing_for).map(|index| plan.copy(index, "last")).collect()
            }
            kind => Vec::from_iter(taking(plan, &secret.name, kind.tokens().tokens())),
        };
        let goal = plan.draft.place(&format!("{}.reached", secret.name), 0)?;
        for mut way in ways {
            (way.provenance.relation, way.produce) = (Relation::Goal, vec![(goal, 1)]);
            plan.transitions.push(way);
        }
        Ok(goal)
    };
    secrets.map(goal_of).collect()
}

/// A transition that takes these tokens, unless they are more than an automaton's one.
fn taking(plan: &mut Plan, name: &str, tokens: &[(PlaceId, u64)]) -> Option<Planned> {
    let is_possible = !plan.is_automaton || matches!(tokens, [(_, 1)]);
    is_possible.then(|| plan.helper(&format!("{name}.reach"), tokens, &[]))
}
