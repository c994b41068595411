//! A labelled Petri net with its initial marking, and read-only views of its nodes.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::names::Names;
use super::{ModelError, PlaceId, TransitionId};

/// Where a node's centre is drawn; `y` grows downwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    /// From left to right.
    pub x: f64,
    /// From top to bottom.
    pub y: f64,
}

/// A labelled place/transition net with an initial marking. [`NetBuilder`](crate::NetBuilder) makes one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Net {
    pub(super) place_ids: Names,
    pub(super) transition_ids: Names,
    /// The names of both kinds of node, each once, unless they only repeat an id.
    pub(super) labels: Names,
    pub(super) places: Vec<PlaceData>,
    pub(super) transitions: Vec<TransitionData>,
    /// For each transition in turn, what it consumes and then what it produces.
    pub(super) arcs: Vec<(PlaceId, u64)>,
    pub(super) capacities: BTreeMap<PlaceId, u64>,
    /// These two end at the last node that has a position.
    pub(super) place_positions: Vec<Option<Position>>,
    pub(super) transition_positions: Vec<Option<Position>>,
    pub(super) by_name: NameIndex,
}

/// Where a node's name is. Many tools repeat the id, which need not be stored twice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Name {
    None,
    Id,
    Label(u32),
}

impl Name {
    fn text<'a>(self, net: &'a Net, id: impl FnOnce() -> &'a str) -> Option<&'a str> {
        match self {
            Name::None => None,
            Name::Id => Some(id()),
            Name::Label(label) => Some(net.labels.get(label as usize)),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct PlaceData {
    pub tokens: u64,
    pub name: Name,
    pub open: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct TransitionData {
    pub consume_end: u32,
    pub produce_end: u32,
    pub name: Name,
    pub invisible: bool,
}

/// The nodes that have each name, worked out when a name is first looked up.
#[derive(Clone, Debug, Default)]
pub(super) struct NameIndex {
    places: OnceLock<FxHashMap<u32, Vec<usize>>>,
    transitions: OnceLock<FxHashMap<u32, Vec<usize>>>,
}

impl PartialEq for NameIndex {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Net {
    /// The places, in the order in which they were added.
    pub fn places(&self) -> impl ExactSizeIterator<Item = Place<'_>> + DoubleEndedIterator + Clone {
        (0..self.places.len()).map(|index| self.place(PlaceId::new(index)))
    }

    /// The transitions, in the order in which they were added.
    pub fn transitions(
        &self,
    ) -> impl ExactSizeIterator<Item = Transition<'_>> + DoubleEndedIterator + Clone {
        (0..self.transitions.len()).map(|index| self.transition(TransitionId::new(index)))
    }

    /// One place. Like an index into a slice, `key` must come from this net.
    pub fn place(&self, key: PlaceId) -> Place<'_> {
        Place { net: self, key }
    }

    /// One transition. Like an index into a slice, `key` must come from this net.
    pub fn transition(&self, key: TransitionId) -> Transition<'_> {
        Transition { net: self, key }
    }

    /// The place with this id, or else the only one with this name.
    pub fn find_place(&self, text: &str) -> Result<PlaceId, ModelError> {
        let names = self.places.iter().map(|place| place.name);
        let found = self.find(text, &self.place_ids, &self.by_name.places, names)?;
        found.map(PlaceId::new).ok_or_else(|| ModelError::UnknownPlace(text.into()))
    }

    /// The transition with this id, or else the only one with this name.
    pub fn find_transition(&self, text: &str) -> Result<TransitionId, ModelError> {
        let names = self.transitions.iter().map(|transition| transition.name);
        let found = self.find(text, &self.transition_ids, &self.by_name.transitions, names)?;
        found.map(TransitionId::new).ok_or_else(|| ModelError::UnknownTransition(text.into()))
    }

    fn find(
        &self,
        text: &str,
        ids: &Names,
        index: &OnceLock<FxHashMap<u32, Vec<usize>>>,
        names: impl Iterator<Item = Name>,
    ) -> Result<Option<usize>, ModelError> {
        if let Some(node) = ids.find(text) {
            return Ok(Some(node));
        }
        let index = index.get_or_init(|| {
            let mut index = FxHashMap::<u32, Vec<usize>>::default();
            for (node, name) in names.enumerate() {
                if let Name::Label(name) = name {
                    index.entry(name).or_default().push(node);
                }
            }
            index
        });
        match self.labels.find(text).and_then(|name| index.get(&(name as u32))).map(Vec::as_slice) {
            None => Ok(None),
            Some(&[node]) => Ok(Some(node)),
            Some(nodes) => Err(ModelError::Ambiguous {
                name: text.into(),
                ids: nodes.iter().map(|&node| ids.get(node).into()).collect(),
            }),
        }
    }

    pub(crate) fn owns_place(&self, place: PlaceId) -> Result<(), ModelError> {
        if place.index() < self.places.len() { Ok(()) } else { Err(ModelError::ForeignId) }
    }

    pub(crate) fn owns_transition(&self, transition: TransitionId) -> Result<(), ModelError> {
        if transition.index() < self.transitions.len() {
            Ok(())
        } else {
            Err(ModelError::ForeignId)
        }
    }
}

/// A view of one place.
#[derive(Clone, Copy, Debug)]
pub struct Place<'a> {
    net: &'a Net,
    key: PlaceId,
}

