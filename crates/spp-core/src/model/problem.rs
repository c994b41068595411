//! A net with its secrets and protectable events.

use std::collections::BTreeMap;

use super::names::Names;
use super::net::Name;
use super::{Cost, EventId, ModelError, Net, PlaceId, Policy, TransitionId};

/// How the occurrences of a protected event add to a run's clearance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Counting {
    /// Every occurrence counts.
    #[default]
    Parikh,
    /// The event counts once in a run, whichever of its transitions fire.
    Indicator,
}

/// An event that can be protected.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// The label of its transitions.
    pub name: String,
    /// What protecting it costs.
    pub cost: Cost,
    /// What passing its check grants.
    pub clearance: u64,
    /// How often that counts.
    pub counting: Counting,
}

impl Event {
    /// An event with cost 1, clearance 1 and Parikh counting.
    pub fn new(name: impl Into<String>) -> Self {
        Event { name: name.into(), cost: Cost::ONE, clearance: 1, counting: Counting::Parikh }
    }

    /// The same event with another cost.
    #[must_use]
    pub fn with_cost(self, cost: impl Into<Cost>) -> Self {
        Event { cost: cost.into(), ..self }
    }

    /// The same event with another clearance.
    #[must_use]
    pub fn with_clearance(self, clearance: u64) -> Self {
        Event { clearance, ..self }
    }

    /// The same event counted another way.
    #[must_use]
    pub fn with_counting(self, counting: Counting) -> Self {
        Event { counting, ..self }
    }
}

/// A secret protection problem. [`ProblemBuilder`] makes one.
///
/// Every event labels a transition, no place with a requirement above 0 is marked or open at the
/// start, and the costs of
/// all events add up to a [`Cost`].
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    net: Net,
    events: Vec<Event>,
    event_names: Names,
    event_of: Vec<Option<EventId>>,
    secrets: BTreeMap<PlaceId, u64>,
}

impl Problem {
    /// The system.
    pub fn net(&self) -> &Net {
        &self.net
    }

    /// The protectable events, in the order in which they were added.
    pub fn events(&self) -> impl ExactSizeIterator<Item = (EventId, &Event)> + Clone {
        self.events.iter().enumerate().map(|(index, event)| (EventId::new(index), event))
    }

    /// One event. Like an index into a slice, `key` must come from this problem.
    pub fn event(&self, key: EventId) -> &Event {
        &self.events[key.index()]
    }

    /// The protectable event with this name.
    pub fn find_event(&self, name: &str) -> Result<EventId, ModelError> {
        let found = self.event_names.find(name).map(EventId::new);
        found.ok_or_else(|| ModelError::UnknownEvent(name.into()))
    }

    /// The transition's event, if it is protectable.
    pub fn event_of(&self, transition: TransitionId) -> Option<EventId> {
        self.event_of.get(transition.index()).copied().flatten()
    }

    /// The name of the transition's event, protectable or not, after relabelling.
    pub fn label(&self, transition: TransitionId) -> &str {
        match self.event_of(transition) {
            Some(event) => &self.event(event).name,
            None => self.net.transition(transition).label(),
        }
    }

    /// The secrets with their requirements, in the order of the places. A requirement may be 0.
    pub fn secrets(&self) -> impl ExactSizeIterator<Item = (PlaceId, u64)> + Clone {
        self.secrets.iter().map(|(&place, &requirement)| (place, requirement))
    }

    /// The clearance needed to put a token in `place`; 0 if it is no secret.
    pub fn requirement(&self, place: PlaceId) -> u64 {
        self.secrets.get(&place).copied().unwrap_or(0)
    }

    /// The policy of the events with these names.
    pub fn policy<S: AsRef<str>>(
        &self,
        names: impl IntoIterator<Item = S>,
    ) -> Result<Policy, ModelError> {
        names.into_iter().map(|name| self.find_event(name.as_ref())).collect()
    }

    /// What a policy of this problem costs.
    pub fn cost(&self, policy: &Policy) -> Cost {
        Cost::from_units(policy.iter().map(|event| self.event(event).cost.units()).sum())
    }

