//! The top of a page: the verdict, the whole question, and what the verdict rests on.

use std::collections::BTreeSet;
use std::path::{MAIN_SEPARATOR, Path};

use spp_core::{Goal, Objective, ProblemSet, Query};
use spp_draw::{Page, Tone};
use spp_pnml::WarningKind::{Approximated, Guards, Priorities, Time};

use crate::answer::{Answer, Outcome};
use crate::print::table::Style;
use crate::print::text::count;
use crate::question::Kind;
use crate::view::{audit, doubts, policy, whole};
use crate::{Problem, Status};

/// For a reader who has not seen the manual.
const MEANING: &str = "Each check that a run passes adds to its clearance. A policy is valid if no \
                       run reaches a secret with less clearance than it needs.";

/// A page with no tables or sheets yet.
pub fn of<'a>(answer: &Answer, style: &Style) -> Page<'a> {
    let (problem, status) = (&answer.problem, answer.status());
    let mut page = Page::default();
    (page.title, page.headline) = (title(problem), headline(status).into());
    let asks_nothing =
        matches!(&answer.question.kind, Kind::Audit { must_pass } if must_pass.is_empty());
    page.tone = match status.is_positive() {
        Some(true) if asks_nothing || status == Status::Complete => Tone::Neutral,
        Some(true) => Tone::Safe,
        Some(false) => Tone::Unsafe,
        None => Tone::Doubtful,
    };
    page.summary = sentence(&omitted(problem), whole::reply(answer).sentence().unwrap_or_default());
    page.qualifiers = qualifiers(problem);
    page.question = question(answer);

    let assumptions = problem.assumptions().iter().map(|it| style.hinted(it, it.hint()));
    let warnings = problem.warnings().iter().map(|it| style.hinted(it, it.hint()));
    let warnings = warnings.chain(doubts::of_answer(answer, style));
    let folder = folder(problem);
    let short = |message: String| message.strip_prefix(&folder).unwrap_or(&message).to_owned();
    (page.assumptions, page.warnings) =
        (assumptions.map(short).collect(), warnings.map(short).collect());
    if problem.set().events().len() > 0 {
        page.notes.push(MEANING.into());
    }
    let unused = problem.unused_events().iter().map(String::as_str);
    page.notes.extend(listed("In the catalogue, but in no model", unused).map(|it| it + "."));
    page
}

fn headline(status: Status) -> &'static str {
    match status {
        Status::Optimal => "Optimal policy",
        Status::WithinBudget => "Within budget",
        Status::WithinGap => "Valid policy within the gap",
        Status::Valid => "Valid policy",
        Status::Invalid => "Invalid policy",
        Status::OverBudget => "Over budget",
        Status::Infeasible => "Infeasible",
        Status::Audited => "Audited",
        Status::Bypassed => "Bypassed",
        Status::Complete => "Cost frontier",
        Status::Coverable => "Coverable",
        Status::Uncoverable => "Uncoverable",
        Status::Verified => "Verified",
        Status::Rejected => "Rejected",
        Status::Error | Status::Unknown => "Unknown",
    }
}

/// The ways in which a net has more runs than the model that its file stands for.
fn qualifiers(problem: &Problem) -> Vec<(&'static str, &'static str)> {
    const EXTRA: &str = "The net has extra runs, so a cost may be too high and an attack not real.";
    let mut kinds = problem.warnings().iter().map(|warning| warning.kind());
    let is_approximated =
        kinds.any(|kind| [Approximated, Guards, Priorities, Time].contains(&kind));
    match (problem.is_relaxed(), is_approximated) {
        (true, true) => vec![("relaxed", ""), ("approximated", EXTRA)],
        (true, false) => vec![("relaxed", EXTRA)],
        (false, true) => vec![("approximated", EXTRA)],
        (false, false) => Vec::new(),
    }
}

