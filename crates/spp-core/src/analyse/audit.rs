//! What stands between the start and each secret, whatever it costs.

use std::collections::VecDeque;
use std::time::Instant;

use super::avoidance::{Detour, Unavoidable};
use super::clearance::{Interval, LeastClearances, Reach};
use super::turns::{self, Inquiries};
use crate::plain::Lowering;
use crate::{ModelError, Options, Problem, Run, SecretId, Stop, TransitionId};

/// What [`audit`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Audit {
    /// One for each secret, in the problem's order.
    pub secrets: Vec<SecretAudit>,
    /// By secret, and then in the order in which the events were given.
    pub bypasses: Vec<Bypass>,
    /// A limit that left something undecided. What the lists say still holds, but they may lack
    /// unavoidable events and bypasses.
    pub stopped: Option<Stop>,
}

/// What an [`Audit`] says of one secret.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SecretAudit {
    /// The secret.
    pub secret: SecretId,
    /// How it can be reached when every protectable event is protected.
    pub reach: Reach,
    /// The visible events, protectable or not, that occur on every run to it, sorted. It leaves
    /// out the event that a secret action itself is, and is empty if there is no run.
    pub unavoidable: Vec<String>,
}

/// A run that reaches a secret without an event that it was meant to pass.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bypass {
    /// The secret.
    pub secret: SecretId,
    /// The event, as it was given.
    pub event: String,
    /// The run, replayed. None has fewer visible firings, unless that was hard to decide.
    pub run: Run,
}

/// Says of each secret whether a run reaches it, with how little clearance, and which events no
/// such run avoids. For each event of `must_pass`, it looks for a run to each secret without it.
///
/// Costs and requirements play no part, and resets only in the clearance. An event need not be
/// protectable. A name that is no event is read like that of a
/// [secret action](crate::ProblemBuilder::secret_action), and passing any of its transitions will
/// do. The call fails if a name matches nothing. The limits in `options` hold for the whole call.
///
/// ```
/// use spp_core::{NetBuilder, Options, ProblemBuilder, audit};
///
/// let mut net = NetBuilder::new();
/// let (start, filed, ready) = (net.place("start", 1)?, net.place("filed", 0)?, net.place("ready", 0)?);
/// net.transition("file", None, &[(start, 1)], &[(filed, 1)])?;
/// net.transition("approve", None, &[(filed, 1)], &[(ready, 1)])?;
/// net.transition("time out", None, &[(filed, 1)], &[(ready, 1)])?;
/// net.transition("pay", None, &[(ready, 1)], &[])?;
/// let mut problem = ProblemBuilder::new(net.build());
/// problem.secret_action("pay", 1)?;
///
/// let found = audit(&problem.build()?, &["approve".into()], &Options::default())?;
/// assert_eq!(found.secrets[0].unavoidable, ["file"]);
/// assert_eq!(found.bypasses[0].run.transitions().count(), 3);
/// # Ok::<(), spp_core::ModelError>(())
/// ```
pub fn audit(
    problem: &Problem,
    must_pass: &[String],
    options: &Options,
) -> Result<Audit, ModelError> {
    let started = Instant::now();
    let checkpoints = checkpoints(problem, must_pass)?;
    let (lowering, policy) = (&Lowering::new(problem)?, &problem.policy_where(|_, _| true));
    let secrets = || problem.all_secrets().map(|(key, _)| key);

    let mut intervals = Interval::of_each_secret(problem);
    let mut unavoidable: Vec<_> = secrets().map(|key| Unavoidable::new(problem, key)).collect();
    let mut detours = Vec::new();
    for secret in secrets() {
        for (event, avoided) in &checkpoints {
            detours.push(Detour { problem, secret, event, avoided, found: Ok(None) });
        }
    }
    let inquiries: Inquiries = vec![
        Box::new(VecDeque::from_iter(&mut detours)),
        Box::new(LeastClearances { lowering, policy, open: intervals.iter_mut().collect() }),
        Box::new(VecDeque::from_iter(&mut unavoidable)),
    ];
    turns::run(inquiries, problem, &options.left_since(started));

    let mut audit = Audit::default();
    for ((secret, reach), search) in
        intervals.into_iter().map(Interval::into_reach).zip(unavoidable)
    {
        let unknown = if let Reach::Unknown { reason, .. } = reach { Some(reason) } else { None };
        audit.stopped = audit.stopped.or(unknown).or(search.stopped);
        audit.secrets.push(SecretAudit { secret, reach, unavoidable: search.found });
    }
    for Detour { secret, event, found, .. } in detours {
        match found {
            Ok(run) => {
                audit.bypasses.extend(run.map(|run| Bypass { secret, event: event.into(), run }))
            }
            Err(reason) => audit.stopped = audit.stopped.or(Some(reason)),
        }
    }
    Ok(audit)
}

/// Each name once, with its transitions. A silent step does not pass for a visible namesake.
fn checkpoints<'a>(
    problem: &Problem,
    names: &'a [String],
) -> Result<Vec<(&'a str, Vec<TransitionId>)>, ModelError> {
    let is_visible = |&key: &TransitionId| problem.is_visible(problem.net().transition(key));
    let mut checkpoints: Vec<(&str, _)> = Vec::new();
    for name in names {
        let mut transitions = problem.find_action(name)?;
        if transitions.iter().any(is_visible) {
            transitions.retain(is_visible);
        }
        if checkpoints.iter().all(|known| known.0 != name) {
            checkpoints.push((name, transitions));
        }
    }
    Ok(checkpoints)
}
