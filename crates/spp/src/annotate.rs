//! The answer as marks in the user's own BPMN diagram.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use spp_core::{Attack, Policy, Run, SecretId, SecretKind};
use spp_pnml::diagram::{Diagram, Element, ShapeKind};
use spp_pnml::{Mark, MarkKind};

use crate::answer::strongest;
use crate::question::Kind;
use crate::view::subject::Subject;
use crate::{Answer, Error, Outcome, Problem};

impl Problem {
    /// The positions of the models that are BPMN. It fails if there is none.
    pub fn diagrams(&self) -> Result<Vec<usize>, Error> {
        let all = 0..self.models().len();
        let found: Vec<_> =
            all.filter(|&it| self.models()[it].document.diagram.is_some()).collect();
        if found.is_empty() { Err(no_diagram(self, 0)) } else { Ok(found) }
    }
}

/// The BPMN models, each with the file that its annotated diagram goes to. `out` is that file, or a
/// folder for several.
pub fn annotation_files(problem: &Problem, out: &Path) -> Result<Vec<(usize, PathBuf)>, Error> {
    let (models, mut taken) = (problem.diagrams()?, HashSet::new());
    let inputs: HashSet<_> = problem.files().iter().flat_map(|it| it.canonicalize()).collect();
    let file = |&model: &usize| {
        let name = problem.models()[model].path.file_name().unwrap_or_default();
        let path = if out.is_dir() { out.join(name).with_extension("bpmn") } else { out.into() };
        let cause = if models.len() > 1 && !out.is_dir() {
            "for several diagrams, give a folder that exists"
        } else if path.canonicalize().is_ok_and(|real| inputs.contains(&real)) {
            "it is an input of this command"
        } else if !taken.insert(path.clone()) {
            "two models have that name"
        } else {
            return Ok((model, path));
        };
        Err(Error::new(cause).in_file(path))
    };
    models.iter().map(file).collect()
}

/// A warning if a BPMN model has no drawing to put colours in.
pub fn undrawn(problem: &Problem) -> Option<String> {
    let is_bare = |diagram: &Diagram| diagram.shapes.iter().all(|shape| shape.bounds.is_none());
    let bare =
        problem.models().iter().find(|it| it.document.diagram.as_ref().is_some_and(is_bare))?;
    Some(format!("{} holds no drawing, so it gets notes but no colours", bare.path.display()))
}

fn no_diagram(problem: &Problem, model: usize) -> Error {
    Error::new("only a BPMN model can be annotated").in_file(&problem.models()[model].path)
}

impl Answer {
    /// The BPMN file of one of [`Problem::diagrams`], with the checks, the secrets and any attack in
    /// colour, and a note on each check and secret. All else in the file is as it was.
    ///
    /// # Panics
    /// If the problem has no such model.
    pub fn annotated(&self, model: usize) -> Result<Vec<u8>, Error> {
        let subject = Subject::new(&self.problem, model);
        let diagram = subject.document.diagram.as_ref();
        let diagram = diagram.ok_or_else(|| no_diagram(&self.problem, model))?;
        let mut marks = Marks { subject, diagram, list: Vec::new() };
        let (policy, requirement) = self.shown_policy();
        for (key, secret) in subject.problem.all_secrets() {
            let needed = requirement.unwrap_or(secret.requirement);
            marks.secret(key, MarkKind::Secret, &format!("Secret: needs a clearance of {needed}"));
        }
        policy.into_iter().for_each(|policy| marks.checks(&subject.local(policy)));
        if let Outcome::Audited(audit) = &self.outcome {
            audit.checkpoints.iter().for_each(|it| marks.checkpoint(&it.events));
            if let Some(bypass) = audit.bypasses.iter().find(|bypass| bypass.model == model) {
                marks.run(&bypass.run, bypass.secret, &format!("Reached without {}", bypass.event));
            }
        }
        self.attack_on(model).into_iter().for_each(|attack| marks.attack(attack));
        let annotated = spp_pnml::annotate(diagram, &marks.list);
        annotated.map_err(|error| Error::from(error).in_file(subject.name))
    }

