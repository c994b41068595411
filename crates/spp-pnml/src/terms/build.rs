//! Builds each model's problem from its own terms and those that all share, and then demands that
//! every name was of use in some model.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use spp_core::{ModelError, Problem};

use super::checks::Known;
use super::model::Model;
use super::name::Found;
use super::rows::RowIndex;
use super::secrets::{find_action, find_place};
use super::table::{self, Table};
use super::{Name, Terms};
use crate::assumption::Assumption;
use crate::document::{Content, Document};
use crate::error::{Error, ErrorKind, Result};
use crate::events::read_events;
use crate::near::transition_names;
use crate::options::ReadOptions;
use crate::warning::Warning;

/// What [`Terms::apply`] has to tell.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Applied {
    /// The rows of catalogues that match nothing.
    pub unused_events: Vec<String>,
    /// What the user should be told about the tables and the groups.
    pub warnings: Vec<Warning>,
    /// What had to be assumed of the tables' numbers, and of patterns.
    pub assumptions: Vec<Assumption>,
    /// The tables' files.
    pub files: Vec<PathBuf>,
}

impl Terms {
    /// Reads the tables that these terms and those of the documents name, each file once.
    /// [`Terms::apply`] does so if need be.
    pub fn read_tables<'a>(
        &mut self,
        documents: impl IntoIterator<Item = &'a mut Document>,
        options: &ReadOptions,
    ) -> Result<(), Error> {
        let mut read = FxHashMap::<_, Arc<table::Content>>::default();
        let mut fill = |table: &mut Table| {
            if table.content.is_some() {
                return Ok(());
            }
            let file = table.path.canonicalize().unwrap_or_else(|_| table.path.clone());
            let content = match read.get(&file) {
                Some(content) => content.clone(),
                None => {
                    let ignore = [&options.ignore[..], &table.ignore].concat();
                    let options = ReadOptions { ignore, ..options.clone() };
                    table::Content::new(read_events(&table.path, &options)?)?
                }
            };
            table.content = Some(read.entry(file).or_insert(content).clone());
            Ok(())
        };
        self.tables.iter_mut().try_for_each(&mut fill)?;
        let stated = documents.into_iter().filter_map(|document| document.terms.as_mut());
        stated.flat_map(|terms| &mut terms.tables).try_for_each(fill)
    }

    /// Lays these terms over those of each named model, and gives it its problem as its content.
    /// If nothing is stated anywhere, the models stay bare nets.
    ///
    /// A name applies to each model that has it, and is an error if none has. A secret replaces
    /// the model's own of that kind and name. The options are for reading tables.
    ///
    /// After an error the documents have lost their terms, and must be read again.
    ///
    /// It starts no thread. Called in a rayon pool, it shares the models among that pool's.
    pub fn apply(
        mut self,
        models: &mut [(PathBuf, Document)],
        options: &ReadOptions,
    ) -> Result<Applied, Error> {
        self.read_tables(models.iter_mut().map(|model| &mut model.1), options)?;
        let stated = |(_, document): &mut (_, Document)| {
            document.terms.take().or_else(|| document.problem().map(Terms::from))
        };
        let own: Vec<_> = models.iter_mut().map(stated).collect();
        if self.is_empty() && own.iter().all(Option::is_none) {
            return Ok(Applied::default());
        }
        for (_, document) in models.iter_mut() {
            // As a problem, a net is shared and not copied.
            if let Content::Net(net) = &mut document.content {
                document.content = Content::Problem(std::mem::take(net).into());
            }
        }
        let none = Terms::default();
        let views = models.iter().zip(&own).map(|((name, document), terms)| Model {
            name,
            document,
            terms: terms.as_ref().unwrap_or(&none),
        });
        let (problems, applied) = self.build(&views.collect::<Vec<_>>())?;
        for ((_, document), problem) in models.iter_mut().zip(problems) {
            document.content = Content::Problem(problem);
        }
        Ok(applied)
    }

    fn build(&self, models: &[Model]) -> Result<(Vec<Problem>, Applied)> {
        let in_only = |error: Error| match models {
            [only] => only.blame(error),
            _ => error,
        };
        let (mut found, index) = (Found::default(), RowIndex::new(&self.events).map_err(in_only)?);
        let checks = found.in_each(models.iter(), |model, found| {
            model.own_checks(self, found).map_err(|error| model.blame(error))
        })?;
        // Only shared terms can make an event protectable that a model has no terms for.
        let stated = checks.iter().rev().filter(|_| !self.is_empty()).flat_map(|it| &it.events);
        let known: Known = stated.map(|event| (event.name.clone(), event.clone())).collect();
        let tolerance = models.iter().filter_map(|model| model.terms.tolerate).max();
        let problems = found.in_each(models.iter().zip(checks), |(model, mut checks), found| {
            checks.lay(self, &index, &known, found);
            let tolerance = self.tolerate.or(model.terms.tolerate).or(tolerance).unwrap_or(0);
            model.problem(self, checks, tolerance, found).map_err(|error| model.blame(error))
        })?;

        let mut tables = Tables::default();
        for (model, problem) in models.iter().zip(&problems) {
            let search = Search { problems: std::slice::from_ref(problem), found: &found };
            search.demand_all(model.terms).map_err(|error| model.blame(error))?;
            tables.note(model.terms, &search)?;
            tables.applied.warnings.extend(model.regrouping(self, problem));
            tables.applied.warnings.extend(model.marked_start(self));
            tables.applied.assumptions.extend(model.passed_over(problem));
            demand_marks(model.terms, std::slice::from_ref(model)).map_err(|it| model.blame(it))?;
        }
        demand_marks(self, models).map_err(in_only)?;
        let search = Search { problems: &problems, found: &found };
        tables.note(self, &search)?;
        search.demand_all(self).map_err(in_only)?;
        Ok((problems, tables.applied))
    }
}

