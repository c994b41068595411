//! The flags that make a problem of a bare net, or change the problem of a file.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use clap::{Args, ValueEnum};
use spp_core::{Cost, Counting, Event, ModelError, Net, PlaceId, Problem, ProblemBuilder};
use spp_pnml::Content;

use super::names::{self, Names};
use crate::error::Error;

#[derive(Debug, Args)]
pub(super) struct Protection {
    /// Make a place a secret that requires this clearance (1 if left out); may be repeated
    #[arg(long, value_name = "PLACE[=N]")]
    secret: Vec<String>,
    /// Make an event protectable (a number left out is the file's, else 1); may be repeated
    #[arg(long, value_name = "EVENT[=COST[:CLEARANCE]]")]
    protect: Vec<String>,
    /// Make every other visible event protectable too, at cost 1
    #[arg(long)]
    protect_all: bool,
    /// Count every event this way, whatever the file says
    #[arg(long, ignore_case = true)]
    counting: Option<CountingFlag>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum CountingFlag {
    /// Every occurrence adds clearance
    Parikh,
    /// An event adds clearance once in a run
    Indicator,
}

pub(super) fn no_secret(path: &Path) -> Error {
    let cause = "this is a net with no secret; name one, as in --secret vault=2, \
        or write a problem file with `spp init`";
    Error::unsuitable(path, cause)
}

impl Protection {
    pub fn apply(&self, content: Content, path: &Path) -> Result<Content, Error> {
        let changes_events =
            !self.protect.is_empty() || self.protect_all || self.counting.is_some();
        let (builder, base) = match content {
            _ if self.secret.is_empty() && !changes_events => return Ok(content),
            Content::Net(_) if self.secret.is_empty() => return Err(no_secret(path)),
            Content::Net(net) => (ProblemBuilder::new(net), None),
            Content::Problem(base) => (ProblemBuilder::new(base.net().clone()), Some(base)),
        };
        self.build(builder, base.as_ref(), path).map(Content::Problem)
    }

    fn build(
        &self,
        mut builder: ProblemBuilder,
        base: Option<&Problem>,
        path: &Path,
    ) -> Result<Problem, Error> {
        let blame = |error: ModelError| Error::unsuitable(path, error);
        for (place, requirement) in self.secrets(builder.net(), base, path)? {
            builder.secret(place, requirement).map_err(blame)?;
        }
        let events = self.events(builder.net(), base, path)?;
        let keys: Result<Vec<_>, _> =
            events.into_iter().map(|event| builder.event(event)).collect();
        let keys = keys.map_err(blame)?;
        if let Some(base) = base {
            // The file's events come first, so they keep their positions.
            for transition in base.net().transitions().map(|transition| transition.key()) {
                if let Some(event) = base.event_of(transition) {
                    builder.relabel(transition, keys[event.index()]).map_err(blame)?;
                }
            }
        }
        builder.build().map_err(blame)
    }

    fn secrets(
        &self,
        net: &Net,
        base: Option<&Problem>,
        path: &Path,
    ) -> Result<BTreeMap<PlaceId, u64>, Error> {
        let names = Names { path, flag: "--secret" };
        let mut secrets: BTreeMap<_, _> = base.into_iter().flat_map(Problem::secrets).collect();
        let mut given = HashSet::new();
        for value in &self.secret {
            let (place, requirement) = names::place_with_number(net, value)
                .map_err(|cause| names.error(value, one_at_a_time(value, cause)))?;
            if !given.insert(place) {
                let id = net.place(place).id().into();
                return Err(names.error(value, ModelError::DuplicateSecret(id)));
            }
            secrets.insert(place, requirement);
        }
        Ok(secrets)
    }

    fn events(&self, net: &Net, base: Option<&Problem>, path: &Path) -> Result<Vec<Event>, Error> {
        let names = Names { path, flag: "--protect" };
        let labelled = net.transitions().map(|transition| {
            let label = base.map_or(transition.label(), |base| base.label(transition.key()));
            (label, transition)
        });
        let find = |name: &str| {
            let labels = labelled.clone().map(|(label, _)| label);
            labels.clone().find(|&label| label == name).ok_or_else(|| {
                match labelled.clone().find(|(_, transition)| transition.id() == name) {
                    Some((label, _)) => format!("{name:?} is a transition; its event is {label:?}"),
                    None => names::suggest(ModelError::UnusedEvent(name.into()), name, labels),
                }
            })
        };

        let mut events = Events::default();
        for (_, event) in base.into_iter().flat_map(Problem::events) {
            *events.entry(&event.name) = event.clone();
        }
        let mut given = HashSet::new();
        for value in &self.protect {
            let (name, terms) = names::assignment(value, find)
                .map_err(|cause| names.error(value, one_at_a_time(value, cause)))?;
            if !given.insert(name) {
                return Err(names.error(value, ModelError::DuplicateEvent(name.into())));
            }
            set_terms(events.entry(name), terms).map_err(|cause| names.error(value, cause))?;
        }
        if self.protect_all {
            for (label, _) in labelled.filter(|(_, transition)| !transition.is_invisible()) {
                events.entry(label);
            }
        }
        if let Some(counting) = self.counting {
            let counting = match counting {
                CountingFlag::Parikh => Counting::Parikh,
                CountingFlag::Indicator => Counting::Indicator,
            };
            events.list.iter_mut().for_each(|event| event.counting = counting);
        }
        Ok(events.list)
    }
}

/// Events in the order in which they were first named.
#[derive(Default)]
struct Events<'a> {
    list: Vec<Event>,
    positions: HashMap<&'a str, usize>,
}

impl<'a> Events<'a> {
    fn entry(&mut self, name: &'a str) -> &mut Event {
        let position = *self.positions.entry(name).or_insert_with(|| {
            self.list.push(Event::new(name));
            self.list.len() - 1
        });
        &mut self.list[position]
    }
}

/// Reads `COST` or `COST:CLEARANCE`.
fn set_terms(event: &mut Event, terms: Option<&str>) -> Result<(), String> {
    let Some(terms) = terms else { return Ok(()) };
    let (cost, clearance) = terms.split_once(':').map_or((terms, None), |(a, b)| (a, Some(b)));
    event.cost = cost.parse::<Cost>().map_err(|error| error.to_string())?;
    event.clearance = clearance.map_or(Ok(event.clearance), names::whole_number)?;
    Ok(())
}

/// Adds a hint for a value that looks like a list.
fn one_at_a_time(value: &str, cause: String) -> String {
    if value.contains(',') { format!("{cause} (to give several, repeat the flag)") } else { cause }
}
