//! Checks one policy, or one coverability question. Both ask whether a run can cover a goal while
//! its clearance stays below a requirement.

mod allowance;
mod atlas;
mod backward;
mod bounds;
mod charge;
mod checker;
mod decider;
mod engine;
mod flow;
mod forward;
mod portfolio;
mod proof;
mod relaxed;
mod rows;
mod system;
#[cfg(test)]
mod tests;
mod trim;
mod walk;

pub(crate) use checker::Checker;
pub(crate) use portfolio::Effort;

use self::charge::Charges;
use self::decider::Decider;
use self::engine::Techniques;
use self::portfolio::Demand;
use crate::certificate::{NamedAttack, NamedRun, Proof, name_events, name_target};
use crate::model::ReplayError;
use crate::watch::Watch;
use crate::{
    Answer, Certificate, Coverability, ModelError, Net, Options, Policy, Problem, Statistics, Stop,
    Target, Verdict,
};

/// Decides whether a policy is valid.
///
/// Without limits it ends on every net, as long as the search's token counts fit 64 bits.
pub fn check(
    problem: &Problem,
    policy: &Policy,
    options: &Options,
) -> Result<Answer<Verdict>, ModelError> {
    problem.owns_policy(policy)?;
    let (outcome, proof) = Watch::run(options, |watch| {
        let checked = Checker::new(problem, watch).and_then(|c| Ok((c.attacks(policy)?, c)));
        let names = name_events(problem, policy);
        match checked.map(|(attacks, checker)| (attacks.into_iter().next(), checker)) {
            Err(stop) => (Verdict::Unknown(stop), Some(Err(stop))),
            Ok((None, checker)) => {
                let proof = |invariant| Proof::Valid { policy: names, invariant };
                (Verdict::Valid, options.certify.then(|| checker.prove(policy).map(proof)))
            }
            Ok((Some(attack), _)) => {
                let proof = Proof::Invalid {
                    policy: names,
                    attack: NamedAttack::new(problem.net(), &attack),
                };
                (Verdict::Invalid(attack), Some(Ok(proof)))
            }
        }
    });
    let statistics =
        Statistics { checks: 1, attacks: matches!(outcome, Verdict::Invalid(_)).into() };
    Ok(Answer { outcome, certificate: certificate(proof, options), statistics })
}

/// Decides whether some run covers one of the targets.
///
/// Without limits it ends on every net, as long as the search's token counts fit 64 bits.
pub fn cover(
    net: &Net,
    targets: &[Target],
    options: &Options,
) -> Result<Answer<Coverability>, ModelError> {
    targets.iter().flat_map(Target::tokens).try_for_each(|entry| net.owns_place(entry.0))?;
    let (outcome, proof) = Watch::run(options, |watch| {
        cover_with(net, targets, Techniques::ALL, options.certify, watch)
    })
    .unwrap_or_else(|stop| (Coverability::Unknown(stop), Some(Err(stop))));
    Ok(Answer {
        outcome,
        certificate: certificate(proof, options),
        statistics: Statistics::default(),
    })
}

/// A proof, the limit that prevented it, or `None` if none was sought.
type Proving = Option<Result<Proof, Stop>>;

fn cover_with(
    net: &Net,
    targets: &[Target],
    techniques: Techniques,
    certify: bool,
    watch: &Watch,
) -> Result<(Coverability, Proving), Stop> {
    let decider = Decider::new(net, vec![targets.to_vec()], techniques, watch);
    let (charges, weights) = (Charges::free(&decider.system), decider.system.per_rule(1));
    let decide = |proof| {
        decider.decide(
            &charges,
            &weights,
            vec![(0, 1)],
            Demand { effort: Effort::ALL, proof, again: false },
        )
    };
    let mut decision = decide(false)?;
    if let Some(breach) = decision.breaches.pop() {
        let target = &targets[breach.target];
        breach.run.replay(net, target).map_err(replay_failed)?;
        let proof = || {
            Ok(Proof::Coverable {
                target: name_target(net, target),
                run: NamedRun::new(net, &breach.run),
            })
        };
        let proof = certify.then(proof);
        return Ok((Coverability::Coverable { target: breach.target, run: breach.run }, proof));
    }
    if decision.safe.is_empty() {
        return Err(Stop::Overflow);
    }
    let proof = || {
        let invariant = decide(true)?.invariant.ok_or(Stop::Overflow)?;
        let targets = targets.iter().map(|target| name_target(net, target)).collect();
        Ok(Proof::Uncoverable { targets, invariant })
    };
    Ok((Coverability::Uncoverable, certify.then(proof)))
}

fn certificate(proof: Proving, options: &Options) -> Option<Result<Certificate, Stop>> {
    proof.filter(|_| options.certify).map(|proof| proof.map(Certificate::new))
}

/// A run that does not replay is never reported. Short of a bug, its counts passed 128 bits.
fn replay_failed(error: ReplayError) -> Stop {
    tracing::error!(%error, "a run did not replay");
    Stop::Overflow
}
