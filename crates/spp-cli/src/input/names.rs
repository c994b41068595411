//! The names in flags' values: lists of events, targets, and `NAME=NUMBER`.
//!
//! A name may hold any character. In a list, `\,` is a comma inside a name, and a number follows
//! the last `=`. A value that makes no sense when it is split is tried as one name.

use std::path::Path;

use clap::Args;
use spp_core::{ModelError, Net, PlaceId, Policy, Problem, Target};
use spp_pnml::Document;

use crate::error::Error;

/// Looks up the names in one flag's values, and blames that flag for what it cannot find.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub path: &'a Path,
    pub flag: &'static str,
}

impl Names<'_> {
    /// The events that the values list.
    pub fn policy(self, problem: &Problem, values: &[String]) -> Result<Policy, Error> {
        let event = |name: &str| {
            problem.find_event(name).or_else(|_| problem.find_event(name.trim())).map_err(|error| {
                let mut transitions = problem.net().transitions();
                if transitions.any(|transition| problem.label(transition.key()) == name.trim()) {
                    return format!("the event {name:?} is not protectable; --protect makes it so");
                }
                suggest(error, name.trim(), problem.events().map(|(_, event)| event.name.as_str()))
            })
        };
        let lists = values.iter().map(|value| self.list(value, event));
        Ok(lists.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
    }

    fn target(self, net: &Net, value: &str) -> Result<Target, Error> {
        let mut tokens = self.list(value, |item| place_with_number(net, item))?;
        tokens.sort_unstable();
        if let Some(pair) = tokens.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let id = net.place(pair[0].0).id();
            return Err(self.error(value, format!("the place {id:?} is given twice")));
        } else if tokens.is_empty() {
            return Err(self.error(value, "a target needs a place, as in p=2,q=1"));
        }
        Ok(tokens.into_iter().collect())
    }

    fn list<T>(
        self,
        value: &str,
        item: impl Fn(&str) -> Result<T, String>,
    ) -> Result<Vec<T>, Error> {
        let items: Result<_, _> = split_list(value).iter().map(|text| item(text)).collect();
        items.or_else(|cause| match value.contains(',').then(|| item(value)) {
            Some(Ok(whole)) => Ok(vec![whole]),
            _ => Err(self.error(value, cause)),
        })
    }

    pub(super) fn error(self, value: &str, cause: impl ToString) -> Error {
        let (path, value, cause) = (self.path.into(), value.into(), cause.to_string());
        Error::Flag { path, flag: self.flag, value, cause }
    }
}

#[derive(Debug, Args)]
pub struct TargetFlag {
    /// Tokens to cover at once, such as p=2,q=1; repeat it for alternatives [default: the
    /// targets of a .spec]
    #[arg(long, value_name = "PLACE=N,...")]
    target: Vec<String>,
}

impl TargetFlag {
    pub fn is_given(&self) -> bool {
        !self.target.is_empty()
    }

    /// The targets of the flag, else those of the file, which may have none.
    pub fn or_of_file(&self, document: &Document, path: &Path) -> Result<Vec<Target>, Error> {
        if !self.is_given() {
            return Ok(document.targets.clone());
        }
        let names = Names { path, flag: "--target" };
        self.target.iter().map(|value| names.target(document.net(), value)).collect()
    }

    /// At least one target.
    pub fn required(&self, document: &Document, path: &Path) -> Result<Vec<Target>, Error> {
        Some(self.or_of_file(document, path)?).filter(|targets| !targets.is_empty()).ok_or_else(
            || Error::unsuitable(path, "this file has no target; give one, as in --target p=2,q=1"),
        )
    }
}

/// Splits at each comma that no backslash stands before. A blank value is the empty list.
fn split_list(value: &str) -> Vec<String> {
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
    items
}

/// Reads `NAME=REST` or `NAME`, where `find` knows the names.
pub(super) fn assignment<T>(
    text: &str,
    find: impl Fn(&str) -> Result<T, String>,
) -> Result<(T, Option<&str>), String> {
    let find = |name: &str| find(name).or_else(|cause| find(name.trim()).or(Err(cause)));
    let whole = || find(text).map(|found| (found, None));
    match text.rsplit_once('=') {
        Some((name, rest)) => match find(name) {
            Ok(found) => Ok((found, Some(rest.trim()))),
            Err(cause) => whole().or(Err(cause)),
        },
        None => whole(),
    }
}

/// Reads `PLACE=N`, or `PLACE` for 1.
pub(super) fn place_with_number(net: &Net, text: &str) -> Result<(PlaceId, u64), String> {
    let (place, number) = assignment(text, |name| {
        net.find_place(name).map_err(|error| match error {
            ModelError::UnknownPlace(_) => {
                let known = net.places().flat_map(|place| [Some(place.id()), place.name()]);
                suggest(error, name, known.flatten())
            }
            _ => error.to_string(),
        })
    })?;
    Ok((place, number.map_or(Ok(1), whole_number)?))
}

pub(super) fn whole_number(text: &str) -> Result<u64, String> {
    text.parse().map_err(|_| format!("{text:?} is not a whole number from 0 to 2^64 - 1"))
}

/// The cause, with the known name that is nearest to the misspelt one.
pub(super) fn suggest<'a>(
    cause: impl ToString,
    name: &str,
    known: impl Iterator<Item = &'a str>,
) -> String {
    match spp_pnml::nearest(name, known) {
        Some(near) => format!("{}; did you mean {near:?}?", cause.to_string()),
        None => cause.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_backslash_keeps_a_comma_in_its_name() {
        assert_eq!(split_list(r"a,b\,c\,,d\e"), ["a", "b,c,", r"d\e"]);
        assert!(split_list(" ").is_empty());
    }

    #[test]
    fn a_name_may_hold_an_equals_sign() {
        let find = |name: &str| ["a", "x=1"].iter().position(|&n| n == name).ok_or(name.to_owned());
        assert_eq!(assignment("a = 1", find), Ok((0, Some("1"))));
        assert_eq!(assignment("x=1", find), Ok((1, None)));
        assert_eq!(assignment("x=1=2", find), Ok((1, Some("2"))));
        assert_eq!(assignment("b=2", find), Err("b".into()));
    }
}
