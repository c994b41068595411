//! From models and terms to a [`Problem`].

pub(crate) mod folder;
mod inputs;
mod names;
mod policy_file;
mod problem;
mod shorthand;
mod workers;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use spp_core::Counting;
use spp_pnml::{Document, EventTerms, GroupBy, MarkingTerms, Name, ReadOptions, Table, Terms};

pub use self::inputs::Input;
pub use self::names::Names;
pub use self::policy_file::PolicyFile;
pub use self::problem::{Model, Problem};
pub use self::shorthand::Shorthand;
use self::workers::Workers;
use crate::error::Error;

/// What to read, and what is stated about it.
///
/// ```
/// use spp::{EventTerms, Format, Input, Load};
///
/// let door = "digraph { __start -> hall; hall -> vault [label=open] }";
/// let read = Load::new(Input::text("door", door, Format::Dot)).secret("vault", 1).read()?;
/// for cost in 1..4_u64 {
///     let problem = read.clone().protect(EventTerms::new("open").cost(cost)).problem()?;
///     let policy = problem.policy(&["open"].into())?;
///     assert_eq!(problem.set().cost(&policy), cost.into());
/// }
/// # Ok::<(), spp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Load {
    /// The models, which get one policy.
    pub models: Vec<Input>,
    /// Whether they are the components of one model instead.
    pub compose: bool,
    /// Laid over the terms of each problem file. A name applies to each model that has it.
    pub terms: Terms,
    /// More terms, as they are typed on a command line.
    pub shorthand: Shorthand,
    /// How to read the models and the tables.
    pub options: ReadOptions,
    /// Whether a warning, an assumption or an unreachable secret is an error.
    pub deny_warnings: bool,
    /// How many threads read the models. By default there is one a core.
    pub jobs: Option<NonZeroUsize>,
}

impl Load {
    /// One model, or a folder of them.
    pub fn new(model: impl Into<Input>) -> Load {
        Load::default().model(model)
    }

    /// Several models.
    pub fn many(models: impl IntoIterator<Item: Into<Input>>) -> Load {
        Load { models: models.into_iter().map(Into::into).collect(), ..Load::default() }
    }

    /// Opens every file, and gives a `Load` that holds all of them in memory. Its clones can be
    /// given other terms, and make their problems without reading again.
    pub fn read(mut self) -> Result<Load, Error> {
        let mut models = self.take_models(&Workers::new(self.jobs))?;
        self.terms.read_tables(models.iter_mut().map(|model| &mut model.1), &self.options)?;
        let models = models.into_iter().map(|(name, document)| Input::document(name, document));
        Ok(Load { models: models.collect(), ..self })
    }

    /// The problem that the models and the terms make together. Bare models need a secret.
    pub fn problem(self) -> Result<Problem, Error> {
        let problem = self.any()?;
        let is_bare = problem.models().iter().all(|model| model.document.problem().is_none());
        if is_bare { Err(Error::no_secret(&problem)) } else { Ok(problem) }
    }

    /// Like [`Load::problem`], for questions that a bare net can answer. If nothing is stated, its
    /// document stays a net, and its problem has no event and no secret.
    pub fn any(mut self) -> Result<Problem, Error> {
        let workers = Workers::new(self.jobs);
        let mut models = self.take_models(&workers)?;
        let Load { mut terms, shorthand, options, deny_warnings, .. } = self;
        let only = problem::only_path(models.iter().map(|model| &*model.0));
        let in_only = |error: Error| only.iter().fold(error, Error::in_file);
        shorthand.add_to(&mut terms, &models).map_err(in_only)?;
        let is_bare = models.iter().all(|it| it.1.terms.is_none() && it.1.problem().is_none());
        if is_bare && !terms.is_empty() && !terms.name_a_secret() {
            return Err(in_only(problem::no_secret()));
        }
        let applied = workers.run(models.len(), || terms.apply(&mut models, &options))?;
        Problem::new(models, applied, options.with.paths(), deny_warnings)
    }

    /// Reads the models, and composes them if that is still to do.
    fn take_models(&mut self, workers: &Workers) -> Result<Vec<(PathBuf, Document)>, Error> {
        let models = std::mem::take(&mut self.models);
        if std::mem::take(&mut self.compose) {
            Ok(vec![inputs::read_composed(models, &self.options, workers)?])
        } else {
            inputs::read(models, &self.options, workers)
        }
    }

    /// Whether it names a secret, beside those of the models.
    pub fn names_a_secret(&self) -> bool {
        self.terms.name_a_secret() || self.shorthand.names_a_secret()
    }

