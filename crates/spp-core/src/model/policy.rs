//! Sets of protectable events.

use std::sync::Arc;

use super::ids::EventId;

/// A set of protectable events: those that get a security check.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Policy {
    /// Sorted, each once. Clones share them, since a search keeps one policy for many secrets.
    events: Arc<Vec<EventId>>,
}

impl Policy {
    /// The policy that protects nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// The events, in the problem's order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = EventId> + DoubleEndedIterator + Clone {
        self.events.iter().copied()
    }

    /// How many events it protects.
    pub fn len(&self) -> usize {
        self.events.len()
    }

    /// Whether it protects nothing.
    pub fn is_empty(&self) -> bool {
        self.events.is_empty()
    }

    /// Whether it protects `event`.
    pub fn contains(&self, event: EventId) -> bool {
        self.events.binary_search(&event).is_ok()
    }

    /// Whether `other` protects every event that this policy does.
    pub fn is_subset(&self, other: &Policy) -> bool {
        self.len() <= other.len() && self.iter().all(|event| other.contains(event))
    }

    /// The events of both.
    pub(crate) fn union(&self, other: &Policy) -> Policy {
        self.iter().chain(other.iter()).collect()
    }

    /// Its events that `other` lacks.
    pub(crate) fn without(&self, other: &Policy) -> Policy {
        self.iter().filter(|&event| !other.contains(event)).collect()
    }

    /// Protects `event`.
    pub fn insert(&mut self, event: EventId) {
        if let Err(at) = self.events.binary_search(&event) {
            Arc::make_mut(&mut self.events).insert(at, event);
        }
    }

    /// Stops protecting `event`.
    pub fn remove(&mut self, event: EventId) {
        if let Ok(at) = self.events.binary_search(&event) {
            Arc::make_mut(&mut self.events).remove(at);
        }
    }
}

impl FromIterator<EventId> for Policy {
    fn from_iter<I: IntoIterator<Item = EventId>>(events: I) -> Self {
        let mut events: Vec<EventId> = events.into_iter().collect();
        events.sort_unstable();
        events.dedup();
        Policy { events: Arc::new(events) }
    }
}
