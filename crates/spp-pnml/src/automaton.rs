//! An automaton as a net: each state is a place, and one token marks the current state.

use std::ops::Range;

use spp_core::{ModelError, NetBuilder, PlaceId};

use crate::document::Document;
use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::options::ReadOptions;
use crate::serial::Serial;

/// An index into [`Automaton::states`].
pub(crate) type StateId = usize;

pub(crate) struct State {
    pub id: String,
    pub name: Option<String>,
    pub is_initial: bool,
    pub is_marked: bool,
    pub offset: u64,
}

/// What an edge is labelled with.
#[derive(Default)]
pub(crate) struct Label {
    pub event: Option<String>,
    /// `input/output` on an edge of a Mealy machine, whose event is the input.
    pub action: Option<String>,
    pub is_silent: bool,
}

struct Edge {
    source: StateId,
    /// An index into [`Automaton::labels`].
    label: usize,
    target: StateId,
}

/// What has been read of an automaton.
pub(crate) struct Automaton<'a> {
    pub states: Vec<State>,
    labels: Vec<Label>,
    edges: Vec<Edge>,
    options: &'a ReadOptions,
}

impl<'a> Automaton<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Automaton { states: Vec::new(), labels: Vec::new(), edges: Vec::new(), options }
    }

    pub fn add_state(&mut self, id: String, offset: u64) -> Result<StateId> {
        self.check_room(1, offset)?;
        self.states.push(State { id, name: None, is_initial: false, is_marked: false, offset });
        Ok(self.states.len() - 1)
    }

    /// Gives the numbers by which edges refer to the labels.
    pub fn add_labels(&mut self, labels: impl IntoIterator<Item = Label>) -> Range<usize> {
        let first = self.labels.len();
        self.labels.extend(labels);
        first..self.labels.len()
    }

    pub fn add_edge(&mut self, ends: [StateId; 2], label: usize, offset: u64) -> Result<()> {
        self.check_room(1, offset)?;
        self.edges.push(Edge { source: ends[0], label, target: ends[1] });
        Ok(())
    }

    /// Fails unless there is room for so many more states and edges.
    pub fn check_room(&self, more: usize, offset: u64) -> Result<()> {
        check_size(
            (self.states.len() + self.edges.len()).saturating_add(more),
            self.options,
            offset,
        )
    }

    /// `start_mark` says how the format marks an initial state. `options` may name others.
    pub fn into_document(self, start_mark: &str, options: &ReadOptions) -> Result<Document> {
        let initial = self.initial_states(start_mark, options)?;
        let mut builder = NetBuilder::new();
        let add_place = |(index, state): (StateId, &State)| {
            let place = builder.place(&state.id, u64::from(initial == [index]));
            let named = place.and_then(|place| match &state.name {
                Some(name) => builder.name_place(place, name).map(|()| place),
                None => Ok(place),
            });
            named.map_err(|error| Error::model(state.offset, error))
        };
        let places: Vec<_> =
            self.states.iter().enumerate().map(add_place).collect::<Result<_>>()?;
        self.add_transitions(&mut builder, &places).map_err(|error| Error::model(0, error))?;
        let starts: Vec<_> = initial.iter().map(|&state| places[state]).collect();
        choose_start(&mut builder, &starts).map_err(|error| Error::model(0, error))?;
        let marked = self.states.iter().zip(places).filter(|(state, _)| state.is_marked);
        let marked = marked.map(|(_, place)| place).collect();
        Ok(Document { marked, ..Document::of_automaton(builder.build()) })
    }

    fn initial_states(&self, start_mark: &str, options: &ReadOptions) -> Result<Vec<StateId>> {
        let select = |test: &dyn Fn(&State) -> bool| -> Vec<_> {
            (0..self.states.len()).filter(|&index| test(&self.states[index])).collect()
        };
        let find = |start: &str| {
            let by_id = select(&|state| state.id == start);
            let by_name = select(&|state| state.name.as_deref() == Some(start));
            let found = [by_id, by_name].into_iter().find(|found| found.len() == 1);
            found.map(|found| found[0]).ok_or_else(|| {
                let names = self.states.iter().flat_map(|it| it.name.iter().chain([&it.id]));
                Error::unknown_start(start).near(start, names.map(String::as_str))
            })
        };
        let mut initial: Vec<_> = options.all_starts().map(find).collect::<Result<_>>()?;
        initial.sort_unstable();
        initial.dedup();
        if initial.is_empty() {
            initial = select(&|state| state.is_initial);
        }
        if initial.is_empty() {
            let error = Error::malformed(0, format!("the automaton marks no start ({start_mark})"));
            return Err(error.with_hint(Hint::new("name its initial state", "start")));
        }
        Ok(initial)
    }

    fn add_transitions(
        &self,
        builder: &mut NetBuilder,
        places: &[PlaceId],
    ) -> Result<(), ModelError> {
        let mut serial = Serial::new();
        for &Edge { source, label, target } in &self.edges {
            let Label { event, action, is_silent } = &self.labels[label];
            let (consume, produce) = ([(places[source], 1)], [(places[target], 1)]);
            let transition =
                builder.transition(serial.id(), event.as_deref(), &consume, &produce)?;
            if *is_silent {
                builder.invisible(transition)?;
            }
            if let Some(action) = action {
                builder.alias(transition, action)?;
            }
            serial.advance();
        }
        Ok(())
    }
}

/// A short text can stand for a range of states, or for all edges between two sets.
pub(crate) fn check_size(size: usize, options: &ReadOptions, offset: u64) -> Result<()> {
    let most = options.max_automaton_size;
    if size > most {
        let message = format!("there are more than the limit of {most} states and edges");
        return Err(Error::limit(message).at(offset));
    }
    Ok(())
}

/// With several initial states, the token starts in a place of its own and silently enters one.
pub(crate) fn choose_start(builder: &mut NetBuilder, starts: &[PlaceId]) -> Result<(), ModelError> {
    if starts.len() < 2 {
        return Ok(());
    }
    let mut id = String::from("__start");
    while builder.find_place(&id).is_some() {
        id.push('_');
    }
    let before = builder.place(&id, 1)?;
    for (number, &start) in starts.iter().enumerate() {
        let id = format!("__start{number}");
        let transition = builder.transition(&id, None, &[(before, 1)], &[(start, 1)])?;
        builder.invisible(transition)?;
    }
    Ok(())
}
