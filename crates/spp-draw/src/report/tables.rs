//! The tables of secrets and of checks, with the runs that their rows lead to.

use std::collections::{BTreeMap, BTreeSet};

use spp_core::{Attack, Counting, EventId, Explanation, Problem, Reach, SecretId, Verdict};

use super::finding::{Finding, MOST_ROWS, shown, toned};
use crate::markup::count;
use crate::subject::{check_name, secret_name};
use crate::{About, Cell, Column, Row, ShownRun, Table, Tone};

const UNSETTLED: &str = "not settled";

/// What is known of the finding's policy.
#[derive(Clone, Copy)]
pub enum Standing<'a> {
    Valid,
    Attacked(&'a Attack),
    Unknown,
    /// The answer has no policy.
    Absent,
}

/// Adds both tables, and the attack if there is one.
pub fn add<'a>(
    finding: &mut Finding<'a>,
    problem: &Problem,
    standing: Standing<'a>,
    explanation: &'a Explanation,
    unreachable: &[SecretId],
) {
    if let Standing::Attacked(attack) = standing {
        finding.runs.push(shown_attack(problem, attack, None));
        finding.opens_with_run = true;
    }
    let has_policy = !matches!(standing, Standing::Absent);
    let checks = has_policy.then(|| checks(finding, problem, standing, explanation));
    let secrets = secrets(finding, problem, standing, explanation, unreachable);
    finding.tables.extend([secrets].into_iter().chain(checks));
}

fn checks<'a>(
    finding: &mut Finding<'a>,
    problem: &Problem,
    standing: Standing,
    explanation: &'a Explanation,
) -> Table {
    let policy = finding.marks.policy.clone();
    let is_valid = matches!(standing, Standing::Valid);
    let verdicts: BTreeMap<_, _> =
        explanation.events.iter().map(|(event, verdict)| (*event, verdict)).collect();
    let row = |key: EventId| {
        let event = problem.event(key);
        let once = if event.counting == Counting::Indicator { " once" } else { "" };
        let cost = if problem.installed().contains(key) {
            "installed".into()
        } else {
            event.cost.to_string()
        };
        let mut cells = vec![
            check_name(problem, key).into(),
            cost.into(),
            format!("+{}{once}", event.clearance).into(),
        ];
        cells.extend(is_valid.then(|| match verdicts.get(&key) {
            Some(Verdict::Invalid(attack)) => {
                let text = match problem.all_secrets().nth(1) {
                    Some(_) => format!("attack on {}", secret_name(problem, attack.secret_id())),
                    None => "an attack opens".into(),
                };
                finding.link(text, shown_attack(problem, attack, Some(key)))
            }
            Some(Verdict::Valid) => "still valid".into(),
            _ => UNSETTLED.into(),
        }));
        Row { about: Some(About::Check(key)), cells }
    };
    let mut columns = vec![Column::Text("Event"), Column::Number("Cost"), Column::Number("Adds")];
    columns.extend(is_valid.then_some(Column::Text("Without it")));
    Table {
        name: "policy",
        heading: format!(
            "{} among {}",
            count(policy.len(), "check"),
            count(problem.events().len(), "protectable event")
        ),
        columns,
        rows: policy.iter().take(MOST_ROWS).map(row).collect(),
        left_out: policy.len().saturating_sub(MOST_ROWS),
    }
}