/// Every term on which the answer depends, but for the costs and requirements in its tables.
fn question(answer: &Answer) -> Vec<String> {
    let set = answer.problem.set();
    let mut terms = match (&answer.question.kind, &answer.outcome) {
        (Kind::Solve(query), _) => query_terms(set, query),
        (Kind::Frontier { up_to, query }, _) => {
            [vec![format!("every secret needs 1 to {up_to} in turn")], query_terms(set, query)]
                .concat()
        }
        (Kind::Check { policy, .. }, _) => vec![format!("checked: {}", policy::brief(set, policy))],
        (_, Outcome::Audited(found)) => {
            let term = |it| format!("must pass {}", audit::checkpoint(found, it));
            found.checkpoints.iter().map(term).collect()
        }
        (Kind::Audit { must_pass }, _) => {
            must_pass.iter().map(|it| format!("must pass {it}")).collect()
        }
        _ => return Vec::new(),
    };
    if set.tolerance() > 0 && !matches!(answer.question.kind, Kind::Audit { .. }) {
        terms.push(policy::tolerance(set.tolerance()));
    }
    let models = || set.models().map(|(_, model)| model);
    let groups = models()
        .filter(|model| model.has_groups())
        .flat_map(|model| model.net().transitions().filter_map(move |it| model.group_of(it.key())));
    let resets = models().flat_map(|model| model.resets()).map(String::as_str);
    terms.extend(listed("installed", policy::names(set, set.installed())));
    terms.extend(listed("groups, which count once each", BTreeSet::from_iter(groups)));
    terms.extend(listed("resets", BTreeSet::from_iter(resets)));
    let is_split = models().any(|model| model.is_per_transition());
    terms.extend(is_split.then(|| "each transition is protected by itself".into()));
    terms
}

fn query_terms(set: &ProblemSet, query: &Query) -> Vec<String> {
    let objective = match query.objective {
        Objective::Highest => "objective: the dearest check, then the total cost",
        _ => "objective: the total cost",
    };
    let goal = match query.goal {
        Goal::Budget(budget) => Some(format!("budget: {budget}")),
        Goal::WithinGap(gap) => Some(format!("gap allowed: {gap}%")),
        _ => None,
    };
    let require = listed("required", policy::names(set, &query.require));
    let forbid = listed("forbidden", policy::names(set, &query.forbid));
    [Some(objective.into()), goal, require, forbid].into_iter().flatten().collect()
}

/// `resets: Sign out, Time out`, unless there are no names.
fn listed<'a>(what: &str, names: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let names: Vec<_> = names.into_iter().collect();
    (!names.is_empty()).then(|| format!("{what}: {}", names.join(", ")))
}

/// The folder that sentences leave out. With one model they name none.
pub fn omitted(problem: &Problem) -> String {
    if problem.models().len() == 1 { String::new() } else { folder(problem) }
}

/// A line of the terminal as a sentence of a page, without the [`omitted`] folder.
pub fn sentence(omitted: &str, line: &str) -> String {
    let line = match omitted {
        "" => line.into(),
        folder => line.replace(&format!(" in {folder}"), " in "),
    };
    let mut characters = line.chars();
    characters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(characters)
        .chain(['.'])
        .collect()
}

/// What a page or a plot is about.
pub fn title(problem: &Problem) -> String {
    match problem.models() {
        [model] => model.path.file_name().unwrap_or_default().to_string_lossy().into(),
        models => count(models.len(), "model"),
    }
}

/// The start that the paths of all models share. A page travels, and its author's folders need not.
pub fn folder(problem: &Problem) -> String {
    let paths = || problem.models().iter().map(|model| model.path.as_path());
    let holds_all = |folder: &&Path| paths().all(|path| path.starts_with(folder));
    let folder = paths().next().and_then(|first| first.ancestors().skip(1).find(holds_all));
    match folder.unwrap_or(Path::new("")).to_string_lossy() {
        folder if folder.is_empty() || folder.ends_with(MAIN_SEPARATOR) => folder.into(),
        folder => format!("{folder}{MAIN_SEPARATOR}"),
    }
}
