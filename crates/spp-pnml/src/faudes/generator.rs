//! The sections of one generator.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sections::{STATE, Sections};
use super::states::{Reference, States};
use super::tokens::{Tag, Token};
use crate::automaton::{Automaton, Label, State, StateId};
use crate::document::Document;
use crate::error::Result;
use crate::options::ReadOptions;

pub(super) struct Generator<'a> {
    /// Empty if it has none.
    pub name: String,
    automaton: Automaton<'a>,
    states: States,
    /// For each event, its label in the automaton.
    alphabet: FxHashMap<String, usize>,
    controllable: FxHashSet<String>,
}

impl<'a> Generator<'a> {
    /// Leaves the `<Generator>` that `tag` has opened.
    pub fn read(input: &mut Sections, tag: &Tag, options: &'a ReadOptions) -> Result<Self> {
        input.check_attributes(tag, &["name", "ftype"])?;
        let mut generator = Generator {
            name: tag.attribute("name").unwrap_or("").into(),
            automaton: Automaton::new(options),
            states: States::default(),
            alphabet: FxHashMap::default(),
            controllable: FxHashSet::default(),
        };
        let mut may_be_name = true;
        loop {
            match input.tokens.next()? {
                Token::End => return Ok(generator),
                Token::Begin(tag) => generator.section(input, &tag)?,
                Token::Flags { .. } => {}
                Token::Name(name) if may_be_name => generator.name = name.into(),
                Token::Number(_, name) if may_be_name => generator.name = name.into(),
                _ => return Err(input.tokens.fault("expected a section, such as <TransRel>")),
            }
            may_be_name = false;
        }
    }

    pub fn into_document(mut self, options: &ReadOptions) -> Result<Document> {
        self.states.separate_ids(&mut self.automaton);
        let mut document = self.automaton.into_document("<InitStates> or <Initial/>", options)?;
        let labels = document.net().transitions().map(|transition| transition.label());
        document.controllable = labels.filter_map(|label| self.controllable.take(label)).collect();
        document.alphabet = self.alphabet.into_keys().collect();
        document.alphabet.sort_unstable();
        Ok(document)
    }

    fn section(&mut self, input: &mut Sections, tag: &Tag) -> Result<()> {
        let read: fn(&mut Self, &mut Sections) -> Result<()> = match tag.name {
            "Alphabet" | "A" => Self::events,
            "States" | "S" | "StateSet" => Self::state_list,
            "TransRel" | "T" | "TransitionRelation" => Self::transitions,
            "InitStates" | "I" => |this, input| this.state_set(input, |it| it.is_initial = true),
            "MarkedStates" | "M" => |this, input| this.state_set(input, |it| it.is_marked = true),
            "Controllable" => Self::controllable_list,
            _ => return input.other(tag, "the generator"),
        };
        input.check_attributes(tag, &["name", "ftype"])?;
        read(self, input)
    }

    fn events(&mut self, input: &mut Sections) -> Result<()> {
        let mut latest = String::new();
        loop {
            let mut is_controllable = false;
            match input.tokens.next()? {
                Token::End => return Ok(()),
                Token::Name(name) => latest = self.declare_event(input, &name)?,
                Token::Number(_, name) => latest = self.declare_event(input, name)?,
                Token::Begin(tag) if tag.name == "Event" => {
                    input.check_attributes(&tag, &["name"])?;
                    latest = self.declare_event(input, input.required(&tag, "name")?)?;
                    [is_controllable] = input.inner("an event", ["Controllable"])?;
                }
                Token::Begin(tag) => {
                    is_controllable = tag.name == "Controllable";
                    input.other(&tag, "an event")?;
                }
                Token::Flags { is_controllable: flag } => is_controllable = flag,
            }
            if is_controllable {
                self.controllable.insert(latest.clone());
            }
        }
    }

    fn declare_event(&mut self, input: &Sections, name: &str) -> Result<String> {
        self.event(input, name, false).map(|_| name.into())
    }

    /// The event's label. Once there is an alphabet, a transition must keep to it.
    fn event(&mut self, input: &Sections, name: &str, is_closed: bool) -> Result<usize> {
        if let Some(&label) = self.alphabet.get(name) {
            return Ok(label);
        }
        if name.trim().is_empty() {
            return Err(input.tokens.fault("this event has no name"));
        }
        if is_closed {
            let error = input.tokens.fault(format!("the event {name:?} is not in the alphabet"));
            return Err(error.near(name, self.alphabet.keys().map(String::as_str)));
        }
        let label = Label { event: Some(name.into()), ..Label::default() };
        let label = self.automaton.add_labels([label]).start;
        self.alphabet.insert(name.into(), label);
        Ok(label)
    }

    /// The section in which older files list the controllable events.
    pub fn controllable_list(&mut self, input: &mut Sections) -> Result<()> {
        loop {
            match input.tokens.next()? {
                Token::End => return Ok(()),
                Token::Name(name) => _ = self.controllable.insert(name.into()),
                Token::Number(_, name) => _ = self.controllable.insert(name.into()),
                Token::Begin(tag) => input.other(&tag, "the list of controllable events")?,
                Token::Flags { .. } => {}
            }
        }
    }

