//! An automaton as a net: each state is a place, and one token marks the current state.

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
    pub offset: u64,
}

/// What an edge is labelled with. Without an event it is a silent step.
#[derive(Default)]
pub(crate) struct Label {
    pub event: Option<String>,
    /// On an edge of a Mealy machine, whose event is the input.
    pub output: Option<String>,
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
        self.check_size(offset)?;
        self.states.push(State { id, name: None, is_initial: false, offset });
        Ok(self.states.len() - 1)
    }

    /// Gives the number by which edges refer to the label.
    pub fn add_label(&mut self, label: Label) -> usize {
        self.labels.push(label);
        self.labels.len() - 1
    }

    pub fn add_edge(&mut self, ends: [StateId; 2], label: usize, offset: u64) -> Result<()> {
        self.check_size(offset)?;
        self.edges.push(Edge { source: ends[0], label, target: ends[1] });
        Ok(())
    }

    /// A short text can stand for a range of states, or for all edges between two sets.
    fn check_size(&self, offset: u64) -> Result<()> {
        let most = self.options.max_automaton_size;
        if self.states.len() + self.edges.len() >= most {
            let message = format!("there are more than the limit of {most} states and edges");
            return Err(Error::limit(message).at(offset));
        }
        Ok(())
    }

    /// `start_mark` says how the format marks an initial state.
    pub fn into_document(self, start_mark: &str) -> Result<Document> {
        let initial = self.initial_states(start_mark)?;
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
        if initial.len() > 1 {
            let starts = initial.iter().map(|&state| places[state]);
            choose_start(&mut builder, starts).map_err(|error| Error::model(0, error))?;
        }
        Ok(Document::of_automaton(builder.build()))
    }

    fn initial_states(&self, start_mark: &str) -> Result<Vec<StateId>> {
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
        let mut initial: Vec<_> = self.options.all_starts().map(find).collect::<Result<_>>()?;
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
            let Label { event, output } = &self.labels[label];
            let (consume, produce) = ([(places[source], 1)], [(places[target], 1)]);
            let transition =
                builder.transition(serial.id(), event.as_deref(), &consume, &produce)?;
            match (event, output) {
                (None, _) => builder.invisible(transition)?,
                (Some(input), Some(output)) => {
                    builder.alias(transition, &format!("{input}/{output}"))?
                }
                (Some(_), None) => {}
            }
            serial.advance();
        }
        Ok(())
    }
}

/// With several initial states, the token starts in a place of its own and silently enters one.
fn choose_start(
    builder: &mut NetBuilder,
    starts: impl Iterator<Item = PlaceId>,
) -> Result<(), ModelError> {
    let mut id = String::from("__start");
    while builder.find_place(&id).is_some() {
        id.push('_');
    }
    let before = builder.place(&id, 1)?;
    for (number, start) in starts.enumerate() {
        let id = format!("__start{number}");
        let transition = builder.transition(&id, None, &[(before, 1)], &[(start, 1)])?;
        builder.invisible(transition)?;
    }
    Ok(())
}
