//! What a certificate proves, as a sentence and as the field `claim`.

use serde::Serialize;
use spp_core::{Claim, Cost, Net, Policy, ProblemSet, Target};

use super::steps::{self, Tokens};
use super::{policy, subject};
use crate::Status;
use crate::print::json::Exact;
use crate::print::reply::Reply;
use crate::print::text;

/// The status that has been proved, with what it speaks of.
#[derive(Default, Serialize)]
struct Fields<'a> {
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    policy: Option<Vec<&'a str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    highest_cost: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower_bound: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    budget: Option<Exact>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    require: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    forbid: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    targets: Option<Vec<Tokens<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tolerate: Option<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    must_pass: Vec<String>,
    /// Of a frontier, the claim for each requirement from 1 on.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    points: Vec<Fields<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    alternatives: Vec<Fields<'a>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    relaxed: bool,
}

pub fn verified<'a>(set: &'a ProblemSet, claim: &Claim) -> Reply<'a> {
    match state(set, claim) {
        Some((sentence, fields)) => Reply::new(Status::Verified, sentence).field("claim", fields),
        None => Reply::new(Status::Verified, format!("{claim:?}")),
    }
}

/// `None` for a claim that only a later `spp-core` knows.
fn state<'a>(set: &'a ProblemSet, claim: &Claim) -> Option<(String, Fields<'a>)> {
    Some(match claim {
        Claim::Relaxed(claim) => {
            let (sentence, fields) = state(set, claim)?;
            (sentence, Fields { relaxed: true, ..fields })
        }
        Claim::Tolerating { failures, claim, .. } => {
            let (sentence, fields) = state(set, claim)?;
            let sentence = format!("{sentence}; {}", policy::tolerance(*failures));
            (sentence, Fields { tolerate: Some(*failures), ..fields })
        }
        Claim::WithAlternatives { claim, alternatives, .. } => {
            let (sentence, fields) = state(set, claim)?;
            let alternatives = alternatives.iter().map(|it| Some(state(set, it)?.1));
            let alternatives: Vec<_> = alternatives.collect::<Option<_>>()?;
            let count = text::count(alternatives.len(), "alternative");
            (format!("{sentence}; the proof covers {count} too"), Fields { alternatives, ..fields })
        }
        Claim::Frontier { points, .. } => {
            let points = points.iter().map(|point| state(set, point));
            let (sentences, points): (Vec<_>, _) = points.collect::<Option<_>>()?;
            let sentences = (1..).zip(sentences).map(|(n, it)| format!("at requirement {n}, {it}"));
            let sentence = sentences.collect::<Vec<_>>().join("; ");
            (sentence, Fields { points, ..Fields::of(Status::Complete) })
        }
        Claim::Audit { secrets, must_pass, bypasses, .. } => {
            let status = if *bypasses == 0 { Status::Audited } else { Status::Bypassed };
            let passing = match (must_pass.join(" and "), bypasses) {
                (none, _) if none.is_empty() => none,
                (events, 0) => format!(", and every run to a secret passes {events}"),
                (events, _) => format!(", and not every run to a secret passes {events}"),
            };
            let sentence =
                format!("the audit of {} holds{passing}", text::count(secrets, "secret"));
            (sentence, Fields { must_pass: must_pass.clone(), ..Fields::of(status) })
        }
        _ => about_net(set.model(0).net(), claim).or_else(|| about_policies(set, claim))?,
    })
}

fn about_net<'a>(net: &'a Net, claim: &Claim) -> Option<(String, Fields<'a>)> {
    let fields = |status: Status, targets: &[Target]| Fields {
        targets: Some(targets.iter().map(|it| steps::tokens(net, it.tokens())).collect()),
        ..Fields::of(status)
    };
    Some(match claim {
        Claim::Uncoverable(targets) => {
            (subject::uncovered(net, targets), fields(Status::Uncoverable, targets))
        }
        Claim::Coverable(target) => (
            format!("a run covers {}", subject::target(net, target)),
            fields(Status::Coverable, std::slice::from_ref(target)),
        ),
        _ => return None,
    })
}

fn about_policies<'a>(set: &'a ProblemSet, claim: &Claim) -> Option<(String, Fields<'a>)> {
    let none = &Policy::new();
    let scope = |require, forbid| policy::scope(set, require, forbid);
    let is_valid = |policy| format!("the policy {} is valid", policy::braced(set, policy));
    Some(match claim {
        Claim::Valid(policy) => (is_valid(policy), Fields::of(Status::Valid).on(set, policy)),
        Claim::Invalid(policy) => (
            format!("the policy {} is invalid", policy::braced(set, policy)),
            Fields::of(Status::Invalid).on(set, policy),
        ),
        Claim::Infeasible { forbid, .. } => (
            format!("no policy{} is valid", scope(none, forbid)),
            Fields::of(Status::Infeasible).within(set, none, forbid),
        ),
        Claim::Optimal { policy, require, forbid, .. } => {
            let (valid, scope, cost) = (is_valid(policy), scope(require, forbid), set.cost(policy));
            (
                format!("{valid}, and no valid policy{scope} costs less than its {cost}"),
                Fields::of(Status::Optimal).on(set, policy).within(set, require, forbid),
            )
        }
        Claim::OptimalHighest { policy, require, forbid, .. } => {
            let (valid, scope) = (is_valid(policy), scope(require, forbid));
            let (highest, cost) = (set.highest_cost(policy), set.cost(policy));
            let fields =
                Fields { highest_cost: Some(Exact(highest)), ..Fields::of(Status::Optimal) };
            (
                format!(
                    "{valid}, no valid policy{scope} has only checks cheaper than its dearest at \
                     {highest}, and none with no dearer check costs less than its {cost}"
                ),
                fields.on(set, policy).within(set, require, forbid),
            )
        }
        Claim::WithinBudget { policy, budget, .. } => {
            let (valid, cost) = (is_valid(policy), set.cost(policy));
            (
                format!("{valid}, and its cost of {cost} fits the budget of {budget}"),
                Fields::of(Status::WithinBudget).on(set, policy).under(*budget),
            )
        }
        Claim::WithinGap { policy, lower_bound, require, forbid, .. } => {
            let (valid, scope, cost) = (is_valid(policy), scope(require, forbid), set.cost(policy));
            let fields =
                Fields { lower_bound: Some(Exact(*lower_bound)), ..Fields::of(Status::WithinGap) };
            (
                format!(
                    "{valid} at a cost of {cost}, and no valid policy{scope} costs less than {lower_bound}"
                ),
                fields.on(set, policy).within(set, require, forbid),
            )
        }
        Claim::OverBudget { budget, require, forbid, .. } => (
            format!("no valid policy{} fits the budget of {budget}", scope(require, forbid)),
            Fields::of(Status::OverBudget).under(*budget).within(set, require, forbid),
        ),
        _ => return None,
    })
}

impl<'a> Fields<'a> {
    fn of(status: Status) -> Self {
        Fields { status: status.word(), ..Fields::default() }
    }

    fn on(self, set: &'a ProblemSet, policy: &Policy) -> Self {
        let cost = Some(Exact(set.cost(policy)));
        Fields { policy: Some(policy::names(set, policy)), cost, ..self }
    }

    fn under(self, budget: Cost) -> Self {
        Fields { budget: Some(Exact(budget)), ..self }
    }

    fn within(self, set: &'a ProblemSet, require: &Policy, forbid: &Policy) -> Self {
        let [require, forbid] = [require, forbid].map(|events| policy::names(set, events));
        Fields { require, forbid, ..self }
    }
}