    /// The tables of events and the catalogues that it names.
    pub fn tables(&self) -> Vec<&Path> {
        self.terms.tables.iter().map(Table::path).collect()
    }

    fn state(mut self, change: impl FnOnce(&mut Terms)) -> Load {
        change(&mut self.terms);
        self
    }

    /// Adds a model.
    #[must_use]
    pub fn model(mut self, model: impl Into<Input>) -> Load {
        self.models.push(model.into());
        self
    }

    /// Makes the models the [components](spp_pnml::compose) of one.
    #[must_use]
    pub fn compose(self) -> Load {
        Load { compose: true, ..self }
    }

    /// Sets how files are read.
    #[must_use]
    pub fn options(self, options: ReadOptions) -> Load {
        Load { options, ..self }
    }

    /// Makes a warning, an assumption or an unreachable secret an error.
    #[must_use]
    pub fn deny_warnings(self) -> Load {
        Load { deny_warnings: true, ..self }
    }

    /// Adds a CSV table of protectable events.
    #[must_use]
    pub fn events(self, path: impl Into<PathBuf>) -> Load {
        self.state(|terms| terms.tables.push(Table::new(path)))
    }

    /// Adds a table that also serves other models, so that its rows may match nothing.
    #[must_use]
    pub fn catalogue(self, path: impl Into<PathBuf>) -> Load {
        self.state(|terms| terms.tables.push(Table::new(path).catalogue()))
    }

    /// Makes an event protectable, or those that a pattern matches. It overrides the tables.
    #[must_use]
    pub fn protect(self, event: impl Into<EventTerms>) -> Load {
        self.state(|terms| terms.events.push(event.into()))
    }

    /// Makes every other visible event protectable.
    #[must_use]
    pub fn protect_all(self) -> Load {
        self.state(|terms| terms.protect_all = true)
    }

    /// Makes the events protectable that an automaton calls controllable.
    #[must_use]
    pub fn protect_controllable(self) -> Load {
        self.state(|terms| terms.protect_controllable = true)
    }

    /// Counts every event this way.
    #[must_use]
    pub fn counting(self, counting: Counting) -> Load {
        self.state(|terms| terms.counting = Some(counting))
    }

    /// Names a check that exists already.
    #[must_use]
    pub fn installed(self, event: impl Into<Name>) -> Load {
        self.state(|terms| terms.installed.push(event.into()))
    }

    /// Lets each transition be protected by itself.
    #[must_use]
    pub fn per_transition(self) -> Load {
        self.state(|terms| terms.per_transition = true)
    }

    /// Makes each BPMN lane a group.
    #[must_use]
    pub fn group_by_lane(self) -> Load {
        self.state(|terms| terms.group_by = Some(GroupBy::Lane))
    }

    /// Demands that a policy stay valid when any so many of its checks fail.
    #[must_use]
    pub fn tolerate(self, failures: u32) -> Load {
        self.state(|terms| terms.tolerate = Some(failures))
    }

    /// Adds a secret place.
    #[must_use]
    pub fn secret(self, place: impl Into<Name>, requirement: u64) -> Load {
        self.state(|terms| terms.secrets.push((place.into(), requirement)))
    }

    /// Makes each state that an automaton marks a secret, unless it is initial.
    #[must_use]
    pub fn secret_marked(self, requirement: u64) -> Load {
        self.state(|terms| terms.secret_marked = Some(requirement))
    }

    /// Adds a secret action.
    #[must_use]
    pub fn secret_action(self, action: impl Into<Name>, requirement: u64) -> Load {
        self.state(|terms| terms.secret_actions.push((action.into(), requirement)))
    }

    /// Adds a secret marking: places, each with its least number of tokens.
    #[must_use]
    pub fn secret_marking(
        self,
        name: impl Into<Name>,
        tokens: impl IntoIterator<Item = (impl Into<Name>, u64)>,
        requirement: u64,
    ) -> Load {
        self.state(|terms| terms.secret_markings.push(MarkingTerms::new(name, tokens, requirement)))
    }

    /// Names an action after which the clearance is 0.
    #[must_use]
    pub fn reset(self, action: impl Into<Name>) -> Load {
        self.state(|terms| terms.resets.push(action.into()))
    }

    /// Gives every secret this requirement.
    #[must_use]
    pub fn requirement(self, requirement: u64) -> Load {
        self.state(|terms| terms.requirement = Some(requirement))
    }
}
