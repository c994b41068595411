//! The claims about a coloured net. An invariant speaks of the net of the split that it states,
//! which has every run of the coloured one. Runs are replayed on the coloured net itself.

use super::claim::{Rejection, misfit};
use super::invariant::{self, Question};
use super::resolve;
use crate::certificate::NamedAttack;
use crate::certificate::invariant::Invariant;
use crate::model::Demand;
use crate::plain::Lowering;
use crate::unfold::{Limit, Unfolding};
use crate::watch::Watch;
use crate::{Net, Policy, Problem, Target};

/// Succeeds only if exactly these checks are valid.
pub fn valid(
    problem: &Problem,
    policy: &Policy,
    invariant: &Invariant,
    watch: &Watch,
) -> Result<(), Rejection> {
    let split = invariant.split.as_ref().ok_or_else(|| misfit("it is not about a coloured net"))?;
    let unfolding = Unfolding::new(problem, split, Limit::NONE, watch)?;
    let unfolding = unfolding.ok_or_else(|| misfit("its split is too large"))?;
    let lowering = Lowering::new(&unfolding.problem)?;
    invariant::verify(
        &Question::policy(&lowering.plain, &lowering.with_helpers(policy), watch),
        invariant,
    )
}

/// Succeeds only if no run covers one of the `asked` targets. The invariant was made for the `named`.
pub fn uncoverable(
    net: &Net,
    [asked, named]: [&[Target]; 2],
    invariant: &Invariant,
    watch: &Watch,
) -> Result<(), Rejection> {
    let targets = if asked.iter().all(|target| named.contains(target)) { named } else { asked };
    valid(&Problem::of_targets(net, targets)?, &Policy::new(), invariant, watch)
}

/// What a run demands of every valid policy. The run is replayed.
pub fn demand(problem: &Problem, attack: &NamedAttack) -> Result<Demand, Rejection> {
    let replayed = resolve::attack(problem, &Policy::new(), attack)?;
    Ok(problem.demand(replayed.run(), replayed.secret_id(), &problem.policy(&attack.passed)?))
}