fn secrets<'a>(
    finding: &mut Finding<'a>,
    problem: &Problem,
    standing: Standing,
    explanation: &'a Explanation,
    unreachable: &[SecretId],
) -> Table {
    let reaches: BTreeMap<_, _> =
        explanation.all_secrets.iter().map(|(id, reach)| (*id, reach)).collect();
    let explained = reaches.iter().filter(|(_, reach)| matches!(reach, Reach::Unreachable));
    let unreachable: BTreeSet<_> =
        unreachable.iter().chain(explained.map(|(id, _)| id)).copied().collect();
    let attack_on = |id| match standing {
        Standing::Attacked(attack) if attack.secret_id() == id => Some(attack),
        _ => None,
    };
    let length = problem.all_secrets().count();
    if unreachable.len() == length && length > 0 {
        finding
            .summary
            .insert_str(0, "No run reaches any secret, which is most often a slip in the model. ");
    }

    let row = |(id, secret): (SecretId, &spp_core::Secret)| {
        let known = if matches!(standing, Standing::Valid) { secret.requirement } else { 0 };
        let least = match (reaches.get(&id), attack_on(id)) {
            _ if unreachable.contains(&id) => toned(Tone::Doubtful, "unreachable"),
            (Some(reach @ Reach::Least { clearance, .. }), _) => {
                let tone = if *clearance < secret.requirement { Tone::Unsafe } else { Tone::Safe };
                Cell { tone, ..least_clearance(finding, problem, id, reach) }
            }
            (_, Some(attack)) => Cell {
                entries: vec![(
                    format!("at most {}", attack.clearance()),
                    Some(crate::Link { sheet: 0, run: Some(0) }),
                )],
                tone: Tone::Unsafe,
            },
            _ if matches!(standing, Standing::Absent) => "no policy".into(),
            (Some(&&Reach::Unknown { at_least, at_most, .. }), _) => {
                bracket(at_least.max(known), at_most, Some(secret.requirement))
            }
            _ => bracket(known, None, Some(secret.requirement)),
        };
        let cells = vec![secret_name(problem, id).into(), secret.requirement.into(), least];
        Row { about: Some(About::Secret(id)), cells }
    };
    let mut rows: Vec<_> = problem.all_secrets().take(MOST_ROWS).map(row).collect();
    rows.sort_by_key(|row| {
        (row.cells[2].tone != Tone::Unsafe, row.cells[2].tone == Tone::Doubtful)
    });
    let columns =
        vec![Column::Text("Secret"), Column::Number("Needs"), Column::Number("Least clearance")];
    let heading = secrets_heading(length, unreachable.len());
    finding.marks.unreachable = unreachable;
    Table { name: "secrets", heading, columns, rows, left_out: length.saturating_sub(MOST_ROWS) }
}

pub fn secrets_heading(secrets: usize, unreachable: usize) -> String {
    match unreachable {
        0 => count(secrets, "secret"),
        _ => format!("{}, {unreachable} unreachable", count(secrets, "secret")),
    }
}

/// The least clearance of a secret, which leads to the run that has it.
pub fn least_clearance<'a>(
    finding: &mut Finding<'a>,
    problem: &Problem,
    secret: SecretId,
    reach: &'a Reach,
) -> Cell {
    match *reach {
        Reach::Least { clearance, ref run, .. } => {
            let name = secret_name(problem, secret);
            let heading = format!("A way to “{name}”");
            let outcome = match finding.marks.policy.is_empty() {
                true => format!("This run reaches “{name}”."),
                false => format!("This run has clearance {clearance}, and none has less."),
            };
            finding.link(clearance.to_string(), shown(heading, outcome, run, secret))
        }
        Reach::Unreachable => toned(Tone::Doubtful, "unreachable"),
        Reach::Unknown { at_least, at_most, .. } => bracket(at_least, at_most, None),
    }
}

/// What is known of a least clearance that was not found.
fn bracket(at_least: u64, at_most: Option<u64>, requirement: Option<u64>) -> Cell {
    let text = match (at_least, at_most) {
        (0, None) => UNSETTLED.into(),
        (_, None) => format!("at least {at_least}"),
        (_, Some(at_most)) if at_most == at_least => at_most.to_string(),
        (_, Some(at_most)) => format!("{at_least} to {at_most}"),
    };
    let tone = match requirement {
        Some(needed) if at_least >= needed => Tone::Safe,
        Some(needed) if at_most.is_some_and(|at_most| at_most < needed) => Tone::Unsafe,
        _ => Tone::Neutral,
    };
    Cell { tone, ..text.into() }
}

fn shown_attack<'a>(
    problem: &Problem,
    attack: &'a Attack,
    dropped: Option<EventId>,
) -> ShownRun<'a> {
    let heading = match dropped {
        Some(event) => format!("The attack without “{}”", check_name(problem, event)),
        None => "The attack".into(),
    };
    let outcome = format!("This run {}.", achievement(problem, attack));
    ShownRun { dropped, ..shown(heading, outcome, attack.run(), attack.secret_id()) }
}

/// What the attack achieves, as the predicate of a sentence.
pub fn achievement(problem: &Problem, attack: &Attack) -> String {
    let secret = secret_name(problem, attack.secret_id());
    let (clearance, required) = (attack.clearance(), attack.required());
    format!("reaches “{secret}” with clearance {clearance}, where {required} is required")
}
