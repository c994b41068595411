//! What an audit found: the fields `secrets` and `bypasses`.

use std::io::{self, Write};

use serde::Serialize;
use spp_core::{Audit, Bypass, Checkpoint, Reach, SecretAudit};

use super::explanation::least_clearance;
use super::run::RunToSecret;
use super::subject::Subject;
use crate::print::json::{Array, Object};
use crate::print::reply::{Reply, Section};
use crate::print::table::{Align, Table, TextOut};
use crate::print::text::Safe;
use crate::status::stop_sentence;
use crate::{Problem, Status};

/// Of the events that a pattern matches, a sentence names so many.
const MOST_EVENTS_NAMED: usize = 5;

struct AuditSection<'a> {
    problem: &'a Problem,
    audit: &'a Audit,
    /// Whether each secret has a run with its least clearance.
    shows_runs: bool,
}

#[derive(Serialize)]
struct SecretFields<'a> {
    secret: &'a str,
    model: &'a str,
    required: u64,
    /// `null` if a limit came before it was known, and so is `least_clearance`.
    reachable: Option<bool>,
    least_clearance: Option<u64>,
    #[serde(flatten)]
    bounds: Option<ClearanceBounds>,
    unavoidable: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    run: Option<RunToSecret<'a>>,
}

#[derive(Serialize)]
struct ClearanceBounds {
    at_least: u64,
    at_most: Option<u64>,
}

#[derive(Serialize)]
struct BypassFields<'a> {
    secret: &'a str,
    model: &'a str,
    event: &'a str,
    run: RunToSecret<'a>,
}

pub fn of_audit<'a>(problem: &'a Problem, audit: &'a Audit, shows_runs: bool) -> Reply<'a> {
    let reply = match (&audit.bypasses[..], audit.stopped) {
        ([], Some(stop)) => Reply::unknown(stop),
        ([], None) => Reply::new(Status::Audited, findings(audit)),
        ([Bypass { model, secret, event, .. }], _) => {
            let secret = Subject::new(problem, *model).secret_in_model(*secret);
            Reply::new(Status::Bypassed, format!("a run reaches {secret} without {event}"))
        }
        (bypasses, _) => {
            let sentence = "runs reach a secret without an event that they must pass";
            Reply::new(Status::Bypassed, format!("{} {sentence}", bypasses.len()))
        }
    };
    let must_pass = audit.checkpoints.iter().map(|it| {
        let models: Vec<_> = it.models.iter().map(|&model| problem.set().name(model)).collect();
        serde_json::json!({ "name": it.name, "any_of": it.events, "models": models })
    });
    let reply = (reply.with(AuditSection { problem, audit, shows_runs }))
        .list("must_pass", must_pass.collect())
        .field("complete", audit.stopped.is_none());
    match audit.stopped {
        Some(stop) => reply.line(format!("the lists may lack entries: {}", stop_sentence(stop))),
        None => reply,
    }
}

fn findings(audit: &Audit) -> String {
    let reachable = audit.secrets.iter().filter(|it| it.reach != Reach::Unreachable).count();
    let count = match audit.secrets.len() {
        1 => "the secret can be reached".into(),
        all => format!("{reachable} of {all} secrets can be reached"),
    };
    let passed: Vec<_> = audit.checkpoints.iter().map(|it| checkpoint(audit, it)).collect();
    match (reachable, &passed[..]) {
        (0, _) => "every secret is unreachable".into(),
        (_, []) => count,
        _ => format!("every run to a secret passes {}; {count}", passed.join(" and ")),
    }
}

/// What a run must pass: any one of the events that its name matches, in the models that have one.
pub fn checkpoint(audit: &Audit, it: &Checkpoint) -> String {
    let events = match it.events.len() {
        0 | 1 => it.name.clone(),
        2..=MOST_EVENTS_NAMED => format!("one of {{{}}}", it.events.join(", ")),
        many => format!("one of the {many} events that match {}", it.name),
    };
    match audit.secrets.iter().all(|secret| it.models.contains(&secret.model)) {
        true => events,
        false => format!("{events} (only where a model has it: in {})", it.models.len()),
    }
}

