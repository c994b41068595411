//! The plain problem while it is being made: its transitions can still change.

use crate::draft::{Draft, Open};
use crate::{
    Cost, Event, EventId, ModelError, Net, PlaceId, Problem, ProblemBuilder, TransitionId,
};

pub(super) struct Plan<'a> {
    pub given: &'a Problem,
    /// The given net without capacities.
    pub source: &'a Net,
    /// It holds the places, and gives out new ids.
    pub draft: Draft<'a>,
    /// First the given ones, in their order.
    pub transitions: Vec<Planned>,
    /// First the given ones, in their order.
    pub events: Vec<Event>,
    /// Whether the net has one token that only ever moves. The searches have a fast way with such
    /// a net, so it must stay one.
    pub is_automaton: bool,
}

#[derive(Clone)]
pub(super) struct Planned {
    pub id: String,
    pub provenance: Provenance,
    pub event: Option<EventId>,
    pub consume: Vec<(PlaceId, u64)>,
    pub produce: Vec<(PlaceId, u64)>,
}

/// What a transition of the plain problem stands for.
#[derive(Clone, Copy)]
pub(super) struct Provenance {
    pub relation: Relation,
    /// The given transition, if any, that a run fires in its place.
    pub original: Option<TransitionId>,
    pub phase: Phase,
}

/// Where a firing belongs in a run: before its last reset, at it, or after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    Free,
    Reset,
    /// Also all of a run that has no reset.
    Charged,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    /// It is its original.
    Kept,
    /// It does what its original does to the given places, or nothing if it has none.
    Added,
    /// It ends a run: it marks the place that stands for a secret, and no other.
    Goal,
}

impl<'a> Plan<'a> {
    pub fn new(given: &'a Problem, source: &'a Net) -> Result<Self, ModelError> {
        let kept = source.transitions().map(|view| Planned {
            id: view.id().into(),
            provenance: Provenance {
                relation: Relation::Kept,
                original: Some(view.key()),
                phase: Phase::Charged,
            },
            event: given.event_of(view.key()),
            consume: view.consume().into(),
            produce: view.produce().into(),
        });
        Ok(Plan {
            given,
            source,
            draft: Draft::new(source, Some(given), Open::Keep)?,
            transitions: kept.collect(),
            events: given.events().map(|(_, event)| event.clone()).collect(),
            is_automaton: is_automaton(source),
        })
    }

    /// An unprotectable transition that has no original, under a new id.
    pub fn helper(
        &mut self,
        wish: &str,
        consume: &[(PlaceId, u64)],
        produce: &[(PlaceId, u64)],
    ) -> Planned {
        Planned {
            id: self.draft.fresh(wish),
            provenance: Provenance {
                relation: Relation::Added,
                original: None,
                phase: Phase::Charged,
            },
            event: None,
            consume: consume.into(),
            produce: produce.into(),
        }
    }

    /// Adds a helper whose check is installed.
    pub fn add_installed(&mut self, helper: Planned, clearance: u64) {
        let event = Some(EventId::new(self.events.len()));
        self.events.push(Event::new(&helper.id).with_cost(Cost::ZERO).with_clearance(clearance));
        self.transitions.push(Planned { event, ..helper });
    }

    /// A copy of the transition at `index`, under a new id.
    pub fn copy(&mut self, index: usize, suffix: &str) -> Planned {
        let model = &self.transitions[index];
        let id = self.draft.fresh(&format!("{}.{suffix}", model.id));
        let is_goal = model.provenance.relation == Relation::Goal;
        let relation = if is_goal { Relation::Goal } else { Relation::Added };
        Planned { id, provenance: Provenance { relation, ..model.provenance }, ..model.clone() }
    }

    /// `goals` has the place for each given secret.
    pub fn build(mut self, goals: &[PlaceId]) -> Result<(Problem, Vec<Provenance>), ModelError> {
        for Planned { id, provenance, event, consume, produce } in &self.transitions {
            let label = event.map(|event| self.events[event.index()].name.as_str());
            let Some(key) = provenance.original.filter(|_| provenance.relation == Relation::Kept)
            else {
                self.draft.add(id, label, consume, produce)?;
                continue;
            };
            let own = self.given.label(key);
            let is_misleading = label.is_none() && self.given.find_event(own).is_ok();
            let other = is_misleading.then(|| self.draft.fresh(own));
            let label = label.or(other.as_deref()).unwrap_or(own);
            self.draft.keep(self.source.transition(key), label, consume, produce)?;
        }
        let mut builder = ProblemBuilder::new(self.draft.build());
        let mut installed = self.given.installed().clone();
        for event in self.events {
            let key = builder.event(event)?;
            if key.index() >= self.given.events().len() {
                installed.insert(key);
            }
        }
        for (&goal, (_, secret)) in goals.iter().zip(self.given.all_secrets()) {
            builder.secret(goal, secret.requirement)?;
        }
        let provenances = self.transitions.iter().map(|planned| planned.provenance).collect();
        Ok((builder.build()?.with_installed(&installed)?, provenances))
    }
}

pub(super) fn is_automaton(net: &Net) -> bool {
    let tokens = net.places().map(|place| place.tokens()).filter(|&tokens| tokens > 0);
    tokens.eq([1])
        && net.places().all(|place| !place.is_open())
        && net.transitions().all(|it| matches!((it.consume(), it.produce()), ([(_, 1)], [(_, 1)])))
}