impl<'a> Place<'a> {
    fn data(self) -> &'a PlaceData {
        &self.net.places[self.key.index()]
    }

    /// Its index in the net.
    pub fn key(self) -> PlaceId {
        self.key
    }

    /// Its id, which no other place has.
    pub fn id(self) -> &'a str {
        self.net.place_ids.get(self.key.index())
    }

    /// Its name, which other places may share.
    pub fn name(self) -> Option<&'a str> {
        self.data().name.text(self.net, || self.id())
    }

    /// The tokens that it starts with.
    pub fn tokens(self) -> u64 {
        self.data().tokens
    }

    /// Whether it may start with any number of extra tokens.
    pub fn is_open(self) -> bool {
        self.data().open
    }

    /// The most tokens that a firing may leave in it.
    pub fn capacity(self) -> Option<u64> {
        self.net.capacities.get(&self.key).copied()
    }

    /// Where it is drawn.
    pub fn position(self) -> Option<Position> {
        self.net.place_positions.get(self.key.index()).copied().flatten()
    }
}

/// A view of one transition.
#[derive(Clone, Copy, Debug)]
pub struct Transition<'a> {
    net: &'a Net,
    key: TransitionId,
}

impl<'a> Transition<'a> {
    fn data(self) -> &'a TransitionData {
        &self.net.transitions[self.key.index()]
    }

    /// Its index in the net.
    pub fn key(self) -> TransitionId {
        self.key
    }

    /// Its id, which no other transition has.
    pub fn id(self) -> &'a str {
        self.net.transition_ids.get(self.key.index())
    }

    /// Its name, which other transitions may share.
    pub fn name(self) -> Option<&'a str> {
        self.data().name.text(self.net, || self.id())
    }

    /// Its event in the net: its name, else its id. A [`Problem`](crate::Problem) can relabel it.
    pub fn label(self) -> &'a str {
        self.name().unwrap_or_else(|| self.id())
    }

    /// Whether the modeller marked it as a silent step. This does not affect any answer.
    pub fn is_invisible(self) -> bool {
        self.data().invisible
    }

    /// The tokens that it takes: sorted by place, each place once, no weight 0.
    pub fn consume(self) -> &'a [(PlaceId, u64)] {
        let before = self.key.index().checked_sub(1);
        let start = before.map_or(0, |before| self.net.transitions[before].produce_end);
        &self.net.arcs[start as usize..self.data().consume_end as usize]
    }

    /// The tokens that it gives: sorted by place, each place once, no weight 0.
    pub fn produce(self) -> &'a [(PlaceId, u64)] {
        &self.net.arcs[self.data().consume_end as usize..self.data().produce_end as usize]
    }

    /// Where it is drawn.
    pub fn position(self) -> Option<Position> {
        self.net.transition_positions.get(self.key.index()).copied().flatten()
    }
}
