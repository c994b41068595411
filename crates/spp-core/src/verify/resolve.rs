//! From the names in a certificate to the model's keys.

use super::claim::Rejection;
use crate::certificate::{NamedAttack, NamedRun, Tokens};
use crate::{Attack, Firing, ModelError, Net, PlaceId, Policy, Problem, Run, Target};

pub fn target(net: &Net, target: &Tokens) -> Result<Target, ModelError> {
    Ok(tokens(net, target)?.into_iter().collect())
}

fn tokens(net: &Net, tokens: &Tokens) -> Result<Vec<(PlaceId, u64)>, ModelError> {
    tokens.iter().map(|(id, &count)| Ok((net.find_place(id)?, count))).collect()
}

/// The run, not yet replayed.
pub fn run(net: &Net, run: &NamedRun) -> Result<Run, ModelError> {
    let firing = |(id, times): &(String, u64)| {
        Ok(Firing { transition: net.find_transition(id)?, times: *times })
    };
    let firings = run.firings.iter().map(firing).collect::<Result<Vec<_>, ModelError>>()?;
    if !net.is_coloured() && run.bindings.is_empty() {
        return Ok(Run::new(firings, tokens(net, &run.extra_tokens)?));
    }
    let misfit = || ModelError::Colours("the bindings of a run do not fit the net".into());
    if run.bindings.len() != firings.len() || !run.extra_tokens.is_empty() {
        return Err(misfit());
    }
    let bound = firings
        .into_iter()
        .zip(&run.bindings)
        .map(|(firing, named)| Some((firing, net.rule(firing.transition)?.resolve(named)?)));
    bound.collect::<Option<Vec<_>>>().map(Run::with_bindings).ok_or_else(misfit)
}

/// The attack, replayed against `policy`. Secrets of different kinds can share its secret's name,
/// and then any of them will do.
pub fn attack(
    problem: &Problem,
    policy: &Policy,
    attack: &NamedAttack,
) -> Result<Attack, Rejection> {
    let (run, name) = (run(problem.net(), &attack.run)?, &attack.secret);
    let named = problem.all_secrets().filter(|(_, secret)| secret.name == *name).map(|it| it.0);
    let place = problem.net().find_place(name).ok().and_then(|place| problem.secret_at(place));
    let replays =
        named.chain(place).map(|key| Attack::replay_on(problem, policy, run.clone(), key));
    Ok(replays.reduce(Result::or).ok_or_else(|| ModelError::UnknownSecret(name.clone()))??)
}
