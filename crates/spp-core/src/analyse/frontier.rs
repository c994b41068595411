//! Cost against requirement.

use std::time::Instant;

use crate::solve::Lessons;
use crate::{Answer, ModelError, Options, Problem, Query, Solution};

/// The answer for one requirement.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// What every secret requires here.
    pub requirement: u64,
    /// It speaks of [`Problem::with_requirement`], and so does its certificate.
    pub answer: Answer<Solution>,
}

/// Gives every secret the requirement 1, 2, … `up_to` in turn, and solves each problem. The attacks
/// of one are attacks of the next, so none is sought twice.
///
/// The list ends early with the first point that is infeasible, over the budget or unknown. The
/// limits in `options` hold for the whole call. It fails as [`solve`](crate::solve) and
/// [`Problem::with_requirement`] do.
pub fn frontier(
    problem: &Problem,
    up_to: u64,
    query: &Query,
    options: &Options,
) -> Result<Vec<FrontierPoint>, ModelError> {
    frontier_with(problem, up_to, query, options, |_| {})
}

/// Like [`frontier`], and shows each point to `on_point` as soon as it is known.
pub fn frontier_with(
    problem: &Problem,
    up_to: u64,
    query: &Query,
    options: &Options,
    mut on_point: impl FnMut(&FrontierPoint),
) -> Result<Vec<FrontierPoint>, ModelError> {
    let started = Instant::now();
    let (mut problem, mut known, mut points) =
        (crate::ProblemSet::from(problem.clone()), Lessons::default(), Vec::new());
    for requirement in 1..=up_to {
        problem = problem.with_requirement(requirement)?;
        let answer =
            problem.solve_reusing(query, &mut known, &options.left_since(started), |_| {})?;
        let is_last = matches!(
            answer.outcome,
            Solution::Infeasible { .. } | Solution::OverBudget { .. } | Solution::Unknown { .. }
        );
        let point = FrontierPoint { requirement, answer };
        on_point(&point);
        points.push(point);
        if is_last {
            break;
        }
    }
    Ok(points)
}
