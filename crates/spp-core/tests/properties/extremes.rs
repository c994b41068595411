//! Numbers at the edge of 64 bits, and ids from another problem.

use std::time::Duration;

use spp_core::{
    Cost, Coverability, Event, ModelError, Net, NetBuilder, Policy, Problem, ProblemBuilder, Query,
    Solution, Stop, Target, Verdict, check, cover, explain, solve, verify, verify_cover,
};

use crate::testing::{self, naive};
use crate::{certified, corridor, stored};

/// The cost of the optimum, whose certificate is verified; `None` if the problem is infeasible.
fn proved_optimum(problem: &Problem) -> Option<Cost> {
    let answer = solve(problem, &Query::default(), &certified()).unwrap();
    verify(problem, &stored(0, &answer, &certified()).unwrap()).unwrap();
    match answer.outcome {
        Solution::Optimal { policy, .. } => Some(problem.cost(&policy)),
        Solution::Infeasible { .. } => None,
        other => panic!("{other:?}"),
    }
}

#[test]
fn clearances_neither_wrap_nor_round() {
    let (half, most) = (1 << 63, u64::MAX);
    for (clearances, requirement, cost) in [
        ([half, half, 0], most, Some(3)),
        ([half, half - 1, 0], most, Some(3)),
        ([half, half - 2, 0], most, None),
        ([most - 1, 0, 1], most, Some(5)),
        ([most - 1, most, most], most, Some(2)),
        ([1, 1, most - 2], most, Some(7)),
    ] {
        let event =
            |n: usize| Event::new(format!("e{n}")).with_cost(1 << n).with_clearance(clearances[n]);
        let problem = corridor(&[0, 1, 2].map(event), requirement);
        assert_eq!(proved_optimum(&problem), cost.map(Cost::from), "{clearances:?}");
    }
}

#[test]
fn costs_are_compared_to_the_last_digit() {
    let costs = ["30000000000000000000.000000000000000002", "3e19", "1e-18"];
    let event = |n: usize| {
        let cost: Cost = costs[n].parse().unwrap();
        Event::new(format!("e{n}")).with_cost(cost).with_clearance([2, 1, 1][n])
    };
    let optimum = proved_optimum(&corridor(&[0, 1, 2].map(event), 2));
    assert_eq!(optimum, "30000000000000000000.000000000000000001".parse().ok());
}

/// Each list of costs is one way to the secret, and any one of its events closes it.
fn ways(ways: &[Vec<u64>]) -> Problem {
    let (mut net, mut events) = (NetBuilder::new(), Vec::new());
    let [start, vault] = [("start", 1), ("vault", 0)].map(|(id, n)| net.place(id, n).unwrap());
    for (way, costs) in ways.iter().enumerate() {
        let mut from = start;
        for (step, &cost) in costs.iter().enumerate() {
            let name = format!("e{way}_{step}");
            let is_last = step + 1 == costs.len();
            let to = if is_last { vault } else { net.place(&format!("after_{name}"), 0).unwrap() };
            net.transition(&name, None, &[(from, 1)], &[(to, 1)]).unwrap();
            events.push(Event::new(name).with_cost(cost));
            from = to;
        }
    }
    let mut problem = ProblemBuilder::new(net.build());
    events.into_iter().for_each(|event| _ = problem.event(event).unwrap());
    problem.secret(vault, 1).unwrap();
    problem.build().unwrap()
}

/// Enumerating the cheap choices would never end.
#[test]
fn costs_of_very_different_sizes_are_solved() {
    let (cheap, dear) = (vec![vec![1, 2]; 60], 10u64.pow(12));
    for (others, cost) in [(vec![vec![dear]; 2], 2 * dear), (vec![vec![dear; 150]], dear)] {
        let problem = ways(&[cheap.clone(), others].concat());
        assert_eq!(proved_optimum(&problem), Some(Cost::from(cost + 60)));
    }
}

/// `mint` turns each of `stock` tokens into `coins` coins, and `buy` takes `price` of them.
fn shop(stock: u64, coins: u64, price: u64) -> Net {
    let mut net = NetBuilder::new();
    let [ore, purse, goods] = [("ore", stock), ("purse", 0), ("goods", 0)]
        .map(|(id, tokens)| net.place(id, tokens).unwrap());
    net.transition("mint", None, &[(ore, 1)], &[(purse, coins)]).unwrap();
    net.transition("buy", None, &[(purse, price)], &[(goods, 1)]).unwrap();
    net.build()
}

