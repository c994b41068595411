//! A net that grows from the places of another, with new ids that collide with nothing.

use rustc_hash::FxHashSet;

use crate::{ModelError, Net, NetBuilder, Place, PlaceId, Problem, Transition};

type Arcs<'a> = &'a [(PlaceId, u64)];

/// What becomes of open places.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Open {
    Keep,
    /// Each gets a transition that puts a token in it from nowhere. A token that comes late
    /// could as well have been there from the start, so the same markings are covered.
    Feed,
}

pub(crate) struct Draft<'a> {
    net: NetBuilder,
    source: &'a Net,
    problem: Option<&'a Problem>,
    new_ids: FxHashSet<String>,
}

impl<'a> Draft<'a> {
    /// Starts with the places of `source`, which has no capacities, under the same keys.
    pub fn new(
        source: &'a Net,
        problem: Option<&'a Problem>,
        open: Open,
    ) -> Result<Self, ModelError> {
        let mut draft =
            Draft { net: NetBuilder::new(), source, problem, new_ids: Default::default() };
        for place in source.places() {
            let key = draft.net.place(place.id(), place.tokens())?;
            if let Some(name) = place.name() {
                draft.net.name_place(key, name)?;
            }
            if let Some(at) = place.position() {
                draft.net.position_place(key, at)?;
            }
            if place.is_open() {
                match open {
                    Open::Keep => draft.net.open(key)?,
                    Open::Feed => {
                        let id = format!("{}.arrive", place.id());
                        draft.transition(&id, None, &[], &[(key, 1)])?;
                    }
                }
            }
        }
        Ok(draft)
    }

    /// Adds a place, with `wish` for its id and as many `_` as make that new.
    pub fn place(&mut self, wish: &str, tokens: u64) -> Result<PlaceId, ModelError> {
        let id = self.fresh(wish);
        self.net.place(&id, tokens)
    }

    /// Adds a transition and returns its id, made like that of a place. Without an `event` it is
    /// the only one with its label.
    pub fn transition(
        &mut self,
        wish: &str,
        event: Option<&str>,
        consume: Arcs,
        produce: Arcs,
    ) -> Result<String, ModelError> {
        let id = self.fresh(wish);
        self.add(&id, event, consume, produce)?;
        Ok(id)
    }

    /// Adds a transition under an id from [`Draft::fresh`].
    pub fn add(
        &mut self,
        id: &str,
        event: Option<&str>,
        consume: Arcs,
        produce: Arcs,
    ) -> Result<(), ModelError> {
        self.net.transition(id, event, consume, produce).map(|_| ())
    }

    /// Adds an unmarked place that is open if the original is.
    pub fn empty_copy(&mut self, original: Place, suffix: &str) -> Result<PlaceId, ModelError> {
        let copy = self.place(&format!("{}.{suffix}", original.id()), 0)?;
        if original.is_open() {
            self.net.open(copy)?;
        }
        Ok(copy)
    }

    /// A copy of the net so far.
    pub fn so_far(&self) -> Net {
        self.net.clone().build()
    }

    /// Takes a place's initial tokens away.
    pub fn empty(&mut self, place: PlaceId) {
        self.net.empty(place);
    }

    /// Adds a transition of the source under its own id, with the given event and arcs.
    pub fn keep(
        &mut self,
        original: Transition,
        event: &str,
        consume: Arcs,
        produce: Arcs,
    ) -> Result<(), ModelError> {
        let name = (event != original.id()).then_some(event);
        let key = self.net.transition(original.id(), name, consume, produce)?;
        if original.is_invisible() {
            self.net.invisible(key)?;
        }
        original.position().map_or(Ok(()), |at| self.net.position_transition(key, at))
    }

    pub fn build(self) -> Net {
        self.net.build()
    }

    /// `wish`, with as many `_` as make it new. It is then taken.
    ///
    /// Places and transitions share one set of ids in PNML, and the id of a transition that has
    /// no name is its event. So a new id avoids every id, name and event.
    pub fn fresh(&mut self, wish: &str) -> String {
        let mut id = wish.to_owned();
        while self.source.has_id_or_name(&id)
            || self.problem.is_some_and(|problem| problem.find_event(&id).is_ok())
            || !self.new_ids.insert(id.clone())
        {
            id.push('_');
        }
        id
    }
}

/// A transition's arcs on one side, and some more.
pub(crate) fn plus(arcs: Arcs, more: Arcs) -> Vec<(PlaceId, u64)> {
    [arcs, more].concat()
}
