//! The states of a generator, which have a number and may have a name.

use rustc_hash::FxHashMap;

use crate::automaton::{Automaton, StateId};
use crate::error::{Error, Result};

/// How a file refers to a state.
#[derive(Clone, Copy)]
pub(super) enum Reference<'a> {
    Number(u64),
    Name(&'a str),
}

impl<'a> Reference<'a> {
    /// In the XML style, an attribute that is a number is the state's number.
    pub fn of_attribute(value: &'a str) -> Self {
        value.parse().map_or(Reference::Name(value), Reference::Number)
    }
}

#[derive(Default)]
pub(super) struct States {
    by_number: FxHashMap<u64, StateId>,
    by_name: FxHashMap<String, StateId>,
    highest: u64,
}

impl States {
    /// A state without a number has that of its position, from 1.
    pub fn declare(
        &mut self,
        automaton: &mut Automaton,
        (number, name): (Option<u64>, Option<&str>),
        offset: u64,
    ) -> Result<StateId> {
        let number = number.unwrap_or(automaton.states.len() as u64 + 1);
        self.highest = self.highest.max(number);
        let id = name.map_or_else(|| number.to_string(), String::from);
        let twice =
            |what| Err(Error::malformed(offset, format!("the state {what} is given twice")));
        let state = automaton.add_state(id, offset)?;
        if let Some(name) = name.filter(|&name| self.by_name.insert(name.into(), state).is_some()) {
            return twice(format!("{name:?}"));
        }
        match self.by_number.insert(number, state) {
            Some(_) => twice(format!("number {number}")),
            None => Ok(state),
        }
    }

    /// As in libFAUDES, a transition may bring in a state that is not listed. One with a name
    /// takes the number after the highest.
    pub fn find_or_declare(
        &mut self,
        automaton: &mut Automaton,
        reference: Reference,
        offset: u64,
    ) -> Result<StateId> {
        match (self.get(reference), reference) {
            (Some(state), _) => Ok(state),
            (None, Reference::Number(number)) => {
                self.declare(automaton, (Some(number), None), offset)
            }
            (None, Reference::Name(name)) => {
                self.declare(automaton, (Some(self.highest.saturating_add(1)), Some(name)), offset)
            }
        }
    }

    pub fn find(&self, reference: Reference, offset: u64) -> Result<StateId> {
        let missing = |what| Error::malformed(offset, format!("there is no state {what}"));
        self.get(reference).ok_or_else(|| match reference {
            Reference::Number(number) => missing(format!("number {number}")),
            Reference::Name(name) => {
                let mut names: Vec<_> = self.by_name.keys().map(String::as_str).collect();
                names.sort_unstable();
                missing(format!("{name:?}")).near(name, names)
            }
        })
    }

    fn get(&self, reference: Reference) -> Option<StateId> {
        match reference {
            Reference::Number(number) => self.by_number.get(&number).copied(),
            Reference::Name(name) => self.by_name.get(name).copied(),
        }
    }

    /// Writes the id of a nameless state as `#3` if another state has the name `3`.
    pub fn separate_ids(&self, automaton: &mut Automaton) {
        for (index, state) in automaton.states.iter_mut().enumerate() {
            if self.by_name.get(&state.id).is_some_and(|&named| named != index) {
                state.id.insert(0, '#');
            }
        }
    }
}