/// A count past 64 bits, or a very long run, may leave the answer unknown, but never wrong.
#[test]
fn token_counts_neither_wrap_nor_round() {
    let (half, most) = (1 << 63, u64::MAX);
    for (stock, coins, price, goods) in [
        (1, most, most, 1),
        (1, most - 1, most, 1),
        (2, half, most, 1),
        (2, half - 1, most, 1),
        (2, most, most, 2),
        (3, most, most, 4),
        (4, half, most, 2),
        (most, most, most, 3),
        (1 << 40, 1, 1 << 40, 1),
        ((1 << 40) - 1, 1, 1 << 40, 1),
        (most, 1, most, 1),
        (most - 1, 1, most, 1),
    ] {
        let net = shop(stock, coins, price);
        let targets = [Target::from_iter([(net.find_place("goods").unwrap(), goods)])];
        let [have, need] = [(stock, coins), (price, goods)].map(|(a, b)| a as u128 * b as u128);
        let case = format!("{stock} * {coins} coins for {goods} * {price}");
        let (mut options, long) = (certified(), stock > 1000);
        if long {
            options.timeout = Some(Duration::from_millis(100));
        }
        let answer = cover(&net, &targets, &options).unwrap();
        match answer.outcome {
            Coverability::Coverable { .. } => assert!(have >= need, "{case}"),
            Coverability::Uncoverable => assert!(have < need, "{case}"),
            Coverability::Unknown(Stop::Timeout) if long => {}
            Coverability::Unknown(reason) => {
                assert!(
                    reason == Stop::Overflow && have.max(need) >= most.into(),
                    "{case}: {reason}"
                );
            }
        }
        if let Some(Ok(certificate)) = answer.certificate {
            assert!(verify_cover(&net, Some(&targets), &certificate).is_ok(), "{case}");
        }
    }
}

#[test]
fn a_million_firings_are_counted_exactly() {
    let firings = 1_000_000;
    for (requirement, valid) in [(3 * firings, true), (3 * firings + 1, false)] {
        let mut problem = ProblemBuilder::new(shop(2 * firings, 1, firings));
        problem.event(Event::new("mint").with_clearance(3)).unwrap();
        problem.secret(problem.net().find_place("goods").unwrap(), requirement).unwrap();
        assert_eq!(proved_optimum(&problem.build().unwrap()), valid.then_some(Cost::ONE));
    }
}

#[test]
fn a_problem_with_nothing_in_it_is_free() {
    let problem = ProblemBuilder::new(NetBuilder::new().build()).build().unwrap();
    assert_eq!(naive::optimum(&problem), Some(Some(Cost::ZERO)));
    assert_eq!(proved_optimum(&problem), Some(Cost::ZERO));
    let nothing = Default::default();
    assert_eq!(check(&problem, &nothing, &certified()).unwrap().outcome, Verdict::Valid);
    assert_eq!(explain(&problem, &nothing, &certified()), Ok(Default::default()));
}

#[test]
fn foreign_ids_are_errors() {
    let small = corridor(&[Event::new("a")], 1);
    let large = corridor(&[Event::new("a"), Event::new("b")], 1);
    let (policy, targets) =
        (testing::full_policy(&large), [testing::secret_places(&large).collect()]);
    let (mut require, mut forbid, options) = (Query::default(), Query::default(), certified());
    (require.require, forbid.forbid) = (policy.clone(), policy.clone());
    for error in [
        check(&small, &policy, &options).err(),
        cover(small.net(), &targets, &options).err(),
        solve(&small, &require, &options).err(),
        solve(&small, &forbid, &options).err(),
        explain(&small, &policy, &options).err(),
        spp_core::reduce::monitor(&small, &policy).err(),
        spp_core::reduce::hardness(small.net(), &targets).err(),
    ] {
        assert_eq!(error, Some(ModelError::ForeignId));
    }
    require.forbid = large.policy(["b"]).unwrap();
    let error = solve(&large, &require, &options).err();
    assert_eq!(error, Some(ModelError::RequiredAndForbidden("b".into())));
}

/// `take` needs twice the tokens that there are: at once, by way of another place, or in two firings.
#[test]
fn a_billion_tokens_are_too_few_for_two_billion_with_resets_and_groups() {
    const N: u64 = 1_000_000_000;
    for (number, (moved, taken)) in [(0, 2 * N), (1, 2 * N), (N, 2)].into_iter().enumerate() {
        for (has_reset, has_group) in [(true, false), (false, true), (true, true)] {
            let mut net = NetBuilder::new();
            let [hoard, heap, secret, session] =
                [("hoard", N), ("heap", 0), ("secret", 0), ("session", 1)]
                    .map(|(id, tokens)| net.place(id, tokens).unwrap());
            let source = if moved == 0 { hoard } else { heap };
            net.transition("move", None, &[(hoard, moved.max(1))], &[(heap, 1)]).unwrap();
            net.transition("take", None, &[(source, taken)], &[(secret, 1)]).unwrap();
            net.transition("leave", None, &[(session, 1)], &[]).unwrap();
            let mut problem = ProblemBuilder::new(net.build());
            problem.secret(secret, 2).unwrap();
            if has_reset {
                problem.reset("leave").unwrap();
            }
            if has_group {
                problem.event(Event::new("take").with_group("keys")).unwrap();
            }
            let (problem, options) = (problem.build().unwrap(), crate::options(8));
            let answer = check(&problem, &Policy::new(), &options).unwrap();
            assert_eq!(answer.outcome, Verdict::Valid, "{number}, {has_reset}, {has_group}");
            assert!(verify(&problem, &answer.certificate.unwrap().unwrap()).is_ok());
        }
    }
}
