//! The clearance of a run, and the replay that turns a run into an attack.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::event::Counting;
use super::ids::{EventId, PlaceId, SecretId};
use super::policy::Policy;
use super::problem::Problem;
use super::replay::ReplayError;
use super::run::{Firing, Run};
use super::secret::{Secret, SecretKind};

/// A run that reaches a secret with less clearance than the secret requires.
///
/// The only way to make one is to replay its run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attack {
    run: Run,
    secret: SecretId,
    pub(super) place: PlaceId,
    required: u64,
    clearance: u64,
    model: usize,
    failed: Policy,
}

impl Attack {
    /// Replays an attack on a secret place.
    pub(crate) fn replay(
        problem: &Problem,
        policy: &Policy,
        run: Run,
        place: PlaceId,
    ) -> Result<Attack, ReplayError> {
        let no_secret = || ReplayError::NoSecret(problem.net().place(place).id().into());
        Attack::replay_on(problem, policy, run, problem.secret_at(place).ok_or_else(no_secret)?)
    }

    /// Replays an attack on a secret of any kind.
    pub(crate) fn replay_on(
        problem: &Problem,
        policy: &Policy,
        run: Run,
        key: SecretId,
    ) -> Result<Attack, ReplayError> {
        let secret = problem.secret(key);
        run.replay_to(problem, key)?;
        let (required, clearance) = (secret.requirement, run.clearance(problem, policy));
        if clearance >= required {
            return Err(ReplayError::Cleared { clearance, required });
        }
        let place = place_for(problem, key, &run);
        Ok(Attack { run, secret: key, place, required, clearance, model: 0, failed: Policy::new() })
    }

    /// Replays a run to a secret that has a requirement. For each protected event on it without
    /// which it has too little clearance, that is an attack on the rest of the policy.
    pub(crate) fn without_each(
        problem: &Problem,
        policy: &Policy,
        run: &Run,
        key: SecretId,
    ) -> Result<Vec<(EventId, Attack)>, ReplayError> {
        let unchecked = Attack::replay_on(problem, &Policy::new(), run.clone(), key)?;
        let total = run.clearance(problem, policy);
        let counted = run.firings().iter().rev().take_while(|it| !problem.is_reset(it.transition));
        // What counts once is lost only with an event that no other stands in for.
        let (mut losses, mut sole) = (BTreeMap::<EventId, u64>::new(), FxHashMap::default());
        for &Firing { transition, times } in counted.take_while(|_| total < u64::MAX) {
            let Some(event) = problem.event_of(transition).filter(|&it| policy.contains(it)) else {
                continue;
            };
            match problem.counts_as(transition) {
                None => *losses.entry(event).or_default() += problem.event(event).clearance * times,
                Some(once) => {
                    _ = sole.entry(once).or_insert(Some(event)).take_if(|it| *it != event)
                }
            }
        }
        for event in sole.into_values().flatten() {
            *losses.entry(event).or_default() += problem.event(event).clearance;
        }
        let short = losses.into_iter().filter(|loss| total - loss.1 < unchecked.required);
        Ok(short
            .map(|(event, loss)| (event, Attack { clearance: total - loss, ..unchecked.clone() }))
            .collect())
    }

    /// The same attack in one model of a set.
    pub(crate) fn in_model(self, model: usize) -> Attack {
        Attack { model, ..self }
    }

    /// Turns an attack on `policy` without the `failed` checks into one on `policy`, in which no
    /// more of them fail than must.
    pub(crate) fn with_failures(
        mut self,
        problem: &Problem,
        policy: &Policy,
        failed: Policy,
    ) -> Attack {
        self.failed = failed.clone();
        for event in failed.iter() {
            self.failed.remove(event);
            match self.run.clearance(problem, &policy.without(&self.failed)) {
                clearance if clearance < self.required => self.clearance = clearance,
                _ => self.failed.insert(event),
            }
        }
        self
    }

    /// The position of its model in a [`ProblemSet`](crate::ProblemSet). Its run, its secret and
    /// its failed checks are in that model's keys.
    pub fn model(&self) -> usize {
        self.model
    }

    /// The checks of the policy that grant nothing. There are no more than the problem's
    /// [tolerance](Problem::tolerance), and the attack needs each of them to fail.
    pub fn failed(&self) -> &Policy {
        &self.failed
    }

    /// Like [`Problem::clearance_steps`] for its run, with nothing from the failed checks.
    pub fn clearance_steps(&self, problem: &Problem, policy: &Policy) -> Vec<u64> {
        let working = policy.union(problem.installed()).without(&self.failed);
        problem.clearances(&working, &self.run).collect()
    }

