//! The answers, straight from the definition: a search of the token game for each policy in turn.
//!
//! A function returns `None` when its search grows too large, and the test then skips that case.
//! It takes a policy as it is, without adding the installed checks.

use super::game::{Game, MANY, State};
use super::policies::policies;
use crate::{Attack, Cost, Net, Policy, Problem, Run, SecretKind, Target, TransitionId};

/// Whether no run reaches a secret with less clearance than it requires.
pub(crate) fn is_valid(problem: &Problem, policy: &Policy) -> Option<bool> {
    let secrets = || problem.all_secrets().map(|(_, secret)| secret);
    let highest = secrets().map(|secret| secret.requirement).max().unwrap_or(0);
    let is_attack = |state: &State, last| {
        secrets().any(|it| state.clearance < it.requirement.into() && state.reaches(last, &it.kind))
    };
    Some(Game::of(problem, policy).search(highest.into(), is_attack)?.is_none())
}

/// Whether some run covers one of the targets.
pub(crate) fn coverable(net: &Net, targets: &[Target]) -> Option<bool> {
    let markings: Vec<_> = targets.iter().cloned().map(SecretKind::Marking).collect();
    let covered = |state: &State, last| markings.iter().any(|it| state.reaches(last, it));
    Some(Game::bare(net).search(MANY, covered)?.is_some())
}

/// Whether some run reaches the secret and fires none of `avoided`.
pub(crate) fn reachable(net: &Net, secret: &SecretKind, avoided: &[TransitionId]) -> Option<bool> {
    let mut game = Game::bare(net);
    game.banned = avoided.into();
    Some(game.search(MANY, |state, last| state.reaches(last, secret))?.is_some())
}

/// Whether some place can hold any number of tokens.
pub(crate) fn is_unbounded(net: &Net) -> Option<bool> {
    Some(Game::bare(net).search(MANY, |state, _| state.tokens.contains(&MANY))?.is_some())
}

/// The least clearance of a run to the secret, cut to `u64::MAX`; `Some(None)` if there is no run.
pub(crate) fn least_clearance(
    problem: &Problem,
    policy: &Policy,
    secret: &SecretKind,
) -> Option<Option<u64>> {
    if !reachable(problem.net(), secret, &[])? {
        return Some(None);
    }
    // A clearance that can fall again gives the search no end, so it is cut at a growing bound.
    let step = policy.iter().map(|key| problem.event(key).clearance).max().unwrap_or(0);
    let mut bound = if problem.resets().is_empty() { MANY } else { u128::from(step) + 1 };
    loop {
        match Game::of(problem, policy).search(bound, |state, last| state.reaches(last, secret))? {
            Some(least) => return Some(Some(least.try_into().unwrap_or(u64::MAX))),
            None => bound *= 2,
        }
    }
}

/// The cost of an optimal policy; `Some(None)` if the problem is infeasible.
pub(crate) fn optimum(problem: &Problem) -> Option<Option<Cost>> {
    let optima = optima(problem, &Policy::new(), &Policy::new())?;
    Some(optima.first().map(|policy| problem.cost(policy)))
}

/// The valid policies with all of `require` and the installed checks, and none of `forbid`.
pub(crate) fn valid_policies(
    problem: &Problem,
    require: &Policy,
    forbid: &Policy,
) -> Option<Vec<Policy>> {
    let mut valid = Vec::new();
    for policy in policies(problem) {
        if require.is_subset(&policy)
            && problem.installed().is_subset(&policy)
            && !forbid.iter().any(|event| policy.contains(event))
            && is_valid(problem, &policy)?
        {
            valid.push(policy);
        }
    }
    Some(valid)
}

/// The cheapest of the [`valid_policies`], less those with a superfluous event, sorted.
pub(crate) fn optima(problem: &Problem, require: &Policy, forbid: &Policy) -> Option<Vec<Policy>> {
    Some(best(valid_policies(problem, require, forbid)?, |policy| problem.cost(policy)))
}

/// The policies of the least rank, less those that have all events of another, sorted.
pub(crate) fn best<R: Ord>(mut policies: Vec<Policy>, rank: impl Fn(&Policy) -> R) -> Vec<Policy> {
    let least = policies.iter().map(&rank).min();
    policies.retain(|policy| Some(rank(policy)) == least);
    let minimal = |policy: &&Policy| !policies.iter().any(|p| p != *policy && p.is_subset(policy));
    let mut best: Vec<Policy> = policies.iter().filter(minimal).cloned().collect();
    best.sort();
    best
}

/// Whether a short run is possible and ends at or above `target`.
pub(crate) fn covers(net: &Net, run: &Run, target: &Target) -> bool {
    Game::bare(net).play(run, &SecretKind::Marking(target.clone())).is_some()
}

/// Whether a short run reaches the secret when the net's omitted arcs hold.
pub(crate) fn is_real(net: &Net, run: &Run, secret: &SecretKind) -> bool {
    let mut game = Game::bare(net);
    game.exact = true;
    game.play(run, secret).is_some()
}

/// The clearance with which a short run reaches the secret, if it is possible and does.
pub(crate) fn clearance_at(
    problem: &Problem,
    policy: &Policy,
    run: &Run,
    secret: &SecretKind,
) -> Option<u64> {
    Some(Game::of(problem, policy).play(run, secret)?.try_into().unwrap_or(u64::MAX))
}

/// Whether a short attack defeats `policy` in just the way that it says.
pub(crate) fn is_attack(problem: &Problem, policy: &Policy, attack: &Attack) -> bool {
    let secret = problem.secret(attack.secret_id());
    clearance_at(problem, policy, attack.run(), &secret.kind) == Some(attack.clearance())
        && attack.required() == secret.requirement
        && attack.clearance() < attack.required()
}
