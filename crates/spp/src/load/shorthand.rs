//! Names as they are typed on a command line: in lists, and with numbers after them.
//!
//! A name may hold any character. In a list, `\,` is a comma inside a name, and a number follows
//! the last `=`. A value that makes no sense when it is split is tried as one name, so the models
//! must be read first.

use std::path::PathBuf;

use spp_core::{Cost, ModelError, Net, matches_pattern};
use spp_pnml::{Document, EventTerms, MarkingTerms, Name, Terms};

use crate::error::Error;

/// Terms in the notation of a command line.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Shorthand {
    /// Each is `EVENT[=COST[:CLEARANCE]]`.
    pub protect: Vec<String>,
    /// Each is a list of events, with commas between them.
    pub installed: Vec<String>,
    /// Each is `PLACE[=N]`.
    pub secrets: Vec<String>,
    /// Each is `NAME[=N]`.
    pub secret_actions: Vec<String>,
    /// Each is `PLACE=K,...[:N]`.
    pub secret_markings: Vec<String>,
}

impl Shorthand {
    pub(super) fn names_a_secret(&self) -> bool {
        self.secrets.len() + self.secret_actions.len() + self.secret_markings.len() > 0
    }

    /// Only chooses how to split each value. Applying the terms refuses what is unknown.
    pub(super) fn add_to(
        &self,
        terms: &mut Terms,
        models: &[(PathBuf, Document)],
    ) -> Result<(), Error> {
        let is_place = |name: &str| models.iter().any(|model| has_place(model.1.net(), name));
        let is_action = |name: &str| {
            let tight = name.split_once('/').map(|(a, b)| format!("{}/{}", a.trim(), b.trim()));
            let is_known = |name: &str| models.iter().any(|model| has_action(&model.1, name));
            is_known(name) || tight.is_some_and(|name| is_known(&name))
        };
        for value in &self.protect {
            let (name, price) =
                assignment(value, is_action, price).map_err(blame("protect", value))?;
            let mut event = EventTerms::new(Name::within(name, value));
            (event.cost, event.clearance) = price.map_or((None, None), |it| (Some(it.0), it.1));
            terms.events.push(event);
        }
        for value in &self.installed {
            let names = list(value, |item| is_action(or_trimmed(item, is_action)));
            let name = |item: &String| Name::within(or_trimmed(item, is_action), value);
            terms.installed.extend(names.iter().map(name));
        }
        for value in &self.secrets {
            let (name, least) = with_number(value, is_place).map_err(blame("secrets", value))?;
            terms.secrets.push((Name::within(name, value), least));
        }
        for value in &self.secret_actions {
            let found = with_number(value, is_action).map_err(blame("secret_actions", value))?;
            terms.secret_actions.push((Name::within(found.0, value), found.1));
        }
        for value in &self.secret_markings {
            let found = marking(value, is_place).map_err(blame("secret_markings", value))?;
            terms.secret_markings.push(found);
        }
        Ok(())
    }
}

fn blame(setting: &'static str, value: &str) -> impl FnOnce(String) -> Error {
    move |cause| Error::new(cause).in_setting(setting, value)
}

pub(super) fn has_place(net: &Net, name: &str) -> bool {
    let is_known = |found| !matches!(found, Err(ModelError::UnknownPlace(_)));
    is_known(net.find_place(name)) || net.is_coloured() && is_known(net.clone().resolve_place(name))
}

/// Whether this is the name of an event or a transition, or a pattern that matches one.
fn has_action(document: &Document, name: &str) -> bool {
    let (net, matches) = (document.net(), |known: &str| matches_pattern(name, known));
    let mut stated = document.terms.iter().flat_map(|terms| &terms.events);
    !matches!(net.find_transition(name), Err(ModelError::UnknownTransition(_)))
        || stated.any(|event| !event.transitions.is_empty() && matches(event.name.as_str()))
        || net.transitions().any(|it| {
            let label = document.problem().map_or(it.label(), |problem| problem.label(it.key()));
            [label, it.id()].into_iter().chain(it.aliases()).any(matches)
        })
}

/// The items of a list, unless one of them makes no sense and the whole value does.
pub(super) fn list(value: &str, makes_sense: impl Fn(&str) -> bool) -> Vec<String> {
    let mut items: Vec<String> = Vec::new();
    for piece in value.split(',').filter(|_| !value.trim().is_empty()) {
        match items.last_mut().filter(|last| last.ends_with('\\')) {
            Some(last) => {
                last.pop();
                last.extend([",", piece]);
            }
            None => items.push(piece.into()),
        }
    }
    let items = with_colours_whole(items, &makes_sense);
    let is_whole = value.contains(',') && makes_sense(value);
    if is_whole && !items.iter().all(|item| makes_sense(item)) { vec![value.into()] } else { items }
}

/// Spaces around a name count only if the model's name has them.
pub(super) fn or_trimmed(name: &str, is_known: impl Fn(&str) -> bool) -> &str {
    if name.trim() == name || is_known(name) { name } else { name.trim() }
}

