//! The pages of `solve` and `check`: a policy, with the attack that each of its checks stops.

use std::collections::HashMap;

use spp_core::{
    Attack, Cost, Counting, EventId, Explanation, Objective, Optima, Policy, Solution, Verdict,
};
use spp_draw::{About, Cell, Column, Row, Table, Tone};

use super::draft::{Draft, check_name, linked, list, table, toned};
use super::secrets::{self, Standing, UNSETTLED};
use crate::Status;
use crate::answer::{Answer, Outcome};
use crate::print::text::count;
use crate::question::Kind;
use crate::status::stop_sentence;
use crate::view::policy::{self, Bounds, Usage};
use crate::view::run::AttackSection;
use crate::view::solution::{AlternativesSection, SolutionFields};

/// The policy that the page is about: the answer, the one that was checked, or all that is allowed.
pub fn shown(answer: &Answer) -> Option<Policy> {
    match &answer.question.kind {
        Kind::Check { policy, .. } => Some(policy.clone()),
        Kind::Solve(query) if answer.status() == Status::Infeasible => {
            Some(policy::all_but(answer.problem.set(), &query.forbid))
        }
        _ => answer.policy().cloned(),
    }
}

pub fn add<'a>(draft: &mut Draft<'a>, policy: Option<&Policy>, explanation: &'a Explanation) {
    let answer = draft.answer;
    add_totals(draft, policy);
    let Some(policy) = policy else {
        secrets::add(draft, &vec![Standing::Absent; draft.page.sheets.len()], explanation);
        return draft.list_models(None);
    };
    draft.mark(policy);
    let models = 0..draft.page.sheets.len();
    let standings: Vec<_> = models.map(|model| standing(draft, policy, model)).collect();
    add_checks(draft, policy, explanation);
    secrets::add(draft, &standings, explanation);
    if let (Outcome::Solved { solution, alternatives }, Kind::Solve(query)) =
        (&answer.outcome, &answer.question.kind)
    {
        let (set, is_optimal) = (answer.problem.set(), answer.status() == Status::Optimal);
        let section = AlternativesSection { set, query, policy, is_optimal, alternatives };
        draft.page.tables.extend((!alternatives.is_empty()).then(|| alternatives_table(&section)));
        if let Solution::Optimal { all: Some(all), .. } = solution {
            draft.page.tables.push(other_optima(answer, policy, all));
        }
    }
    let verdicts = standings.iter().enumerate().map(|(model, &it)| verdict(draft, model, it));
    let verdicts = answer.policy().is_none().then(|| verdicts.collect());
    draft.list_models(verdicts);
}

fn add_totals(draft: &mut Draft, policy: Option<&Policy>) {
    let (answer, set) = (draft.answer, draft.answer.problem.set());
    let (totals, query) = (&mut draft.page.totals, answer.question.query());
    let policy = policy.filter(|_| answer.status() != Status::Infeasible);
    let highest = policy.filter(|_| query.is_some_and(|it| it.objective == Objective::Highest));
    totals.extend(highest.map(|policy| ("Dearest check", set.highest_cost(policy).to_string())));
    totals.extend(policy.map(|policy| ("Cost", set.cost(policy).to_string())));

    let lower = match (&answer.outcome, query) {
        (Outcome::Solved { solution, .. }, Some(query)) => {
            SolutionFields::new(set, query, solution).lower_bound.map(|it| it.0)
        }
        (Outcome::Stopped { progress, .. }, Some(_)) => Some(progress.lower_bound),
        _ => None,
    };
    let Some(lower) = lower else { return };
    let bounds = Bounds { lower, upper: answer.cost() };
    totals.push(("Lower bound", lower.to_string()));
    let gap = bounds.gap().map_or("unbounded".into(), |gap| format!("{gap}%"));
    totals.extend(policy.map(|_| ("Gap", gap)));
    match (answer.status(), policy) {
        (Status::Unknown, Some(_)) => draft.say("this is the best policy that was proved valid"),
        (Status::Unknown, None) => draft.say(&bounds.to_string()),
        _ => {}
    }
}

/// What the answer says of one model. An attack on it opens its sheet.
fn standing(draft: &mut Draft, policy: &Policy, model: usize) -> Standing {
    let answer = draft.answer;
    let is_valid_here =
        matches!(&answer.outcome, Outcome::Checked(all) if matches!(all[model], Verdict::Valid));
    if answer.policy().is_some() || is_valid_here {
        return Standing::Valid;
    }
    let Some(attack) = answer.attack_on(model) else { return Standing::Unknown };
    let section = AttackSection::new(&answer.problem, policy, attack);
    if answer.status() == Status::Infeasible || !draft.has_many_models() {
        draft.say(&format!("it {}", section.ending()));
    }
    draft.page.sheets[model].opens_with_run = true;
    let link = draft.add_attack("The attack".into(), &section, None);
    Standing::Attacked(attack.secret_id(), attack.clearance(), link)
}

/// A model's cell in the table of models.
fn verdict(draft: &Draft, model: usize, standing: Standing) -> Cell {
    let subject = draft.subject(model);
    match (standing, &draft.answer.outcome) {
        (Standing::Valid, _) => toned(Tone::Safe, "valid"),
        (Standing::Attacked(secret, clearance, link), _) => {
            let (name, needed) =
                (subject.secret(secret), subject.problem.secret(secret).requirement);
            linked(Tone::Unsafe, format!("{name} with clearance {clearance} of {needed}"), link)
        }
        (_, Outcome::Checked(verdicts)) if let Verdict::Unknown(stop) = verdicts[model] => {
            toned(Tone::Doubtful, stop_sentence(stop))
        }
        _ => UNSETTLED.into(),
    }
}

