//! The public `solve`, `check` and `cover`. Each reduces its question to a plain one, has that
//! searched, and lifts the answer, so that it speaks only of the caller's model.

mod highest;
mod lift;
mod series;
mod set;

use std::time::Instant;

use crate::certificate::{NamedAttack, Proof, name_events};
use crate::plain::Lowering;
use crate::solve::solve_from;
use crate::{
    Answer, Certificate, Coverability, ModelError, Net, Objective, Options, PlaceId, Policy,
    Problem, Query, Run, Solution, Target, Verdict,
};

/// Finds a cheapest valid policy, or answers the budget question.
///
/// It fails if the query names an event of another problem, or forbids one that is required or
/// installed.
pub fn solve(
    problem: &Problem,
    query: &Query,
    options: &Options,
) -> Result<Answer<Solution>, ModelError> {
    solve_with(problem, query, options, |_| {})
}

/// Like [`solve`], and shows the answer to `on_answer` before any work on its certificate.
pub fn solve_with(
    problem: &Problem,
    query: &Query,
    options: &Options,
    on_answer: impl FnOnce(&Answer<Solution>) + Send,
) -> Result<Answer<Solution>, ModelError> {
    solve_reusing(problem, query, None, options, on_answer)
}

/// Like [`solve_with`], and starts from the `known` runs of the plain problem, each with the goal
/// that it marks. It adds those that it finds. They hold whatever the requirements are.
pub(crate) fn solve_reusing(
    problem: &Problem,
    query: &Query,
    known: Option<&mut Vec<(Run, PlaceId)>>,
    options: &Options,
    on_answer: impl FnOnce(&Answer<Solution>) + Send,
) -> Result<Answer<Solution>, ModelError> {
    let started = Instant::now();
    problem.allows_scope(&query.require, &query.forbid)?;
    let lowering = Lowering::new(problem)?;
    let plain_query = Query { require: lowering.lower_policy(&query.require), ..query.clone() };
    let options = lift::progress(&lowering, options.left_since(started));
    let lifted = |answer: &Answer<Solution>| {
        lift::answer(&lowering, answer, lift::solution(&lowering, &answer.outcome, &query.forbid))
    };
    let show = |answer: &Answer<Solution>| on_answer(&lifted(answer));
    let plain = &lowering.plain;
    let found = match query.objective {
        Objective::Total => solve_from(plain, &plain_query, known, &options, show),
        Objective::Highest => {
            highest::solve(plain, &plain_query, known.unwrap_or(&mut Vec::new()), &options, show)
        }
    }?;

    let mut answer = lifted(&found);
    answer.certificate = found.certificate.map(|certificate| match &answer.outcome {
        Solution::Unknown { reason, .. } => Err(*reason),
        Solution::Infeasible { attack } => Ok(Certificate::new(Proof::Infeasible {
            forbid: name_events(problem, &query.forbid),
            attack: NamedAttack::of(problem, attack),
        })),
        _ => certificate,
    });
    Ok(about(problem.net(), answer))
}

/// Decides whether a policy, together with the installed checks, is valid.
///
/// Without limits it ends on every net, as long as the search's token counts fit 64 bits.
pub fn check(
    problem: &Problem,
    policy: &Policy,
    options: &Options,
) -> Result<Answer<Verdict>, ModelError> {
    check_with(problem, policy, options, |_| {})
}

/// Like [`check`], and shows the answer to `on_answer` before any work on its certificate.
pub fn check_with(
    problem: &Problem,
    policy: &Policy,
    options: &Options,
    on_answer: impl FnOnce(&Answer<Verdict>) + Send,
) -> Result<Answer<Verdict>, ModelError> {
    let started = Instant::now();
    problem.owns_policy(policy)?;
    let lowering = Lowering::new(problem)?;
    let policy = policy.union(problem.installed());
    let lifted = |answer: &Answer<Verdict>| {
        let verdict = lift::verdict(&lowering, &answer.outcome, &policy);
        Answer { verdicts: vec![verdict.clone()], ..lift::answer(&lowering, answer, verdict) }
    };
    let found = crate::check::check_with(
        &lowering.plain,
        &lowering.lower_policy(&policy),
        &lift::progress(&lowering, options.left_since(started)),
        |answer| on_answer(&lifted(answer)),
    )?;

    let mut answer = lifted(&found);
    answer.certificate = found.certificate.map(|certificate| match &answer.outcome {
        Verdict::Unknown(reason) => Err(*reason),
        Verdict::Invalid(attack) => Ok(Certificate::new(Proof::Invalid {
            policy: name_events(problem, &policy),
            attack: NamedAttack::of(problem, attack),
        })),
        Verdict::Valid => certificate,
    });
    Ok(about(problem.net(), answer))
}

/// Decides whether some run covers one of the targets.
///
/// Without limits it ends on every net, as long as the search's token counts fit 64 bits.
pub fn cover(
    net: &Net,
    targets: &[Target],
    options: &Options,
) -> Result<Answer<Coverability>, ModelError> {
    cover_with(net, targets, options, |_| {})
}

/// Like [`cover`], and shows the answer to `on_answer` before any work on its certificate.
pub fn cover_with(
    net: &Net,
    targets: &[Target],
    options: &Options,
    on_answer: impl FnOnce(&Answer<Coverability>) + Send,
) -> Result<Answer<Coverability>, ModelError> {
    Ok(about(net, crate::check::cover_with(net, targets, options, on_answer)?))
}

/// Notes in the certificate whether its net is relaxed.
fn about<T>(net: &Net, mut answer: Answer<T>) -> Answer<T> {
    if let Some(Ok(certificate)) = &mut answer.certificate {
        certificate.relaxed = net.is_relaxed();
    }
    answer
}
