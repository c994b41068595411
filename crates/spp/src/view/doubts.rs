//! What qualifies an answer: assumptions, arcs that were left out, and secrets out of reach.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write};

use spp_core::{Secret, SecretId};
use spp_pnml::Assumption;

use super::subject::Subject;
use crate::Problem;
use crate::answer::Answer;
use crate::print::json::Object;
use crate::print::reply::{Reply, Section};
use crate::print::table::{Length, Style, TextOut};
use crate::print::text::Safe;
use crate::question::Kind;

const MOST_NAMED_ON_A_TERMINAL: usize = 20;

/// Adds what holds for any reply about this problem. The assumptions stand under the verdict.
pub fn about<'a>(problem: &'a Problem, mut reply: Reply<'a>) -> Reply<'a> {
    if problem.is_relaxed() {
        reply =
            reply.remark("relaxed: inhibitor and reset arcs are left out").field("relaxed", true);
    }
    if reply.status().is_some() {
        reply = Reply::default().with(AssumptionLines(problem.assumptions())).and(reply);
    }
    reply
        .list("assumptions", problem.assumptions().iter().map(ToString::to_string).collect())
        .list("unused_events", problem.unused_events().iter().collect())
}

struct AssumptionLines<'a>(&'a [Assumption]);

impl Section for AssumptionLines<'_> {
    fn json(&self, _: &mut Object) -> io::Result<()> {
        Ok(())
    }

    fn text(&self, out: &mut TextOut) -> io::Result<()> {
        let (shown, rest) = self.0.split_at(self.0.len().min(most_named(&out.style)));
        for assumption in shown {
            let line = out.style.hinted(assumption, assumption.hint());
            writeln!(out, "  assumes: {}", Safe(&line))?;
        }
        match rest.len() {
            0 => Ok(()),
            more => {
                let full = out.style.setting("full");
                writeln!(out, "  assumes {more} more things; {full} prints them all")
            }
        }
    }
}

fn most_named(style: &Style) -> usize {
    if style.length == Length::Terminal { MOST_NAMED_ON_A_TERMINAL } else { usize::MAX }
}

/// Lists the secrets that no run can reach. If they are all that matter, the first line says so.
pub fn with_unreachable<'a>(reply: Reply<'a>, answer: &'a Answer) -> Reply<'a> {
    let Some(listed) = &answer.unreachable else { return reply };
    let (set, unreachable) = (answer.problem.set(), answer.unreachable());
    let names = listed.iter().map(|&(model, key)| set.model(model).secret(key).name.as_str());
    let mut seen = HashSet::new();
    let reply =
        reply.field("unreachable_secrets", Vec::from_iter(names.filter(|&it| seen.insert(it))));

    let is_frontier = matches!(answer.question.kind, Kind::Frontier { .. });
    let is_moot = |model, (key, secret): (SecretId, &Secret)| {
        unreachable.contains(&(model, key)) || secret.requirement == 0 && !is_frontier
    };
    let mut models = set.models().enumerate();
    match models.all(|(model, (_, it))| it.all_secrets().all(|secret| is_moot(model, secret))) {
        true if !listed.is_empty() => reply.remark("every secret is unreachable"),
        _ => reply,
    }
}

/// The warnings that arise from the question and its answer, and not from reading.
pub fn of_answer(answer: &Answer, style: &Style) -> Vec<String> {
    let Answer { problem, question, .. } = answer;
    let mut warnings = Vec::new();
    if let Kind::Check { gone, .. } = &question.kind {
        let warning = |name| format!("the policy has the event {name:?}, which no model has");
        warnings.extend(gone.iter().map(warning));
    }
    if matches!(question.kind, Kind::Solve(_) | Kind::Check { .. }) && problem.requires_nothing() {
        let model = problem.set().name(0);
        warnings.push(format!("{model}: no secret requires anything, so every policy is valid"));
    }
    // An audit says it in its table.
    if !matches!(question.kind, Kind::Audit { .. }) {
        warnings.extend(unreachable(answer, style));
    }
    warnings
}

/// A warning for each model with a secret that no run reaches. Such a secret needs no check, but
/// is nearly always a slip in the model.
pub fn unreachable(answer: &Answer, style: &Style) -> Vec<String> {
    let mut by_model = BTreeMap::<_, Vec<_>>::new();
    for (model, key) in answer.unreachable() {
        by_model.entry(model).or_default().push(key);
    }
    let warning = |(model, secrets): (usize, Vec<SecretId>)| {
        let (subject, most) = (Subject::new(&answer.problem, model), most_named(style));
        let names: Vec<_> = secrets.iter().take(most).map(|&key| subject.secret(key)).collect();
        let mut names = names.join(", ");
        if secrets.len() > most {
            names += &format!(", ... ({} names them all)", style.setting("full"));
        }
        let what = match (secrets.len(), subject.problem.all_secrets().len()) {
            (1, _) => format!("the secret {names} is unreachable"),
            (count, all) => format!("{count} of the {all} secrets are unreachable: {names}"),
        };
        format!("{}: {what}; this is often a slip in the model", subject.name)
    };
    by_model.into_iter().map(warning).collect()
}
