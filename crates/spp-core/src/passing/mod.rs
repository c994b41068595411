//! What it means that every run to a secret *passes* an event, as a question about a policy.
//!
//! Drop the resets, let that event alone grant 1, and require 1 of the secret. Then the runs that
//! avoid the event are exactly the attacks on the policy that protects it. Audits and the verifier
//! both rely on this module, so nothing here searches.

mod dominators;

use std::collections::BTreeMap;

use crate::{
    Event, EventId, ModelError, Policy, Problem, ProblemSet, Run, SecretId, SecretKind,
    TransitionId,
};

/// The events of a problem's visible transitions, protectable or not.
pub(crate) struct Visible<'a> {
    problem: &'a Problem,
    /// Sorted. An [`EventId`] here is a position in this list.
    names: Vec<&'a str>,
    event_of: Vec<Option<EventId>>,
    /// For each secret action whose transitions have one event, that event. That a run ends with
    /// it says nothing, so only an earlier firing passes it.
    own: Vec<Option<EventId>>,
}

impl<'a> Visible<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let views = problem.net().transitions();
        let labels: Vec<_> =
            views.map(|it| problem.is_visible(it).then(|| problem.label(it.key()))).collect();
        let mut names: Vec<_> = labels.iter().flatten().copied().collect();
        names.sort_unstable();
        names.dedup();
        let find = |name| names.binary_search(&name).ok().map(EventId::new);
        let event_of: Vec<_> = labels.iter().map(|&label| find(label?)).collect();
        let own = problem.all_secrets().map(|(_, secret)| {
            let SecretKind::Action(keys) = &secret.kind else { return None };
            let mut events = keys.iter().map(|key| event_of[key.index()]);
            events.next()?.filter(|&first| events.all(|event| event == Some(first)))
        });
        Visible { problem, own: own.collect(), names, event_of }
    }

    pub fn name(&self, event: EventId) -> &'a str {
        self.names[event.index()]
    }

    /// The events that a run to the secret passes, sorted.
    pub fn passed(&self, secret: SecretId, run: &Run) -> Vec<EventId> {
        let mut firings = run.firings();
        if self.own[secret.index()].is_some() && firings.last().is_some_and(|it| it.times == 1) {
            firings = &firings[..firings.len() - 1];
        }
        let mut events: Vec<_> =
            firings.iter().filter_map(|it| self.event_of[it.transition.index()]).collect();
        events.sort_unstable();
        events.dedup();
        events
    }

    /// The problem in which each of `events` grants 1 at every firing, and the policy of them all.
    /// They get their positions as keys.
    pub fn counting(&self, events: &[EventId]) -> (Problem, Policy) {
        let key = |event: &Option<_>| events.binary_search(&(*event)?).ok().map(EventId::new);
        let terms = events.iter().map(|&event| Event::new(self.name(event))).collect();
        let problem = self.problem.with_events(terms, self.event_of.iter().map(key).collect());
        (problem, (0..events.len()).map(EventId::new).collect())
    }

    /// What [counting](Visible::counting) the event alone must grant if every run to the secret
    /// passes it.
    pub fn requirement(&self, secret: SecretId, event: EventId) -> u64 {
        1 + u64::from(self.own[secret.index()] == Some(event))
    }
}

/// Transitions of one model, of which every run to a secret is meant to fire one.
pub(crate) struct Gate(Vec<TransitionId>);

impl Gate {
    /// For each name, the gate of each model that has it. It fails if none has.
    pub fn all_named(
        problems: &ProblemSet,
        names: &[String],
    ) -> Result<Vec<BTreeMap<usize, Gate>>, ModelError> {
        let gates_of = |name: &String| {
            let gate = |(model, (_, problem))| Some((model, Gate::named(problem, name)?));
            let gates: BTreeMap<_, _> = problems.models().enumerate().filter_map(gate).collect();
            if gates.is_empty() { Err(ModelError::UnknownAction(name.clone())) } else { Ok(gates) }
        };
        names.iter().map(gates_of).collect()
    }

    /// A silent step does not pass for a visible namesake.
    fn named(problem: &Problem, name: &str) -> Option<Gate> {
        let is_visible = |&key: &TransitionId| problem.is_visible(problem.net().transition(key));
        let mut transitions = problem.find_action(name).ok()?;
        if transitions.iter().any(is_visible) {
            transitions.retain(is_visible);
        }
        Some(Gate(transitions))
    }

    /// Sorted.
    pub fn transitions(&self) -> &[TransitionId] {
        &self.0
    }

    pub fn has(&self, transition: TransitionId) -> bool {
        self.0.binary_search(&transition).is_ok()
    }

    /// The problem in which the gate grants more than any requirement, and the policy that protects
    /// it. The other visible transitions have a second event, which grants 1.
    pub fn barring(&self, problem: &Problem) -> (Problem, Policy) {
        let (gate, other) = (EventId::new(0), EventId::new(1));
        let event_of = problem.net().transitions().map(|view| match self.has(view.key()) {
            true => Some(gate),
            false => problem.is_visible(view).then_some(other),
        });
        let event_of: Vec<_> = event_of.collect();
        let mut events = vec![Event::new("gate").with_clearance(u64::MAX)];
        events.extend(event_of.contains(&Some(other)).then(|| Event::new("step")));
        (problem.with_events(events, event_of), Policy::from_iter([gate]))
    }
}
