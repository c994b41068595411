//! The page of `frontier`. Its pictures have the policy for the highest requirement that has one.

use std::sync::Arc;

use spp_core::{Cost, FrontierPoint, Objective, ProblemSet, Solution};
use spp_draw::{Cell, Column, Plot, Price, Row, Tone};

use super::draft::{Draft, linked, list, table, toned};
use crate::answer::{policy_of, strongest};
use crate::print::text::count;
use crate::view::frontier::FrontierSection;
use crate::view::policy;

pub fn add<'a>(draft: &mut Draft<'a>, points: &'a [Arc<FrontierPoint>]) {
    let set = draft.answer.problem.set();
    let highest = strongest(points);
    for sheet in &mut draft.page.sheets {
        sheet.marks.requirement = Some(highest.map_or(1, |(_, requirement)| requirement));
    }
    if let Some((policy, requirement)) = highest {
        draft.mark(policy);
        draft.say(&format!("the policy for a requirement of {requirement} is drawn"));
        draft.page.totals.push(("Requirement", requirement.to_string()));
        draft.page.totals.push(("Its cost", set.cost(policy).to_string()));
    }
    draft.page.plot = Some(plot(set, points));

    let is_by_dearest =
        draft.answer.question.query().is_some_and(|it| it.objective == Objective::Highest);
    let row = |point: &'a Arc<FrontierPoint>| {
        let policy = policy_of(&point.answer.outcome);
        let checks = match policy {
            Some(policy) => list(policy::names(set, policy)),
            None => attack(draft, point).unwrap_or("none found".into()),
        };
        let dearest = policy.filter(|_| is_by_dearest).map(|it| set.highest_cost(it).into());
        let cost = cost(set, &point.answer.outcome);
        Row {
            about: None,
            cells: vec![point.requirement.into(), cost, dearest.unwrap_or_default(), checks],
        }
    };
    let columns = vec![
        Column::Number("Needs"),
        Column::Number("Cost"),
        Column::Number("Dearest"),
        Column::List("Checks"),
    ];
    let table =
        table("points", count(points.len(), "requirement"), columns, points.iter().map(row));
    draft.page.tables.push(table);
    draft.list_models(None);
}

/// Adds the attack on a point that no policy meets, under that point's requirement and with every
/// check that is allowed.
fn attack<'a>(draft: &mut Draft<'a>, point: &'a FrontierPoint) -> Option<Cell> {
    let forbid = &draft.answer.question.query()?.forbid;
    let section = FrontierSection::of(draft.answer)?.attack(point)?;
    let sheet = &mut draft.page.sheets[section.attack.model()];
    let mut marks = sheet.marks.clone();
    (marks.policy, marks.requirement) = (section.policy.clone(), Some(point.requirement));
    let link = draft.add_attack(
        format!("The attack at requirement {}", point.requirement),
        &section,
        None,
    );
    let shown = &mut draft.page.sheets[link.sheet].runs[link.run?];
    let introduction = super::header::sentence(&draft.omitted, &policy::attack_on_all(forbid));
    (shown.outcome, shown.marks) = (format!("{introduction} {}", shown.outcome), Some(marks));
    Some(linked(Tone::Neutral, "the attack", link))
}

pub fn plot(set: &ProblemSet, points: &[Arc<FrontierPoint>]) -> Plot {
    Plot(points.iter().map(|point| price(set, &point.answer.outcome)).collect())
}

/// What is known of a solution's cost, for a table.
pub fn cost(set: &ProblemSet, solution: &Solution) -> Cell {
    match price(set, solution) {
        Price::Optimal(cost) => cost.into(),
        Price::Between(low, Some(high)) => format!("{low} to {high}").into(),
        Price::Between(low, None) => format!("at least {low}").into(),
        Price::Infeasible => toned(Tone::Unsafe, "infeasible"),
    }
}

fn price(set: &ProblemSet, solution: &Solution) -> Price {
    match solution {
        Solution::Optimal { policy, .. } => Price::Optimal(set.cost(policy)),
        Solution::Infeasible { .. } => Price::Infeasible,
        Solution::WithinBudget { lower_bound, .. }
        | Solution::WithinGap { lower_bound, .. }
        | Solution::OverBudget { lower_bound, .. }
        | Solution::Unknown { lower_bound, .. } => {
            Price::Between(*lower_bound, policy_of(solution).map(|policy| set.cost(policy)))
        }
        _ => Price::Between(Cost::ZERO, None),
    }
}
