//! Puts a question to `spp-core`, and makes an answer of what comes back.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

use spp_core::{
    Certificate, FrontierPoint, ModelError, Options, Policy, Progress, Query, Reach, Rejection,
    Solution, Stop,
};

use crate::answer::{Answer, Outcome};
use crate::certificate::CertificateFile;
use crate::print::table::Style;
use crate::question::{Kind, Question};
use crate::view::doubts;
use crate::{Error, Problem};

/// How far an answer has come. [`ask_with`] shows it at each stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The search goes on. It is what is known so far, for [`Answer::cut_short`].
    Provisional,
    /// It has its status for good. The certificate and the explanation are still to come.
    Answered,
    /// It has its certificate too, if one was asked for.
    Proved,
}

/// Finds the cheapest valid policy. It is short for [`ask`] with [`Question::solve`].
pub fn solve(problem: &Problem, query: &Query, options: &Options) -> Result<Answer, Error> {
    ask(problem, Question::solve(query.clone()), options)
}

/// Decides whether a policy is valid. It is short for [`ask`] with [`Question::check`].
pub fn check(problem: &Problem, policy: &Policy, options: &Options) -> Result<Answer, Error> {
    ask(problem, Question::check(policy.clone()), options)
}

/// Answers a question. The limits of `options` hold for the whole call, and one that is reached
/// gives the status `unknown`, not an error.
pub fn ask(problem: &Problem, question: Question, options: &Options) -> Result<Answer, Error> {
    ask_with(problem, question, options, |_, _| {})
}

/// Like [`ask`], and shows the answer to `listener` as it grows, so that a slow proof or
/// explanation need not hold it back.
pub fn ask_with(
    problem: &Problem,
    mut question: Question,
    options: &Options,
    mut listener: impl FnMut(Stage, &Answer) + Send,
) -> Result<Answer, Error> {
    let started = Instant::now();
    if let Kind::Check { policy, .. } = &mut question.kind {
        *policy = policy.iter().chain(problem.set().installed().iter()).collect();
    }
    let pending = Outcome::Stopped { reason: Stop::Cancelled, progress: Progress::default() };
    let answer = Answer::new(problem, &question, pending);
    listener(Stage::Provisional, &answer);

    let mut asking = Asking { problem, options, answer, listener: &mut listener };
    let certificate = asking.search(&question.kind)?;
    let mut answer = asking.answer;
    if let Some(denied) = denied(&answer) {
        return Err(denied);
    }
    answer.certificate = certificate.map(|proof| proof.map(Arc::new));
    listener(Stage::Proved, &answer);

    if let Some(policy) = answer.policy_to_explain() {
        let mut options = options.clone();
        options.timeout = options.timeout.map(|timeout| timeout.saturating_sub(started.elapsed()));
        answer.explanation = Some(Arc::new(problem.set().explain(policy, &options)?));
    }
    Ok(answer)
}

/// `None` unless one was asked for.
type Proof = Option<Result<Certificate, Stop>>;

struct Asking<'a> {
    problem: &'a Problem,
    options: &'a Options,
    answer: Answer,
    listener: &'a mut (dyn FnMut(Stage, &Answer) + Send),
}

