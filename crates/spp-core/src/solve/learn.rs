//! The `learn` strategy: the main loop.
//!
//! Every attack teaches a constraint on the valid policies. So the cheapest policy that meets the
//! constraints so far, the *candidate*, costs no more than the optimum, and is optimal if it is
//! valid. If it is not, its attacks rule it out, and there are only finitely many policies.
//!
//! That works on the lower bound. Improvers work on the upper bound beside it, and the loop stops
//! when the two meet.

use rayon::prelude::*;

use super::candidates::Candidates;
use super::pace;
use super::search::Search;
use super::separation::Separation;
use crate::zero_one::Solver;
use crate::{Policy, Stop};

/// Candidates in a batch. It does not depend on the threads, so neither do the candidates.
const BATCH: usize = 3;

/// A valid policy that meets the search's aim, if there is one.
pub(super) fn learn(search: &Search) -> Result<Option<Policy>, Stop> {
    pace::beside_improvers(search, |pace| {
        let candidates = Candidates::new(search, pace);
        let mut solver = Solver::new(&search.variables.costs, search.knowledge.watch);
        let mut separation = Separation::new(&candidates);
        while search.result().is_none() {
            let Some(candidate) = propose(&mut solver, &mut separation, search)? else {
                return Ok(search.result_after_tree());
            };
            if search.result().is_none() {
                candidates.lengthen_quick_checks();
                check_batch(&candidates, &batch_around(candidate, &mut solver))?;
            }
        }
        Ok(search.result())
    })
}

/// The cheapest choice that no attack is known for, if it is of interest. The solver's tree gives
/// each choice a quick check, and learns most attacks that way. It raises the lower bound as it
/// goes.
fn propose(
    solver: &mut Solver,
    separation: &mut Separation,
    search: &Search,
) -> Result<Option<Vec<bool>>, Stop> {
    separation.new_constraints().into_iter().for_each(|constraint| solver.add(constraint));
    solver.minimise_in_parallel(search.bounds(), separation)
}

/// The candidate, and greedy repairs of it that each do without one of its events.
fn batch_around(candidate: Vec<bool>, solver: &mut Solver) -> Vec<Vec<bool>> {
    let mut batch = vec![candidate.clone()];
    for variable in (0..candidate.len()).filter(|&at| candidate[at]).take(2 * BATCH) {
        let mut start = candidate.clone();
        start[variable] = false;
        if batch.len() < BATCH {
            batch.extend(solver.repair(&start, &[variable]).filter(|other| !batch.contains(other)));
        }
    }
    batch
}

/// Checks the first of the batch to the end and the others quickly, all in parallel, and learns
/// from each. Supersets of valid policies need no check.
fn check_batch(candidates: &Candidates, batch: &[Vec<bool>]) -> Result<(), Stop> {
    // From the back, so that one thread has the quick results even if the long check is stopped.
    batch.par_iter().enumerate().rev().try_for_each(|(at, choice)| match at {
        0 => candidates.check_to_the_end(choice),
        _ => candidates.check_quickly(choice, false).map(drop),
    })
}
