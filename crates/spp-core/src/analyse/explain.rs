//! Says why a policy has each of its events, and how near a run can come to each secret.

use rustc_hash::FxHashMap;

use super::clearance::{LeastClearances, Reach};
use super::necessity::DropEach;
use super::rounds::{Round, play_rounds};
use crate::plain::not_replayed;
use crate::watch::Watch;
use crate::{
    Attack, EventId, ModelError, Options, PlaceId, Policy, Problem, ProblemSet, SecretId,
    SecretKind, Verdict,
};

/// What [`explain`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// For each event of the policy in turn, installed ones included, the verdict on the policy
    /// without it: the attack that opens, or [`Verdict::Valid`] if the event is superfluous.
    pub events: Vec<(EventId, Verdict)>,
    /// How each secret can be reached under the whole policy, by model and then by secret.
    pub reaches: Vec<SecretReach>,
    /// The same for the first model alone.
    pub all_secrets: Vec<(SecretId, Reach)>,
    /// The same for its secret places alone.
    #[deprecated(note = "not every secret is a place; use `reaches`")]
    pub secrets: Vec<(PlaceId, Reach)>,
}

/// How one secret of a [`ProblemSet`] can be reached.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SecretReach {
    /// The position of its model.
    pub model: usize,
    /// The secret, in that model's keys.
    pub secret: SecretId,
    /// Its least clearance, when as many checks fail as are tolerated.
    pub reach: Reach,
}

impl Explanation {
    /// For each entry of [`Explanation::events`], the first earlier one whose attack shares its
    /// run. One long run can explain thousands of events, and is best shown once.
    pub fn same_run_as(&self) -> Vec<Option<usize>> {
        let mut first_with = FxHashMap::default();
        let earlier = |(at, (_, verdict)): (usize, &(_, Verdict))| {
            let Verdict::Invalid(attack) = verdict else { return None };
            Some(*first_with.entry(attack.run().firings().as_ptr()).or_insert(at))
                .filter(|&it| it < at)
        };
        self.events.iter().enumerate().map(earlier).collect()
    }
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
    ProblemSet::from(problem.clone()).explain(policy, options)
}

impl ProblemSet {
    /// [`explain`] for all the models. An event's attack is in the first model that has one.
    pub fn explain(&self, policy: &Policy, options: &Options) -> Result<Explanation, ModelError> {
        self.allows_scope(policy, &Policy::new())?;
        let policy = policy.union(self.installed());
        let inquiry = |model| Inquiry::new(self.model(model), self.local(model, &policy));
        let mut inquiries: Vec<_> = (0..self.models().len()).map(inquiry).collect();
        Watch::run(options, |watch| play_rounds(&mut inquiries, watch, Inquiry::play));

        let mut verdicts = vec![Verdict::Valid; self.events().len()];
        let mut reaches = Vec::new();
        for (model, inquiry) in inquiries.into_iter().enumerate() {
            let secrets = inquiry.problem.all_secrets().zip(&inquiry.clearances.intervals);
            let first = reaches.len();
            reaches.extend(secrets.map(|((secret, _), it)| SecretReach {
                model,
                secret,
                reach: it.reach(),
            }));
            // A model that lacks an event has the same verdict without it as with it.
            let whole = inquiry.verdict(&reaches[first..]);
            let own = self.shared(model, &inquiry.policy);
            for event in policy
                .iter()
                .take_while(|_| whole != Verdict::Valid)
                .filter(|&it| !own.contains(it))
            {
                worsen(&mut verdicts[event.index()], whole.clone(), model);
            }
            for (event, verdict) in inquiry.events.verdicts {
                worsen(&mut verdicts[self.shared_event(model, event).index()], verdict, model);
            }
        }
        let events = policy.iter().map(|event| (event, verdicts[event.index()].clone())).collect();
        let first = reaches.iter().take_while(|it| it.model == 0);
        let all_secrets = first.clone().map(|it| (it.secret, it.reach.clone())).collect();
        let secrets = first.filter_map(|it| match self.model(0).secret(it.secret).kind {
            SecretKind::Place(place) => Some((place, it.reach.clone())),
            _ => None,
        });
        #[allow(deprecated)]
        Ok(Explanation { events, all_secrets, secrets: secrets.collect(), reaches })
    }
}

/// Adds one model's verdict to that of the models before it.
fn worsen(known: &mut Verdict, verdict: Verdict, model: usize) {
    match (&known, verdict) {
        (Verdict::Invalid(_), _) | (_, Verdict::Valid) => {}
        (_, Verdict::Invalid(attack)) => *known = Verdict::Invalid(attack.in_model(model)),
        (_, unknown) => *known = unknown,
    }
}

/// The work on one model, in that model's keys.
struct Inquiry<'a> {
    problem: &'a Problem,
    policy: Policy,
    clearances: LeastClearances,
    events: DropEach<'a>,
}

impl<'a> Inquiry<'a> {
    fn new(problem: &'a Problem, policy: Policy) -> Self {
        let clearances = LeastClearances::new(problem.clone(), policy.clone());
        Inquiry { problem, events: DropEach::new(problem, policy.clone()), policy, clearances }
    }

    fn play(&mut self, round: Round) -> usize {
        let open = self.clearances.play(round);
        let secrets = self.problem.all_secrets().zip(&self.clearances.intervals);
        let mut runs: Vec<_> =
            secrets.filter_map(|((key, _), it)| Some((key, it.best.as_ref()?))).collect();
        runs.sort_by_key(|(_, best)| best.run.firings().len());
        // These runs only save trials, so a limit may well cut them short.
        _ = runs.into_iter().try_for_each(|(secret, best)| {
            round.watch.poll().and_then(|()| self.events.share(&best.run, secret, &best.failed))
        });
        open + self.events.play(round)
    }

    /// The verdict on the whole policy that follows from the model's least clearances.
    fn verdict(&self, reaches: &[SecretReach]) -> Verdict {
        let mut verdict = Verdict::Valid;
        for SecretReach { secret, reach, .. } in reaches {
            let requirement = self.problem.secret(*secret).requirement;
            match reach {
                Reach::Least { clearance, run, failed } if *clearance < requirement => {
                    let working = self.policy.without(failed);
                    return match Attack::replay_on(self.problem, &working, run.clone(), *secret) {
                        Ok(it) => Verdict::Invalid(it.with_failures(
                            self.problem,
                            &self.policy,
                            failed.clone(),
                        )),
                        Err(error) => Verdict::Unknown(not_replayed(error)),
                    };
                }
                Reach::Unknown { reason, at_least, .. } if *at_least < requirement => {
                    verdict = Verdict::Unknown(*reason);
                }
                _ => {}
            }
        }
        verdict
    }
}
