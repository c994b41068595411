use super::*;
use crate::Cost;
use crate::testing::{self, Shape, naive};
use crate::{Event, NetBuilder, Options, ProblemBuilder, Query, Solution, Strategy, solve, verify};

/// State 0 has the token. An edge is its two states and its event's number; an event is its
/// cost and clearance.
fn automaton(
    edges: &[(usize, usize, usize)],
    events: &[(u64, u64)],
    secrets: &[(usize, u64)],
) -> Problem {
    let mut net = NetBuilder::new();
    let last = edges.iter().map(|edge| edge.0.max(edge.1)).max().unwrap();
    let states: Vec<_> =
        (0..=last).map(|at| net.place(&format!("q{at}"), (at == 0).into()).unwrap()).collect();
    for (at, &(from, to, event)) in edges.iter().enumerate() {
        let (id, event) = (format!("t{at}"), format!("e{event}"));
        net.transition(&id, Some(&event), &[(states[from], 1)], &[(states[to], 1)]).unwrap();
    }
    let mut problem = ProblemBuilder::new(net.build());
    for (at, &(cost, clearance)) in events.iter().enumerate() {
        problem
            .event(Event::new(format!("e{at}")).with_cost(cost).with_clearance(clearance))
            .unwrap();
    }
    secrets.iter().for_each(|&(at, requirement)| problem.secret(states[at], requirement).unwrap());
    problem.build().unwrap()
}

/// States on a line with edges to their neighbours, and secrets in the far half.
fn random_line(seed: u64, states: usize, events: usize) -> Problem {
    let mut rng = fastrand::Rng::with_seed(seed);
    let edge = |at: usize| {
        let to = (at / 3 + rng.usize(..14)).saturating_sub(5).min(states - 1);
        (at / 3, to, if at < events { at } else { rng.usize(..events) })
    };
    let edges: Vec<_> = (0..3 * states).map(edge).collect();
    let events: Vec<_> = (0..events).map(|_| (rng.u64(1..20), rng.u64(1..4))).collect();
    let secrets: Vec<_> = (states / 2..states).step_by(7).map(|at| (at, rng.u64(1..6))).collect();
    automaton(&edges, &events, &secrets)
}

fn attacks(problem: &Problem, policies: &[Policy]) -> Option<Vec<Vec<Attack>>> {
    Watch::run(&Options::default(), |watch| {
        let lowering = Lowering::new(problem).unwrap();
        let oracle = AutomatonOracle::new(&lowering, watch)?;
        let attacks = |policy| match oracle.check(policy, Effort::ALL).unwrap() {
            Finding::Attacked(all) => {
                all.iter().map(|it| oracle.attack(it, policy).unwrap()).collect()
            }
            _ => Vec::new(),
        };
        Some(policies.iter().map(attacks).collect())
    })
}

fn certified_optimum(problem: &Problem, strategy: Strategy, jobs: usize) -> Option<Cost> {
    let options = Options { certify: true, jobs: jobs.try_into().ok(), ..Options::default() };
    let answer = solve(problem, &Query { strategy, ..Query::default() }, &options).unwrap();
    verify(problem, &answer.certificate.unwrap().unwrap()).unwrap();
    match answer.outcome {
        Solution::Optimal { policy, .. } => Some(problem.cost(&policy)),
        _ => None,
    }
}

