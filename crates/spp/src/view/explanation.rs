//! Why this policy: the field `explanation`.

use std::io::{self, Write};

use serde::Serialize;
use spp_core::{EventId, Explanation, Policy, Reach, SecretReach, Verdict};

use super::run::AttackSection;
use super::subject::Subject;
use super::verdict::VerdictFields;
use crate::Problem;
use crate::print::json::{Array, Object};
use crate::print::reply::Section;
use crate::print::table::{Align, Table, TextOut};
use crate::print::text::Safe;
use crate::status::{stop_sentence, stop_word};

/// One long run often serves every check on it. Past this many steps, none is printed twice.
const MOST_STEPS_REPEATED: usize = 100_000;

pub struct ExplanationSection<'a> {
    pub problem: &'a Problem,
    pub policy: &'a Policy,
    pub explanation: &'a Explanation,
}

#[derive(Serialize)]
struct Fields<E, S> {
    events: E,
    secrets: S,
}

/// The verdict on the policy without one event.
#[derive(Serialize)]
struct EventFields<'a> {
    event: &'a str,
    #[serde(flatten)]
    verdict: VerdictFields<'a>,
}

#[derive(Serialize)]
struct SecretFields<'a> {
    secret: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<&'a str>,
    required: u64,
    #[serde(flatten)]
    reach: ReachFields,
}

#[derive(Serialize)]
#[serde(tag = "status", rename_all = "snake_case")]
enum ReachFields {
    Reachable { clearance: u64 },
    Unreachable,
    Unknown { reason: &'static str, at_least: u64, at_most: Option<u64> },
}

impl<'a> ExplanationSection<'a> {
    fn name(&self, key: EventId) -> &'a str {
        &self.problem.set().event(key).name
    }

    /// Each event with the verdict on the policy without it, and the attack if there is one.
    fn verdicts(
        &self,
    ) -> impl Iterator<Item = (&'a str, &'a Verdict, Option<AttackSection<'a>>)> + Clone {
        let (events, mut steps) = (&self.explanation.events, 0);
        events.iter().zip(self.explanation.same_run_as()).map(move |((key, verdict), earlier)| {
            let Verdict::Invalid(attack) = verdict else { return (self.name(*key), verdict, None) };
            let earlier = earlier.filter(|_| steps > MOST_STEPS_REPEATED);
            steps += attack.run().firings().len();
            // A run that is not shown needs no policy, which may be long.
            let rest = self.policy.iter().take_while(|_| earlier.is_none()).filter(|it| it != key);
            let section = AttackSection::new(self.problem, &rest.collect(), attack);
            let same_run_as = earlier.map(|at| self.name(events[at].0));
            (self.name(*key), verdict, Some(AttackSection { same_run_as, ..section }))
        })
    }

    fn secret_fields(&self, it: &SecretReach) -> SecretFields<'a> {
        let reach = match it.reach {
            Reach::Least { clearance, .. } => ReachFields::Reachable { clearance },
            Reach::Unreachable => ReachFields::Unreachable,
            Reach::Unknown { reason, at_least, at_most, .. } => {
                ReachFields::Unknown { reason: stop_word(reason), at_least, at_most }
            }
        };
        let subject = Subject::new(self.problem, it.model);
        let (secret, model) = (subject.problem.secret(it.secret), subject.name_among_others());
        SecretFields { secret: &secret.name, model, required: secret.requirement, reach }
    }
}

/// What is known of a secret's least clearance, for a table.
pub fn least_clearance(reach: &Reach) -> String {
    match *reach {
        Reach::Least { clearance, .. } => clearance.to_string(),
        Reach::Unreachable => "cannot be reached".into(),
        Reach::Unknown { reason, at_least, at_most, .. } => {
            let reason = stop_word(reason);
            match at_most {
                None => format!("at least {at_least}, if it can be reached ({reason})"),
                Some(at_most) => format!("from {at_least} to {at_most} ({reason})"),
            }
        }
    }
}

impl Section for ExplanationSection<'_> {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        let events = Array(self.verdicts().map(|(event, verdict, attack)| EventFields {
            event,
            verdict: VerdictFields::new(verdict, attack),
        }));
        let secrets = Array(self.explanation.reaches.iter().map(|it| self.secret_fields(it)));
        object.field("explanation", &Fields { events, secrets })
    }

    fn text(&self, out: &mut TextOut) -> io::Result<()> {
        for (event, verdict, attack) in self.verdicts() {
            let outcome = match verdict {
                Verdict::Valid => "the policy stays valid".into(),
                Verdict::Invalid(_) => "this attack opens:".into(),
                Verdict::Unknown(stop) => {
                    format!("the outcome is unknown: {}", stop_sentence(*stop))
                }
            };
            writeln!(out, "\nwithout {}, {outcome}", Safe(event))?;
            attack.iter().try_for_each(|attack| attack.text(out))?;
        }
        let rows = self.explanation.reaches.iter().map(|it| {
            let subject = Subject::new(self.problem, it.model);
            let required = subject.problem.secret(it.secret).requirement.to_string();
            let model = subject.name_among_others().unwrap_or_default().into();
            [model, subject.secret(it.secret), required, least_clearance(&it.reach)]
        });
        writeln!(out, "\nunder the whole policy:")?;
        let table = Table::new([
            ("model", Align::Left),
            ("secret", Align::Left),
            ("required", Align::Right),
            ("least clearance", Align::Left),
        ]);
        table.write(out, rows)
    }
}
