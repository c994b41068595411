//! What is stated about one event.

use spp_core::{Cost, Counting, Event};

use super::name::Name;

/// What is stated about an event, or about each that a pattern matches. `None` keeps what was
/// stated before, and at first that is a cost and a clearance of 1.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EventTerms {
    /// An event. Where none has this name, `*` in it stands for any text.
    pub name: Name,
    /// What protecting it costs.
    pub cost: Option<Cost>,
    /// What passing its check grants.
    pub clearance: Option<u64>,
    /// How often that counts.
    pub counting: Option<Counting>,
    /// The [group](Event::group) that it belongs to.
    pub group: Option<String>,
    /// Transitions that get this event, whatever their label.
    pub transitions: Vec<Name>,
}

impl EventTerms {
    /// Makes the event protectable, and says no more.
    pub fn new(name: impl Into<Name>) -> Self {
        let (cost, clearance, counting, group, transitions) = Default::default();
        EventTerms { name: name.into(), cost, clearance, counting, group, transitions }
    }

    /// States the cost.
    #[must_use]
    pub fn cost(self, cost: impl Into<Cost>) -> Self {
        EventTerms { cost: Some(cost.into()), ..self }
    }

    /// States the clearance.
    #[must_use]
    pub fn clearance(self, clearance: u64) -> Self {
        EventTerms { clearance: Some(clearance), ..self }
    }

    /// States the counting.
    #[must_use]
    pub fn counting(self, counting: Counting) -> Self {
        EventTerms { counting: Some(counting), ..self }
    }

    /// States the group.
    #[must_use]
    pub fn group(self, group: impl Into<String>) -> Self {
        EventTerms { group: Some(group.into()), ..self }
    }

    pub(super) fn lay_over(&self, event: &mut Event) {
        event.cost = self.cost.unwrap_or(event.cost);
        event.clearance = self.clearance.unwrap_or(event.clearance);
        event.counting = self.counting.unwrap_or(event.counting);
        event.group = self.group.clone().or(event.group.take());
    }
}

impl<N: Into<Name>> From<N> for EventTerms {
    fn from(name: N) -> Self {
        EventTerms::new(name)
    }
}
