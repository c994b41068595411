//! Puts the reply to each question together, and gives an answer its text and its JSON.

use std::fmt;
use std::io::{self, Write};

use spp_core::{Coverability, Stop, Target};
use spp_pnml::Document;

use super::explanation::ExplanationSection;
use super::frontier::FrontierSection;
use super::run::RunToTarget;
use super::{audit, claim, doubts, policy, solution, steps, subject, verdict};
use crate::answer::{Answer, Outcome};
use crate::print::reply::Reply;
use crate::print::table::{Style, TextOut};
use crate::question::Kind;
use crate::{Problem, Status};

impl Answer {
    /// The object that the `spp` command prints as JSON, on one line.
    pub fn to_json(&self) -> String {
        into_string(|out| self.write_json(out))
    }

    /// Like [`Answer::to_json`], and ends the line. A long answer is never all in memory.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        reply(self).and(explanation(self)).list("warnings", self.warnings()).write_json(out)
    }

    /// Writes the points of a frontier as CSV. Any other answer has none.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        FrontierSection::of(self).map_or(Ok(()), |frontier| frontier.write_csv(out))
    }

    /// The warnings about the problem's files, and then those about the answer.
    pub fn warnings(&self) -> Vec<String> {
        let of_files = self.problem.warnings().iter().map(ToString::to_string);
        of_files.chain(doubts::of_answer(self, &Style::default())).collect()
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&to_text(self, Style::default()))
    }
}

/// The whole answer as text in a front end's style, without the last line break.
pub fn to_text(answer: &Answer, style: Style) -> String {
    let reply = reply(answer).and(explanation(answer));
    into_string(|out| reply.write_text(&mut TextOut::new(out, style)))
}

fn into_string(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    // Writing to memory does not fail.
    let _ = write(&mut bytes);
    String::from_utf8_lossy(bytes.trim_ascii_end()).into()
}

/// The answer without its explanation and its warnings.
pub fn reply(answer: &Answer) -> Reply<'_> {
    let Answer { problem, question, outcome, .. } = answer;
    let mut reply = match (outcome, &question.kind) {
        (Outcome::Solved { solution, alternatives }, Kind::Solve(query)) => {
            solution::of_solution(problem, query, solution, alternatives)
        }
        (Outcome::Stopped { reason, progress }, Kind::Solve(query)) => {
            solution::unknown(problem, query, *reason, progress.lower_bound, progress.best.as_ref())
        }
        (Outcome::Checked(verdicts), Kind::Check { policy, gone }) => {
            verdict::of_verdicts(problem, policy, verdicts).list("gone_events", gone.clone())
        }
        (Outcome::Audited(found), _) => audit::of_audit(problem, found, question.is_explained),
        (Outcome::Covered { targets, coverability }, _) => {
            of_coverability(&problem.models()[0].document, targets, coverability)
        }
        (Outcome::Verified(claim), _) => claim::verified(problem.set(), claim),
        (Outcome::Rejected(why), _) => Reply::new(Status::Rejected, why).field("message", why),
        (Outcome::Stopped { reason, .. }, _) => Reply::unknown(*reason),
        (Outcome::Frontier { .. }, _) => {
            FrontierSection::of(answer).map(FrontierSection::into_reply).unwrap_or_default()
        }
        // Only their own questions give these.
        (Outcome::Solved { .. } | Outcome::Checked(_), _) => Reply::unknown(Stop::Fault),
    };
    if let Kind::Solve(_) | Kind::Check { .. } | Kind::Frontier { .. } = question.kind {
        reply = doubts::with_unreachable(with_tolerance(reply, problem), answer);
    }
    if let Some(it) = answer.statistics {
        let statistics = serde_json::json!({ "checks": it.checks, "attacks": it.attacks });
        reply = reply.field("statistics", statistics);
    }
    doubts::about(problem, reply)
}

/// The rest of an answer that is to be explained.
pub fn explanation(answer: &Answer) -> Reply<'_> {
    match answer.policy_to_explain().zip(answer.explanation()) {
        Some((policy, explanation)) => Reply::default().with(ExplanationSection {
            problem: &answer.problem,
            policy,
            explanation,
        }),
        None => Reply::default(),
    }
}

/// Whether an answer still waits for its explanation.
pub fn awaits_explanation(answer: &Answer) -> bool {
    answer.policy_to_explain().is_some() && answer.explanation.is_none()
}

fn with_tolerance<'a>(reply: Reply<'a>, problem: &Problem) -> Reply<'a> {
    match problem.set().tolerance() {
        0 => reply,
        failures => reply.remark(&policy::tolerance(failures)).field("tolerate", failures),
    }
}

fn of_coverability<'a>(
    document: &'a Document,
    targets: &'a [Target],
    found: &'a Coverability,
) -> Reply<'a> {
    let net = document.net();
    match found {
        Coverability::Uncoverable => {
            Reply::new(Status::Uncoverable, subject::uncovered(net, targets))
        }
        Coverability::Coverable { target, run, .. } => {
            let target = &targets[*target];
            let sentence = format!("this run covers {}", subject::target(net, target));
            Reply::new(Status::Coverable, sentence)
                .field("target", steps::tokens(net, target.tokens()))
                .with(RunToTarget { document, run, target })
        }
        Coverability::Unknown(stop) => Reply::unknown(*stop),
    }
}
