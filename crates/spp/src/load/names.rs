//! Looks up the names in a question: events, actions and targets.

use std::collections::HashSet;

use spp_core::{ModelError, Policy, Target, matches_pattern};
use spp_pnml::{Hint, find_action, find_place, nearest};

use super::problem::Problem;
use super::shorthand::{self, has_place, list, or_trimmed};
use crate::error::Error;

/// Names of events or actions. Where none has exactly a name, `*` in it stands for any text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Names {
    values: Vec<String>,
    are_lists: bool,
}

impl Names {
    /// Each text is one name.
    pub fn exact(names: impl IntoIterator<Item: Into<String>>) -> Names {
        Names { values: names.into_iter().map(Into::into).collect(), are_lists: false }
    }

    /// Each text is a list with commas, as on a command line. There `\,` is a comma in a name.
    pub fn lists(values: impl IntoIterator<Item: Into<String>>) -> Names {
        Names { are_lists: true, ..Names::exact(values) }
    }

    /// Whether no text is given.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// What `find` makes of each name.
    fn look_up<T>(
        &self,
        setting: &'static str,
        find: impl Fn(&str) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let (mut found, is_known) = (Vec::new(), |name: &str| find(name).is_ok());
        for value in &self.values {
            let blame = |error: Error| error.in_setting(setting, value);
            if !self.are_lists {
                found.push(find(value).map_err(blame)?);
                continue;
            }
            for item in list(value, |item| is_known(or_trimmed(item, is_known))) {
                found.push(find(or_trimmed(&item, is_known)).map_err(blame)?);
            }
        }
        Ok(found)
    }
}

impl From<Vec<String>> for Names {
    fn from(names: Vec<String>) -> Names {
        Names::exact(names)
    }
}

impl<const N: usize> From<[&str; N]> for Names {
    fn from(names: [&str; N]) -> Names {
        Names::exact(names)
    }
}

impl Problem {
    /// The protectable events with these names, which are the value of `setting`. If that is
    /// `forbid`, an installed check is an error.
    pub fn events(&self, setting: &'static str, names: &Names) -> Result<Policy, Error> {
        let policies = names.look_up(setting, |name| self.events_named(name));
        let policy: Policy =
            policies.map_err(|it| self.blame(it))?.iter().flat_map(Policy::iter).collect();
        let installed = policy.iter().find(|&key| self.set().installed().contains(key));
        match installed.filter(|_| setting == "forbid") {
            None => Ok(policy),
            Some(key) => {
                let error = Error::new("this check is installed, so it is in every policy");
                Err(self.blame(error.in_setting(setting, &self.set().event(key).name)))
            }
        }
    }

    /// The policy of these events and the installed checks.
    pub fn policy(&self, names: &Names) -> Result<Policy, Error> {
        Ok(self.events("policy", names)?.iter().chain(self.set().installed().iter()).collect())
    }

    /// The names that are the value of `setting`, each of which is an action of some model.
    pub fn actions(&self, setting: &'static str, names: &Names) -> Result<Vec<String>, Error> {
        let problems = self.set().models().map(|(_, problem)| problem);
        let found = names.look_up(setting, |name| {
            let name = find_action(problems.clone(), name)?;
            for (model, problem) in self.models().iter().zip(problems.clone()) {
                model
                    .document
                    .composition
                    .iter()
                    .try_for_each(|it| it.admits_action(problem, &name))?;
            }
            Ok(name)
        });
        found.map_err(|error| self.blame(error))
    }

    /// The same problem, in which `targets` knows each colour `p(a,b)` in these texts.
    pub(crate) fn with_colours_in(&self, texts: &[String]) -> Result<Problem, Error> {
        let net = match self.models() {
            [only] if only.document.net().is_coloured() => only.document.net(),
            _ => return Ok(self.clone()),
        };
        let mut builder = self.set().model(0).clone().into_builder();
        for text in texts {
            // What else is wrong with a text is told when it is read as a target.
            for (name, _) in
                shorthand::tokens(text, |name| has_place(net, name)).unwrap_or_default()
            {
                if let Err(error @ ModelError::Colours(_)) = builder.resolve_place(&name) {
                    return Err(self.blame(Error::from(error).in_setting("targets", text)));
                }
            }
        }
        self.with_only(builder.build()?)
    }

