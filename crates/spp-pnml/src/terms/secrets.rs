//! Looks up the secrets and resets of some terms in one model.

use std::borrow::Cow;
use std::cell::LazyCell;

use rustc_hash::FxHashSet;
use spp_core::{ModelError, Net, PlaceId, Problem, ProblemBuilder, Target, matches_pattern};

use super::name::Found;
use super::{MarkingTerms, Name, Terms};
use crate::error::{Error, ErrorKind, Result};
use crate::hint::Hint;
use crate::near::{action_names, place_names};

/// What some terms say of one model, each part with the name that states it.
pub(super) struct Secrets<'a> {
    places: Vec<(&'a Name, PlaceId, u64)>,
    actions: Vec<(&'a Name, Cow<'a, str>, u64)>,
    markings: Vec<(&'a MarkingTerms, Target)>,
    resets: Vec<(&'a Name, Cow<'a, str>)>,
}

impl<'a> Secrets<'a> {
    /// Leaves out what the model does not have.
    pub fn new(terms: &'a Terms, builder: &mut ProblemBuilder, found: &mut Found) -> Result<Self> {
        let (mut places, mut markings) = (Vec::new(), Vec::new());
        for (name, requirement) in &terms.secrets {
            places.extend(
                place(builder, name, "secrets", found)?.map(|key| (name, key, *requirement)),
            );
        }
        for marking in &terms.secret_markings {
            markings.extend(tokens(builder, marking, found)?.map(|tokens| (marking, tokens)));
        }
        let asked = terms.secret_actions.iter().map(|it| &it.0).chain(&terms.resets);
        let asked: FxHashSet<_> = asked.map(Name::as_str).collect();
        let needs_all = asked.iter().any(|name| name.contains(['*', '/']));
        let is_asked = |name: &&str| needs_all || asked.contains(name);
        let known = LazyCell::new(|| action_names(builder).filter(is_asked).collect());
        let mut action =
            |name: &'a Name| spelling(name.as_str(), &known).inspect(|_| found.note(name));
        let actions = terms.secret_actions.iter();
        let actions = actions.filter_map(|(name, least)| Some((name, action(name)?, *least)));
        let actions = actions.collect();
        let resets = terms.resets.iter().filter_map(|name| Some((name, action(name)?))).collect();
        Ok(Secrets { places, actions, markings, resets })
    }

    /// Drops the secrets that `later` gives anew, by kind and name.
    pub fn give_way_to(&mut self, later: &Secrets) {
        let places: FxHashSet<_> = later.places.iter().map(|it| it.1).collect();
        let actions: FxHashSet<_> = later.actions.iter().map(|it| &*it.1).collect();
        let markings: FxHashSet<_> = later.markings.iter().map(|it| it.0.name.as_str()).collect();
        self.places.retain(|it| !places.contains(&it.1));
        self.actions.retain(|it| !actions.contains(&*it.1));
        self.markings.retain(|it| !markings.contains(it.0.name.as_str()));
    }

    pub fn add_to(self, builder: &mut ProblemBuilder) -> Result<()> {
        for (name, place, requirement) in self.places {
            builder.secret(place, requirement).map_err(|error| name.blame("secrets", error))?;
        }
        for (name, action, requirement) in self.actions {
            let added = builder.secret_action(&action, requirement);
            added.map_err(|error| name.blame("secret_actions", error))?;
        }
        for (MarkingTerms { name, requirement, .. }, tokens) in self.markings {
            let added = builder.secret_marking(name.as_str(), tokens, *requirement);
            added.map_err(|error| name.blame("secret_markings", error))?;
        }
        for (name, action) in self.resets {
            builder.reset(&action).map_err(|error| name.blame("resets", error))?;
        }
        Ok(())
    }
}

/// The place with this id or name, if the net has one.
fn place(
    builder: &mut ProblemBuilder,
    name: &Name,
    setting: &'static str,
    found: &mut Found,
) -> Result<Option<PlaceId>> {
    match builder.resolve_place(name.as_str()) {
        Ok(key) => {
            found.note(name);
            Ok(Some(key))
        }
        Err(ModelError::UnknownPlace(_)) => Ok(None),
        Err(other) => Err(name.blame(setting, other)),
    }
}

/// The tokens of a marking, if the net has all its places.
fn tokens(
    builder: &mut ProblemBuilder,
    marking: &MarkingTerms,
    found: &mut Found,
) -> Result<Option<Target>> {
    let (mut tokens, mut seen) = (Vec::new(), FxHashSet::default());
    for (name, count) in &marking.tokens {
        let Some(key) = place(builder, name, "secret_markings", found)? else { continue };
        if !seen.insert(key) {
            let cause = format!("the place {:?} is given twice", name.as_str());
            return Err(name.blame("secret_markings", Error::new(ErrorKind::Malformed(cause))));
        }
        tokens.push((key, *count));
    }
    let has_all = tokens.len() == marking.tokens.len();
    Ok(has_all.then(|| tokens.into_iter().collect()).inspect(|_| found.note(&marking.name)))
}

/// `name`, if it is among the known ones or a pattern that matches one. A Mealy label may have
/// spaces around its `/`, as in many files, and comes back without them.
fn spelling<'a>(name: &'a str, known: &FxHashSet<&str>) -> Option<Cow<'a, str>> {
    let is_known = |name: &Cow<str>| {
        known.contains(&**name)
            || name.contains('*') && known.iter().any(|it| matches_pattern(name, it))
    };
    let tight = || name.split_once('/').map(|(a, b)| format!("{}/{}", a.trim(), b.trim()).into());
    Some(name.into()).filter(is_known).or_else(|| tight().filter(is_known))
}

/// The spelling by which some of these problems know an action, or an error with a near name.
pub fn find_action<'a>(
    problems: impl Iterator<Item = &'a Problem> + Clone,
    name: &str,
) -> Result<String, Error> {
    let mut known = problems.clone().map(|problem| problem.action_names().into_iter().collect());
    known.find_map(|known| spelling(name, &known)).map(String::from).ok_or_else(|| {
        let error = Error::from(ModelError::UnknownAction(name.into()));
        error.near(name, problems.flat_map(Problem::action_names))
    })
}

/// The place of this id or name in the first of these nets that has one, or an error with a near
/// name.
pub fn find_place<'a>(
    nets: impl Iterator<Item = &'a Net> + Clone,
    name: &str,
) -> Result<PlaceId, Error> {
    let mut lookups = nets.clone().map(|net| net.find_place(name));
    if let Some(found) = lookups.find(|found| !matches!(found, Err(ModelError::UnknownPlace(_)))) {
        return Ok(found?);
    }
    let error = Error::from(ModelError::UnknownPlace(name.into()));
    if nets.clone().flat_map(Net::transitions).any(|transition| transition.label() == name) {
        let hint = Hint::new("make the event of that name secret", "secret_actions");
        return Err(error.with_hint(hint.with_value(name)));
    }
    Err(error.near(name, nets.flat_map(place_names)))
}