    /// What the attacker does.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// The secret that the run reaches, for [`Problem::secret`].
    pub fn secret_id(&self) -> SecretId {
        self.secret
    }

    /// The secret's requirement.
    pub fn required(&self) -> u64 {
        self.required
    }

    /// The run's clearance under the policy that it defeats.
    pub fn clearance(&self) -> u64 {
        self.clearance
    }

    /// Whether it is still an attack when the [omitted arcs](crate::Net::omitted_arcs) of its
    /// problem's net hold. If it is not, another run may be.
    pub fn is_real(&self, problem: &Problem) -> bool {
        problem.is_real_run(&self.run, self.secret)
    }
}

impl Run {
    /// Requires that the run is possible and reaches the secret.
    pub(crate) fn replay_to(&self, problem: &Problem, key: SecretId) -> Result<(), ReplayError> {
        let secret = problem.secret(key);
        self.replay(problem.net(), &secret.kind.tokens())?;
        if self.has_last_firing_of(secret) {
            Ok(())
        } else {
            Err(ReplayError::OtherAction(secret.name.clone()))
        }
    }

    /// Only a secret action asks anything of the last firing.
    fn has_last_firing_of(&self, secret: &Secret) -> bool {
        let SecretKind::Action(transitions) = &secret.kind else { return true };
        let last = self.firings().last();
        last.is_some_and(|last| transitions.binary_search(&last.transition).is_ok())
    }

    /// The clearance that each protectable event of a plain problem would
    /// grant along the run, sorted by event and without zeros. A gain above `u64::MAX`, which
    /// meets every requirement, is cut to that.
    pub(crate) fn gains(&self, problem: &Problem) -> Vec<(EventId, u64)> {
        let mut gains = BTreeMap::<EventId, u64>::new();
        for firing in self.firings() {
            let Some(key) = problem.event_of(firing.transition) else { continue };
            let (event, gain) = (problem.event(key), gains.entry(key).or_default());
            *gain = match event.counting {
                Counting::Parikh => {
                    gain.saturating_add(event.clearance.saturating_mul(firing.times))
                }
                Counting::Indicator => event.clearance,
            };
        }
        gains.into_iter().filter(|gain| gain.1 > 0).collect()
    }

    /// The run's clearance under a policy, cut to `u64::MAX`.
    pub(crate) fn clearance(&self, problem: &Problem, policy: &Policy) -> u64 {
        problem.clearances(policy, self).last().unwrap_or(0)
    }
}

impl Problem {
    /// The clearance so far under `policy` and the installed checks, after each entry of
    /// [`Run::firings`].
    pub fn clearance_steps(&self, policy: &Policy, run: &Run) -> Vec<u64> {
        self.clearances(&policy.union(self.installed()), run).collect()
    }

    fn clearances(&self, policy: &Policy, run: &Run) -> impl Iterator<Item = u64> {
        let (mut counted, mut clearance) = (FxHashSet::default(), 0u64);
        let step = move |&Firing { transition, times }: &Firing| {
            if self.is_reset(transition) {
                counted.clear();
                clearance = 0;
            } else if let Some(key) = self.event_of(transition).filter(|&key| policy.contains(key))
            {
                let event = self.event(key);
                let once = self.counts_as(transition);
                let times = once.map_or(times, |once| counted.insert(once).into());
                clearance = clearance.saturating_add(event.clearance.saturating_mul(times));
            }
            clearance
        };
        run.firings().iter().map(step)
    }

    /// The run of no firings that reaches a secret, if there is one. Only a place whose
    /// requirement is 0 can be marked or open at the start.
    pub(crate) fn empty_run_to(&self, key: SecretId) -> Option<Run> {
        let SecretKind::Place(place) = self.secret(key).kind else { return None };
        match self.net().place(place) {
            view if view.tokens() > 0 => Some(Run::default()),
            view => view.is_open().then(|| Run::new([], vec![(place, 1)])),
        }
    }

    /// Whether a run of the net reaches a secret when the
    /// [omitted arcs](crate::Net::omitted_arcs) hold.
    pub fn is_real_run(&self, run: &Run, key: SecretId) -> bool {
        let secret = self.secret(key);
        self.net().is_real_run(run, &secret.kind.tokens()) && run.has_last_firing_of(secret)
    }
}

/// What [`Attack::secret`] gives for a run to this secret.
fn place_for(problem: &Problem, secret: SecretId, run: &Run) -> PlaceId {
    let last = run.firings().last().map(|last| problem.net().transition(last.transition));
    let tokens = problem.secret(secret).kind.tokens();
    let arcs = last.into_iter().flat_map(|last| last.produce().iter().chain(last.consume()));
    tokens.tokens().iter().chain(arcs).next().map_or(PlaceId::new(0), |it| it.0)
}