    /// The same problem with other secrets, none of which may be marked or open.
    pub(crate) fn with_secrets(&self, secrets: BTreeMap<PlaceId, u64>) -> Problem {
        Problem { secrets, ..self.clone() }
    }

    pub(crate) fn owns_policy(&self, policy: &Policy) -> Result<(), ModelError> {
        match policy.iter().next_back() {
            Some(last) if last.index() >= self.events.len() => Err(ModelError::ForeignId),
            _ => Ok(()),
        }
    }
}

/// Adds secrets and protectable events to a net.
#[derive(Clone, Debug)]
pub struct ProblemBuilder {
    /// Until `build`, `event_of` holds only the relabelled transitions.
    problem: Problem,
    total_cost: Cost,
}

impl ProblemBuilder {
    /// A problem with no secret and no protectable event.
    pub fn new(net: Net) -> Self {
        let event_of = vec![None; net.transitions().len()];
        let (events, event_names, secrets) = Default::default();
        let problem = Problem { net, events, event_names, event_of, secrets };
        ProblemBuilder { problem, total_cost: Cost::ZERO }
    }

    /// The net, for looking up its nodes.
    pub fn net(&self) -> &Net {
        &self.problem.net
    }

    /// Makes an event protectable. It has the transitions labelled with its name, less those
    /// that are relabelled to another event.
    pub fn event(&mut self, event: Event) -> Result<EventId, ModelError> {
        let total_cost = self.total_cost.checked_add(event.cost).ok_or(ModelError::CostOverflow)?;
        let (index, added) = self.problem.event_names.intern(&event.name)?;
        if !added {
            return Err(ModelError::DuplicateEvent(event.name));
        }
        self.total_cost = total_cost;
        self.problem.events.push(event);
        Ok(EventId::new(index))
    }

    /// Gives a transition to `event`, whatever its label in the net.
    pub fn relabel(&mut self, transition: TransitionId, event: EventId) -> Result<(), ModelError> {
        self.problem.net.owns_transition(transition)?;
        if event.index() >= self.problem.events.len() {
            return Err(ModelError::ForeignId);
        }
        if self.problem.event_of(transition).is_some() {
            return Err(ModelError::RelabelledTwice(self.net().transition(transition).id().into()));
        }
        self.problem.event_of[transition.index()] = Some(event);
        Ok(())
    }

    /// Requires a clearance of `requirement` from every run that puts a token in `place`.
    pub fn secret(&mut self, place: PlaceId, requirement: u64) -> Result<(), ModelError> {
        self.problem.net.owns_place(place)?;
        let view = self.problem.net.place(place);
        if self.problem.secrets.contains_key(&place) {
            return Err(ModelError::DuplicateSecret(view.id().into()));
        }
        if requirement > 0 && view.is_open() {
            return Err(ModelError::OpenSecret(view.id().into()));
        }
        if requirement > 0 && view.tokens() > 0 {
            return Err(ModelError::MarkedSecret(view.id().into()));
        }
        self.problem.secrets.insert(place, requirement);
        Ok(())
    }

    /// The finished problem. It fails if an event labels no transition.
    pub fn build(self) -> Result<Problem, ModelError> {
        let mut problem = self.problem;
        let net = &problem.net;
        let named = |label: &str| problem.event_names.find(label).map(EventId::new);
        let by_name: Vec<_> = (0..net.labels.len()).map(|n| named(net.labels.get(n))).collect();
        let mut used = vec![false; problem.events.len()];
        for (index, event) in problem.event_of.iter_mut().enumerate() {
            *event = event.or_else(|| match net.transitions[index].name {
                Name::Label(name) => by_name[name as usize],
                Name::None | Name::Id => named(net.transition_ids.get(index)),
            });
            if let Some(event) = event {
                used[event.index()] = true;
            }
        }
        match used.iter().position(|used| !used) {
            Some(index) => Err(ModelError::UnusedEvent(problem.events[index].name.clone())),
            None => Ok(problem),
        }
    }
}
