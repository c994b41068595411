//! A net with its secrets and protectable events.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cost::Cost;
use super::error::ModelError;
use super::event::{Counting, Event, Once};
use super::ids::{EventId, PlaceId, SecretId, TransitionId};
use super::names::Names;
use super::net::{Net, Transition};
use super::pattern::matches_pattern;
use super::policy::Policy;
use super::secret::{Secret, SecretKind};

/// A secret protection problem. [`ProblemBuilder`](crate::ProblemBuilder) makes one.
///
/// Every event labels a transition, no initial marking covers a secret whose requirement is above
/// 0, and the costs of all events add up to a [`Cost`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Problem {
    pub(super) net: Arc<Net>,
    /// As a search sees them: split by transition if so asked, and free if installed.
    pub(super) events: Vec<Event>,
    pub(super) event_names: Names,
    pub(super) event_of: Vec<Option<EventId>>,
    pub(super) split: Option<Split>,
    /// The transitions that were put in a group by themselves.
    pub(super) groups: BTreeMap<TransitionId, String>,
    pub(super) installed: Policy,
    /// What each installed check was stated to cost.
    pub(super) waived: BTreeMap<EventId, Cost>,
    pub(super) tolerance: u32,
    /// First one for each of `secret_places`, then the actions and markings.
    pub(super) secrets: Vec<Secret>,
    /// Sorted.
    pub(super) secret_places: Vec<PlaceId>,
    pub(super) reset_names: Vec<String>,
    /// Sorted.
    pub(super) resets: Vec<TransitionId>,
}