    fn state_list(&mut self, input: &mut Sections) -> Result<()> {
        loop {
            let token = input.tokens.next()?;
            let offset = input.tokens.offset();
            match token {
                Token::End => return Ok(()),
                Token::Number(number, _) => _ = self.add_state(Some(number), None, offset)?,
                Token::Name(name) => {
                    // `idle#7` is the state `idle` with the number 7.
                    let parts = name.split_once('#');
                    let numbered = parts.and_then(|(name, n)| Some((n.parse().ok()?, name)));
                    let (number, short_name) = numbered.unzip();
                    self.add_state(number, short_name.or(Some(&name)), offset)?;
                }
                Token::Begin(tag) if tag.name == "Consecutive" => {
                    let mut range = input.range(&tag)?;
                    self.automaton.check_room(range.size_hint().0, offset)?;
                    range.try_for_each(|n| self.add_state(Some(n), None, offset).map(drop))?;
                }
                Token::Begin(tag) if tag.name == "State" => {
                    input.check_attributes(&tag, &["id", "name"])?;
                    let number =
                        tag.attribute("id").map(|_| input.number(&tag, "id")).transpose()?;
                    let state = self.add_state(number, tag.attribute("name"), offset)?;
                    let state = &mut self.automaton.states[state];
                    [state.is_initial, state.is_marked] =
                        input.inner(STATE, ["Initial", "Marked"])?;
                }
                Token::Begin(tag) => input.other(&tag, STATE)?,
                Token::Flags { .. } => {}
            }
        }
    }

    fn add_state(
        &mut self,
        number: Option<u64>,
        name: Option<&str>,
        offset: u64,
    ) -> Result<StateId> {
        let name = name.filter(|name| !name.is_empty());
        self.states.declare(&mut self.automaton, (number, name), offset)
    }

    /// A list of known states, each of which gets a mark.
    fn state_set(&mut self, input: &mut Sections, set: fn(&mut State)) -> Result<()> {
        loop {
            let token = input.tokens.next()?;
            let offset = input.tokens.offset();
            let mut mark = |reference: Reference| {
                self.states.find(reference, offset).map(|at| set(&mut self.automaton.states[at]))
            };
            match token {
                Token::End => return Ok(()),
                Token::Number(number, _) => mark(Reference::Number(number))?,
                Token::Name(name) => mark(Reference::Name(&name))?,
                Token::Begin(tag) if tag.name == "Consecutive" => {
                    input.range(&tag)?.try_for_each(|number| mark(Reference::Number(number)))?;
                }
                Token::Begin(tag) if tag.name == "State" => {
                    input.check_attributes(&tag, &["id", "name"])?;
                    mark(match tag.attribute("id") {
                        Some(_) => Reference::Number(input.number(&tag, "id")?),
                        None => Reference::Name(input.required(&tag, "name")?),
                    })?;
                    input.inner(STATE, [])?;
                }
                Token::Begin(tag) => input.other(&tag, "a list of states")?,
                Token::Flags { .. } => {}
            }
        }
    }

    fn transitions(&mut self, input: &mut Sections) -> Result<()> {
        let (is_closed, mut may_be_flags) = (!self.alphabet.is_empty(), false);
        loop {
            match input.tokens.next()? {
                Token::End => return Ok(()),
                Token::Begin(tag) if tag.name == "Transition" => {
                    input.check_attributes(&tag, &["x1", "event", "x2"])?;
                    let mut state = |key| {
                        self.state(input, Reference::of_attribute(input.required(&tag, key)?))
                    };
                    let ends = [state("x1")?, state("x2")?];
                    let label = self.event(input, input.required(&tag, "event")?, is_closed)?;
                    self.automaton.add_edge(ends, label, input.tokens.offset())?;
                    input.inner("a transition", [])?;
                }
                Token::Begin(tag) => input.other(&tag, "a transition")?,
                Token::Flags { .. } if may_be_flags => {}
                first => self.triple(input, first, is_closed)?,
            }
            may_be_flags = true;
        }
    }

    /// A source state, an event and a target state.
    fn triple(&mut self, input: &mut Sections, first: Token, is_closed: bool) -> Result<()> {
        let source = self.state_token(input, first, "source")?;
        let label = match input.tokens.next()? {
            Token::Name(name) => self.event(input, &name, is_closed)?,
            Token::Number(_, name) => self.event(input, name, is_closed)?,
            _ => return Err(input.tokens.fault("expected the event of a transition")),
        };
        let last = input.tokens.next()?;
        let target = self.state_token(input, last, "target")?;
        self.automaton.add_edge([source, target], label, input.tokens.offset())
    }

    fn state_token(&mut self, input: &Sections, token: Token, end: &str) -> Result<StateId> {
        match token {
            Token::Number(number, _) => self.state(input, Reference::Number(number)),
            Token::Name(name) => self.state(input, Reference::Name(&name)),
            _ => Err(input.tokens.fault(format!("expected the {end} state of a transition"))),
        }
    }

    fn state(&mut self, input: &Sections, reference: Reference) -> Result<StateId> {
        self.states.find_or_declare(&mut self.automaton, reference, input.tokens.offset())
    }
}
