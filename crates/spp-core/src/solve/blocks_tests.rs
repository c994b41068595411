//! Formulas and tables against the naive search and the search without them, and the verifier
//! against proofs that have been tampered with.

use std::num::NonZeroUsize;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::fold::Formula;
use crate::testing::processes::{Recipe, process, small_process};
use crate::testing::{self, naive};
use crate::{
    Certificate, Cost, Goal, Options, Problem, ProblemSet, Query, Rejection, Solution, Verdict,
};

fn options(folds: bool, seed: u64) -> Options {
    let jobs = NonZeroUsize::new(1 + seed as usize % 2);
    Options { folds: Some(folds), certify: true, jobs, ..Options::default() }
}

/// The optimum, and its certificate, which has been verified.
fn solve(problems: &ProblemSet, options: &Options) -> (Option<Cost>, Value) {
    let answer = problems.solve(&Query::default(), options, |_| {}).unwrap();
    let cost = match &answer.outcome {
        Solution::Optimal { policy, .. } => Some(problems.cost(policy)),
        Solution::Infeasible { .. } => None,
        other => panic!("{other:?}"),
    };
    let certificate = serde_json::to_value(answer.certificate.unwrap().unwrap()).unwrap();
    verify(problems, &certificate).unwrap();
    (cost, certificate)
}

fn verify(problems: &ProblemSet, certificate: &Value) -> Result<(), Rejection> {
    let certificate: Certificate = serde_json::from_value(certificate.clone()).unwrap();
    problems.verify(&certificate, &Options::default()).map(drop)
}

/// Processes that draw their events from one small catalogue.
fn company(seed: u64, recipe: Recipe, tolerance: u32) -> ProblemSet {
    let mut random = Rng::with_seed(seed);
    let mut name = |random: &mut Rng| seed * 100 + random.u64(..18);
    let models = (0..5).map(|at| {
        let mut builder = process(recipe, &mut random, &mut name);
        builder.tolerate(tolerance);
        if at == 4 && seed % 4 == 1 {
            // A net with resets has no formula.
            builder.reset("t1").unwrap();
        }
        (format!("m{at}"), builder.build().unwrap())
    });
    ProblemSet::new(models.collect()).unwrap()
}

const STAGES: Recipe =
    Recipe { stages: 3, branch: 4, jumps: 0, secrets: 0, requirement: 3, indicators: 0 };

fn small_problems(count: u64) -> impl Iterator<Item = (u64, Problem)> {
    let processes = testing::seeds(count).map(|seed| (seed, small_process(seed, 6)));
    processes.chain(testing::problems(count)).filter(|it| Formula::of(&it.1).is_some())
}

#[test]
fn a_formula_decides_a_policy_as_the_naive_search_does() {
    let mut verdicts = [0, 0];
    for (seed, problem) in small_problems(300) {
        let policy = testing::some_policy(&problem, seed).union(problem.installed());
        let Some(is_valid) = naive::is_valid(&problem, &policy) else { continue };
        let answer = crate::check(&problem, &policy, &options(true, seed)).unwrap();
        match &answer.outcome {
            Verdict::Invalid(attack) => assert!(naive::is_attack(&problem, &policy, attack)),
            verdict => assert!(is_valid && matches!(verdict, Verdict::Valid), "seed {seed}"),
        }
        for &secret in &answer.unreachable_secrets {
            let kind = &problem.secret(secret).kind;
            assert_ne!(naive::reachable(problem.net(), kind, &[]), Some(true), "seed {seed}");
        }
        crate::verify(&problem, &answer.certificate.unwrap().unwrap()).unwrap();
        verdicts[usize::from(is_valid)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 50), "{verdicts:?}");
}

#[test]
fn tables_find_the_optimum_of_the_naive_search() {
    let mut by_tables = 0;
    for (seed, problem) in small_problems(120) {
        let Some(optimum) = naive::optimum(&problem) else { continue };
        let (cost, certificate) = solve(&problem.into(), &options(true, seed));
        assert_eq!(cost, optimum, "seed {seed}");
        by_tables += usize::from(certificate.pointer("/proof/optimal/bound/tables").is_some());
    }
    assert!(by_tables >= 50, "only {by_tables} bounds came from tables");
}

#[test]
fn a_company_has_the_same_optimum_with_formulas_and_without() {
    let mut proofs = String::new();
    for seed in testing::seeds(24) {
        let tolerance = u32::from(seed % 3 == 2);
        let recipe = Recipe {
            jumps: usize::from(seed % 5 == 3),
            secrets: usize::from(seed % 7 == 3),
            requirement: 3 - 2 * u64::from(tolerance) + seed % 2,
            indicators: seed % 4 * 3,
            ..STAGES
        };
        let problems = company(seed, recipe, tolerance);
        let (cost, certificate) = solve(&problems, &options(true, seed));
        assert_eq!(cost, solve(&problems, &options(false, 0)).0, "seed {seed}");
        proofs += &certificate.to_string();
    }
    for word in ["\"narrow\"", "\"level\"", "\"clearance\"", "\"checks\""] {
        assert!(proofs.contains(word), "no proof has {word}");
    }
}

