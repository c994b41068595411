//! Builds the problem of one model, with what its diagram has to say of lanes and subprocesses.

use std::path::Path;

use spp_core::{ModelError, Problem, ProblemBuilder, SecretKind, TransitionId, matches_pattern};

use super::Terms;
use super::checks::{Checks, Known, transition};
use super::name::Found;
use super::rows::{RowIndex, own_text};
use super::secrets::Secrets;
use crate::assumption::Assumption;
use crate::diagram::Diagram;
use crate::document::{Content, Document};
use crate::error::{Error, Result, list};
use crate::hint::Hint;
use crate::warning::{Warning, WarningKind};

/// The group of all that is in no lane. Nothing shows that two such tasks have two roles.
const NO_LANE: &str = "(no lane)";

/// One model with the terms that its file states.
pub(super) struct Model<'a> {
    pub name: &'a Path,
    pub document: &'a Document,
    pub terms: &'a Terms,
}

impl<'a> Model<'a> {
    pub fn blame(&self, error: Error) -> Error {
        let error = error.locate(|offset| self.terms.text.as_ref()?.locate(offset));
        error.in_file(Some(self.name).filter(|name| !name.as_os_str().is_empty()))
    }

    pub fn own_checks(&self, shared: &'a Terms, found: &mut Found) -> Result<Checks<'a>> {
        let index = RowIndex::new(&self.terms.events)?;
        let mut checks = Checks::new(self.document, self.name, [self.terms, shared], found)?;
        checks.lay(self.terms, &index, &Known::default(), found);
        Ok(checks)
    }

    pub fn problem(
        &self,
        shared: &Terms,
        checks: Checks,
        tolerance: u32,
        found: &mut Found,
    ) -> Result<Problem> {
        let mut builder = match &self.document.content {
            Content::Problem(problem) => ProblemBuilder::on_net_of(problem),
            Content::Net(net) => ProblemBuilder::new(net.clone()),
        };
        checks.add_to(&mut builder)?;
        builder.tolerate(tolerance);
        self.add_groups(shared, &mut builder, found)?;
        let mut own = Secrets::new(self.terms, &mut builder, found)?;
        let later = Secrets::new(shared, &mut builder, found)?;
        own.give_way_to(&later);
        own.add_to(&mut builder)?;
        later.add_to(&mut builder)?;
        self.add_marked(shared, &mut builder)?;
        let problem = checks.finish(self.with_completions(builder.build()?)?)?;
        if let Some(composition) = &self.document.composition {
            composition.admits(&problem)?;
        }
        match shared.requirement.or(self.terms.requirement) {
            Some(requirement) => Ok(problem.with_requirement(requirement)?),
            None => Ok(problem),
        }
    }

    /// A marked state that is a secret by name keeps that requirement.
    fn add_marked(&self, shared: &Terms, builder: &mut ProblemBuilder) -> Result<()> {
        let Some(requirement) = shared.secret_marked.or(self.terms.secret_marked) else {
            return Ok(());
        };
        for &place in &self.document.marked {
            match builder.secret(place, requirement) {
                Ok(()) | Err(ModelError::DuplicateSecret(_) | ModelError::MarkedSecret(_)) => {}
                Err(other) => return Err(other.into()),
            }
        }
        Ok(())
    }

    /// Automata often mark the state that they start in, before which there can be no check.
    pub fn marked_start(&self, shared: &Terms) -> Option<Warning> {
        shared.secret_marked.or(self.terms.secret_marked)?;
        let marked = self.document.marked.iter().map(|&place| self.document.net().place(place));
        let initial: Vec<_> = marked.filter(|it| it.tokens() > 0).map(|it| it.id()).collect();
        let text =
            format!("an initial state is no secret, though it is marked: {}", list(&initial));
        (!initial.is_empty())
            .then(|| Warning::new(WarningKind::MarkedStart, text).in_file(self.name))
    }

    fn add_groups(
        &self,
        shared: &Terms,
        builder: &mut ProblemBuilder,
        found: &mut Found,
    ) -> Result<()> {
        for (name, group) in self.terms.transition_groups.iter().chain(&shared.transition_groups) {
            if let Some(key) = transition(builder.net(), name, "transition_groups", found)? {
                builder.group(key, group)?;
            }
        }
        if let Some(diagram) = self.lanes(shared) {
            for key in self.transitions() {
                builder.group(key, diagram.lane(key).unwrap_or(NO_LANE))?;
            }
        }
        Ok(())
    }

    fn transitions(&self) -> impl Iterator<Item = TransitionId> {
        self.document.net().transitions().map(|transition| transition.key())
    }

    /// The diagram, if its lanes are to be groups.
    fn lanes(&self, shared: &Terms) -> Option<&Diagram> {
        shared.group_by.or(self.terms.group_by).and(self.document.diagram.as_ref())
    }

    pub fn has_lanes(&self) -> bool {
        let diagram = self.document.diagram.as_ref();
        diagram.is_some_and(|diagram| self.transitions().any(|key| diagram.lane(key).is_some()))
    }

    /// A subprocess that is a reset also resets when it ends, or a check inside it would survive.
    fn with_completions(&self, problem: Problem) -> Result<Problem, ModelError> {
        let completions = self.document.diagram.iter().flat_map(|diagram| &diagram.completions);
        let ends = completions.filter(|it| problem.is_reset(*it.0)).map(|it| *it.1);
        let ends: Vec<_> = ends.filter(|&end| !problem.is_reset(end)).collect();
        if ends.is_empty() {
            return Ok(problem);
        }
        let (net, mut builder) = (self.document.net(), problem.into_builder());
        ends.into_iter().try_for_each(|end| builder.reset(net.transition(end).id()))?;
        builder.build()
    }

    pub fn regrouping(&self, shared: &Terms, problem: &Problem) -> Option<Warning> {
        self.lanes(shared)?;
        let group = problem.events().find_map(|(_, event)| event.group.as_ref())?;
        let text = format!("lanes take the place of the events' own groups, such as {group:?}");
        Some(Warning::new(WarningKind::Regrouped, text).in_file(self.name))
    }

    /// A pattern passes over invisible steps, and so over a subprocess that its user may mean.
    pub fn passed_over(&self, problem: &Problem) -> Option<Assumption> {
        let diagram = self.document.diagram.as_ref()?;
        let is_pattern = |name: &str| name.contains('*') && own_text(name) > 0;
        let secrets = problem.all_secrets().filter_map(|(_, secret)| match &secret.kind {
            SecretKind::Action(keys) => Some((&secret.name, Some(keys), "secret_actions")),
            _ => None,
        });
        let resets = problem.resets().iter().map(|name| (name, None, "resets"));
        let mut patterns = secrets.chain(resets).filter(|(name, ..)| is_pattern(name));
        patterns.find_map(|(pattern, keys, setting)| {
            let is_meant = |key| keys.map_or(problem.is_reset(key), |keys| keys.contains(&key));
            let entries = self.transitions().filter(|&key| diagram.completion(key).is_some());
            let left = entries.filter(|&key| !is_meant(key));
            let mut names = left.flat_map(|key| problem.net().transition(key).aliases());
            let is_secret = |name| problem.all_secrets().any(|(_, secret)| secret.name == name);
            let name = names.find(|&name| {
                matches_pattern(pattern, name) && !(keys.is_some() && is_secret(name))
            })?;
            let assumed = format!("is not meant by the pattern {pattern:?}");
            let assumed = Assumption::new(format!("the subprocess {name:?}"), assumed);
            let hint = Hint::new("name it too", setting).with_value(name);
            Some(assumed.with_hint(hint).in_file(self.name))
        })
    }
}