/// Reads `NAME=VALUE` or `NAME`. If neither makes sense, it gives the first with its unknown name.
fn assignment<V>(
    text: &str,
    is_known: impl Fn(&str) -> bool + Copy,
    parse: impl Fn(&str) -> Result<V, String>,
) -> Result<(&str, Option<V>), String> {
    let whole = or_trimmed(text, is_known);
    let Some((name, value)) = text.rsplit_once('=') else { return Ok((whole, None)) };
    let name = or_trimmed(name, is_known);
    let value = parse(value.trim());
    match !(value.is_ok() && is_known(name)) && is_known(whole) {
        true => Ok((whole, None)),
        false => Ok((name, Some(value?))),
    }
}

/// Reads `NAME=N`, or `NAME` for 1.
fn with_number(text: &str, is_known: impl Fn(&str) -> bool + Copy) -> Result<(&str, u64), String> {
    assignment(text, is_known, whole_number).map(|(name, number)| (name, number.unwrap_or(1)))
}

fn whole_number(text: &str) -> Result<u64, String> {
    text.parse().map_err(|_| format!("{text:?} is not a whole number from 0 to 2^64 - 1"))
}

/// Reads `COST` or `COST:CLEARANCE`.
fn price(text: &str) -> Result<(Cost, Option<u64>), String> {
    let (cost, clearance) = text.split_once(':').map_or((text, None), |(a, b)| (a, Some(b)));
    let cost = cost.parse::<Cost>().map_err(|error| error.to_string())?;
    Ok((cost, clearance.map(whole_number).transpose()?))
}

/// Reads `p=2,q=1`.
pub(super) fn tokens(
    value: &str,
    is_place: impl Fn(&str) -> bool + Copy,
) -> Result<Vec<(String, u64)>, String> {
    let makes_sense = |item: &str| with_number(item, is_place).is_ok_and(|it| is_place(it.0));
    let items = list(value, makes_sense);
    if items.is_empty() {
        return Err("this needs a place, as in p=2,q=1".into());
    }
    let token = |item: &String| with_number(item, is_place).map(|it| (it.0.into(), it.1));
    items.iter().map(token).collect()
}

/// Joins the pieces of each `p(a,b)` again.
fn with_colours_whole(pieces: Vec<String>, makes_sense: impl Fn(&str) -> bool) -> Vec<String> {
    let (mut items, mut rest) = (Vec::new(), &pieces[..]);
    while let Some(first) = rest.first() {
        let is_cut = first.contains('(') && !makes_sense(first);
        let mut closing = (1..rest.len()).filter(|&at| is_cut && rest[at].contains(')'));
        let last = closing.find(|&at| makes_sense(&rest[..=at].join(","))).unwrap_or(0);
        items.push(rest[..=last].join(","));
        rest = &rest[last + 1..];
    }
    items
}

/// Reads `TOKENS:REQUIREMENT`, or `TOKENS` for 1. The marking is named by the text of its tokens.
fn marking(value: &str, is_place: impl Fn(&str) -> bool + Copy) -> Result<MarkingTerms, String> {
    let read = |name: &str, requirement| {
        let tokens = tokens(name, is_place)?.into_iter();
        let tokens = tokens.map(|(place, count)| (Name::within(place, value), count));
        Ok(MarkingTerms::new(Name::within(name, value), tokens, requirement))
    };
    let Some((name, number)) = value.rsplit_once(':') else { return read(value, 1) };
    let makes_sense = |marking: &Result<MarkingTerms, String>| {
        marking.as_ref().is_ok_and(|it| it.tokens.iter().all(|token| is_place(token.0.as_str())))
    };
    let split = whole_number(number.trim()).and_then(|requirement| read(name, requirement));
    let whole = read(value, 1);
    if !makes_sense(&split) && makes_sense(&whole) { whole } else { split }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_backslash_keeps_a_comma_in_its_name() {
        assert_eq!(list(r"a,b\,c\,,d\e", |_| true), ["a", "b,c,", r"d\e"]);
        assert_eq!(list("pay, sign", |name| name == "pay, sign"), ["pay, sign"]);
        assert!(list(" ", |_| true).is_empty());
    }

    #[test]
    fn a_comma_in_a_colour_ends_no_item() {
        let is_place = |name: &str| ["p(a,b)", "q(c)"].contains(&name);
        let expected = [("p(a,b)".to_owned(), 1), ("q(c)".to_owned(), 2)];
        assert_eq!(tokens("p(a,b),q(c)=2", is_place), Ok(expected.into()));
    }

    #[test]
    fn a_name_may_hold_an_equals_sign() {
        let is_known = |name: &str| ["a", "x=1"].contains(&name);
        assert_eq!(with_number("a = 3", is_known), Ok(("a", 3)));
        assert_eq!(with_number("x=1", is_known), Ok(("x=1", 1)));
        assert_eq!(with_number("x=1=2", is_known), Ok(("x=1", 2)));
        assert_eq!(with_number("b=2", is_known), Ok(("b", 2)));
    }
}