/// What protection per transition made the events of.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Split {
    /// The events as they were stated.
    pub wholes: Vec<Event>,
    /// For each event that came of them, its transition and the label of that.
    pub parts: Vec<(TransitionId, String)>,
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

    /// The events as they were stated, before any was installed or split by transition.
    pub fn stated_events(&self) -> impl Iterator<Item = Event> {
        let wholes = self.split.iter().flat_map(|split| split.wholes.iter().cloned());
        let others = self.events().filter(|&(key, _)| self.part(key).is_none());
        wholes.chain(others.map(|(key, _)| self.stated_event(key)))
    }

    /// One event with the cost that it was stated to have, even if it is installed.
    pub fn stated_event(&self, key: EventId) -> Event {
        let event = self.event(key);
        event.clone().with_cost(self.waived.get(&key).copied().unwrap_or(event.cost))
    }

    /// With protection per transition, the one transition of an event.
    pub fn transition_of(&self, key: EventId) -> Option<TransitionId> {
        self.part(key).map(|part| part.0)
    }

    pub(super) fn part(&self, key: EventId) -> Option<&(TransitionId, String)> {
        self.split.as_ref()?.parts.get(key.index())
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
    /// [`Problem::per_transition`] does not change it.
    pub fn label(&self, transition: TransitionId) -> &str {
        match self.event_of(transition) {
            Some(event) => self.event_label(event),
            None => self.net.transition(transition).label(),
        }
    }

    /// The label of an event's transitions.
    pub(crate) fn event_label(&self, key: EventId) -> &str {
        self.part(key).map_or(&self.event(key).name, |part| &part.1)
    }

    /// The group that a protectable transition counts for: its own, or else its event's.
    pub fn group_of(&self, transition: TransitionId) -> Option<&str> {
        let event = self.event(self.event_of(transition)?);
        self.groups.get(&transition).or(event.group.as_ref()).map(String::as_str)
    }

    /// The transitions that were [put in a group](crate::ProblemBuilder::group) by themselves,
    /// protectable or not.
    pub fn transition_groups(&self) -> impl Iterator<Item = (TransitionId, &str)> {
        self.groups.iter().map(|(&key, group)| (key, group.as_str()))
    }

    /// Whether a protectable transition is in a group.
    pub fn has_groups(&self) -> bool {
        self.events.iter().any(|event| event.group.is_some())
            || self.groups.keys().any(|&key| self.event_of(key).is_some())
    }

    /// What a protectable transition counts as, unless each of its firings counts.
    pub(crate) fn counts_as(&self, transition: TransitionId) -> Option<Once<'_>> {
        let key = self.event_of(transition)?;
        let is_indicator = self.event(key).counting == Counting::Indicator;
        let indicator = || is_indicator.then(|| Once::Indicator(self.event_label(key)));
        self.group_of(transition).map(Once::Group).or_else(indicator)
    }

    /// Fails unless the events of each group have one clearance.
    pub(super) fn has_even_groups(&self) -> Result<(), ModelError> {
        if !self.has_groups() {
            return Ok(());
        }
        let mut first_of = BTreeMap::new();
        for transition in self.net.transitions().map(Transition::key) {
            let Some((group, key)) = self.group_of(transition).zip(self.event_of(transition))
            else {
                continue;
            };
            let first = *first_of.entry(group).or_insert(key);
            if self.event(first).clearance != self.event(key).clearance {
                let [first, second] = [first, key].map(|key| self.event_label(key).into());
                return Err(ModelError::MixedGroup { group: group.into(), first, second });
            }
        }
        Ok(())
    }

    /// The secret places with their requirements, in the order of the places. A requirement may
    /// be 0.
    pub(crate) fn secret_places(&self) -> impl ExactSizeIterator<Item = (PlaceId, u64)> + Clone {
        let secrets = self.secret_places.iter().zip(&self.secrets);
        secrets.map(|(&place, secret)| (place, secret.requirement))
    }

    /// The secrets of every kind: first the places in their order, then the others as they were
    /// added.
    pub fn all_secrets(&self) -> impl ExactSizeIterator<Item = (SecretId, &Secret)> + Clone {
        self.secrets.iter().enumerate().map(|(index, secret)| (SecretId::new(index), secret))
    }

    /// One secret. Like an index into a slice, `key` must come from this problem.
    pub fn secret(&self, key: SecretId) -> &Secret {
        &self.secrets[key.index()]
    }

    /// The secret that this place is, if it is one.
    pub fn secret_at(&self, place: PlaceId) -> Option<SecretId> {
        self.secret_places.binary_search(&place).ok().map(SecretId::new)
    }

    pub(crate) fn secrets_at(&self, places: Vec<PlaceId>) -> Vec<SecretId> {
        places.into_iter().filter_map(|place| self.secret_at(place)).collect()
    }

    /// The names that the resets were given by.
    pub fn resets(&self) -> &[String] {
        &self.reset_names
    }

    /// Whether the clearance is 0 after this transition, with no indicator event counted.
    pub fn is_reset(&self, transition: TransitionId) -> bool {
        self.resets.binary_search(&transition).is_ok()
    }

    /// The checks that exist already. They cost nothing, and every question adds them to every
    /// policy.
    pub fn installed(&self) -> &Policy {
        &self.installed
    }

    /// How many checks may fail: a policy is valid only if it stays so when any so many of its
    /// checks, installed ones too, grant nothing.
    pub fn tolerance(&self) -> u32 {
        self.tolerance
    }

    /// Whether it comes from [`Problem::per_transition`].
    pub fn is_per_transition(&self) -> bool {
        self.split.is_some()
    }

    /// The policy of the events with these names. With protection per transition, a label that
    /// is no event's name stands for all its transitions.
    pub fn policy<S: AsRef<str>>(
        &self,
        names: impl IntoIterator<Item = S>,
    ) -> Result<Policy, ModelError> {
        let mut events = Vec::new();
        for name in names {
            let (name, before) = (name.as_ref(), events.len());
            events.extend(self.event_names.find(name));
            if events.len() == before {
                let parts = self.split.iter().flat_map(|split| &split.parts).enumerate();
                events.extend(parts.filter(|(_, part)| part.1 == name).map(|(index, _)| index));
            }
            if events.len() == before {
                return Err(ModelError::UnknownEvent(name.into()));
            }
        }
        Ok(events.into_iter().map(EventId::new).collect())
    }

    pub(crate) fn policy_where(&self, test: impl Fn(EventId, &Event) -> bool) -> Policy {
        self.events().filter(|&(key, event)| test(key, event)).map(|(key, _)| key).collect()
    }

    /// What a policy of this problem costs.
    pub fn cost(&self, policy: &Policy) -> Cost {
        Cost::from_units(policy.iter().map(|event| self.event(event).cost.units()).sum())
    }

    /// What the dearest check of a policy costs; 0 if it has none.
    pub fn highest_cost(&self, policy: &Policy) -> Cost {
        policy.iter().map(|event| self.event(event).cost).max().unwrap_or(Cost::ZERO)
    }

    /// Every name by which a secret action or a reset can be given, sorted.
    pub fn action_names(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.net.transitions().flat_map(|it| self.names_of(it)).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    fn names_of<'a>(&'a self, view: Transition<'a>) -> impl Iterator<Item = &'a str> {
        [self.label(view.key()), view.id()].into_iter().chain(view.aliases())
    }

    /// A silent step that cannot be protected is no action of anybody's.
    pub(crate) fn is_visible(&self, view: Transition) -> bool {
        !view.is_invisible() || self.event_of(view.key()).is_some()
    }

    /// The transitions that have this event, id or alias. If there are none, those for which
    /// one of these matches it as a pattern: the visible ones, or failing that the others.
    pub(crate) fn find_action(&self, name: &str) -> Result<Vec<TransitionId>, ModelError> {
        let matches = |view| self.names_of(view).any(|own| matches_pattern(name, own));
        self.select(|view| self.names_of(view).any(|own| own == name))
            .or_else(|| self.select(|view| self.is_visible(view) && matches(view)))
            .or_else(|| self.select(matches))
            .ok_or_else(|| ModelError::UnknownAction(name.into()))
    }

    fn select<'a>(&'a self, test: impl Fn(Transition<'a>) -> bool) -> Option<Vec<TransitionId>> {
        let found: Vec<_> =
            self.net.transitions().filter(|&view| test(view)).map(Transition::key).collect();
        (!found.is_empty()).then_some(found)
    }

    /// Replaces the secrets by these places and then the `others`.
    pub(super) fn set_secrets(&mut self, places: BTreeMap<PlaceId, u64>, others: Vec<Secret>) {
        let secret = |(&place, &requirement)| Secret {
            name: self.net.place(place).id().into(),
            requirement,
            kind: SecretKind::Place(place),
        };
        self.secrets = places.iter().map(secret).chain(others).collect();
        self.secret_places = places.into_keys().collect();
    }

    pub(crate) fn owns_policy(&self, policy: &Policy) -> Result<(), ModelError> {
        match policy.iter().next_back() {
            Some(last) if last.index() >= self.events.len() => Err(ModelError::ForeignId),
            _ => Ok(()),
        }
    }
}
