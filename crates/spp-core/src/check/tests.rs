//! Every engine and pruning rule against the naive search, alone and with the others.

use super::checker::Checker;
use super::cover::cover_by;
use super::effort::{Effort, Techniques};
use crate::certificate::invariant::Invariant;
use crate::certificate::{Proof, name_events};
use crate::testing::{self, naive};
use crate::watch::Watch;
use crate::{Answer, Certificate, Coverability, Options, Policy, Problem, Rejection};

const RULES: [Techniques; 10] = [
    Techniques::DISTANCES,
    Techniques::PAIRS,
    Techniques::LANDMARKS,
    Techniques::INEQUALITIES,
    Techniques::STUBBORN,
    Techniques::EAGER,
    Techniques::FOCUS,
    Techniques::FOCUS.union(Techniques::PAIRS),
    Techniques::PAIR_DISTANCES.union(Techniques::PAIRS),
    Techniques::CORES,
];

/// Each engine with no pruning rule, with each alone and with all; then everything at once.
fn configurations() -> Vec<Techniques> {
    let all_rules = RULES.into_iter().collect();
    let rule_sets = RULES.into_iter().chain([Techniques::empty(), all_rules]);
    let engines = [
        Techniques::BACKWARD,
        Techniques::ABSTRACTION,
        Techniques::BEST_FIRST,
        Techniques::UNIFORM_COST,
        Techniques::WIDENING,
    ];
    let pairs = rule_sets.flat_map(|rules| engines.map(|engine| engine | rules));
    pairs
        .chain([
            Techniques::PROBE,
            Techniques::STATE_EQUATION,
            Techniques::RANDOM_WALK,
            Techniques::all(),
        ])
        .collect()
}

/// Only backward search must end on every net.
fn effort(techniques: Techniques) -> Effort<'static> {
    if techniques.contains(Techniques::BACKWARD) { Effort::ALL } else { Effort::alone(100_000) }
}

fn verify(
    problem: &Problem,
    policy: &Policy,
    invariant: Invariant,
) -> Result<crate::Claim, Rejection> {
    let proof = Proof::Valid { policy: name_events(problem, policy), invariant: invariant.into() };
    crate::verify(problem, &Certificate::new(proof))
}

fn one_thread<T: Send>(work: impl FnOnce(&Watch) -> T + Send) -> T {
    let options = Options { jobs: std::num::NonZeroUsize::new(1), ..Options::default() };
    Watch::run(&options, |watch| work(watch))
}

#[test]
fn every_configuration_checks_policies_like_the_definition() {
    let configurations = configurations();
    let mut decided = vec![[0; 2]; configurations.len()];
    let (mut with_levels, mut with_states) = (0, 0);
    for seed in testing::seeds(400) {
        let problem = testing::problem(seed);
        for policy in [testing::some_policy(&problem, seed), testing::full_policy(&problem)] {
            let Some(valid) = naive::is_valid(&problem, &policy) else { continue };
            one_thread(|watch| {
                for (&techniques, decided) in configurations.iter().zip(&mut decided) {
                    let context = format!("seed {seed}, {techniques:?}");
                    let checker = Checker::with_techniques(&problem, techniques, watch);
                    let Ok(Some(attacks)) =
                        checker.hurry_pair_distances().attacks_within(&policy, effort(techniques))
                    else {
                        assert!(!techniques.contains(Techniques::BACKWARD), "undecided: {context}");
                        continue;
                    };
                    assert_eq!(attacks.is_empty(), valid, "{context}");
                    assert!(
                        attacks.iter().all(|a| naive::is_attack(&problem, &policy, a)),
                        "{context}"
                    );
                    decided[usize::from(valid)] += 1;
                    // What cores show, forward search may never finish proving.
                    let can_prove = !techniques.contains(Techniques::CORES)
                        || techniques.contains(Techniques::BACKWARD);
                    if valid && can_prove {
                        let invariant =
                            checker.hurry_pair_distances().prove(&policy).expect(&context);
                        with_levels += usize::from(!invariant.levels.is_empty());
                        with_states +=
                            usize::from(invariant.parts.iter().any(|it| it.exploration.is_some()));
                        let verdict = verify(&problem, &policy, invariant);
                        assert_eq!(verdict, Ok(crate::Claim::Valid(policy.clone())), "{context}");
                    }
                }
            });
        }
    }
    assert!(decided.iter().flatten().all(|&count| count >= 20), "{decided:?}");
    assert!(with_levels >= 200 && with_states >= 1000, "{with_levels}, {with_states}");
}