    /// The policy that was found or checked. Of a frontier it is the strongest, with its
    /// requirement.
    fn shown_policy(&self) -> (Option<&Policy>, Option<u64>) {
        match (&self.outcome, &self.question.kind) {
            (_, Kind::Check { policy, .. }) => (Some(policy), None),
            (Outcome::Frontier { points, .. }, _) => strongest(points).unzip(),
            _ => (self.policy(), None),
        }
    }
}

/// The marks on one model.
struct Marks<'a> {
    subject: Subject<'a>,
    diagram: &'a Diagram,
    list: Vec<Mark>,
}

impl Marks<'_> {
    fn add(&mut self, element: Option<Element>, kind: MarkKind, note: &str) {
        self.list.extend(element.map(|element| Mark::new(element, kind, note)));
    }

    fn secret(&mut self, key: SecretId, kind: MarkKind, note: &str) {
        let diagram = self.diagram;
        let elements: Vec<_> = match &self.subject.problem.secret(key).kind {
            SecretKind::Place(place) => vec![diagram.place(*place)],
            SecretKind::Action(steps) => steps.iter().map(|&it| diagram.transition(it)).collect(),
            SecretKind::Marking(all) => all.tokens().iter().map(|it| diagram.place(it.0)).collect(),
            _ => Vec::new(),
        };
        elements.into_iter().for_each(|element| self.add(element, kind, note));
    }

    fn checks(&mut self, policy: &Policy) {
        let problem = self.subject.problem;
        for key in problem.net().transitions().map(|it| it.key()) {
            let Some(event) = problem.event_of(key) else { continue };
            let terms = problem.event(event);
            let cost = match problem.installed().contains(event) {
                true => "installed".into(),
                false if policy.contains(event) => format!("cost {}", terms.cost),
                false => continue,
            };
            let group = problem.group_of(key).map(|it| format!(", group {it}")).unwrap_or_default();
            let note = format!("Check: {cost}, clearance {}{group}", terms.clearance);
            self.add(self.diagram.transition(key), MarkKind::Check, &note);
        }
    }

    fn checkpoint(&mut self, events: &[String]) {
        let problem = self.subject.problem;
        for key in problem.net().transitions().map(|it| it.key()) {
            if events.iter().any(|event| event == problem.label(key)) {
                self.add(self.diagram.transition(key), MarkKind::Check, "Must be passed");
            }
        }
    }

    fn attack(&mut self, attack: &Attack) {
        let note = format!("Attack: arrives with a clearance of {}", attack.clearance());
        self.run(attack.run(), attack.secret_id(), &note);
        for key in attack.run().firings().iter().map(|firing| firing.transition) {
            if self.subject.problem.event_of(key).is_some_and(|it| attack.failed().contains(it)) {
                self.add(self.diagram.transition(key), MarkKind::Attack, "Fails in the attack");
            }
        }
    }

    /// Colours the steps of a run and the flows between them, and puts the note on its end.
    fn run(&mut self, run: &Run, secret: SecretId, note: &str) {
        let (problem, diagram) = (self.subject.problem, self.diagram);
        for key in run.firings().iter().map(|firing| firing.transition) {
            // The start of a process with no start event stands for its whole pool.
            let is_pool = |it: &Element| matches!(*it, Element::Shape(shape) if matches!(diagram.shapes[shape].kind, ShapeKind::Pool { .. }));
            let step = diagram.transition(key).filter(|it| !is_pool(it));
            self.add(step, MarkKind::Attack, diagram.caveat(key).unwrap_or_default());
            for &(place, _) in problem.net().transition(key).consume() {
                let flow = diagram.place(place).filter(|it| matches!(it, Element::Flow(_)));
                self.add(flow, MarkKind::Attack, "");
            }
        }
        match (&problem.secret(secret).kind, run.firings().last()) {
            (SecretKind::Action(_), Some(last)) => {
                self.add(diagram.transition(last.transition), MarkKind::Attack, note);
            }
            _ => self.secret(secret, MarkKind::Attack, note),
        }
    }
}
