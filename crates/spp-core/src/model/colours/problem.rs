//! What a coloured problem has in place of a plain form.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::model::Demand;
use crate::{
    EventId, Firing, ModelError, Net, Policy, Problem, ProblemBuilder, Run, SecretId, SecretKind,
    Target, TransitionId,
};

impl Problem {
    /// The problem whose secrets are the targets, none of which may be covered at the start.
    pub(crate) fn of_targets(net: &Net, targets: &[Target]) -> Result<Problem, ModelError> {
        let mut builder = ProblemBuilder::new(net.clone());
        for (index, target) in targets.iter().enumerate() {
            builder.secret_marking(&format!("target{index}"), target.clone(), 1)?;
        }
        builder.build()
    }

    /// What a run to a secret asks of every valid policy, beside what the `passed` events grant.
    ///
    /// Events that count as one are added up, which can only overstate a clearance. So it is exact
    /// for a policy whose [shared](Problem::shared_events) events are those passed.
    pub(crate) fn demand(&self, run: &Run, secret: SecretId, passed: &Policy) -> Demand {
        let charged = || self.charged(run);
        let certain = charged().filter(|it| passed.contains(it.0));
        let certain: BTreeSet<_> =
            certain.filter_map(|it| self.counts_as(it.1.transition)).collect();
        let (mut gains, mut counted) = (BTreeMap::<EventId, u64>::new(), BTreeSet::new());
        for (event, firing) in charged().filter(|it| !passed.contains(it.0)) {
            let times = match self.counts_as(firing.transition) {
                Some(once) => (!certain.contains(&once) && counted.insert((event, once))).into(),
                None => firing.times,
            };
            let gain = gains.entry(event).or_default();
            *gain = gain.saturating_add(self.event(event).clearance.saturating_mul(times));
        }
        let least = self.secret(secret).requirement.saturating_sub(run.clearance(self, passed));
        Demand { gains: gains.into_iter().filter(|gain| gain.1 > 0).collect(), least }
    }

    /// The events of a run that count as one with another of its events.
    pub(crate) fn shared_events(&self, run: &Run) -> Policy {
        let mut pools = BTreeMap::<_, BTreeSet<_>>::new();
        for (event, firing) in self.charged(run) {
            if let Some(once) = self.counts_as(firing.transition) {
                pools.entry(once).or_default().insert(event);
            }
        }
        pools.into_values().filter(|pool| pool.len() > 1).flatten().collect()
    }

    /// The protectable firings after the last reset.
    fn charged(&self, run: &Run) -> impl Iterator<Item = (EventId, Firing)> {
        let firings = run.firings().iter().rev().take_while(|it| !self.is_reset(it.transition));
        firings.filter_map(|firing| Some((self.event_of(firing.transition)?, *firing)))
    }

    /// The same events, secrets and resets on `net`, whose first places are those of this net. Each
    /// of its transitions has the label of its entry in `originals`, which is sorted and lacks none.
    pub(crate) fn over(&self, net: Net, originals: &[TransitionId]) -> Problem {
        let first = |key: TransitionId| originals.partition_point(|&it| it < key);
        let copies = |&key: &TransitionId| {
            (first(key)..originals.partition_point(|&it| it <= key)).map(TransitionId::new)
        };
        let groups = self.groups.iter();
        let mut problem = Problem {
            net: Arc::new(net),
            event_of: originals.iter().map(|&key| self.event_of(key)).collect(),
            groups: groups
                .flat_map(|(key, group)| copies(key).map(|it| (it, group.clone())))
                .collect(),
            resets: self.resets.iter().flat_map(copies).collect(),
            ..self.clone()
        };
        for secret in &mut problem.secrets {
            if let SecretKind::Action(keys) = &mut secret.kind {
                *keys = keys.iter().flat_map(copies).collect();
            }
        }
        for (key, _) in problem.split.iter_mut().flat_map(|split| &mut split.parts) {
            *key = TransitionId::new(first(*key));
        }
        problem
    }
}
