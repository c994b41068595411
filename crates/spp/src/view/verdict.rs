//! The reply to `check`.

use std::io::{self, Write};

use serde::Serialize;
use spp_core::{Policy, Verdict};

use super::policy::{self, PolicySection};
use super::run::AttackSection;
use crate::answer::worst;
use crate::print::json::{Array, Object};
use crate::print::reply::{Reply, Section};
use crate::print::table::{Align, Length, Table, TextOut};
use crate::print::text::Safe;
use crate::status::{stop_sentence, stop_word};
use crate::{Problem, Status};

/// Of the models that fail, a terminal shows the attacks on so many.
const MOST_ATTACKS_ON_A_TERMINAL: usize = 5;

/// A verdict in JSON.
#[derive(Serialize)]
pub struct VerdictFields<'a> {
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    attack: Option<AttackSection<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
}

impl<'a> VerdictFields<'a> {
    pub fn new(verdict: &Verdict, attack: Option<AttackSection<'a>>) -> Self {
        let reason =
            if let Verdict::Unknown(stop) = verdict { Some(stop_word(*stop)) } else { None };
        VerdictFields { status: Status::of_verdict(verdict).word(), attack, reason }
    }
}

/// `verdicts` has one for each model.
pub fn of_verdicts<'a>(
    problem: &'a Problem,
    policy: &'a Policy,
    verdicts: &'a [Verdict],
) -> Reply<'a> {
    let models = ModelsSection { problem, policy, verdicts };
    let (all, brief) = (verdicts.len(), policy::brief(problem.set(), policy));
    let reply = match worst(verdicts) {
        Verdict::Valid => {
            let whose = if all > 1 { format!(" of the {all} models") } else { String::new() };
            let sentence = format!("no run{whose} reaches a secret with too little clearance");
            Reply::new(Status::Valid, sentence).with(PolicySection { problem, policy })
        }
        Verdict::Invalid(attack) if all == 1 => {
            Reply::new(Status::Invalid, format!("this attack defeats {brief}"))
                .with(AttackSection::new(problem, policy, attack))
        }
        Verdict::Invalid(attack) => {
            let failing = models.attacks().count();
            Reply::new(Status::Invalid, format!("{brief} fails in {failing} of the {all} models"))
                .field("attack", AttackSection::new(problem, policy, attack))
        }
        Verdict::Unknown(stop) => Reply::unknown(*stop),
    };
    if all > 1 { reply.with(models) } else { reply }
}

/// The verdict on each of several models: the field `models`.
struct ModelsSection<'a> {
    problem: &'a Problem,
    policy: &'a Policy,
    verdicts: &'a [Verdict],
}

#[derive(Serialize)]
struct ModelFields<'a> {
    model: &'a str,
    #[serde(flatten)]
    verdict: VerdictFields<'a>,
}

impl<'a> ModelsSection<'a> {
    fn attack(&self, verdict: &'a Verdict) -> Option<AttackSection<'a>> {
        let Verdict::Invalid(attack) = verdict else { return None };
        Some(AttackSection::new(self.problem, self.policy, attack))
    }

    fn attacks(&self) -> impl Iterator<Item = AttackSection<'a>> {
        self.verdicts.iter().filter_map(|verdict| self.attack(verdict))
    }

    /// Nothing for a model in which the policy is valid.
    fn row(&self, model: usize, verdict: &Verdict) -> Option<[String; 3]> {
        let set = self.problem.set();
        let why = match verdict {
            Verdict::Valid => return None,
            Verdict::Unknown(stop) => stop_sentence(*stop),
            Verdict::Invalid(attack) => {
                let secret = &set.model(model).secret(attack.secret_id()).name;
                format!("{secret} with clearance {} of {}", attack.clearance(), attack.required())
            }
        };
        Some([set.name(model).into(), Status::of_verdict(verdict).to_string(), why])
    }
}

impl Section for ModelsSection<'_> {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        let models = self.verdicts.iter().enumerate().map(|(index, verdict)| ModelFields {
            model: self.problem.set().name(index),
            verdict: VerdictFields::new(verdict, self.attack(verdict)),
        });
        object.field("models", &Array(models))
    }

    fn text(&self, out: &mut TextOut) -> io::Result<()> {
        let rows = self.verdicts.iter().enumerate().filter_map(|(at, it)| self.row(at, it));
        Table::new([("model", Align::Left), ("status", Align::Left), ("why", Align::Left)])
            .write(out, rows.collect::<Vec<_>>().into_iter())?;
        for (shown, attack) in self.attacks().enumerate() {
            if shown == MOST_ATTACKS_ON_A_TERMINAL && out.style.length == Length::Terminal {
                let full = out.style.setting("full");
                return writeln!(out, "\n{full} prints the attacks in the other models");
            }
            writeln!(out, "\nin {}:", Safe(attack.subject.name))?;
            attack.text(out)?;
        }
        Ok(())
    }
}
