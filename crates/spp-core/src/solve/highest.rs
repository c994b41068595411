//! Minimises the dearest check.
//!
//! A *ceiling* forbids every event that costs more. Raising it only adds valid policies, so
//! bisection finds the lowest ceiling that leaves one. Under that, the question is the usual one.

use super::knowledge::Knowledge;
use super::search::{Aim, Search};
use super::strategy::find_policy;
use crate::oracle::Lesson;
use crate::{Cost, Goal, Policy, ProblemSet, Query, Solution, Stop};

/// The lowest ceiling that leaves a valid policy, or the highest if none does.
pub(super) struct Ceiling {
    /// What the query or the ceiling forbids.
    pub forbid: Policy,
    /// A lesson that all the cheaper events together do not meet.
    pub obstacle: Option<Lesson>,
}

/// What one ceiling leaves.
enum Trial {
    Valid(Policy),
    Infeasible(Lesson),
    OverBudget,
}

/// It fails with the [`Solution::Unknown`] that a limit leaves.
pub(super) fn lowest_ceiling(knowledge: &Knowledge, query: &Query) -> Result<Ceiling, Solution> {
    let problems = knowledge.problems;
    let (ceilings, mut best, mut obstacle) = (ceilings(problems, query), None, None);
    let mut open = &ceilings[..];
    while open.len() > 1 {
        let middle = (open.len() - 1) / 2;
        match try_under(knowledge, query, open[middle]) {
            Ok(Trial::Valid(policy)) => (open, best) = (&open[..=middle], Some(policy)),
            Ok(Trial::Infeasible(lesson)) => (open, obstacle) = (&open[middle + 1..], Some(lesson)),
            Ok(Trial::OverBudget) => open = &open[middle + 1..],
            Err(reason) => {
                let dearest = if let Goal::Budget(_) = query.goal { Cost::ZERO } else { open[0] };
                let lower_bound = problems.cost(&query.require).max(dearest);
                return Err(Solution::Unknown { reason, lower_bound, best });
            }
        }
    }
    Ok(Ceiling { forbid: forbidden_under(problems, query, open[0]), obstacle })
}

/// Those that can be the lowest, in ascending order.
fn ceilings(problems: &ProblemSet, query: &Query) -> Vec<Cost> {
    let least = problems.highest_cost(&query.require);
    let allowed = problems.events().filter(|&(key, _)| !query.forbid.contains(key));
    let mut ceilings: Vec<_> = allowed.map(|(_, event)| event.cost.max(least)).collect();
    ceilings.push(least);
    ceilings.sort_unstable();
    ceilings.dedup();
    ceilings
}

fn forbidden_under(problems: &ProblemSet, query: &Query, ceiling: Cost) -> Policy {
    problems.policy_where(|key, event| event.cost > ceiling || query.forbid.contains(key))
}

fn try_under(knowledge: &Knowledge, query: &Query, ceiling: Cost) -> Result<Trial, Stop> {
    let forbid = forbidden_under(knowledge.problems, query, ceiling);
    let search = |aim| Search::new(knowledge, &query.require, &forbid, aim);
    if let Goal::Budget(budget) = query.goal {
        let policy = find_policy(&search(Aim::Budget(budget)), query.strategy)?;
        return Ok(policy.map_or(Trial::OverBudget, Trial::Valid));
    }
    // Any valid policy will do, so only the one of all allowed events needs a check.
    let search = search(Aim::Optimum);
    Ok(search.obstacle()?.map_or_else(|| Trial::Valid(search.variables.full()), Trial::Infeasible))
}
