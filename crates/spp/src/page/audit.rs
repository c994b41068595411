//! The page of `audit`. Its pictures have no checks but the installed ones, since none is chosen.

use std::collections::BTreeSet;

use spp_core::{Audit, Bypass, Reach, SecretAudit};
use spp_draw::{About, Cell, Column, Row, Tone};

use super::draft::{Draft, Telling, linked, list, table, toned};
use super::secrets;
use crate::print::text::count;
use crate::status::stop_sentence;
use crate::view::audit::is_reachable;

pub fn add<'a>(draft: &mut Draft<'a>, audit: &'a Audit) {
    if let Some(stop) = audit.stopped {
        draft.say(&format!("the lists may lack entries: {}", stop_sentence(stop)));
    }
    if draft.answer.problem.set().events().len() > 0 {
        draft.say("least clearances are taken as if every protectable event had a check");
    }
    let reached = audit.secrets.iter().filter(|it| is_reachable(&it.reach) == Some(true)).count();
    let asks = !audit.checkpoints.is_empty();
    draft.page.totals.extend(asks.then(|| ("Bypasses", audit.bypasses.len().to_string())));
    draft.page.totals.push(("Secrets reached", format!("{reached} of {}", audit.secrets.len())));

    let mut verdicts = Vec::new();
    for model in 0..draft.page.sheets.len() {
        let gates = audit.checkpoints.iter().flat_map(|it| it.models.iter().zip(&it.transitions));
        let gates = gates.filter(|&(&owner, _)| owner == model).flat_map(|(_, gate)| gate);
        let checkpoints: BTreeSet<_> = gates.copied().collect();
        let bypasses: Vec<_> = audit.bypasses.iter().filter(|it| it.model == model).collect();
        verdicts.push(match audit.stopped {
            _ if !bypasses.is_empty() => Cell::default(),
            _ if checkpoints.is_empty() => "has nothing that must be passed".into(),
            Some(_) => toned(Tone::Doubtful, "no bypass found"),
            None => toned(Tone::Safe, "no bypass"),
        });
        let marks = &mut draft.page.sheets[model].marks;
        (marks.requirement, marks.checkpoints) = (Some(0), checkpoints);
        if !bypasses.is_empty() {
            verdicts[model] = add_bypasses(draft, model, &bypasses);
        }
        add_secrets(draft, model, audit);
    }
    draft.list_models(asks.then_some(verdicts));
}

/// Returns the model's cell in the table of models.
fn add_bypasses<'a>(draft: &mut Draft<'a>, model: usize, bypasses: &[&'a Bypass]) -> Cell {
    let (subject, mut entries) = (draft.subject(model), Vec::new());
    let row = |&&Bypass { secret, ref event, ref run, .. }: &&'a Bypass| {
        let name = subject.secret(secret);
        let heading = format!("The way around “{event}”");
        let ending = format!("reaches {name} without {event}");
        let link =
            draft.add_run(model, run, secret, Telling { heading, ending, ..Telling::default() });
        entries.push((format!("{name} without {event}"), Some(link)));
        Row {
            about: Some(About::Secret(secret)),
            cells: vec![name.into(), linked(Tone::Unsafe, event, link)],
        }
    };
    let heading = format!("{} around what must be passed", count(bypasses.len(), "way"));
    let columns = vec![Column::Text("Secret"), Column::Text("Reached without")];
    let table = table("bypasses", heading, columns, bypasses.iter().map(row));
    draft.page.sheets[model].tables.push(table);
    draft.page.sheets[model].opens_with_run = true;
    Cell { entries, tone: Tone::Unsafe }
}

fn add_secrets<'a>(draft: &mut Draft<'a>, model: usize, audit: &'a Audit) {
    let (subject, heading) = (draft.subject(model), secrets::heading(draft, model));
    let has_events = subject.problem.events().len() > 0;
    let row = |found: &'a SecretAudit| {
        let all = subject.problem.events().map(|(key, _)| key).collect();
        let mut least = secrets::least_clearance(draft, model, found.secret, &found.reach, all);
        if !has_events && is_reachable(&found.reach) == Some(true) {
            least.entries[0].0 = "yes".into();
        }
        let unavoidable = match (&found.unavoidable[..], audit.stopped) {
            _ if found.reach == Reach::Unreachable => Cell::default(),
            ([], Some(_)) => "none found".into(),
            (events, _) => list(events),
        };
        let needs = has_events.then(|| subject.problem.secret(found.secret).requirement.into());
        let cells = vec![
            subject.secret(found.secret).into(),
            needs.unwrap_or_default(),
            least,
            unavoidable,
        ];
        Row { about: Some(About::Secret(found.secret)), cells }
    };
    let columns = vec![
        Column::Text("Secret"),
        Column::Number("Needs"),
        Column::Number(if has_events { "Least clearance" } else { "Reached" }),
        Column::List("Unavoidable events"),
    ];
    let found: Vec<_> = audit.secrets.iter().filter(|it| it.model == model).collect();
    let table = table("secrets", heading, columns, found.into_iter().map(row));
    draft.page.sheets[model].tables.push(table);
}
