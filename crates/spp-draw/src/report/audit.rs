//! The report of `audit`.

use spp_core::{Audit, Bypass, Problem, Reach, SecretAudit};

use super::finding::{Finding, MOST_ROWS, shown};
use super::request::Report;
use super::tables;
use crate::markup::count;
use crate::subject::secret_name;
use crate::{About, Cell, Column, Row, Table, Tone};

pub fn of_audit(report: &Report, must_pass: &[String], audit: &Audit) -> String {
    let problem = report.problem;
    let mut finding = verdict(report, must_pass, audit);
    // Least clearances are taken with every check that is possible.
    finding.marks.policy = problem.events().map(|(key, _)| key).collect();
    finding.marks.requirement = Some(0);
    let is_named = |it: &spp_core::Transition| {
        let mut names = [problem.label(it.key()), it.id()].into_iter().chain(it.aliases());
        names.any(|name| must_pass.iter().any(|pattern| spp_core::matches_pattern(pattern, name)))
    };
    finding.marks.checkpoints =
        problem.net().transitions().filter(is_named).map(|it| it.key()).collect();
    if !audit.bypasses.is_empty() {
        let bypasses = bypasses(&mut finding, problem, &audit.bypasses);
        finding.tables.push(bypasses);
        finding.opens_with_run = true;
    }
    let secrets = secrets(&mut finding, problem, audit);
    finding.tables.push(secrets);
    finding.html(report)
}

fn verdict<'a>(report: &Report, must_pass: &[String], audit: &Audit) -> Finding<'a> {
    let is_reached = |audit: &&SecretAudit| {
        matches!(audit.reach, Reach::Least { .. } | Reach::Unknown { at_most: Some(_), .. })
    };
    let reached = audit.secrets.iter().filter(is_reached).count();
    let incomplete = audit.stopped.map(|stop| {
        format!("{} What is listed is true, but there may be more.", report.cut_short(stop))
    });
    let mut finding = match (audit.bypasses.first(), incomplete) {
        (Some(bypass), incomplete) => {
            let summary = format!(
                "A run {}. {}",
                achievement(report.problem, bypass),
                incomplete.unwrap_or_default()
            );
            Finding::new(Tone::Unsafe, "Bypassed", summary)
        }
        (None, Some(incomplete)) => Finding::new(Tone::Neutral, "Unknown", incomplete),
        (None, None) if reached == 0 => {
            let summary = "No run reaches any secret, which is most often a slip in the model.";
            Finding::new(Tone::Neutral, "Audited", summary.into())
        }
        (None, None) if must_pass.is_empty() => {
            let summary = "For each secret: the least clearance of a run to it if every protectable event has a check, and the events that no such run can avoid.";
            Finding::new(Tone::Neutral, "Audited", summary.into())
        }
        (None, None) => {
            let summary = format!("Every run to a secret passes “{}”.", must_pass.join("”, “"));
            Finding::new(Tone::Safe, "Audited", summary)
        }
    };
    finding
        .totals
        .extend((!must_pass.is_empty()).then(|| ("Bypasses", audit.bypasses.len().to_string())));
    finding.totals.push(("Secrets reached", format!("{reached} of {}", audit.secrets.len())));
    finding
}

fn achievement(problem: &Problem, bypass: &Bypass) -> String {
    format!("reaches “{}” without “{}”", secret_name(problem, bypass.secret), bypass.event)
}

fn bypasses<'a>(finding: &mut Finding<'a>, problem: &Problem, all: &'a [Bypass]) -> Table {
    let row = |bypass: &'a Bypass| {
        let Bypass { secret, event, run, .. } = bypass;
        let heading = format!("The way around “{event}”");
        let outcome = format!("This run {}.", achievement(problem, bypass));
        let link = finding.link(event.clone(), shown(heading, outcome, run, *secret));
        let cells = vec![secret_name(problem, *secret).into(), Cell { tone: Tone::Unsafe, ..link }];
        Row { about: Some(About::Secret(*secret)), cells }
    };
    Table {
        name: "bypasses",
        heading: format!("{} around what must be passed", count(all.len(), "way")),
        columns: vec![Column::Text("Secret"), Column::Text("Reached without")],
        rows: all.iter().take(MOST_ROWS).map(row).collect(),
        left_out: all.len().saturating_sub(MOST_ROWS),
    }
}

fn secrets<'a>(finding: &mut Finding<'a>, problem: &Problem, audit: &'a Audit) -> Table {
    let unreachable = audit.secrets.iter().filter(|found| found.reach == Reach::Unreachable);
    finding.marks.unreachable = unreachable.map(|found| found.secret).collect();
    let heading = tables::secrets_heading(audit.secrets.len(), finding.marks.unreachable.len());
    let has_checks = !finding.marks.policy.is_empty();
    let row = |found: &'a SecretAudit| {
        let mut least = tables::least_clearance(finding, problem, found.secret, &found.reach);
        if !has_checks && least.entries[0].1.is_some() {
            least.entries[0].0 = "yes".into();
        }
        let unavoidable = match (found.unavoidable.is_empty(), &found.reach, audit.stopped) {
            (true, Reach::Unreachable, _) => String::new(),
            (true, _, None) => "none".into(),
            (true, _, Some(_)) => "none found".into(),
            (false, ..) => found.unavoidable.join(", "),
        };
        let cells = vec![secret_name(problem, found.secret).into(), least, unavoidable.into()];
        Row { about: Some(About::Secret(found.secret)), cells }
    };
    Table {
        name: "secrets",
        heading,
        columns: vec![
            Column::Text("Secret"),
            Column::Number(if has_checks { "Least clearance" } else { "Reached" }),
            Column::List("Unavoidable events"),
        ],
        rows: audit.secrets.iter().take(MOST_ROWS).map(row).collect(),
        left_out: audit.secrets.len().saturating_sub(MOST_ROWS),
    }
}
