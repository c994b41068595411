//! Each construction keeps the answer. The naive search decides both sides.

use std::collections::BTreeSet;

use spp_core::reduce::{self, Construction, Monitor};
use spp_core::{Cost, Counting, Event, Net, NetBuilder, Policy, Problem, ProblemBuilder, Target};

use crate::testing::{self, Shape, naive};
use crate::{Tally, corridor};

/// The policy of `to` that has the events of `policy`, as far as `to` has them.
fn carried_over(policy: &Policy, from: &Problem, to: &Problem) -> Policy {
    policy.iter().filter_map(|key| to.find_event(&from.event(key).name).ok()).collect()
}

/// The counter never falls, so it is at most `n` at the end if a capacity of `n` lets the run pass.
fn violation_is_reachable(monitor: &Monitor) -> Option<bool> {
    for violation in &monitor.violations {
        let mut net = NetBuilder::new();
        for place in monitor.net.places() {
            net.place(place.id(), place.tokens()).unwrap();
        }
        for view in monitor.net.transitions() {
            assert!(view.consume().iter().all(|arc| arc.0 != monitor.counter));
            net.transition(view.id(), None, view.consume(), view.produce()).unwrap();
        }
        net.capacity(monitor.counter, violation.at_most).unwrap();
        if naive::coverable(&net.build(), &[Target::from_iter([(violation.secret, 1)])])? {
            return Some(true);
        }
    }
    Some(false)
}

#[test]
fn the_monitor_has_a_violation_exactly_when_the_policy_is_invalid() {
    let mut tally = Tally::default();
    for (seed, problem) in testing::problems(300) {
        let policy = testing::some_policy(&problem, seed);
        let monitor = reduce::monitor(&problem, &policy).unwrap();
        assert!(monitor.net.places().all(|place| !place.is_open() && place.capacity().is_none()));
        let invalid = naive::is_valid(&problem, &policy).map(|valid| !valid);
        tally.compare(seed, violation_is_reachable(&monitor), invalid);
        tally.compare(seed, violation_is_reachable(&monitor.bounded().unwrap()), invalid);
    }
    tally.require_both_answers();
}

#[test]
fn the_bounded_monitor_of_a_bounded_net_is_bounded() {
    let mut plain = Tally::default();
    for seed in testing::seeds(100) {
        let problem = testing::problem_of(Shape::Automaton, seed);
        if testing::secret_places(&problem).all(|(_, requirement)| requirement < 100) {
            let monitor = reduce::monitor(&problem, &testing::some_policy(&problem, seed)).unwrap();
            plain.record(naive::is_unbounded(&monitor.net));
            let bounded = monitor.bounded().unwrap();
            assert_eq!(naive::is_unbounded(&bounded.net), Some(false), "seed {seed}");
        }
    }
    plain.require_both_answers();
}

#[test]
fn the_hard_problem_is_infeasible_exactly_when_a_target_is_coverable() {
    let mut tally = Tally::default();
    for seed in testing::seeds(400) {
        let (net, targets) = testing::question(seed);
        let hard = reduce::hardness(&net, &targets).unwrap();
        let (problem, transitions) = (&hard.problem, hard.problem.net().transitions());
        let labels: BTreeSet<_> = transitions.clone().map(|t| problem.label(t.key())).collect();
        assert_eq!((labels.len(), problem.events().len()), (transitions.len(), 1));
        assert!(problem.cost(&testing::full_policy(problem)) <= hard.budget);
        let infeasible = naive::optimum(problem).map(|optimum| optimum.is_none());
        tally.compare(seed, infeasible, naive::coverable(&net, &targets));
    }
    tally.require_both_answers();
}

#[test]
fn the_protectable_transition_of_the_hard_problem_fires_at_most_once() {
    let net = NetBuilder::new().build();
    let hard = reduce::hardness(&net, &[Target::default(), Target::default()]).unwrap().problem;
    let (secret, _) = testing::secret_places(&hard).next().unwrap();
    let holds = |tokens| naive::coverable(hard.net(), &[Target::from_iter([(secret, tokens)])]);
    assert_eq!((holds(1), holds(2)), (Some(true), Some(false)));
}

#[test]
fn with_no_target_the_hard_problem_is_free() {
    let hard = reduce::hardness(&testing::question(0).0, &[]).unwrap();
    assert_eq!(naive::optimum(&hard.problem), Some(Some(Cost::ZERO)));
}

#[test]
fn the_uniform_problem_has_the_same_valid_policies() {
    let (mut chains, mut twins) = (Tally::default(), Tally::default());
    for seed in testing::seeds(200) {
        let problem = testing::problem(seed);
        let result = reduce::uniform(&problem).unwrap();
        let uniform = &result.problem;
        for (_, event) in uniform.events() {
            let original = problem.event(problem.find_event(&event.name).unwrap());
            assert_eq!(*event, original.clone().with_clearance(1), "seed {seed}");
        }
        let tally =
            if result.construction == Construction::Chains { &mut chains } else { &mut twins };
        for policy in testing::policies(&problem).skip(seed as usize % 3).step_by(3) {
            let after = naive::is_valid(uniform, &carried_over(&policy, &problem, uniform));
            tally.compare(seed, after, naive::is_valid(&problem, &policy));
        }
    }
    chains.require_both_answers();
    twins.require_both_answers();
}

