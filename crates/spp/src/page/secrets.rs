//! What the tables say of secrets: their least clearances, with the runs that have them.

use std::collections::HashMap;

use spp_core::{Explanation, Policy, Reach, SecretId};
use spp_draw::{About, Cell, Column, Link, Row, Tone};

use super::draft::{Draft, Telling, linked, table, toned};
use crate::print::text::count;
use crate::view::run::failures;

pub const UNSETTLED: &str = "not settled";

/// What is known of a sheet's policy in its model.
#[derive(Clone, Copy)]
pub enum Standing {
    Valid,
    /// The attack's secret and clearance, and where it is shown.
    Attacked(SecretId, u64, Link),
    Unknown,
    /// The answer has no policy.
    Absent,
}

/// Gives each sheet a first table, of its secrets. `standings` has one entry for each.
pub fn add<'a>(draft: &mut Draft<'a>, standings: &[Standing], explanation: &'a Explanation) {
    let reaches: HashMap<_, _> =
        explanation.reaches.iter().map(|it| ((it.model, it.secret), &it.reach)).collect();
    for (&(model, secret), _) in reaches.iter().filter(|(_, it)| ***it == Reach::Unreachable) {
        draft.page.sheets[model].marks.unreachable.insert(secret);
    }
    for (model, &standing) in standings.iter().enumerate() {
        let subject = draft.subject(model);
        let row = |(key, secret): (SecretId, &spp_core::Secret)| {
            let least = cell(draft, model, key, standing, reaches.get(&(model, key)).copied());
            let cells = vec![subject.secret(key).into(), secret.requirement.into(), least];
            Row { about: Some(About::Secret(key)), cells }
        };
        let mut rows: Vec<_> = subject.problem.all_secrets().map(row).collect();
        rows.sort_by_key(|row| {
            (row.cells[2].tone != Tone::Unsafe, row.cells[2].tone == Tone::Doubtful)
        });
        let columns = vec![
            Column::Text("Secret"),
            Column::Number("Needs"),
            Column::Number("Least clearance"),
        ];
        let table = table("secrets", heading(draft, model), columns, rows);
        draft.page.sheets[model].tables.insert(0, table);
    }
}

pub fn heading(draft: &Draft, model: usize) -> String {
    let secrets = count(draft.subject(model).problem.all_secrets().len(), "secret");
    match draft.page.sheets[model].marks.unreachable.len() {
        0 => secrets,
        unreachable => format!("{secrets}, {unreachable} unreachable"),
    }
}

fn cell<'a>(
    draft: &mut Draft<'a>,
    model: usize,
    key: SecretId,
    standing: Standing,
    reach: Option<&'a Reach>,
) -> Cell {
    let needed = draft.subject(model).problem.secret(key).requirement;
    let marks = &draft.page.sheets[model].marks;
    let (at_least, at_most) = match (reach, standing) {
        _ if marks.unreachable.contains(&key) => return unreachable(),
        (Some(reach @ Reach::Least { clearance, .. }), _) => {
            let (tone, policy) =
                (if *clearance < needed { Tone::Unsafe } else { Tone::Safe }, marks.policy.clone());
            return Cell { tone, ..least_clearance(draft, model, key, reach, policy) };
        }
        (_, Standing::Attacked(secret, clearance, link)) if secret == key => {
            return linked(Tone::Unsafe, format!("at most {clearance}"), link);
        }
        (_, Standing::Absent) => return "no policy".into(),
        (Some(&Reach::Unknown { at_least, at_most, .. }), _) => (at_least, at_most),
        _ => (0, None),
    };
    let at_least =
        if matches!(standing, Standing::Valid) { at_least.max(needed) } else { at_least };
    let tone = match at_most {
        _ if at_least >= needed => Tone::Safe,
        Some(at_most) if at_most < needed => Tone::Unsafe,
        _ => Tone::Neutral,
    };
    toned(tone, bounds(at_least, at_most))
}

/// A secret's least clearance under a policy in its model's keys. It leads to the run that has it.
pub fn least_clearance<'a>(
    draft: &mut Draft<'a>,
    model: usize,
    secret: SecretId,
    reach: &'a Reach,
    policy: Policy,
) -> Cell {
    match reach {
        Reach::Least { clearance, run, failed, .. } => {
            let subject = draft.subject(model);
            let name = subject.secret(secret);
            let failures = failures(subject, failed);
            let ending = match policy.is_empty() {
                true => format!("reaches {name}"),
                false => format!(
                    "reaches {name} with clearance {clearance}{failures}, and none has less"
                ),
            };
            let (heading, failed) = (format!("A way to “{name}”"), failed.clone());
            let telling = Telling { heading, ending, policy, failed, dropped: None };
            linked(Tone::Neutral, clearance, draft.add_run(model, run, secret, telling))
        }
        Reach::Unreachable => unreachable(),
        &Reach::Unknown { at_least, at_most, .. } => bounds(at_least, at_most).into(),
    }
}

fn unreachable() -> Cell {
    toned(Tone::Doubtful, "unreachable")
}

fn bounds(at_least: u64, at_most: Option<u64>) -> String {
    match (at_least, at_most) {
        (0, None) => UNSETTLED.into(),
        (_, None) => format!("at least {at_least}"),
        (_, Some(at_most)) if at_most == at_least => at_most.to_string(),
        (_, Some(at_most)) => format!("{at_least} to {at_most}"),
    }
}
