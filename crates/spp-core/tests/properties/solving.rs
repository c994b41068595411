//! `solve` agrees with trying every policy, for each goal and strategy, and proves what it says.

use std::num::NonZeroUsize;

use spp_core::{
    Claim, Cost, Goal, Options, Policy, Problem, Query, Solution, Strategy, reduce, solve, verify,
};

use crate::testing::{self, naive};
use crate::{Tally, options, stored};

const STRATEGIES: [Strategy; 2] = [Strategy::Learn, Strategy::Enumerate];

/// Runs a query with each strategy, and holds the outcomes and certificates against `optima`.
fn agrees(seed: u64, problem: &Problem, query: &Query, optima: &[Policy]) {
    for strategy in STRATEGIES {
        let (mut query, options) = (query.clone(), options(seed));
        query.strategy = strategy;
        let answer = solve(problem, &query, &options).unwrap();
        let outcome = &answer.outcome;
        let case = format!("seed {seed}, {query:?}: {outcome:?}, with the optima {optima:?}");
        assert!(is_right(problem, &query, outcome, optima), "{case}");
        if let Some(certificate) = stored(seed, &answer, &options) {
            let claim = verify(problem, &certificate);
            assert!(claim.as_ref().is_ok_and(|c| proves(c, &query, outcome)), "{case}: {claim:?}");
        }
    }
}

fn is_right(problem: &Problem, query: &Query, outcome: &Solution, optima: &[Policy]) -> bool {
    let allowed: Policy =
        testing::full_policy(problem).iter().filter(|&key| !query.forbid.contains(key)).collect();
    let optimum = optima.first().map(|policy| problem.cost(policy));
    match (outcome, query.goal, optimum) {
        (Solution::Infeasible { attack, .. }, _, None) => {
            naive::is_attack(problem, &allowed, attack)
        }
        (Solution::Optimal { policy, all: None, .. }, Goal::Optimum, _) => optima.contains(policy),
        (Solution::Optimal { policy, all: Some(all), .. }, Goal::AllOptima(cap), _) => {
            all.policies.contains(policy)
                && all.policies.is_sorted_by(|a, b| a < b)
                && all.policies.iter().all(|policy| optima.contains(policy))
                && all.policies.len() == optima.len().min(cap.get())
                && all.complete == (optima.len() <= cap.get())
        }
        (Solution::WithinBudget { policy, lower_bound, .. }, Goal::Budget(budget), Some(least)) => {
            naive::is_valid(problem, policy) == Some(true)
                && query.require.is_subset(policy)
                && policy.is_subset(&allowed)
                && problem.cost(policy) <= budget
                && *lower_bound <= least
        }
        (Solution::OverBudget { lower_bound, .. }, Goal::Budget(budget), Some(least)) => {
            budget < *lower_bound && *lower_bound <= least
        }
        _ => false,
    }
}

fn proves(claim: &Claim, query: &Query, outcome: &Solution) -> bool {
    let in_scope = |require, forbid| (require, forbid) == (&query.require, &query.forbid);
    match (claim, outcome) {
        (Claim::Infeasible { forbid, .. }, Solution::Infeasible { .. }) => *forbid == query.forbid,
        (Claim::Optimal { policy, require, forbid, .. }, Solution::Optimal { policy: p, .. }) => {
            policy == p && in_scope(require, forbid)
        }
        (Claim::WithinBudget { policy, budget, .. }, Solution::WithinBudget { policy: p, .. }) => {
            policy == p && query.goal == Goal::Budget(*budget)
        }
        (Claim::OverBudget { budget, require, forbid, .. }, Solution::OverBudget { .. }) => {
            in_scope(require, forbid) && query.goal == Goal::Budget(*budget)
        }
        _ => false,
    }
}

/// Calls `test` on each problem that the naive search can solve. Each event is required, or
/// forbidden, with odds of 1 in 8 if the seed is a multiple of 3.
fn for_each_case(count: u64, test: impl Fn(u64, &Problem, Query, &[Policy])) {
    let mut tally = Tally::default();
    for seed in testing::seeds(count) {
        let (problem, mut query) = (testing::problem(seed), Query::default());
        let mut rng = fastrand::Rng::with_seed(!seed);
        for (key, _) in problem.events().filter(|_| seed % 3 == 0) {
            match rng.u8(..8) {
                0 => query.require.insert(key),
                1 => query.forbid.insert(key),
                _ => {}
            }
        }
        let optima = naive::optima(&problem, &query.require, &query.forbid);
        tally.record(optima.as_ref().map(Vec::is_empty));
        if let Some(optima) = optima {
            test(seed, &problem, query, &optima);
        }
    }
    tally.require_both_answers();
}

#[test]
fn the_optimum_is_cheapest_and_has_no_superfluous_event() {
    for_each_case(240, |seed, problem, query, optima| agrees(seed, problem, &query, optima));
}

#[test]
fn all_optima_are_listed_up_to_the_cap() {
    for_each_case(150, |seed, problem, mut query, optima| {
        for cap in [optima.len() + 1, optima.len(), optima.len().saturating_sub(1)] {
            if let Some(cap) = NonZeroUsize::new(cap) {
                query.goal = Goal::AllOptima(cap);
                agrees(seed, problem, &query, optima);
            }
        }
    });
}

#[test]
fn a_budget_is_met_exactly_from_the_optimum_on() {
    for_each_case(80, |seed, problem, mut query, optima| {
        let optimum = optima.first().map_or(Cost::ONE, |policy| problem.cost(policy));
        let costs = testing::policies(problem).map(|policy| problem.cost(&policy));
        let below = costs.filter(|&cost| cost < optimum).max().unwrap_or(Cost::ZERO);
        let between = below.checked_add("1e-18".parse().unwrap()).unwrap();
        for budget in [below, between, optimum, Cost::from(1000)] {
            query.goal = Goal::Budget(budget);
            agrees(seed, problem, &query, optima);
        }
    });
}

#[test]
fn the_uniform_problem_has_the_same_optimum() {
    for seed in testing::seeds(60) {
        let problem = testing::problem(seed);
        let Some(optimum) = naive::optimum(&problem) else { continue };
        let uniform = reduce::uniform(&problem).unwrap().problem;
        let cost = match solve(&uniform, &Query::default(), &options(seed)).unwrap().outcome {
            Solution::Optimal { policy, .. } => Some(uniform.cost(&policy)),
            Solution::Infeasible { .. } => None,
            other => panic!("seed {seed}: {other:?}"),
        };
        assert_eq!(cost, optimum, "seed {seed}");
    }
}

#[test]
fn one_thread_repeats_itself() {
    let mut options: Options = crate::certified();
    options.jobs = Some(NonZeroUsize::MIN);
    for seed in testing::seeds(40) {
        let (problem, mut query) = (testing::problem(seed), Query::default());
        for strategy in STRATEGIES {
            query.strategy = strategy;
            let [first, second] = [(); 2].map(|()| {
                let answer = solve(&problem, &query, &options).unwrap();
                (answer.outcome, answer.certificate, answer.statistics)
            });
            assert_eq!(first, second, "seed {seed}");
        }
    }
}
