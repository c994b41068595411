//! Reads the automata of DESUMA and UMDES.
//!
//! The first pass declares the states, so that places are in file order. The second adds the
//! transitions, which may lead to states further down.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use spp_core::{NetBuilder, PlaceId};

use crate::automaton::choose_start;
use crate::document::Document;
use crate::error::{Error, Result};
use crate::near::place_names;
use crate::options::ReadOptions;
use crate::serial::Serial;
use crate::source::offset_in;

/// How many targets are looked up together. In a large automaton each look-up misses the cache,
/// and only in a tight loop do the misses overlap.
const BATCH: usize = 256;

pub(crate) fn parse(text: &str, options: &ReadOptions) -> Result<Document> {
    let mut builder = NetBuilder::new();
    let starts = Vec::from_iter(options.all_starts().collect::<BTreeSet<_>>());
    let (states, event_rows) = declare_states(text, &starts, &mut builder)?;
    if let Some(start) = starts.iter().find(|start| builder.find_place(start).is_none()) {
        return Err(Error::unknown_start(start).near(start, place_names(&builder.build())));
    }
    let starts: Vec<_> = starts.iter().filter_map(|start| builder.find_place(start)).collect();
    let marked = states.iter().filter(|state| state.is_marked).map(|state| state.place).collect();
    let declared: Vec<_> = event_rows.map(event_row).collect();
    let mut uncontrollable: FxHashSet<_> =
        declared.iter().filter(|event| !event.is_controllable).map(|event| event.name).collect();
    let short_names: FxHashMap<u64, PlaceId> =
        states.iter().filter_map(|state| Some((state.short_name?, state.place))).collect();
    let mut rows = states.into_iter().flat_map(|State { place, rows, transitions, .. }| {
        rows.take(transitions).map(move |row| (place, row))
    });
    let (mut serial, mut batch, mut targets) = (Serial::new(), Vec::new(), Vec::new());
    loop {
        batch.extend(rows.by_ref().take(BATCH).map(|(place, row)| {
            let (event, target) = fit(row, transition_row).unwrap_or_default();
            (place, row, event, pack(target))
        }));
        if batch.is_empty() {
            break;
        }
        targets.extend(batch.iter().map(|&(.., target)| short_names.get(&target?).copied()));
        for ((place, row, event, _), target) in batch.drain(..).zip(targets.drain(..)) {
            let resolve = |fields: &[_]| {
                let (event, target) = transition_row(fields)?;
                Some((event, builder.find_place(target)?))
            };
            let Some((event, target)) = Some(event).zip(target).or_else(|| fit(row, resolve))
            else {
                return Err(bad_transition(text, row, builder));
            };
            builder
                .transition(serial.id(), Some(event.name), &[(place, 1)], &[(target, 1)])
                .map_err(|error| Error::model(offset_in(text, row), error))?;
            serial.advance();
            if !event.is_controllable {
                uncontrollable.insert(event.name);
            }
        }
    }
    choose_start(&mut builder, &starts).map_err(|error| Error::model(0, error))?;
    let net = builder.build();
    let mut names = FxHashSet::default();
    let visible = net.transitions().filter(|it| !it.is_invisible());
    let first = visible.filter(|it| it.name_number().is_none_or(|name| names.insert(name)));
    let labels = first.map(|it| it.label());
    // Each event is taken once: after that, it is among those to pass over.
    let controllable =
        labels.filter(|label| uncontrollable.insert(label)).map(String::from).collect();
    let alphabet = declared.iter().map(|event| event.name.into()).collect();
    Ok(Document { marked, controllable, alphabet, ..Document::of_automaton(net) })
}

/// A name of one to eight bytes as a number. No text has a zero byte, so no two names share one.
fn pack(name: &str) -> Option<u64> {
    (1..=8)
        .contains(&name.len())
        .then(|| name.bytes().fold(0, |key, byte| key << 8 | u64::from(byte)))
}

fn bad_transition(text: &str, row: &str, builder: NetBuilder) -> Error {
    let Some((_, target)) = fit(row, transition_row) else {
        let message = "expected a transition: its event, its target state, and any of `c`, `uc`, \
                       `o` and `uo`; is the number of transitions above right?";
        return Error::malformed(offset_in(text, row), message);
    };
    let error = Error::malformed(offset_in(text, target), format!("there is no state {target:?}"));
    error.near(target, place_names(&builder.build()))
}

struct State<'a> {
    place: PlaceId,
    is_marked: bool,
    short_name: Option<u64>,
    /// The rows from its first transition on.
    rows: Rows<'a>,
    transitions: usize,
}

