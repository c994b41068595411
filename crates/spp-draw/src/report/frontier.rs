//! The report of `frontier`.

use spp_core::{FrontierPoint, Problem, Solution};

use super::finding::{About, Cell, Column, Finding, MOST_ROWS, Row, ShownRun, Table, Tone};
use super::request::Report;
use super::{page, tables};
use crate::markup::count;
use crate::plot::{self, Price};
use crate::subject::check_name;

/// The picture has the policy for the highest requirement that has one.
pub fn of_frontier(report: &Report, points: &[FrontierPoint]) -> String {
    let problem = report.problem;
    let highest =
        points.iter().rev().find_map(|point| Some((point.requirement, Price::of(point).policy()?)));
    let mut finding = verdict(report, points);
    finding.requirement = Some(highest.map_or(1, |(requirement, _)| requirement));
    if let Some((requirement, policy)) = highest {
        finding.summary += &format!(" The picture has the policy for requirement {requirement}.");
        finding.totals.push(("Requirement", requirement.to_string()));
        finding.totals.push(("Its cost", problem.cost(policy).to_string()));
        finding.policy = policy.clone();
    }
    finding.plot = Some(plot::element(problem, points));
    let rows =
        points.iter().take(MOST_ROWS).map(|point| row(&mut finding, problem, point)).collect();
    let columns = vec![Column::Number("Needs"), Column::Number("Cost"), Column::List("Checks")];
    let (heading, length) = (count(points.len(), "requirement"), points.len());
    finding.tables.push(Table { id: "points", heading, columns, rows, length });
    page::write(report, &finding)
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
    let price = Price::of(point);
    let cost = match price {
        Price::Optimal(policy) => problem.cost(policy).into(),
        Price::Between(low, Some(policy)) => format!("{low} to {}", problem.cost(policy)).into(),
        Price::Between(low, None) => format!("at least {low}").into(),
        Price::Infeasible => Cell { tone: Tone::Unsafe, .."infeasible".into() },
    };
    let checks = match (&point.answer.outcome, price.policy()) {
        (Solution::Infeasible { attack, .. }, _) => {
            let heading = format!("The attack at requirement {}", point.requirement);
            let outcome = format!(
                "Even with every possible check, this run {}.",
                tables::achievement(problem, attack)
            );
            let (run, secret) = (attack.run(), attack.secret_id());
            finding.link(
                "the attack".into(),
                ShownRun { heading, outcome, run, secret, dropped: None },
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
    Row { about: About::Nothing, cells: vec![point.requirement.into(), cost, checks] }
}
