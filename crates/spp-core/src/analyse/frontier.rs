//! Cost against requirement.

use std::time::Instant;

use crate::certificate::Proof;
use crate::solve::Lessons;
use crate::{Answer, Certificate, ModelError, Options, Problem, ProblemSet, Query, Solution, Stop};

/// What [`ProblemSet::frontier`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frontier {
    /// For the requirement 1, 2, … in turn.
    pub points: Vec<FrontierPoint>,
    /// With [`Options::certify`], the proof of all the points, or the limit that came first.
    pub certificate: Option<Result<Certificate, Stop>>,
}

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
    on_point: impl FnMut(&FrontierPoint),
) -> Result<Vec<FrontierPoint>, ModelError> {
    Ok(ProblemSet::from(problem.clone()).frontier(up_to, query, options, on_point)?.points)
}

impl ProblemSet {
    /// [`frontier_with`] for all the models at once.
    pub fn frontier(
        &self,
        up_to: u64,
        query: &Query,
        options: &Options,
        mut on_point: impl FnMut(&FrontierPoint),
    ) -> Result<Frontier, ModelError> {
        let started = Instant::now();
        let (mut problems, mut lessons, mut points) =
            (self.clone(), Lessons::default(), Vec::new());
        for requirement in 1..=up_to {
            problems = problems.with_requirement(requirement)?;
            let answer = problems.solve_reusing(
                query,
                &mut lessons,
                &options.left_since(started),
                |_| {},
            )?;
            let is_last = matches!(
                answer.outcome,
                Solution::Infeasible { .. }
                    | Solution::OverBudget { .. }
                    | Solution::Unknown { .. }
            );
            let point = FrontierPoint { requirement, answer };
            on_point(&point);
            points.push(point);
            if is_last {
                break;
            }
        }
        let prove = || {
            let proofs = points.iter().filter_map(|point| point.answer.certificate.clone());
            Ok(Certificate::about(
                self,
                Proof::Frontier { points: proofs.collect::<Result<_, _>>()? },
            ))
        };
        Ok(Frontier { certificate: options.certify.then(prove), points })
    }
}