impl<'a> AuditSection<'a> {
    fn least_run(&self, audit: &'a SecretAudit) -> Option<RunToSecret<'a>> {
        let (Reach::Least { run, .. }, true) = (&audit.reach, self.shows_runs) else { return None };
        let subject = Subject::new(self.problem, audit.model);
        let events = subject.problem.events();
        let policy = (events.len() > 0).then(|| events.map(|(key, _)| key).collect());
        Some(RunToSecret { subject, policy, run, secret: audit.secret })
    }

    fn bypass_run(&self, bypass: &'a Bypass) -> RunToSecret<'a> {
        let subject = Subject::new(self.problem, bypass.model);
        RunToSecret { subject, policy: None, run: &bypass.run, secret: bypass.secret }
    }

    fn secret_fields(&self, audit: &'a SecretAudit) -> SecretFields<'a> {
        let (least_clearance, bounds) = match audit.reach {
            Reach::Least { clearance, .. } => (Some(clearance), None),
            Reach::Unreachable => (None, None),
            Reach::Unknown { at_least, at_most, .. } => {
                (None, Some(ClearanceBounds { at_least, at_most }))
            }
        };
        let subject = Subject::new(self.problem, audit.model);
        let secret = subject.problem.secret(audit.secret);
        SecretFields {
            secret: &secret.name,
            model: subject.name,
            required: secret.requirement,
            reachable: is_reachable(&audit.reach),
            least_clearance,
            bounds,
            unavoidable: &audit.unavoidable,
            run: self.least_run(audit),
        }
    }

    fn row(&self, audit: &SecretAudit) -> [String; 6] {
        let subject = Subject::new(self.problem, audit.model);
        let reachable = is_reachable(&audit.reach);
        // With no protectable event every clearance is 0, which says nothing.
        let has_events = subject.problem.events().len() > 0;
        let has_clearance = has_events && reachable != Some(false);
        let required = subject.problem.secret(audit.secret).requirement;
        let least = has_clearance.then(|| least_clearance(&audit.reach));
        let unavoidable = match (&audit.unavoidable[..], reachable) {
            (_, Some(false)) => String::new(),
            ([], _) => if self.audit.stopped.is_some() { "none found" } else { "none" }.into(),
            (events, _) => events.join(", "),
        };
        let reachable = reachable.map_or("unknown", |is| if is { "yes" } else { "no" });
        [
            subject.name_among_others().unwrap_or_default().into(),
            subject.secret(audit.secret),
            reachable.into(),
            if has_events { required.to_string() } else { String::new() },
            least.unwrap_or_default(),
            unavoidable,
        ]
    }
}

/// `None` if a limit came before it was known.
pub fn is_reachable(reach: &Reach) -> Option<bool> {
    match reach {
        Reach::Least { .. } => Some(true),
        Reach::Unreachable => Some(false),
        Reach::Unknown { at_most, .. } => at_most.map(|_| true),
    }
}

impl Section for AuditSection<'_> {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        let bypasses = self.audit.bypasses.iter().map(|bypass| BypassFields {
            secret: &self.problem.set().model(bypass.model).secret(bypass.secret).name,
            model: self.problem.set().name(bypass.model),
            event: &bypass.event,
            run: self.bypass_run(bypass),
        });
        object.field("bypasses", &Array(bypasses))?;
        object.field("secrets", &Array(self.audit.secrets.iter().map(|it| self.secret_fields(it))))
    }

    fn text(&self, out: &mut TextOut) -> io::Result<()> {
        let Audit { secrets, bypasses, .. } = self.audit;
        for bypass in bypasses {
            if bypasses.len() > 1 {
                let secret =
                    Subject::new(self.problem, bypass.model).secret_in_model(bypass.secret);
                writeln!(out, "\nto {} without {}:", Safe(&secret), Safe(&bypass.event))?;
            }
            self.bypass_run(bypass).write(out)?;
        }
        if !bypasses.is_empty() {
            writeln!(out)?;
        }
        let table = Table::new([
            ("model", Align::Left),
            ("secret", Align::Left),
            ("reachable", Align::Left),
            ("required", Align::Right),
            ("least clearance", Align::Right),
            ("unavoidable events", Align::Left),
        ]);
        table.write(out, secrets.iter().map(|audit| self.row(audit)))?;
        for run in secrets.iter().filter_map(|audit| self.least_run(audit)) {
            let secret = run.subject.secret_in_model(run.secret);
            writeln!(out, "\na run to {} with the least clearance:", Safe(&secret))?;
            run.write(out)?;
        }
        Ok(())
    }
}