#[test]
fn paths_agree_with_the_definition() {
    let small = testing::seeds(400)
        .flat_map(|seed| [testing::problem(seed), testing::problem_of(Shape::Automaton, seed)]);
    let mut verdicts = [0, 0];
    for (number, problem) in
        small.chain(testing::seeds(30).map(|seed| random_line(seed, 40, 5))).enumerate()
    {
        let policies: Vec<_> = testing::policies(&problem).collect();
        for (policy, found) in policies.iter().zip(attacks(&problem, &policies).unwrap_or_default())
        {
            let Some(is_valid) = naive::is_valid(&problem, policy) else { continue };
            assert_eq!(found.is_empty(), is_valid, "problem {number}, {policy:?}");
            assert!(found.iter().all(|attack| naive::is_attack(&problem, policy, attack)));
            verdicts[usize::from(is_valid)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}

#[test]
fn the_lightest_path_is_found_when_each_longer_one_is_lighter() {
    // Steps weigh 1 and a jump over one state weighs 3, so states are improved again and again.
    let edges: Vec<_> = (0..400).flat_map(|at| [(at, at + 2, 1), (at, at + 1, 0)]).collect();
    for (requirement, is_open) in [(400, false), (401, true)] {
        let problem = automaton(&edges, &[(1, 1), (1, 3)], &[(400, requirement)]);
        let found = attacks(&problem, &[testing::full_policy(&problem)]).unwrap();
        assert_eq!(!found[0].is_empty(), is_open);
    }
}

#[test]
fn any_of_several_tokens_can_attack() {
    let mut net = NetBuilder::new();
    let [far, near, vault] =
        [("far", 3), ("near", 1), ("vault", 0)].map(|(id, tokens)| net.place(id, tokens).unwrap());
    net.transition("approach", None, &[(far, 1)], &[(near, 1)]).unwrap();
    net.transition("enter", None, &[(near, 1)], &[(vault, 1)]).unwrap();
    let mut problem = ProblemBuilder::new(net.build());
    problem.event(Event::new("approach").with_cost(1u64)).unwrap();
    problem.event(Event::new("enter").with_cost(5u64)).unwrap();
    problem.secret(vault, 1).unwrap();
    let problem = problem.build().unwrap();
    assert!(attacks(&problem, &[]).is_some());
    assert_eq!(certified_optimum(&problem, Strategy::Learn, 1), Some(5u64.into()));
}

#[test]
fn many_secrets_on_a_line_take_few_attacks() {
    let steps = 3000;
    let edges: Vec<_> = (0..steps).map(|at| (at, at + 1, at)).collect();
    let events: Vec<_> = (0..steps as u64).map(|at| (1 + at * 31 % 53, 1)).collect();
    let secrets: Vec<_> = (0..steps).map(|at| (at + 1, 1 + at as u64 / 10)).collect();
    // Whenever the requirement rises, the cheapest step so far that is still unprotected is best.
    let (mut unprotected, mut optimum) = (std::collections::BinaryHeap::new(), 0);
    for (at, event) in events.iter().enumerate() {
        unprotected.push(std::cmp::Reverse(event.0));
        optimum += if at % 10 == 0 { unprotected.pop().unwrap().0 } else { 0 };
    }
    let problem = automaton(&edges, &events, &secrets);
    assert_eq!(certified_optimum(&problem, Strategy::Learn, 1), Some(optimum.into()));
    let answer = solve(&problem, &Query::default(), &Options::default()).unwrap();
    assert!(answer.statistics.attacks < 150, "{:?}", answer.statistics);
}

#[test]
fn thousands_of_small_components_are_solved_and_certified() {
    // After one shared step, each secret has a way of its own, of one step or of two.
    for (arm, shared) in [(1, 1 << 20), (2, 1 << 20), (2, 7)] {
        let (mut edges, mut events, mut secrets) = (vec![(0, 1, 0)], vec![(shared, 1)], vec![]);
        let mut separately = 0;
        for first in (0..2000).map(|number| 2 + arm * number) {
            for state in first..first + arm {
                edges.push((if state == first { 1 } else { state - 1 }, state, events.len()));
                events.push((1 + state as u64 * 31 % 53, 1));
            }
            separately += events.iter().rev().take(arm).min().unwrap().0;
            secrets.push((first + arm - 1, 1));
        }
        let optimum = certified_optimum(&automaton(&edges, &events, &secrets), Strategy::Learn, 1);
        assert_eq!(optimum, Some(shared.min(separately).into()));
    }
}

#[test]
fn minimum_cuts_give_a_valid_policy_and_take_the_narrow_place() {
    let guess = |problem: &Problem| {
        Watch::run(&Options::default(), |watch| {
            let lowering = Lowering::new(problem).unwrap();
            let oracle = AutomatonOracle::new(&lowering, watch).unwrap();
            oracle.guess(&Policy::new(), &testing::full_policy(problem)).unwrap()
        })
    };
    // Two ways meet in one step, and part again.
    let edges = [(0, 1, 0), (0, 1, 1), (1, 2, 2), (2, 3, 3), (2, 3, 4)];
    let events = [(3, 1), (3, 1), (5, 1), (4, 1), (4, 1)];
    for (requirement, cost) in [(1, Some(5u64)), (2, Some(11)), (4, None)] {
        let problem = automaton(&edges, &events, &[(3, requirement)]);
        assert_eq!(guess(&problem).map(|it| problem.cost(&it)), cost.map(Cost::from));
    }
    for seed in testing::seeds(20) {
        let problem = random_line(seed, 60, 10);
        let policy = guess(&problem);
        let is_valid = |policy| attacks(&problem, &[policy]).unwrap()[0].is_empty();
        assert_eq!(policy.is_some(), is_valid(testing::full_policy(&problem)), "seed {seed}");
        assert!(policy.is_none_or(is_valid), "seed {seed}");
    }
}

#[test]
fn the_tree_agrees_with_enumeration() {
    let mut feasible = 0;
    for seed in testing::seeds(30) {
        let problem = random_line(seed, 60, 10);
        let optimum = certified_optimum(&problem, Strategy::Enumerate, 2);
        assert_eq!(certified_optimum(&problem, Strategy::Learn, 1), optimum, "seed {seed}");
        feasible += usize::from(optimum > Some(Cost::ZERO));
    }
    assert!(feasible > 20, "{feasible}");
}

#[test]
fn deep_trees_are_certified_on_any_number_of_threads() {
    for seed in testing::seeds(4) {
        let problem = random_line(seed, 200, 40);
        let [alone, shared] = [1, 3].map(|jobs| certified_optimum(&problem, Strategy::Learn, jobs));
        assert!(alone.is_some() && alone == shared, "seed {seed}");
    }
}

#[test]
fn independent_components_behind_a_shared_event_are_solved_and_certified() {
    // Each vault has three ways in, each through two of its own three events.
    let (vaults, mut rng) = (60, fastrand::Rng::with_seed(5));
    let mut events: Vec<_> = (0..3 * vaults).map(|_| (rng.u64(10..16), 1)).collect();
    let own = |three: &[(u64, u64)]| {
        three.iter().map(|it| it.0).sum::<u64>() - three.iter().max().unwrap().0
    };
    let separately: u64 = events.chunks(3).map(own).sum();
    let mut edges = vec![(0, 1, events.len())];
    for (vault, way) in (0..events.len()).map(|event| (event / 3, event % 3)) {
        let middle = 2 + 4 * vault + way;
        edges.extend([
            (1, middle, 3 * vault + way),
            (middle, 5 + 4 * vault, 3 * vault + (way + 1) % 3),
        ]);
    }
    let secrets: Vec<_> = (0..vaults).map(|vault| (5 + 4 * vault, 1)).collect();
    for shared in [separately - 1, separately + 1, 10 * separately] {
        events.push((shared, 1));
        let optimum = certified_optimum(&automaton(&edges, &events, &secrets), Strategy::Learn, 1);
        assert_eq!(optimum, Some(shared.min(separately).into()));
        events.pop();
    }
}