    /// The same problem on the [unfolding](spp_core::Problem::unfolded) of its only model, if that
    /// is coloured.
    pub fn unfolded(&self, most_bytes: u64) -> Result<Problem, Error> {
        if !self.only()?.document.net().is_coloured() {
            return Ok(self.clone());
        }
        self.with_only(
            self.set().model(0).unfolded(most_bytes).map_err(|it| self.blame(it.into()))?,
        )
    }

    /// The targets of the only model that these texts give, such as `p=2,q=1`, else those of its
    /// file: at least one. The problem that comes with them has a place for each colour they name.
    pub fn with_targets(&self, texts: &[String]) -> Result<(Problem, Vec<Target>), Error> {
        let problem = self.with_colours_in(texts)?;
        let targets = problem.targets(texts)?;
        if targets.is_empty() { Err(Error::no_target(self)) } else { Ok((problem, targets)) }
    }

    /// With no text, they are those of the file, which may have none.
    pub(crate) fn targets(&self, texts: &[String]) -> Result<Vec<Target>, Error> {
        let document = &self.only()?.document;
        let target = |text: &String| {
            let tokens = shorthand::tokens(text, |name| has_place(document.net(), name));
            let target = tokens.map_err(Error::new).and_then(|tokens| self.target(&tokens));
            target.map_err(|error| self.blame(error.in_setting("targets", text)))
        };
        if texts.is_empty() {
            Ok(document.targets.clone())
        } else {
            texts.iter().map(target).collect()
        }
    }

    /// A target of the only model: places, each with its least number of tokens.
    fn target(&self, tokens: &[(String, u64)]) -> Result<Target, Error> {
        let (net, mut seen) = (self.only()?.document.net(), HashSet::new());
        // A colour can be spelt in several ways.
        let colour =
            |name: &str| net.is_coloured().then(|| net.clone().resolve_place(name).ok())?;
        let find = |name: &str| {
            let known = || colour(name).filter(|it| it.index() < net.places().len());
            find_place([net].into_iter(), name).or_else(|error| known().ok_or(error))
        };
        let composition = self.only()?.document.composition.as_ref();
        let token = |(name, count): &(String, u64)| match find(name)? {
            place if composition.is_some_and(|it| it.is_helper_place(place)) => {
                Err(Error::new(format!("{name:?} is a helper, and no part of a component")))
            }
            place if seen.insert(place) => Ok((place, *count)),
            place => {
                Err(Error::new(format!("the place {:?} is given twice", net.place(place).id())))
            }
        };
        tokens.iter().map(token).collect::<Result<_, _>>().map_err(|error| self.blame(error))
    }

    /// Each transition's label, with its event in the set if it is protectable.
    fn labels(&self) -> impl Iterator<Item = (&str, Option<spp_core::EventId>)> {
        let set = self.set();
        set.models().enumerate().flat_map(move |(model, (_, problem))| {
            problem.net().transitions().map(move |it| {
                let event = problem.event_of(it.key()).map(|key| set.shared_event(model, key));
                (problem.label(it.key()), event)
            })
        })
    }

    /// The events that have exactly this name. It fails if it is an event that is not protectable.
    pub(super) fn events_called(&self, name: &str) -> Result<Option<Policy>, Error> {
        let found = self.set().policy([name]).ok();
        if found.is_none() && self.labels().any(|(label, _)| label == name) {
            let hint = Hint::new("make it so", "protect").with_value(name);
            return Err(
                Error::new(format!("the event {name:?} is not protectable")).with_hint(hint)
            );
        }
        Ok(found)
    }

    fn events_named(&self, name: &str) -> Result<Policy, Error> {
        let policy = self.events_called(name)?.unwrap_or_else(|| {
            self.labels().filter(|it| matches_pattern(name, it.0)).filter_map(|it| it.1).collect()
        });
        if !policy.is_empty() {
            return Ok(policy);
        }
        let near = nearest(name, self.set().events().map(|(_, event)| event.name.as_str()));
        let near = near.map(|near| format!("; did you mean {near:?}?")).unwrap_or_default();
        Err(Error::new(format!("{}{near}", ModelError::UnknownEvent(name.into()))))
    }
}