/// The table of checks, for each sheet and for all of several.
fn add_checks<'a>(draft: &mut Draft<'a>, policy: &Policy, explanation: &'a Explanation) {
    let (answer, set) = (draft.answer, draft.answer.problem.set());
    let usages = policy::usages(&answer.problem, policy);
    let is_valid = answer.policy().is_some();
    let mut without = HashMap::new();
    for (key, verdict) in explanation.events.iter().filter(|_| is_valid) {
        match verdict {
            Verdict::Invalid(attack) => without.insert(*key, attack_without(draft, *key, attack)),
            Verdict::Valid => without.insert(*key, "still valid".into()),
            Verdict::Unknown(_) => None,
        };
    }

    let mut columns = vec![
        Column::Text("Event"),
        Column::Number("Cost"),
        Column::Number("Adds"),
        Column::Text("Group"),
        Column::Text("Without it"),
    ];
    let cells = |name: String, key: EventId| {
        let event = set.event(key);
        let groups = usages.get(&key).map_or(&[][..], |usage| &usage.groups);
        let is_once = event.counting == Counting::Indicator && groups.is_empty();
        let adds = format!("+{}{}", event.clearance, if is_once { " once" } else { "" });
        let cost =
            if set.installed().contains(key) { "installed".into() } else { event.cost.into() };
        let without = without.get(&key).cloned().or(is_valid.then(|| UNSETTLED.into()));
        vec![name.into(), cost, adds.into(), groups.join(", ").into(), without.unwrap_or_default()]
    };
    let heading = |checks, events| {
        format!("{} among {}", count(checks, "check"), count(events, "protectable event"))
    };

    for model in 0..draft.page.sheets.len() {
        let (subject, sheet) = (draft.subject(model), &mut draft.page.sheets[model]);
        let checks: Vec<_> = sheet.marks.policy.iter().collect();
        let row = |&key: &EventId| Row {
            about: Some(About::Check(key)),
            cells: cells(check_name(subject, key), set.shared_event(model, key)),
        };
        let heading = heading(checks.len(), subject.problem.events().len());
        sheet.tables.push(table("policy", heading, columns.clone(), checks.iter().map(row)));
    }
    if draft.has_many_models() {
        let row = |key: EventId| {
            let mut cells = cells(set.event(key).name.clone(), key);
            let models = usages.get(&key).into_iter().flat_map(|usage: &Usage| &usage.models);
            let entries = models.map(|&model| draft.model_entry(model)).collect();
            cells.push(Cell { entries, tone: Tone::Neutral });
            Row { about: None, cells }
        };
        let rows: Vec<_> = policy.iter().map(row).collect();
        columns.push(Column::List("Serves"));
        draft.page.tables.push(table(
            "policy",
            heading(rows.len(), set.events().len()),
            columns,
            rows,
        ));
    }
}

/// Adds the attack that opens without a check, and returns the cell that leads to it.
fn attack_without<'a>(draft: &mut Draft<'a>, key: EventId, attack: &'a Attack) -> Cell {
    let (model, subject) = (attack.model(), draft.subject(attack.model()));
    let dropped = subject.local(&Policy::from_iter([key])).iter().next();
    let rest = draft.page.sheets[model].marks.policy.iter().filter(|&it| Some(it) != dropped);
    let section = AttackSection { subject, policy: rest.collect(), attack, same_run_as: None };
    let name = dropped.map(|key| check_name(subject, key)).unwrap_or_default();
    let text = match subject.problem.all_secrets().len() {
        _ if draft.has_many_models() => format!("attack in {}", draft.page.sheets[model].name),
        1 => "an attack opens".into(),
        _ => format!("attack on {}", subject.secret(attack.secret_id())),
    };
    let link = draft.add_attack(format!("The attack without “{name}”"), &section, dropped);
    linked(Tone::Neutral, text, link)
}

fn alternatives_table(section: &AlternativesSection) -> Table {
    let rows = section.alternatives.iter().map(|it| {
        let name = section.set.event(it.event).name.as_str();
        let cost = super::frontier::cost(section.set, &it.solution);
        let worth = section.break_even(it).as_ref().map(Cost::to_string).unwrap_or_default();
        Row { about: None, cells: vec![name.into(), cost, worth.into(), section.change(it).into()] }
    });
    let columns = vec![
        Column::Text("Without"),
        Column::Number("Cost"),
        Column::Number("Check is worth"),
        Column::List("Other changes"),
    ];
    table("alternatives", "The best policy without each check".into(), columns, rows)
}

fn other_optima(answer: &Answer, shown: &Policy, all: &Optima) -> Table {
    let others = all.policies.iter().filter(|&policy| policy != shown);
    let names = others.map(|it| list(policy::names(answer.problem.set(), it)));
    let rows: Vec<_> = names.map(|names| Row { about: None, cells: vec![names] }).collect();
    let more = if all.complete { "" } else { ", and there are more" };
    let heading = count(rows.len(), "other optimal choice") + more;
    table("optima", heading, vec![Column::List("Checks")], rows)
}