impl Asking<'_> {
    fn search(&mut self, question: &Kind) -> Result<Proof, Error> {
        let problem = self.problem;
        let found = match question {
            Kind::Audit { .. } | Kind::Frontier { .. } if !problem.has_secret() => {
                return Err(Error::no_secret(problem));
            }
            Kind::Solve(query) => self.solve(query),
            Kind::Check { policy, .. } => self.check(policy),
            Kind::Audit { must_pass } => self.audit(must_pass),
            Kind::Frontier { up_to, query } => self.frontier(*up_to, query),
            Kind::Cover(targets) => return self.cover(targets),
            Kind::Verify { file, targets } => return self.verify(file, targets).map(|()| None),
        };
        found.map_err(|error| match problem.models() {
            [model] => Error::from(error).in_file(&model.path),
            _ => error.into(),
        })
    }

    fn solve(&mut self, query: &Query) -> Result<Proof, ModelError> {
        let found = self.problem.set().solve(query, self.options, |found| {
            self.answer.unreachable = Some(found.unreachable.clone());
            self.answer.statistics = Some(found.statistics);
            let (solution, alternatives) = (found.outcome.clone(), found.alternatives.clone());
            self.settle(Outcome::Solved { solution, alternatives });
        })?;
        Ok(found.certificate)
    }

    fn check(&mut self, policy: &Policy) -> Result<Proof, ModelError> {
        let found = self.problem.set().check(policy, self.options, |found| {
            self.answer.unreachable = Some(found.unreachable.clone());
            self.settle(Outcome::Checked(found.verdicts.clone()));
        })?;
        Ok(found.certificate)
    }

    fn audit(&mut self, must_pass: &[String]) -> Result<Proof, ModelError> {
        let found = self.problem.set().audit_with(must_pass, self.options, |audit| {
            let unreachable = audit.secrets.iter().filter(|it| it.reach == Reach::Unreachable);
            self.answer.unreachable = Some(unreachable.map(|it| (it.model, it.secret)).collect());
            self.settle(Outcome::Audited(Arc::new(audit.clone())));
        })?;
        Ok(found.certificate)
    }

    fn frontier(&mut self, up_to: u64, query: &Query) -> Result<Proof, ModelError> {
        let (mut points, mut unreachable, mut stopped) = (Vec::new(), BTreeSet::new(), None);
        let mut show = |points: &[Arc<FrontierPoint>]| {
            let (points, stopped) = (points.to_vec(), Some(Stop::Cancelled));
            self.answer.outcome = Outcome::Frontier { points, stopped };
            (self.listener)(Stage::Provisional, &self.answer);
        };
        show(&points);
        let found = self.problem.set().frontier(up_to, query, self.options, |point| {
            if let Solution::Unknown { reason, .. } = point.answer.outcome {
                stopped = Some(reason);
            }
            unreachable.extend(point.answer.unreachable.iter().copied());
            points.push(Arc::new(point.clone()));
            show(&points);
        })?;
        self.answer.unreachable = Some(unreachable.into_iter().collect());
        self.settle(Outcome::Frontier { points, stopped });
        Ok(found.certificate)
    }

    fn cover(&mut self, texts: &[String]) -> Result<Proof, Error> {
        let (problem, targets) = self.problem.with_targets(texts)?;
        self.answer.problem = problem.clone();
        let net = problem.only()?.document.net();
        let found = spp_core::cover_with(net, &targets, self.options, |found| {
            let (targets, coverability) = (targets.clone(), found.outcome.clone());
            self.settle(Outcome::Covered { targets, coverability });
        })?;
        Ok(found.certificate)
    }

    fn verify(&mut self, file: &CertificateFile, texts: &[String]) -> Result<(), Error> {
        // A colour that the net lacks is a reason to reject the certificate, and no error.
        let named = self.problem.with_colours_in(&file.target_places());
        let problem = named.as_ref().unwrap_or(self.problem).with_colours_in(texts)?;
        let is_problem = problem.models().iter().any(|it| it.document.problem().is_some());
        let of_net =
            (!is_problem || !texts.is_empty()).then(|| problem.targets(texts)).transpose()?;
        let claim = |certificate: &Certificate| match of_net.as_deref() {
            None => problem.set().verify(certificate, self.options),
            Some(targets) => {
                let (net, asked) =
                    (problem.set().model(0).net(), Some(targets).filter(|it| !it.is_empty()));
                spp_core::verify_cover_within(net, asked, certificate, self.options)
            }
        };
        let outcome = match file.0.as_deref().map(claim) {
            Ok(Ok(claim)) => Outcome::Verified(claim),
            Ok(Err(Rejection::Stopped(reason))) => {
                Outcome::Stopped { reason, progress: Progress::default() }
            }
            Ok(Err(rejection)) => Outcome::Rejected(rejection.to_string()),
            Err(fault) => Outcome::Rejected(fault.clone()),
        };
        self.answer.problem = problem;
        self.settle(outcome);
        Ok(())
    }

    fn settle(&mut self, outcome: Outcome) {
        self.answer.outcome = outcome;
        if denied(&self.answer).is_none() {
            (self.listener)(Stage::Answered, &self.answer);
        }
    }
}

/// The error that stands for an answer with a warning, where warnings are denied.
fn denied(answer: &Answer) -> Option<Error> {
    if !answer.problem.denies_warnings() {
        return None;
    }
    let mut warnings = doubts::of_answer(answer, &Style::default()).into_iter();
    let warning =
        warnings.next().or_else(|| doubts::unreachable(answer, &Style::default()).pop())?;
    Some(Error::denied(warning))
}
