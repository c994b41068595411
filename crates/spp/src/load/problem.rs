//! The models with their problems, and all that loading them had to tell.

use std::collections::HashSet;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use spp_core::ProblemSet;
use spp_pnml::{Applied, Assumption, Document, Hint, Warning};

use crate::error::Error;

/// One or more models that need one policy, ready for questions. A clone is cheap.
#[derive(Clone, Debug)]
pub struct Problem(Arc<Loaded>);

#[derive(Clone, Debug)]
struct Loaded {
    set: ProblemSet,
    models: Vec<Model>,
    warnings: Vec<Warning>,
    assumptions: Vec<Assumption>,
    unused_events: Vec<String>,
    files: Vec<PathBuf>,
    denies_warnings: bool,
}

/// One model of a [`Problem`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// Its file as it was given, or its name.
    pub path: PathBuf,
    /// What was read, with the model's problem as its content.
    pub document: Document,
}

impl Problem {
    pub(super) fn new(
        models: Vec<(PathBuf, Document)>,
        tables: Applied,
        with: &[PathBuf],
        denies_warnings: bool,
    ) -> Result<Problem, Error> {
        let named = models.iter().map(|(path, document)| {
            let bare = || document.net().clone().into();
            (path.display().to_string(), document.problem().cloned().unwrap_or_else(bare))
        });
        let set = ProblemSet::new(named.collect())?;
        let documents = || models.iter().map(|model| &model.1);
        let warnings = documents().flat_map(|it| &it.warnings).chain(&tables.warnings);
        let assumptions = documents().flat_map(|it| &it.assumptions).chain(&tables.assumptions);
        let files = documents().flat_map(|it| &it.files).chain(&tables.files).chain(with);
        let mut loaded = Loaded {
            warnings: distinct(warnings, ToString::to_string),
            assumptions: distinct(assumptions, ToString::to_string),
            unused_events: distinct(&tables.unused_events, |name| name),
            files: distinct(files, |path| path),
            models: Vec::new(),
            set,
            denies_warnings,
        };
        for (at, (path, mut document)) in models.into_iter().enumerate() {
            // The set installs in each model what another has installed.
            if !loaded.set.model(at).installed().is_empty() {
                document.content = spp_pnml::Content::Problem(loaded.set.model(at).clone());
            }
            loaded.models.push(Model { path, document });
        }
        let problem = Problem(Arc::new(loaded));
        let assumed = problem.assumptions().first().map(|it| (it.to_string(), it.hint()));
        match assumed.or(problem.warnings().first().map(|it| (it.to_string(), it.hint()))) {
            Some((doubt, hint)) if denies_warnings => {
                Err(hint.cloned().into_iter().fold(Error::denied(doubt), Error::with_hint))
            }
            _ => Ok(problem),
        }
    }

    /// Replaces the problem of the only model.
    pub(super) fn with_only(&self, problem: spp_core::Problem) -> Result<Problem, Error> {
        let mut model = self.only()?.clone();
        model.document.content = match model.document.problem() {
            Some(_) => spp_pnml::Content::Problem(problem.clone()),
            None => spp_pnml::Content::Net(problem.net().clone()),
        };
        let set = ProblemSet::new(vec![(self.set().name(0).into(), problem)])?;
        Ok(Problem(Arc::new(Loaded { set, models: vec![model], ..(*self.0).clone() })))
    }

    /// The problems of the models, in the same order, under one policy.
    pub fn set(&self) -> &ProblemSet {
        &self.0.set
    }

    /// The models. There is at least one.
    pub fn models(&self) -> &[Model] {
        &self.0.models
    }

    /// The model, for a question that takes only one.
    pub fn only(&self) -> Result<&Model, Error> {
        match self.models() {
            [only] => Ok(only),
            all => Err(Error::new(format!("this takes one model, and {} are given", all.len()))),
        }
    }

    /// What the user should be told about how the models and tables were read.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// What every answer rests on.
    pub fn assumptions(&self) -> &[Assumption] {
        &self.0.assumptions
    }

    /// The rows of catalogues that match nothing.
    pub fn unused_events(&self) -> &[String] {
        &self.0.unused_events
    }

    /// Every file that the problem was made from.
    pub fn files(&self) -> &[PathBuf] {
        &self.0.files
    }

    /// Whether some net leaves out inhibitor or reset arcs.
    pub fn is_relaxed(&self) -> bool {
        self.set().is_relaxed()
    }

    /// Whether warnings are errors. Those of loading have been refused already.
    pub fn denies_warnings(&self) -> bool {
        self.0.denies_warnings
    }

    /// Whether some model has a secret.
    pub fn has_secret(&self) -> bool {
        self.set().models().any(|(_, problem)| problem.all_secrets().len() > 0)
    }

    /// Whether no secret requires anything, so that every policy is valid.
    pub fn requires_nothing(&self) -> bool {
        let mut secrets = self.set().models().flat_map(|(_, problem)| problem.all_secrets());
        secrets.all(|(_, secret)| secret.requirement == 0)
    }

    /// Names the model's file in an error, if there is only one.
    pub(crate) fn blame(&self, error: Error) -> Error {
        only_path(self.models().iter().map(|model| &*model.path))
            .into_iter()
            .fold(error, Error::in_file)
    }
}

pub(super) fn only_path<'a>(mut paths: impl Iterator<Item = &'a Path>) -> Option<PathBuf> {
    paths.next().filter(|_| paths.next().is_none()).map(PathBuf::from)
}

fn distinct<'a, T: Clone + 'a, K: Eq + Hash>(
    items: impl IntoIterator<Item = &'a T>,
    key: impl Fn(&'a T) -> K,
) -> Vec<T> {
    let mut seen = HashSet::new();
    items.into_iter().filter(|item| seen.insert(key(item))).cloned().collect()
}

pub(super) fn no_secret() -> Error {
    let hint = Hint::new("name one", "secret_actions");
    Error::new("this is a model with no secret").with_hint(hint)
}

impl Error {
    /// For a question that needs a secret.
    pub(crate) fn no_secret(problem: &Problem) -> Error {
        problem.blame(no_secret())
    }

    /// For a question that needs a target.
    pub(crate) fn no_target(problem: &Problem) -> Error {
        let hint = Hint::new("give one", "targets").with_value("p=2,q=1");
        problem.blame(Error::new("this file has no target").with_hint(hint))
    }

    /// For a warning, an assumption or the like, where those are [denied](Problem::denies_warnings).
    pub fn denied(doubt: impl std::fmt::Display) -> Error {
        Error::new(format!("{doubt} (warnings and assumptions are denied)"))
    }
}
