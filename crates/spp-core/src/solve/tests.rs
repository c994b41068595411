use std::num::NonZeroUsize;

use super::*;
use crate::testing::{self, Shape, naive};

fn options(jobs: usize) -> Options {
    Options { jobs: NonZeroUsize::new(jobs), ..Options::default() }
}

/// Asks every kind of question with both strategies. Says whether the optimum is above 0.
fn agrees_with_the_definition(problem: &Problem, seed: u64) -> bool {
    let mut rng = fastrand::Rng::with_seed(seed);
    let keys = || problem.events().map(|(key, _)| key);
    let require: Policy = keys().filter(|_| seed % 3 == 0 && rng.u8(..5) == 0).collect();
    let forbid = keys().filter(|&key| seed % 3 == 0 && rng.u8(..5) == 0 && !require.contains(key));
    let forbid: Policy = forbid.collect();
    let Some(optima) = naive::optima(problem, &require, &forbid) else { return false };
    let cost = optima.first().map(|policy| problem.cost(policy));
    let short = cost.and_then(|cost| cost.units().checked_sub(1)).map(Cost::from_units);
    let caps = [1, 1000].map(|cap| Goal::AllOptima(NonZeroUsize::new(cap).unwrap()));
    let budgets = [cost.or(Some(Cost::ONE)), short].into_iter().flatten().map(Goal::Budget);
    for goal in budgets.chain(caps).chain([Goal::Optimum]) {
        for strategy in [Strategy::Learn, Strategy::Enumerate] {
            let query = Query { goal, strategy, require: require.clone(), forbid: forbid.clone() };
            let outcome = solve(problem, &query, &options(rng.usize(1..3))).unwrap().outcome;
            let context = format!("seed {seed}: {query:?} gave {outcome:?}");
            let is_right = match (outcome, goal) {
                (Solution::Infeasible { attack }, _) => {
                    let allowed = keys().filter(|&key| !forbid.contains(key)).collect();
                    cost.is_none() && naive::is_attack(problem, &allowed, &attack)
                }
                (Solution::Optimal { policy, all: None }, Goal::Optimum) => {
                    optima.contains(&policy)
                }
                (Solution::Optimal { all: Some(all), .. }, Goal::AllOptima(cap)) => {
                    all.complete == (optima.len() <= cap.get())
                        && all.policies.len() == optima.len().min(cap.get())
                        && all.policies.iter().all(|policy| optima.contains(policy))
                }
                (Solution::WithinBudget { policy, lower_bound }, Goal::Budget(budget)) => {
                    optima.contains(&policy) && Some(lower_bound) <= cost && Some(budget) == cost
                }
                (Solution::OverBudget { lower_bound }, Goal::Budget(budget)) => {
                    budget < lower_bound && Some(lower_bound) <= cost
                }
                _ => false,
            };
            assert!(is_right, "{context}");
        }
    }
    cost > Some(Cost::ZERO)
}

#[test]
fn automata_agree_with_the_definition() {
    let mut hard = 0;
    for seed in testing::seeds(400) {
        let problem = testing::problem_of(Shape::Automaton, seed);
        if Watch::run(&options(1), |watch| Automaton::new(&problem, watch).is_some()) {
            hard += usize::from(agrees_with_the_definition(&problem, seed));
        }
    }
    assert!(hard > 30, "{hard}");
}
