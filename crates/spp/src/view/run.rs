//! The runs that answer a question: attacks, runs to a secret, and runs that cover a target.

use std::io::{self, Write};

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use spp_core::{Attack, Policy, Run, SecretId, SecretKind, Target};
use spp_pnml::Document;

use super::steps::NamedRun;
use super::subject::Subject;
use crate::Problem;
use crate::print::json::Object;
use crate::print::reply::Section;
use crate::print::table::TextOut;
use crate::print::text::Safe;

/// A run that covers a target: the field `run`.
pub struct RunToTarget<'a> {
    pub document: &'a Document,
    pub run: &'a Run,
    pub target: &'a Target,
}

impl RunToTarget<'_> {
    pub fn is_real(&self) -> bool {
        self.document.net().is_real_run(self.run, self.target)
    }
}

impl Serialize for RunToTarget<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        NamedRun::of_net(self.document, self.run).add_fields(&mut map, || self.is_real())?;
        map.end()
    }
}

impl Section for RunToTarget<'_> {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        object.field("run", self)
    }

    fn text(&self, out: &mut TextOut) -> io::Result<()> {
        let steps = NamedRun::of_net(self.document, self.run);
        steps.write(out)?;
        steps.write_remarks(out, || self.is_real())
    }
}

/// A run that reaches a secret, with its clearance if it is under a policy.
pub struct RunToSecret<'a> {
    pub subject: Subject<'a>,
    /// In the model's keys.
    pub policy: Option<Policy>,
    pub run: &'a Run,
    pub secret: SecretId,
}

impl RunToSecret<'_> {
    pub fn steps(&self) -> NamedRun<'_> {
        let clearances = |policy| self.subject.problem.clearance_steps(policy, self.run);
        NamedRun::of_problem(
            self.subject,
            self.run,
            self.policy.as_ref().map_or(Vec::new(), clearances),
        )
    }

    pub fn is_real(&self) -> bool {
        self.subject.problem.is_real_run(self.run, self.secret)
    }

    pub fn write(&self, out: &mut TextOut) -> io::Result<()> {
        let steps = self.steps();
        steps.write(out)?;
        steps.write_remarks(out, || self.is_real())
    }
}

impl Serialize for RunToSecret<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.steps().add_fields(&mut map, || self.is_real())?;
        map.end()
    }
}

/// An attack with the policy that it defeats: the field `attack`.
pub struct AttackSection<'a> {
    pub subject: Subject<'a>,
    /// In the model's keys.
    pub policy: Policy,
    pub attack: &'a Attack,
    /// The event whose attack has been shown with the very same run, which is then not repeated.
    pub same_run_as: Option<&'a str>,
}

impl<'a> AttackSection<'a> {
    /// `policy` is in the keys of the whole problem.
    pub fn new(problem: &'a Problem, policy: &Policy, attack: &'a Attack) -> Self {
        let subject = Subject::new(problem, attack.model());
        AttackSection { subject, policy: subject.local(policy), attack, same_run_as: None }
    }

    pub fn steps(&self) -> NamedRun<'a> {
        let clearances = self.attack.clearance_steps(self.subject.problem, &self.policy);
        NamedRun::of_problem(self.subject, self.attack.run(), clearances)
    }

    /// The checks that grant nothing in it.
    pub fn failed(&self) -> Vec<&'a str> {
        self.attack.failed().iter().map(|key| &*self.subject.problem.event(key).name).collect()
    }

    /// What it achieves.
    pub fn ending(&self) -> String {
        let key = self.attack.secret_id();
        let verb = match self.subject.problem.secret(key).kind {
            SecretKind::Place(_) => "enters",
            _ => "reaches",
        };
        let (clearance, required) = (self.attack.clearance(), self.attack.required());
        let secret = self.subject.secret_in_model(key);
        let failed = failures(self.subject, self.attack.failed());
        format!("{verb} {secret} with clearance {clearance}, below the required {required}{failed}")
    }

    pub fn is_real(&self) -> bool {
        self.attack.is_real(self.subject.problem)
    }
}

impl Serialize for AttackSection<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        let problem = self.subject.problem;
        let secret = problem.secret(self.attack.secret_id());
        map.serialize_entry("secret", &secret.name)?;
        if let SecretKind::Place(key) = secret.kind
            && let Some(name) = problem.net().place(key).name()
        {
            map.serialize_entry("secret_name", name)?;
        }
        map.serialize_entry("model", self.subject.name)?;
        map.serialize_entry("required", &self.attack.required())?;
        map.serialize_entry("clearance", &self.attack.clearance())?;
        if problem.tolerance() > 0 {
            map.serialize_entry("failed", &self.failed())?;
        }
        match self.same_run_as {
            Some(event) => map.serialize_entry("same_run_as", event)?,
            None => self.steps().add_fields(&mut map, || self.is_real())?,
        }
        map.end()
    }
}

impl Section for AttackSection<'_> {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        object.field("attack", self)
    }

    fn text(&self, out: &mut TextOut) -> io::Result<()> {
        if let Some(event) = self.same_run_as {
            return writeln!(out, "  the run shown for {} {}", Safe(event), Safe(&self.ending()));
        }
        let steps = self.steps();
        steps.write(out)?;
        writeln!(out, "  {}", Safe(&self.ending()))?;
        steps.write_remarks(out, || self.is_real())
    }
}

/// The clause that names the checks that grant nothing in a run. Their keys are the model's.
pub fn failures(subject: Subject, failed: &Policy) -> String {
    let names: Vec<_> = failed.iter().map(|key| subject.problem.event(key).name.as_str()).collect();
    match &names[..] {
        [] => String::new(),
        [one] => format!(", when the check on {one} fails"),
        many => format!(", when the checks on {} fail", many.join(" and ")),
    }
}