#[test]
fn failures_have_the_same_optimum_with_formulas_and_without() {
    let mut counted = 0;
    for seed in testing::seeds(40) {
        let recipe = Recipe { stages: 5, branch: 2, requirement: 4 + seed % 2, ..STAGES };
        let mut name = |random: &mut Rng| seed * 100 + random.u64(..14);
        let mut builder = process(recipe, &mut Rng::with_seed(seed), &mut name);
        builder.tolerate(1 + u32::from(seed % 3 == 0));
        let problems = builder.build().unwrap().into();
        let (cost, certificate) = solve(&problems, &options(true, seed));
        assert_eq!(cost, solve(&problems, &options(false, 0)).0, "seed {seed}");
        let cases = certificate.pointer("/proof/optimal/bound/tables/models/0/cases");
        counted += usize::from(cases.is_some_and(|it| it.to_string().contains("firings")));
    }
    assert!(counted >= 3, "only {counted} proofs count firings");
}

#[test]
fn budgets_and_alternatives_are_certified_by_tables() {
    for seed in testing::seeds(4) {
        let problems = company(seed, STAGES, 0);
        let Some(optimum) = solve(&problems, &options(true, seed)).0 else { continue };
        let less = Cost::from_units(optimum.units() - 1);
        for goal in [Goal::Optimum, Goal::Budget(optimum), Goal::Budget(less)] {
            let query = Query { goal, alternatives: true, ..Query::default() };
            let answer = problems.solve(&query, &options(true, seed), |_| {}).unwrap();
            let is_over = matches!(answer.outcome, Solution::OverBudget { .. });
            assert_eq!(is_over, matches!(goal, Goal::Budget(it) if it == less), "seed {seed}");
            problems.verify(&answer.certificate.unwrap().unwrap(), &Options::default()).unwrap();
        }
    }
}

/// The paths of all numbers in a value.
fn numbers(value: &Value, path: &str) -> Vec<String> {
    let below = |(key, value)| numbers(value, &format!("{path}/{key}"));
    match value {
        Value::Number(_) => vec![path.into()],
        Value::Array(items) => (0..).map(|at| format!("{at}")).zip(items).flat_map(below).collect(),
        Value::Object(fields) => {
            fields.iter().map(|it| (it.0.clone(), it.1)).flat_map(below).collect()
        }
        _ => Vec::new(),
    }
}

#[test]
fn no_change_to_a_proof_shows_that_the_optimum_is_over_budget() {
    let mut random = Rng::with_seed(1);
    for seed in testing::seeds(4).map(|seed| 4 * seed) {
        let problems = company(seed, STAGES, 0);
        let (Some(optimum), optimal) = solve(&problems, &options(true, 0)) else { continue };
        let proof = &optimal["proof"]["optimal"];
        let over = |budget: Cost, bound: &Value| {
            let mut certificate = optimal.clone();
            let scope = &proof["scope"];
            certificate["proof"] =
                json!({"over_budget": {"scope": scope, "budget": budget, "bound": bound}});
            verify(&problems, &certificate)
        };
        over(Cost::from_units(optimum.units() - 1), &proof["bound"]).unwrap();

        // Every bound and limit claims one unit more, and a few numbers are anything.
        let paths = numbers(&proof["bound"], "");
        for _ in 0..60 {
            let mut bound = proof["bound"].clone();
            let mut change = |path: &str, change: &mut dyn FnMut(u64) -> u64| {
                let number = bound.pointer_mut(path).unwrap();
                *number = change(number.as_u64().unwrap()).into();
            };
            for path in paths.iter().filter(|it| it.contains("bounds") || it.ends_with("limit")) {
                change(path, &mut |old| old.saturating_add(u64::from(random.u8(..4) > 0)));
            }
            for _ in 0..random.usize(..4) {
                let others = [0, 1, 1 << 20, u32::MAX.into(), random.u64(..1 << 20)];
                change(&paths[random.usize(..paths.len())], &mut |_| others[random.usize(..5)]);
            }
            let steps = bound["tables"]["steps"].as_array_mut().unwrap();
            steps.truncate(steps.len().saturating_sub(random.usize(..8).saturating_sub(5)));
            assert!(over(optimum, &bound).is_err(), "seed {seed}: {bound}");
        }
    }
}

#[test]
fn the_verifier_rejects_a_weaker_policy_and_failures_beyond_the_tolerance() {
    let problems = company(0, STAGES, 0);
    let (_, optimal) = solve(&problems, &options(true, 0));
    let proof = &optimal["proof"]["optimal"];
    let names = proof["policy"].as_array().unwrap();
    for left_out in 0..=names.len() {
        let policy: Vec<_> =
            (0..).zip(names).filter(|it| it.0 != left_out).map(|it| it.1).collect();
        let mut valid = optimal.clone();
        valid["proof"] = json!({"valid": {"policy": policy, "invariant": proof["invariant"]}});
        assert_eq!(verify(&problems, &valid).is_ok(), left_out == names.len());
    }

    let mut failing = optimal.clone();
    let event = &problems.model(0).events().next().unwrap().1.name;
    failing["proof"]["optimal"]["bound"]["tables"]["models"][0]["cases"] =
        json!([{"clearance": {"once": [], "failed": [event]}}]);
    assert!(verify(&problems, &failing).unwrap_err().to_string().contains("than are tolerated"));
}
