//! The reports of `solve` and `check`.

use spp_core::{Answer, Cost, Goal, Objective, Optima, Policy, Problem, Query, Solution, Verdict};

use super::finding::{Finding, MOST_ROWS};
use super::request::Report;
use super::tables::{self, Standing, achievement};
use crate::markup::count;
use crate::subject::check_name;
use crate::{Column, Row, Table, Tone};

const PROTECTED: &str = "No run reaches a secret with less clearance than it requires.";

pub fn of_verdict(report: &Report, policy: &Policy, answer: &Answer<Verdict>) -> String {
    let problem = report.problem;
    let (mut finding, standing) = match &answer.outcome {
        Verdict::Valid => {
            (Finding::new(Tone::Safe, "Valid policy", PROTECTED.into()), Standing::Valid)
        }
        Verdict::Invalid(attack) => {
            let summary = format!("A run {}.", achievement(problem, attack));
            (Finding::new(Tone::Unsafe, "Invalid policy", summary), Standing::Attacked(attack))
        }
        Verdict::Unknown(stop) => {
            let summary =
                format!("{} The policy may or may not be valid.", report.cut_short(*stop));
            (Finding::new(Tone::Neutral, "Unknown", summary), Standing::Unknown)
        }
    };
    finding.marks.policy = policy.iter().chain(problem.installed().iter()).collect();
    finding.totals.push(("Cost", problem.cost(policy).to_string()));
    let explanation = report.explain(Some(&finding.marks.policy));
    tables::add(&mut finding, problem, standing, &explanation, &answer.unreachable_secrets);
    finding.html(report)
}

pub fn of_solution(report: &Report, query: &Query, answer: &Answer<Solution>) -> String {
    let problem = report.problem;
    let (mut finding, standing) = verdict(report, query, &answer.outcome);
    for (verb, fixed) in [("have", &query.require), ("lack", &query.forbid)] {
        if !fixed.is_empty() {
            finding.summary +=
                &format!(" Only policies that {verb} {} were allowed.", names(problem, fixed));
        }
    }
    if query.objective == Objective::Highest && matches!(standing, Standing::Valid) {
        finding
            .totals
            .insert(0, ("Dearest check", problem.highest_cost(&finding.marks.policy).to_string()));
    }
    let has_policy = !matches!(standing, Standing::Absent);
    let explanation = report.explain(has_policy.then_some(&finding.marks.policy));
    tables::add(&mut finding, problem, standing, &explanation, &answer.unreachable_secrets);
    if let Solution::Optimal { policy, all: Some(all), .. } = &answer.outcome {
        finding.tables.extend(other_optima(problem, policy, all));
    }
    finding.html(report)
}

fn verdict<'a>(
    report: &Report,
    query: &Query,
    solution: &'a Solution,
) -> (Finding<'a>, Standing<'a>) {
    let problem = report.problem;
    let budget = match query.goal {
        Goal::Budget(budget) => budget,
        _ => Cost::ZERO,
    };
    let least = |bound: &Cost| match query.objective {
        Objective::Highest => format!("The lower bound on the cost is {bound}."),
        _ => format!("No valid policy costs less than {bound}."),
    };
    let with_policy = |tone, title, summary, policy: &Policy, lower_bound: Option<&Cost>| {
        let mut finding = Finding::new(tone, title, summary);
        finding.totals.push(("Cost", problem.cost(policy).to_string()));
        finding.totals.extend(lower_bound.map(|bound| ("Lower bound", bound.to_string())));
        (Finding { marks: policy.clone().into(), ..finding }, Standing::Valid)
    };
    let without_policy = |tone, title, summary, lower_bound: &Cost| {
        let totals = vec![("Lower bound", lower_bound.to_string())];
        (Finding { totals, ..Finding::new(tone, title, summary) }, Standing::Absent)
    };
    match solution {
        Solution::Optimal { policy, .. } => {
            let best = match query.objective {
                Objective::Highest => {
                    "No valid policy has a cheaper dearest check, or the same at a lower total."
                        .into()
                }
                _ => least(&problem.cost(policy)),
            };
            with_policy(Tone::Safe, "Optimal policy", format!("{PROTECTED} {best}"), policy, None)
        }
        Solution::WithinBudget { policy, lower_bound, .. } => {
            let summary = format!(
                "{PROTECTED} The policy fits the budget of {budget}. {}",
                least(lower_bound)
            );
            with_policy(Tone::Safe, "Within budget", summary, policy, Some(lower_bound))
        }
        Solution::WithinGap { policy, lower_bound, .. } => {
            let summary =
                format!("{PROTECTED} There may be a cheaper policy. {}", least(lower_bound));
            with_policy(
                Tone::Safe,
                "Valid policy within the gap",
                summary,
                policy,
                Some(lower_bound),
            )
        }
        Solution::OverBudget { lower_bound, .. } => {
            let summary = format!("The budget is {budget}. {}", least(lower_bound));
            without_policy(Tone::Unsafe, "Over budget", summary, lower_bound)
        }
        Solution::Infeasible { attack, .. } => {
            let summary =
                format!("Even with every possible check, a run {}.", achievement(problem, attack));
            let events = problem.events().map(|(key, _)| key);
            let policy: Policy = events.filter(|&key| !query.forbid.contains(key)).collect();
            (
                Finding {
                    marks: policy.into(),
                    ..Finding::new(Tone::Unsafe, "Infeasible", summary)
                },
                Standing::Attacked(attack),
            )
        }
        Solution::Unknown { reason, lower_bound, best, .. } => {
            let summary =
                |found| format!("{} {found} {}", report.cut_short(*reason), least(lower_bound));
            match best {
                Some(policy) => {
                    let summary = summary("This policy is valid, but there may be a cheaper one.");
                    with_policy(Tone::Neutral, "Unknown", summary, policy, Some(lower_bound))
                }
                None => without_policy(
                    Tone::Neutral,
                    "Unknown",
                    summary("No valid policy was found."),
                    lower_bound,
                ),
            }
        }
        _ => (Finding::new(Tone::Neutral, "Unknown", String::new()), Standing::Absent),
    }
}

fn other_optima(problem: &Problem, shown: &Policy, all: &Optima) -> Option<Table> {
    let others: Vec<_> = all.policies.iter().filter(|&policy| policy != shown).collect();
    let row = |policy: &&Policy| Row { about: None, cells: vec![names(problem, policy).into()] };
    let more = if all.complete { "" } else { ", and there are more" };
    (!others.is_empty() || !all.complete).then(|| Table {
        name: "optima",
        heading: count(others.len(), "other optimal choice") + more,
        columns: vec![Column::List("Checks")],
        rows: others.iter().take(MOST_ROWS).map(row).collect(),
        left_out: others.len().saturating_sub(MOST_ROWS),
    })
}

/// The events of a policy, as a list in a sentence.
pub fn names(problem: &Problem, policy: &Policy) -> String {
    let names = policy.iter().map(|event| format!("“{}”", check_name(problem, event)));
    names.collect::<Vec<_>>().join(", ")
}