#[test]
fn chains_give_way_to_twins_when_they_are_long() {
    for (clearance, requirement, construction) in [
        (500, 500, Construction::Chains),
        (u64::MAX, 3, Construction::Chains),
        (5000, 5000, Construction::Twins),
        (u64::MAX, u64::MAX, Construction::Twins),
    ] {
        let problem = corridor(&[Event::new("a").with_clearance(clearance)], requirement);
        let uniform = reduce::uniform(&problem).unwrap();
        assert_eq!(uniform.construction, construction);
        assert_eq!(naive::optimum(&uniform.problem), Some(Some(Cost::ONE)));
    }
}

#[test]
fn a_requirement_of_zero_stays_free() {
    for counting in [Counting::Parikh, Counting::Indicator] {
        let problem = corridor(&[Event::new("a").with_clearance(2).with_counting(counting)], 0);
        let uniform = reduce::uniform(&problem).unwrap().problem;
        assert_eq!(naive::optimum(&uniform), Some(Some(Cost::ZERO)));
        assert_eq!(reduce::monitor(&problem, &Policy::new()).unwrap().violations, []);
    }
}

/// The paper splits an indicator event of clearance k into a chain of one paid and k − 1 free
/// labels. In a corridor with one token, that chain is a longer corridor.
#[test]
fn the_papers_split_of_an_indicator_event_lowers_the_optimum() {
    let event =
        |name: &str, cost: u64| Event::new(name).with_cost(cost).with_counting(Counting::Indicator);
    let problem = corridor(&[event("pin", 1), event("key", 6).with_clearance(2)], 2);
    let split = corridor(&[event("pin", 1), event("key1", 6), event("key2", 0)], 2);
    let uniform = reduce::uniform(&problem).unwrap().problem;
    let optima = [&problem, &split, &uniform].map(|problem| naive::optimum(problem).flatten());
    assert_eq!(optima, [6, 1, 6].map(|cost| Some(Cost::from(cost))));
}

fn ids(net: &Net) -> Vec<&str> {
    net.places().map(|place| place.id()).chain(net.transitions().map(|view| view.id())).collect()
}

/// A second round meets every id that the first one made up.
#[test]
fn new_ids_avoid_the_ids_that_are_there() {
    for seed in testing::seeds(40) {
        let once = reduce::uniform(&testing::problem(seed)).unwrap().problem;
        let twice = reduce::uniform(&once).unwrap().problem;
        let hard = reduce::hardness(once.net(), &[Target::default()]).unwrap().problem;
        let harder = reduce::hardness(hard.net(), &[Target::default()]).unwrap().problem;
        for net in [twice.net(), harder.net()] {
            assert_eq!(BTreeSet::from_iter(ids(net)).len(), ids(net).len(), "seed {seed}");
        }
    }
}

/// A twin whose id is the name of an event would be protected with it, and close an attack.
#[test]
fn new_ids_avoid_the_names_of_events() {
    let mut net = NetBuilder::new();
    let [start, counter, left] = [("start", 1), ("counter", 0), ("left", 0)]
        .map(|(id, tokens)| net.place(id, tokens).unwrap());
    let first = net.transition("breach", None, &[(start, 1)], &[(counter, 1)]).unwrap();
    net.transition("t", Some("left.breach"), &[(counter, 1)], &[(left, 1)]).unwrap();
    let mut problem = ProblemBuilder::new(net.build());
    let event = problem.event(Event::new("t.twin").with_counting(Counting::Indicator)).unwrap();
    problem.relabel(first, event).unwrap();
    problem.event(Event::new("left.breach")).unwrap();
    problem.secret(left, 3).unwrap();
    let problem = problem.build().unwrap();

    let uniform = reduce::uniform(&problem).unwrap().problem;
    assert_eq!(naive::optimum(&uniform), Some(None));
    let monitor = reduce::monitor(&problem, &testing::full_policy(&problem)).unwrap();
    assert_eq!(monitor.net.place(monitor.counter).id(), "counter_");
    assert_eq!(violation_is_reachable(&monitor), Some(true));
}

#[test]
fn no_construction_drops_a_tolerance_in_silence() {
    let mut builder = crate::corridor(&[Event::new("a")], 1).into_builder();
    builder.tolerate(1);
    let (problem, refusal) = (builder.build().unwrap(), Some(spp_core::ModelError::Tolerance));
    assert_eq!(reduce::uniform(&problem).err(), refusal);
    assert_eq!(reduce::monitor(&problem, &Policy::new()).err(), refusal);
}