/// Fails if the terms ask for something of the files that none of them has.
fn demand_marks(terms: &Terms, models: &[Model]) -> Result<()> {
    let none = |has: &dyn Fn(&Document) -> bool| !models.iter().any(|model| has(model.document));
    let is_marked_later =
        |it: &Document| it.marked.iter().any(|&at| it.net().place(at).tokens() == 0);
    let cause = if terms.group_by.is_some() && !models.iter().any(Model::has_lanes) {
        "there are no lanes to group by; only a BPMN diagram can have them"
    } else if terms.secret_marked.is_some() && none(&is_marked_later) {
        "no state is marked, initial ones aside; only an automaton can mark them"
    } else if terms.protect_controllable && none(&|it| !it.controllable.is_empty()) {
        "no event is controllable; only libFAUDES and DESUMA files can say so"
    } else {
        return Ok(());
    };
    Err(Error::new(ErrorKind::Unsupported(cause.into())))
}

/// What became of looking for names in some models.
struct Search<'a> {
    problems: &'a [Problem],
    found: &'a Found,
}

impl Search<'_> {
    /// Fails for the first name that no model had, but for those in tables.
    fn demand_all(&self, terms: &Terms) -> Result<()> {
        let nets = self.problems.iter().map(Problem::net);
        let no_transition = |name: &str| {
            let error = Error::from(ModelError::UnknownTransition(name.into()));
            Some(error.near(name, nets.clone().flat_map(transition_names)))
        };
        let no_event = |name: &str| Some(self.no_event(name));
        let no_place = |name: &str| find_place(nets.clone(), name).err();
        let no_action = |name: &str| find_action(self.problems.iter(), name).err();
        let apart = |_: &str| {
            let cause = "no one model has all the places of this marking";
            Some(Error::new(ErrorKind::Malformed(cause.into())))
        };
        let (events, markings) = (terms.events.iter(), terms.secret_markings.iter());
        let groups = terms.transition_groups.iter().map(|it| &it.0);
        let tokens = markings.clone().flat_map(|it| &it.tokens).map(|it| &it.0);
        self.demand("protect", events.clone().flat_map(|row| &row.transitions), no_transition)?;
        self.demand("protect", events.map(|row| &row.name), no_event)?;
        self.demand("installed", &terms.installed, no_event)?;
        self.demand("transition_groups", groups, no_transition)?;
        self.demand("secrets", terms.secrets.iter().map(|it| &it.0), no_place)?;
        self.demand("secret_actions", terms.secret_actions.iter().map(|it| &it.0), no_action)?;
        self.demand("secret_markings", tokens, no_place)?;
        self.demand("secret_markings", markings.map(|it| &it.name), apart)?;
        self.demand("resets", &terms.resets, no_action)
    }

    fn demand<'n>(
        &self,
        setting: &'static str,
        names: impl IntoIterator<Item = &'n Name>,
        explain: impl Fn(&str) -> Option<Error>,
    ) -> Result<()> {
        let Some(name) = names.into_iter().find(|name| self.found.lacks(name)) else {
            return Ok(());
        };
        let nothing = || Error::new(ErrorKind::Malformed("this name matches nothing".into()));
        Err(name.blame(setting, explain(name.as_str()).unwrap_or_else(nothing)))
    }

    fn no_event(&self, name: &str) -> Error {
        let transitions = || {
            let problems = self.problems.iter();
            problems.flat_map(|it| it.net().transitions().map(|view| (view, it.label(view.key()))))
        };
        let mut same = transitions()
            .filter(|(view, _)| view.id() == name || view.aliases().any(|alias| alias == name));
        if let Some((_, label)) = same.next() {
            let cause = format!("{name:?} is a transition; its event is {label:?}");
            return Error::new(ErrorKind::Malformed(cause));
        }
        let visible = transitions().filter(|(view, _)| !view.is_invisible());
        Error::from(ModelError::UnusedEvent(name.into())).near(name, visible.map(|it| it.1))
    }
}

/// Goes through each table once.
#[derive(Default)]
struct Tables {
    seen: FxHashSet<(*const super::table::Content, bool)>,
    applied: Applied,
}

impl Tables {
    fn note(&mut self, terms: &Terms, search: &Search) -> Result<()> {
        for table in &terms.tables {
            let Some(content) = &table.content else { continue };
            if !self.seen.insert((Arc::as_ptr(content), table.is_catalogue)) {
                continue;
            }
            let names = content.rows.iter().map(|row| &row.name);
            if table.is_catalogue {
                let unused = names.filter(|name| search.found.lacks(name));
                self.applied.unused_events.extend(unused.map(|name| name.as_str().to_owned()));
            } else {
                let no_event = |name: &str| Some(content.table.advise(search.no_event(name)));
                let demanded = search.demand("events", names, no_event);
                demanded.map_err(|error| error.in_file(Some(table.path())))?;
            }
            self.applied.warnings.extend_from_slice(&content.table.warnings);
            self.applied.assumptions.extend_from_slice(&content.table.assumptions);
            self.applied.files.extend(table.is_file.then(|| table.path().into()));
        }
        Ok(())
    }
}
