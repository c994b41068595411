//! Says why a policy has each of its events, and how near a run can come to each secret.

mod events;
mod secrets;
mod turns;

use self::secrets::Bracket;
use self::turns::Batch;
use crate::watch::Watch;
use crate::{EventId, ModelError, Options, PlaceId, Policy, Problem, Run, Stop, Verdict};

/// What [`explain`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// For each event of the policy in turn, the verdict on the policy without it: the attack
    /// that opens, or [`Verdict::Valid`] if the event is superfluous.
    pub events: Vec<(EventId, Verdict)>,
    /// For each secret in turn, how it can be reached under the whole policy.
    pub secrets: Vec<(PlaceId, Reach)>,
}

/// The least clearance with which a run can put a token in a secret.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reach {
    /// A run marks the secret with this clearance, and none with less.
    #[non_exhaustive]
    Least {
        /// The clearance, cut to `u64::MAX`.
        clearance: u64,
        /// That run, replayed.
        run: Run,
    },
    /// No run marks the secret, whatever the policy.
    Unreachable,
    /// The search was cut short.
    #[non_exhaustive]
    Unknown {
        /// The limit that ended it.
        reason: Stop,
        /// No run marks the secret with less clearance.
        at_least: u64,
        /// The least clearance of the runs found, if any was.
        at_most: Option<u64>,
    },
}

/// Finds the attack that each event of a policy stops, and each secret's least clearance.
///
/// The limits in `options` hold for the whole call. The items take turns, so when a limit strikes,
/// those left unknown are the hard ones. [`Options::certify`] has no effect.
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
/// assert!(matches!(why.secrets[0].1, Reach::Least { clearance: 5, .. }));
/// # Ok::<(), spp_core::ModelError>(())
/// ```
pub fn explain(
    problem: &Problem,
    policy: &Policy,
    options: &Options,
) -> Result<Explanation, ModelError> {
    problem.owns_policy(policy)?;
    let brackets = problem.secrets().map(|(secret, _)| Bracket::new(problem.net(), secret));
    let batches = vec![Batch::Events(policy.iter().collect()), Batch::Secrets(brackets.collect())];
    let turn = turns::first_turn(problem, options);
    let mut found = Watch::run(options, |watch| turns::run(problem, policy, batches, turn, watch));
    found.events.sort_by_key(|item| item.0);
    found.secrets.sort_by_key(|item| item.0);
    Ok(found)
}
