//! The report of `frontier`.

use spp_core::{Cost, FrontierPoint, Policy, Problem, Solution};

use super::finding::{Finding, MOST_ROWS, shown};
use super::request::Report;
use super::tables;
use crate::markup::count;
use crate::plot::{Plot, Price};
use crate::subject::check_name;
use crate::{Cell, Column, Marks, Row, ShownRun, Table, Tone};

/// The picture has the policy for the highest requirement that has one.
pub fn of_frontier(report: &Report, points: &[FrontierPoint]) -> String {
    let problem = report.problem;
    let highest = points.iter().rev().find_map(|point| Some((point.requirement, policy(point)?)));
    let mut finding = verdict(report, points);
    finding.marks.requirement = Some(highest.map_or(1, |(requirement, _)| requirement));
    if let Some((requirement, policy)) = highest {
        finding.summary += &format!(" The picture has the policy for requirement {requirement}.");
        finding.totals.push(("Requirement", requirement.to_string()));
        finding.totals.push(("Its cost", problem.cost(policy).to_string()));
        finding.marks.policy = policy.clone();
    }
    finding.plot = Some(plot(problem, points));
    let rows =
        points.iter().take(MOST_ROWS).map(|point| row(&mut finding, problem, point)).collect();
    let columns = vec![Column::Number("Needs"), Column::Number("Cost"), Column::List("Checks")];
    let (heading, length) = (count(points.len(), "requirement"), points.len());
    finding.tables.push(Table {
        name: "points",
        heading,
        columns,
        rows,
        left_out: length.saturating_sub(MOST_ROWS),
    });
    finding.html(report)
}

fn verdict<'a>(report: &Report, points: &[FrontierPoint]) -> Finding<'a> {
    let what = "The least cost of a valid policy if every secret has the same requirement.";
    let last = points.last().map(|point| (point.requirement, &point.answer.outcome));
    let (title, end) = match last {
        Some((requirement, Solution::Infeasible { .. })) => {
            ("Cost frontier", format!(" No policy meets {requirement}."))
        }
        Some((_, Solution::Unknown { reason, .. })) => {
            ("Unknown", format!(" {}", report.cut_short(*reason)))
        }
        _ => ("Cost frontier", String::new()),
    };
    Finding::new(Tone::Neutral, title, format!("{what}{end}"))
}

fn row<'a>(finding: &mut Finding<'a>, problem: &Problem, point: &'a FrontierPoint) -> Row {
    let price = price(problem, point);
    let cost = match price {
        Price::Optimal(cost) => cost.into(),
        Price::Between(low, Some(high)) => format!("{low} to {high}").into(),
        Price::Between(low, None) => format!("at least {low}").into(),
        Price::Infeasible => Cell { tone: Tone::Unsafe, .."infeasible".into() },
    };
    let checks = match (&point.answer.outcome, policy(point)) {
        (Solution::Infeasible { attack, .. }, _) => {
            let heading = format!("The attack at requirement {}", point.requirement);
            let outcome = format!(
                "Even with every possible check, this run {}.",
                tables::achievement(problem, attack)
            );
            let (run, secret) = (attack.run(), attack.secret_id());
            finding.link(
                "the attack".into(),
                ShownRun {
                    marks: Some(Marks {
                        requirement: Some(point.requirement),
                        ..problem.events().map(|(key, _)| key).collect::<Policy>().into()
                    }),
                    ..shown(heading, outcome, run, secret)
                },
            )
        }
        (_, Some(policy)) if policy.is_empty() => "none".into(),
        (_, Some(policy)) => policy
            .iter()
            .map(|event| check_name(problem, event))
            .collect::<Vec<_>>()
            .join(", ")
            .into(),
        (_, None) => "none found".into(),
    };
    Row { about: None, cells: vec![point.requirement.into(), cost, checks] }
}

fn policy(point: &FrontierPoint) -> Option<&Policy> {
    match &point.answer.outcome {
        Solution::Optimal { policy, .. }
        | Solution::WithinBudget { policy, .. }
        | Solution::WithinGap { policy, .. } => Some(policy),
        Solution::Unknown { best, .. } => best.as_ref(),
        _ => None,
    }
}

fn price(problem: &Problem, point: &FrontierPoint) -> Price {
    let cost = policy(point).map(|policy| problem.cost(policy));
    match &point.answer.outcome {
        Solution::Optimal { policy, .. } => Price::Optimal(problem.cost(policy)),
        Solution::Infeasible { .. } => Price::Infeasible,
        Solution::WithinBudget { lower_bound, .. }
        | Solution::WithinGap { lower_bound, .. }
        | Solution::Unknown { lower_bound, .. }
        | Solution::OverBudget { lower_bound, .. } => Price::Between(*lower_bound, cost),
        _ => Price::Between(Cost::ZERO, None),
    }
}

fn plot(problem: &Problem, points: &[FrontierPoint]) -> Plot {
    Plot(points.iter().map(|point| price(problem, point)).collect())
}

/// An SVG file. `file` is the problem's.
pub fn frontier_plot(
    file: &std::path::Path,
    problem: &Problem,
    points: &[FrontierPoint],
) -> String {
    plot(problem, points).svg(file)
}
