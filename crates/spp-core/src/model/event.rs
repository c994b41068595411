//! Events that can get a security check.

use super::cost::Cost;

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
    /// A group grants its clearance once a run, and again after a reset, when the first of its
    /// protected events occurs. Its events have one clearance, and their `counting` plays no part.
    pub group: Option<String>,
}

impl Event {
    /// An event with cost 1, clearance 1 and Parikh counting.
    pub fn new(name: impl Into<String>) -> Self {
        Event {
            name: name.into(),
            cost: Cost::ONE,
            clearance: 1,
            counting: Counting::Parikh,
            group: None,
        }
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

    /// The same event in a group.
    #[must_use]
    pub fn with_group(self, group: impl Into<String>) -> Self {
        Event { group: Some(group.into()), ..self }
    }
}

/// What grants its clearance only once between two resets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Once<'a> {
    /// An indicator event, by the label of its transitions.
    Indicator(&'a str),
    Group(&'a str),
}
