//! What is stated about a model, by name. Problem files, PNML, tables and callers all state
//! [`Terms`], and [`Terms::apply`] makes problems of them.

mod build;
mod checks;
mod event;
mod model;
mod name;
mod rows;
mod secrets;
mod stated;
mod table;

use std::sync::Arc;

use spp_core::Counting;

pub use self::build::Applied;
pub use self::event::EventTerms;
pub use self::name::Name;
pub(crate) use self::name::Text;
pub use self::secrets::{find_action, find_place};
pub use self::table::Table;

/// The secrets and the protectable events of one or more models, before any name is looked up.
///
/// ```
/// use spp_pnml::{EventTerms, Format, Terms, read_bytes};
///
/// let door = b"digraph { __start -> hall; hall -> vault [label=open] }";
/// let mut models = [("door".into(), read_bytes(door, Format::Dot, &Default::default())?)];
/// let mut terms = Terms::default();
/// terms.events.push(EventTerms::new("op*").clearance(2));
/// terms.secrets.push(("vault".into(), 2));
/// terms.apply(&mut models, &Default::default())?;
/// assert!(models[0].1.problem().unwrap().find_event("open").is_ok());
/// # Ok::<(), spp_pnml::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Terms {
    /// Tables of protectable events. Catalogues come first, and each overrides those before it.
    pub tables: Vec<Table>,
    /// Protectable events, which override the tables. An exact name beats a pattern, a pattern
    /// beats one with less text of its own, and otherwise the earlier wins.
    pub events: Vec<EventTerms>,
    /// Whether every other visible event is protectable too.
    pub protect_all: bool,
    /// Whether the events that an automaton calls controllable are.
    pub protect_controllable: bool,
    /// The counting of the events that these terms make protectable, where nothing else says.
    pub default_counting: Option<Counting>,
    /// The counting of every event, whatever else is said.
    pub counting: Option<Counting>,
    /// Checks that exist already. They need not be made protectable first.
    pub installed: Vec<Name>,
    /// Whether each transition is protected by itself. Its id can then stand for an event.
    pub per_transition: bool,
    /// Transitions, each with the group that it counts for in place of its event's.
    pub transition_groups: Vec<(Name, String)>,
    /// What puts every transition in a group.
    pub group_by: Option<GroupBy>,
    /// How many checks may fail.
    pub tolerate: Option<u32>,
    /// Secret places with their requirements.
    pub secrets: Vec<(Name, u64)>,
    /// The requirement of every other state that an automaton marks, but for an initial one.
    pub secret_marked: Option<u64>,
    /// Secret actions with their requirements.
    pub secret_actions: Vec<(Name, u64)>,
    /// Secret markings.
    pub secret_markings: Vec<MarkingTerms>,
    /// Actions after which the clearance is 0.
    pub resets: Vec<Name>,
    /// The requirement of every secret, whatever else is said.
    pub requirement: Option<u64>,
    /// The file that states them, in which an error finds its line.
    pub(crate) text: Option<Arc<Text>>,
}

impl Terms {
    /// Whether they name a secret of any kind.
    pub fn name_a_secret(&self) -> bool {
        self.secrets.len() + self.secret_actions.len() + self.secret_markings.len() > 0
            || self.secret_marked.is_some()
    }

    /// Whether they state nothing.
    pub fn is_empty(&self) -> bool {
        let lists = self.tables.len() + self.events.len() + self.installed.len();
        lists + self.transition_groups.len() + self.resets.len() == 0
            && !(self.name_a_secret()
                || self.protect_all
                || self.protect_controllable
                || self.per_transition)
            && self.default_counting.or(self.counting).is_none()
            && (self.group_by, self.tolerate, self.requirement) == (None, None, None)
    }
}

/// A source of groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GroupBy {
    /// Each lane of a BPMN diagram is a group, and all that is in no lane is one more.
    Lane,
}

/// Tokens that require a clearance when they are there at once.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MarkingTerms {
    /// What an attack on it is called.
    pub name: Name,
    /// Places, each with its least number of tokens.
    pub tokens: Vec<(Name, u64)>,
    /// The clearance.
    pub requirement: u64,
}

impl MarkingTerms {
    /// A secret marking.
    pub fn new(
        name: impl Into<Name>,
        tokens: impl IntoIterator<Item = (impl Into<Name>, u64)>,
        requirement: u64,
    ) -> Self {
        let tokens = tokens.into_iter().map(|(place, count)| (place.into(), count)).collect();
        MarkingTerms { name: name.into(), tokens, requirement }
    }
}
