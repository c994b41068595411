//! A labelled Petri net with its initial marking, and read-only views of its nodes.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::colours::Colouring;
use super::error::ModelError;
use super::ids::{PlaceId, TransitionId};
use super::names::Names;

/// Where a node's centre is drawn; `y` grows downwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    /// From left to right.
    pub x: f64,
    /// From top to bottom.
    pub y: f64,
}

/// An arc of the model that its net leaves out. That only adds runs and tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct OmittedArc {
    /// The transition that it belongs to.
    pub transition: TransitionId,
    /// The place that it tests or empties.
    pub place: PlaceId,
    /// What it does in the model.
    pub kind: OmittedKind,
}

/// What an [`OmittedArc`] does in the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum OmittedKind {
    /// The transition fires only while the place has fewer tokens than the weight.
    Inhibitor {
        /// The least number of tokens that blocks the transition.
        weight: u64,
    },
    /// The transition empties the place, after it has taken its tokens and before it gives any.
    Reset,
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
    /// Sorted, each once.
    pub(super) omitted_arcs: Vec<OmittedArc>,
    /// Sorted by transition, with numbers in `alias_names`.
    pub(super) aliases: Vec<(TransitionId, u32)>,
    pub(super) alias_names: Names,
    /// These two end at the last node that has a position.
    pub(super) place_positions: Vec<Option<Position>>,
    pub(super) transition_positions: Vec<Option<Position>>,
    pub(super) by_name: NameIndex,
    pub(super) colouring: Option<Arc<Colouring>>,
    /// The last places, which each count one colour of another place.
    pub(super) colour_places: Vec<(PlaceId, Vec<u64>)>,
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

    /// Whether a place or a transition has this as its id or its name.
    pub(crate) fn has_id_or_name(&self, text: &str) -> bool {
        [&self.place_ids, &self.transition_ids, &self.labels]
            .iter()
            .any(|it| it.find(text).is_some())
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

    /// Whether it leaves out arcs of its model, and so may have runs that the model has not.
    pub fn is_relaxed(&self) -> bool {
        !self.omitted_arcs.is_empty()
    }

    /// The inhibitor and reset arcs that it leaves out, sorted by transition.
    pub fn omitted_arcs(&self) -> &[OmittedArc] {
        &self.omitted_arcs
    }

    /// The places where no initial marking has as many tokens as asked.
    pub(crate) fn lacking(&self, tokens: &[(PlaceId, u64)]) -> impl Iterator<Item = PlaceId> {
        let lacks = |&&(place, count): &&(PlaceId, u64)| {
            !self.place(place).is_open() && self.place(place).tokens() < count
        };
        tokens.iter().filter(lacks).map(|entry| entry.0)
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
    pub(super) net: &'a Net,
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
    pub(super) net: &'a Net,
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

    /// A small number that stands for its name in this net, unless it has none beside its id.
    #[doc(hidden)]
    pub fn name_number(self) -> Option<usize> {
        if let Name::Label(number) = self.data().name { Some(number as usize) } else { None }
    }

    /// Its event in the net: its name, else its id. A [`Problem`](crate::Problem) can relabel it.
    pub fn label(self) -> &'a str {
        self.name().unwrap_or_else(|| self.id())
    }

    /// Its further names, such as the `input/output` label of an edge of a Mealy machine.
    pub fn aliases(self) -> impl Iterator<Item = &'a str> + Clone {
        let aliases = entries_of(&self.net.aliases, self.key, |alias| alias.0);
        aliases.iter().map(|alias| self.net.alias_names.get(alias.1 as usize))
    }

    /// Its arcs in the model that the net leaves out.
    pub fn omitted_arcs(self) -> &'a [OmittedArc] {
        entries_of(&self.net.omitted_arcs, self.key, |arc| arc.transition)
    }

    /// Whether the modeller marked it as a silent step. It fires like any other, but patterns
    /// and audits pass over it.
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

/// The entries of one transition, in a list that is sorted by transition.
fn entries_of<T>(list: &[T], key: TransitionId, owner: impl Fn(&T) -> TransitionId) -> &[T] {
    let rest = &list[list.partition_point(|entry| owner(entry) < key)..];
    &rest[..rest.partition_point(|entry| owner(entry) == key)]
}
