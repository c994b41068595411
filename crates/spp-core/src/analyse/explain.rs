//! Says why a policy has each of its events, and how near a run can come to each secret.

use std::time::Instant;

use super::clearance::{Interval, LeastClearances, Reach};
use super::necessity::DropEach;
use super::turns::{self, Inquiries};
use crate::plain::Lowering;
use crate::{EventId, ModelError, Options, PlaceId, Policy, Problem, SecretId, Stop, Verdict};

/// What [`explain`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// For each event of the policy in turn, installed ones included, the verdict on the policy
    /// without it: the attack that opens, or [`Verdict::Valid`] if the event is superfluous.
    pub events: Vec<(EventId, Verdict)>,
    /// For each secret of any kind in turn, how it can be reached under the whole policy.
    pub all_secrets: Vec<(SecretId, Reach)>,
    /// The same for the secret places alone.
    pub secrets: Vec<(PlaceId, Reach)>,
}

/// Finds the attack that each event of a policy stops, and each secret's least clearance.
///
/// The limits in `options` hold for the whole call, and the runs that it returns count as memory.
/// The items take turns, so when the time is up, those left unknown are the hard ones.
/// [`Options::certify`] has no effect.
///
/// ```
/// use spp_core::{Event, NetBuilder, Options, ProblemBuilder, Reach, Verdict, explain};
///
/// let mut net = NetBuilder::new();
/// let (hall, safe) = (net.place("hall", 1)?, net.place("safe", 0)?);
/// net.transition("unlock", None, &[(hall, 1)], &[(safe, 1)])?;
/// let mut problem = ProblemBuilder::new(net.build());
/// problem.event(Event::new("unlock").with_clearance(5))?;
/// problem.secret(safe, 2)?;
/// let problem = problem.build()?;
///
/// let why = explain(&problem, &problem.policy(["unlock"])?, &Options::default())?;
/// assert!(matches!(why.events[0].1, Verdict::Invalid(_)));
/// assert!(matches!(why.all_secrets[0].1, Reach::Least { clearance: 5, .. }));
/// # Ok::<(), spp_core::ModelError>(())
/// ```
pub fn explain(
    problem: &Problem,
    policy: &Policy,
    options: &Options,
) -> Result<Explanation, ModelError> {
    let started = Instant::now();
    problem.owns_policy(policy)?;
    let (lowering, policy) = (&Lowering::new(problem)?, &policy.union(problem.installed()));
    let mut events: Vec<_> =
        policy.iter().map(|key| (key, Verdict::Unknown(Stop::Timeout))).collect();
    let mut intervals = Interval::of_each_secret(problem);
    let inquiries: Inquiries = vec![
        Box::new(LeastClearances { lowering, policy, open: intervals.iter_mut().collect() }),
        Box::new(DropEach { lowering, policy, events: events.iter_mut().collect() }),
    ];
    turns::run(inquiries, problem, &options.left_since(started));

    let all_secrets: Vec<_> = intervals.into_iter().map(Interval::into_reach).collect();
    let places = problem.secrets().zip(&all_secrets);
    let secrets = places.map(|((place, _), (_, reach))| (place, reach.clone())).collect();
    Ok(Explanation { events, all_secrets, secrets })
}
