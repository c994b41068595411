//! The improver against the naive search. Small problems are solved before it would start, so it is
//! run here by itself, and through the gap of 0, with which it starts at once.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use super::improver::Improver;
use super::knowledge::Knowledge;
use super::search::{Aim, Search};
use crate::testing::{self, naive};
use crate::watch::Watch;
use crate::{Gap, Goal, Options, Policy, Problem, ProblemSet, Query, Solution, oracle};

/// Runs `work` on a search that knows nothing yet.
fn with_search<T: Send>(problem: &Problem, aim: Aim, work: impl FnOnce(&Search) -> T + Send) -> T {
    let problems = ProblemSet::from(problem.clone());
    Watch::run(&Options { jobs: NonZeroUsize::new(1), ..Options::default() }, |watch| {
        let lowerings = oracle::lower(&problems).unwrap();
        let oracle = oracle::of_set(&problems, &lowerings, watch);
        let knowledge = Knowledge::new(&problems, &lowerings, &*oracle, watch);
        work(&Search::new(&knowledge, &Policy::new(), &Policy::new(), aim))
    })
}

#[test]
fn an_improver_keeps_only_valid_policies_and_mostly_finds_an_optimum() {
    let (mut feasible, mut optimal) = (0, 0);
    for seed in testing::seeds(200) {
        let problem = testing::problem(seed);
        let Some(optimum) = naive::optimum(&problem) else { continue };
        let best = with_search(&problem, Aim::Optimum, |search| {
            let (mut improver, nothing) =
                (Improver::new(search, seed), vec![false; search.variables.costs.len()]);
            for _ in 0..150 {
                improver.step(&nothing, &|_| Ok(ControlFlow::Continue(()))).unwrap();
            }
            search.best()
        });
        assert_eq!(best.is_some(), optimum.is_some(), "seed {seed}");
        if let Some(best) = best {
            assert_ne!(naive::is_valid(&problem, &best), Some(false), "seed {seed}");
            feasible += 1;
            optimal += usize::from(Some(problem.cost(&best)) == optimum);
        }
    }
    assert!(feasible >= 100 && optimal * 10 >= feasible * 8, "{optimal} of {feasible}");
}

#[test]
fn the_main_loop_with_improvers_beside_it_finds_the_optimum_on_any_threads() {
    let query = Query { goal: Goal::WithinGap(Gap::default()), ..Query::default() };
    for seed in testing::seeds(150) {
        let problem = testing::problem(seed);
        let Some(optimum) = naive::optimum(&problem) else { continue };
        let options = Options {
            jobs: NonZeroUsize::new(1 + seed as usize % 4),
            certify: true,
            ..Options::default()
        };
        let answer = crate::solve(&problem, &query, &options).unwrap();
        let cost = match &answer.outcome {
            Solution::Optimal { policy, .. } => Some(problem.cost(policy)),
            Solution::Infeasible { .. } => None,
            other => panic!("seed {seed}: {other:?}"),
        };
        assert_eq!(cost, optimum, "seed {seed}");
        assert!(
            crate::verify(&problem, &answer.certificate.unwrap().unwrap()).is_ok(),
            "seed {seed}"
        );
    }
}

#[test]
fn a_tree_that_is_stopped_within_the_gap_does_not_raise_the_lower_bound() {
    let has_costs = |it: &Problem| it.cost(&it.events().map(|it| it.0).collect()).units() > 1;
    let problem = (0..).map(testing::problem).find(has_costs).unwrap();
    with_search(&problem, Aim::WithinGap("100".parse().unwrap()), |search| {
        let variables = &search.variables;
        let lower_bound = variables.cost(variables.costs.iter().sum::<u128>() - 1);
        search.note_valid(&variables.full());
        search.raise_lower_bound_to(lower_bound);
        assert_eq!(search.result_after_tree(), Some(variables.full()));
        assert_eq!(search.lower_bound(), lower_bound);
    });
}