#[test]
fn every_configuration_covers_like_the_definition() {
    let complete = configurations().into_iter().map(|it| it | Techniques::BACKWARD);
    let (complete, mut decided): (Vec<_>, _) = (complete.collect(), [0; 2]);
    for seed in testing::seeds(200) {
        let (net, targets) = testing::question(seed);
        let Some(coverable) = naive::coverable(&net, &targets) else { continue };
        decided[usize::from(coverable)] += 1;
        one_thread(|watch| {
            for &techniques in &complete {
                let context = format!("seed {seed}, {techniques:?}");
                let Answer { outcome, certificate, .. } =
                    cover_by(&net, &targets, techniques, true, watch, |_| {});
                assert_eq!(outcome != Coverability::Uncoverable, coverable, "{context}");
                let certificate = certificate.unwrap().unwrap();
                let verdict = crate::verify_cover(&net, Some(&targets), &certificate);
                assert!(verdict.is_ok(), "{context}: {verdict:?}");
            }
        });
    }
    assert!(decided.iter().all(|&count| count >= 20), "{decided:?}");
}

/// What a checker keeps from one policy must not spoil its answer for the next.
#[test]
fn one_checker_answers_for_every_policy() {
    let remembering = Techniques::BACKWARD | Techniques::ATTACK_GRAPH | Techniques::CORES;
    let mut recalled = 0;
    for seed in testing::seeds(150) {
        let problem = testing::problem(seed);
        one_thread(|watch| {
            let checkers = [remembering, Techniques::all()]
                .map(|it| Checker::with_techniques(&problem, it, watch));
            for policy in testing::policies(&problem) {
                let Some(valid) = naive::is_valid(&problem, &policy) else { continue };
                let without_search = checkers[0].attacks_within(&policy, Effort::alone(0)).unwrap();
                recalled += usize::from(without_search.is_some_and(|attacks| !attacks.is_empty()));
                for checker in &checkers {
                    assert_eq!(
                        checker.attacks_within(&policy, Effort::ALL).unwrap().unwrap().is_empty(),
                        valid,
                        "seed {seed}"
                    );
                }
            }
        });
    }
    assert!(recalled >= 100, "the attack graph found only {recalled} attacks");
}

/// A proof for one policy is tried on each that has an attack, whole and with moves left out.
#[test]
fn states_and_levels_prove_no_policy_that_has_an_attack() {
    let forward = Techniques::UNIFORM_COST | Techniques::STUBBORN | Techniques::EAGER;
    let levels = Techniques::BACKWARD | Techniques::PAIRS | Techniques::PAIR_DISTANCES;
    let mut rejected = 0;
    for seed in testing::seeds(200) {
        let (problem, mut random) = (testing::problem(seed), fastrand::Rng::with_seed(seed));
        let full = testing::full_policy(&problem);
        let invalid =
            testing::policies(&problem).filter(|it| naive::is_valid(&problem, it) == Some(false));
        let invalid: Vec<_> = invalid.collect();
        for techniques in [forward, levels] {
            let proof = one_thread(|watch| {
                let checker = Checker::with_techniques(&problem, techniques, watch);
                let attacks = checker.attacks_within(&full, effort(techniques)).unwrap()?;
                attacks.is_empty().then(|| checker.hurry_pair_distances().prove(&full).unwrap())
            });
            for (policy, mut invariant) in
                invalid.iter().zip(std::iter::repeat(proof).map_while(|it| it))
            {
                assert!(verify(&problem, policy, invariant.clone()).is_err(), "seed {seed}");
                let explored = invariant.parts.iter_mut().filter_map(|it| it.exploration.as_mut());
                for exploration in explored {
                    exploration.states.truncate(random.usize(1..=exploration.states.len()));
                    exploration
                        .states
                        .iter_mut()
                        .filter(|_| random.bool())
                        .for_each(|it| drop(it.2.pop()));
                }
                assert!(verify(&problem, policy, invariant).is_err(), "seed {seed}");
                rejected += 1;
            }
        }
    }
    assert!(rejected >= 1000, "{rejected}");
}

#[test]
fn nearly_all_unreachable_secrets_are_listed_and_no_other() {
    let (mut listed, mut missed) = (0, 0);
    for seed in testing::seeds(300) {
        let problem = testing::problem(seed);
        let found = one_thread(|watch| {
            Checker::with_techniques(&problem, Techniques::all(), watch).unreachable_secrets()
        });
        for (place, _) in problem.secret_places().filter(|secret| secret.1 > 0) {
            let target = [crate::Target::from_iter([(place, 1)])];
            let Some(reachable) = naive::coverable(problem.net(), &target) else { continue };
            assert!(!(reachable && found.contains(&place)), "seed {seed}");
            listed += usize::from(found.contains(&place));
            missed += usize::from(!reachable && !found.contains(&place));
        }
    }
    assert!(listed >= 20 && missed * 20 <= listed, "{listed}, {missed}");
}