/// The token is in the only one of `starts`, or with none in the first state. Also gives the rows
/// that declare events.
fn declare_states<'a>(
    text: &'a str,
    starts: &[&str],
    builder: &mut NetBuilder,
) -> Result<(Vec<State<'a>>, Rows<'a>)> {
    let fault = |part: &str, message: String| Error::malformed(offset_in(text, part), message);
    let mut rows = Rows(text);
    let header = rows.next().unwrap_or(text);
    let count: usize = header.parse().map_err(|_| {
        fault(header, "expected the number of states, with which a DESUMA file starts".into())
    })?;
    let mut states = Vec::new();
    while let Some(row) = rows.next() {
        // What follows declares events that no transition has.
        if row.eq_ignore_ascii_case("EVENTS") {
            break;
        }
        let Some((name, is_marked, transitions)) = fit(row, state_row) else {
            let message = "expected a state: its name, 0 or 1 for marked, and its number of \
                           transitions; is the number of transitions above right?";
            return Err(fault(row, message.into()));
        };
        let place = builder
            .place(name, u64::from(starts == [name] || starts.is_empty() && states.is_empty()))
            .map_err(|error| Error::model(offset_in(text, name), error))?;
        states.push(State {
            place,
            is_marked,
            short_name: pack(name),
            rows: rows.clone(),
            transitions,
        });
        let found = rows.by_ref().take(transitions).count();
        if found < transitions {
            let message =
                format!("the file ends after {found} of this state's {transitions} transitions");
            return Err(fault(row, message));
        }
    }
    if states.len() != count {
        let found = states.len();
        return Err(fault(header, format!("the file announces {count} states and has {found}")));
    }
    // A state that is hidden among the events would be lost.
    match rows.clone().find(|row| row.contains('\t') && fit(row, flagged_event).is_none()) {
        Some(row) => Err(fault(row, "expected an event with its flags".into())),
        None => Ok((states, rows)),
    }
}

/// The lines that are not blank, trimmed.
#[derive(Clone)]
struct Rows<'a>(&'a str);

impl<'a> Iterator for Rows<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let rest = self.0.trim_ascii_start();
        let row;
        (row, self.0) = rest.split_at(memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len()));
        Some(row.trim_ascii_end()).filter(|row| !row.is_empty())
    }
}

/// Splits a row at its tabs, so that names may hold spaces. If that does not give the shape,
/// spaces separate too.
fn fit<'a, T>(row: &'a str, shape: impl Fn(&[&'a str]) -> Option<T>) -> Option<T> {
    let split = |separator: u8| {
        let (mut fields, mut count, mut rest) = ([""; 5], 0, row);
        while !rest.is_empty() {
            let end = rest.bytes().position(|byte| byte == b'\t' || byte == separator);
            let (field, tail) = rest.split_at(end.unwrap_or(rest.len()));
            *fields.get_mut(count)? = field.trim_ascii_end();
            (count, rest) = (count + 1, tail.trim_ascii_start());
        }
        shape(&fields[..count])
    };
    split(b'\t').or_else(|| split(b' '))
}

/// A fourth field marks a state as critical or secret in other tools' questions.
fn state_row<'a>(fields: &[&'a str]) -> Option<(&'a str, bool, usize)> {
    match *fields {
        [name, mark @ ("0" | "1"), transitions] | [name, mark @ ("0" | "1"), transitions, _] => {
            Some((name, mark == "1", transitions.parse().ok()?))
        }
        _ => None,
    }
}

#[derive(Clone, Copy, Default)]
struct Event<'a> {
    name: &'a str,
    is_controllable: bool,
}

impl<'a> Event<'a> {
    /// An event is controllable unless it has the flag `uc`.
    fn new(name: &'a str, flags: &[&str]) -> Option<Self> {
        let is_controllable = !flags.iter().any(|flag| flag.eq_ignore_ascii_case("uc"));
        are_flags(flags).then_some(Event { name, is_controllable })
    }
}

fn transition_row<'a>(fields: &[&'a str]) -> Option<(Event<'a>, &'a str)> {
    match *fields {
        [event, target, ref flags @ ..] => Some((Event::new(event, flags)?, target)),
        _ => None,
    }
}

fn event_row(row: &str) -> Event<'_> {
    fit(row, flagged_event).unwrap_or(Event { name: row, is_controllable: true })
}

fn flagged_event<'a>(fields: &[&'a str]) -> Option<Event<'a>> {
    Event::new(fields.first()?, fields.get(1..).filter(|flags| !flags.is_empty())?)
}

/// Controllability, observability and a probability, none of which bears on the runs.
fn are_flags(fields: &[&str]) -> bool {
    let is_flag = |field: &str| {
        matches!(
            field.as_bytes(),
            [b'c' | b'o' | b'C' | b'O'] | [b'u' | b'U', b'c' | b'o' | b'C' | b'O']
        )
    };
    // People type a zero for the `o`.
    let is_second = |field| is_flag(field) || matches!(field, "0" | "u0");
    match *fields {
        [] => true,
        [only] => is_flag(only),
        [first, second] => is_flag(first) && is_second(second),
        [first, second, probability] => {
            is_flag(first) && is_second(second) && probability.parse::<f64>().is_ok()
        }
        _ => false,
    }
}
