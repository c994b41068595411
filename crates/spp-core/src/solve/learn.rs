//! The `learn` strategy: the main loop.
//!
//! Every attack teaches a constraint on the valid policies. So the cheapest policy that meets the
//! constraints so far, the *candidate*, costs no more than the optimum, and is optimal if it is
//! valid. If it is not, its attacks rule it out, and there are only finitely many policies.
//!
//! A branch-and-cut tree looks for the candidate, and comes back with each choice that it meets on
//! the way. Most of them have an attack that a quick check finds, so the tree is seldom begun anew.
//!
//! That works on the lower bound. Improvers work on the upper bound beside it, and the loop stops
//! when the two meet.

use rayon::prelude::*;

use super::candidates::Candidates;
use super::knowledge::Cursor;
use super::pace;
use super::search::Search;
use crate::oracle::{Effort, Finding, Lesson};
use crate::zero_one::{Checks, Reply, Request, Solver, Tree};
use crate::{Policy, Stop};

/// Candidates in a batch. It does not depend on the threads, so neither do the candidates.
const BATCH: usize = 3;
/// So many units of the solver's work take about as long as one of a check's.
const SOLVER_UNITS: u64 = 2;

/// A valid policy that meets the search's aim, if there is one.
pub(super) fn learn(search: &Search) -> Result<Option<Policy>, Stop> {
    let Search { knowledge, variables, .. } = search;
    let checks = if knowledge.oracle.is_cheap() { Checks::Cheap } else { Checks::Dear };
    pace::beside_improvers(search, |pace| {
        let candidates = Candidates::new(search, pace);
        let mut solver = Solver::new(&variables.costs, checks, knowledge.watch);
        let mut known = Cursor::default();
        while search.result().is_none() {
            solver.add(knowledge.constraints(variables, &mut known));
            let mut minimisation = solver.minimise(search.bounds());
            known = teach(minimisation.beginning(), known, &candidates, true)?;
            while let Some(trees) = minimisation.shared() {
                teach_together(trees, known, &candidates)?;
            }
            let Some(candidate) = minimisation.into_incumbent() else {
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

/// Takes a tree to its end: puts what it asks to the oracle, and gives it the constraints of the
/// lessons. It has had those before `known`, and the result says how far it has had them then.
///
/// Only a tree that `is_alone` lets its checks use other threads, since those may otherwise be
/// waiting for its nodes.
fn teach(
    mut tree: Tree,
    mut known: Cursor,
    candidates: &Candidates,
    is_alone: bool,
) -> Result<Cursor, Stop> {
    let search @ Search { knowledge, variables, .. } = candidates.search;
    let is_cheap = knowledge.oracle.is_cheap();
    // A cheap oracle's lessons are many and soon found again, so only the tree gets them.
    let unkept = |checks, lessons: Vec<Lesson>| {
        search.count(checks, lessons.len());
        let constraints = lessons.iter().map(|it| variables.constraint(&it.demand, 0)).collect();
        Reply { constraints, ..Reply::default() }
    };
    let passed = |choice| Reply { choice, ..Reply::default() };
    let news = |known: &mut Cursor| Reply {
        constraints: knowledge.constraints(variables, known),
        ..Reply::default()
    };

    let mut reply = Reply::default();
    while let Some(request) = tree.resume(reply)? {
        reply = match request {
            Request::Check(choice) if is_cheap => {
                let policy = variables.policy(&choice);
                match knowledge.oracle.check(&policy, Effort::alone(u64::MAX))? {
                    Finding::Attacked(lessons) => unkept(1, lessons),
                    finding => search.learn(&policy, finding).map(|_| passed(Some(choice)))?,
                }
            }
            // A choice passes if a quick check finds no attack, so it is still to be checked.
            Request::Check(choice) => {
                let is_defeated = knowledge.unmet(&variables.policy(&choice), known).is_some()
                    || candidates.check_quickly(&choice, is_alone)?;
                if is_defeated { news(&mut known) } else { passed(Some(choice)) }
            }
            Request::Separate(point) if is_cheap => unkept(0, candidates.separate(&point, false)?),
            Request::Separate(point) => {
                let lessons = candidates.separate(&point, is_alone)?;
                if !lessons.is_empty() {
                    search.count(1, lessons.len());
                    knowledge.keep(lessons)?;
                }
                news(&mut known)
            }
            Request::Guess { work } => passed(candidates.guess(work)?),
            Request::News { lower_bound, work } => {
                search.raise_lower_bound(lower_bound);
                (candidates.pace)(work / SOLVER_UNITS, None)?;
                let choice = if is_cheap { None } else { search.incumbent() };
                Reply { choice, stop: search.result().is_some(), ..news(&mut known) }
            }
        };
    }
    Ok(known)
}

/// Gives each tree a thread. None is left out when another fails, since a helper goes on until the
/// root is done.
fn teach_together(trees: Vec<Tree>, known: Cursor, candidates: &Candidates) -> Result<(), Stop> {
    let ends = trees.into_par_iter().with_max_len(1).map(|tree| {
        let is_helper = tree.is_helper;
        // A helper that meets a limit just stops. The root's thread meets it for itself.
        teach(tree, known, candidates, false).err().filter(|&it| !is_helper || it == Stop::Fault)
    });
    ends.collect::<Vec<_>>().into_iter().flatten().next().map_or(Ok(()), Err)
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
