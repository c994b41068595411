//! Proofs of lower bounds, most of which must be rejected.

use super::models::Models;
use super::{Rejection, bound, rows};
use crate::certificate::bound::{Derived, LowerBound, Step, Sum};
use crate::certificate::{NamedAttack, NamedRun, Proof, Scope};
use crate::testing::{self, naive};
use crate::{
    Certificate, Cost, Event, NetBuilder, Options, Policy, Problem, ProblemBuilder, Query,
};

/// Three ways to a vault, each through two of the events `a`, `b` and `c`.
fn triangle(costs: [u64; 3]) -> Problem {
    let mut net = NetBuilder::new();
    let (start, vault) = (net.place("start", 1).unwrap(), net.place("vault", 0).unwrap());
    for way in ["ab", "bc", "ca"] {
        let middle = [(net.place(way, 0).unwrap(), 1)];
        net.transition(&format!("{way}1"), Some(&way[..1]), &[(start, 1)], &middle).unwrap();
        net.transition(&format!("{way}2"), Some(&way[1..]), &middle, &[(vault, 1)]).unwrap();
    }
    let mut problem = ProblemBuilder::new(net.build());
    for (name, cost) in ["a", "b", "c"].into_iter().zip(costs) {
        problem.event(Event::new(name).with_cost(cost)).unwrap();
    }
    problem.secret(vault, 1).unwrap();
    problem.build().unwrap()
}

fn sum(scale: Option<i8>, rows: &[(usize, u64)]) -> Sum {
    Sum { scale, rows: rows.to_vec() }
}

fn round(rows: &[(usize, u64)], complement: &[usize], divisor: u64) -> Derived {
    Derived::Round { rows: rows.to_vec(), complement: complement.to_vec(), divisor }
}

/// A row over `a`, `b` and `c`, with the steps that show `a + b + c ≥ 2`.
fn lemma(coefficients: [u64; 3], least: u64) -> Derived {
    let terms = coefficients.into_iter().enumerate().collect();
    Derived::Lemma { terms, least, steps: by_branching().steps }
}

fn triangle_proof(derived: Vec<Derived>, steps: Vec<Step>) -> LowerBound {
    let attack = |way| {
        let firings = vec![(format!("{way}1"), 1), (format!("{way}2"), 1)];
        let run = NamedRun { firings, extra_tokens: Default::default(), bindings: Vec::new() };
        NamedAttack {
            model: 0,
            secret: "vault".into(),
            run,
            failed: Vec::new(),
            discounted: false,
            passed: Vec::new(),
        }
    };
    let (events, attacks) = (["a", "b", "c"].map(String::from), ["ab", "bc", "ca"].map(attack));
    LowerBound { events: events.into(), attacks: attacks.into(), derived, steps, tables: None }
}

/// Two events are needed: with `a`, `b` or `c` too, and without it both.
fn by_branching() -> LowerBound {
    let steps = vec![
        Step::Branch(0),
        Step::Close(sum(Some(0), &[(1, 1)])),
        Step::Fix { by: sum(None, &[(0, 1)]), events: vec![1] },
        Step::Close(sum(Some(0), &[(2, 1)])),
    ];
    triangle_proof(Vec::new(), steps)
}

/// Two events are needed: half the sum of the three rows is `a + b + c ≥ 1.5`.
fn by_rounding() -> LowerBound {
    triangle_proof(
        vec![round(&[(0, 1), (1, 1), (2, 1)], &[], 2)],
        vec![Step::Close(sum(Some(0), &[(3, 1)]))],
    )
}

fn by_lemma() -> LowerBound {
    LowerBound { derived: vec![lemma([1, 1, 1], 2)], ..by_rounding() }
}

fn check(problem: &Problem, least: u128, proof: &LowerBound) -> Result<(), Rejection> {
    verify_scoped(problem, &Policy::new(), &Policy::new(), least, proof)
}

fn verify_scoped(
    problem: &Problem,
    require: &Policy,
    forbid: &Policy,
    least: u128,
    proof: &LowerBound,
) -> Result<(), Rejection> {
    crate::watch::Watch::run(&crate::Options::default(), |watch| {
        let problems = problem.clone().into();
        let claim =
            Proof::OverBudget { scope: Scope::default(), budget: Cost::ZERO, bound: proof.clone() };
        let models = Models::new(&problems, &Certificate::new(claim), watch)?;
        bound::verify(&models, require, forbid, least, proof)
    })
}

const fn units(whole: u128) -> u128 {
    whole * 10u128.pow(18)
}

#[test]
fn a_proof_holds_for_its_bound_and_its_costs_only() {
    for proof in [by_branching(), by_rounding(), by_lemma()] {
        assert_eq!(check(&triangle([4, 4, 4]), units(8), &proof), Ok(()));
        assert!(check(&triangle([4, 4, 4]), units(8) + 1, &proof).is_err());
        assert!(check(&triangle([4, 4, 4]), u128::MAX, &proof).is_err());
        assert!(check(&triangle([4, 3, 4]), units(8), &proof).is_err());
        assert!(check(&triangle([4, 0, 4]), units(8), &proof).is_err());
    }
}

#[test]
fn each_kind_of_gap_is_named() {
    type Case = (fn() -> LowerBound, fn(&mut LowerBound), &'static str);
    let cases: [Case; 23] = [
        (by_branching, |it| it.steps.clear(), "left open"),
        (by_branching, |it| it.steps.truncate(2), "left open"),
        (by_branching, |it| it.steps.push(it.steps[1].clone()), "after the last case"),
        (by_branching, |it| it.steps.insert(1, it.steps[0].clone()), "splits a fixed event"),
        (by_branching, |it| _ = it.steps.remove(0), "step 0 is no contradiction"),
        (by_branching, |it| _ = it.steps.remove(2), "step 2 is no contradiction"),
        (by_branching, |it| it.steps[0] = Step::Branch(3), "no event 3"),
        (
            by_branching,
            |it| it.steps[2] = Step::Fix { by: sum(None, &[(1, 1)]), events: vec![1] },
            "without cause",
        ),
        (
            by_branching,
            |it| it.steps[2] = Step::Fix { by: sum(None, &[(0, 1)]), events: vec![0] },
            "without cause",
        ),
        (by_branching, |it| it.steps[1] = Step::Close(sum(Some(0), &[(3, 1)])), "no such sum"),
        (by_branching, |it| it.steps[1] = Step::Close(sum(Some(127), &[])), "no such sum"),
        (by_branching, |it| it.attacks[1].run.firings.reverse(), "lacks tokens"),
        (by_branching, |it| it.attacks[1].run.firings.truncate(1), "too few tokens"),
        (by_branching, |it| it.events[0] = "d".into(), "no protectable event"),
        (by_rounding, |it| it.derived[0] = round(&[(0, 1)], &[], 0), "does not follow"),
        (by_rounding, |it| it.derived[0] = round(&[(3, 1)], &[], 2), "does not follow"),
        (by_rounding, |it| it.derived[0] = round(&[(0, u64::MAX); 2], &[], 2), "does not follow"),
        (by_rounding, |it| it.derived[0] = round(&[(0, 1)], &[0], 2), "does not follow"),
        (by_rounding, |it| it.derived[0] = round(&[(0, 1), (1, 1)], &[], 2), "no contradiction"),
        (by_lemma, |it| it.derived[0] = lemma([1, 1, 1], 3), "does not follow"),
        (by_lemma, |it| it.derived[0] = lemma([1, 0, 1], 2), "does not follow"),
        (by_lemma, |it| it.derived[0] = lemma([1, 1, 1], 0), "does not follow"),
        (by_lemma, |it| it.attacks.truncate(2), "does not follow"),
    ];
    for (proof, damage, expected) in cases {
        let mut proof = proof();
        damage(&mut proof);
        let rejection = check(&triangle([1, 1, 1]), units(2), &proof).unwrap_err().to_string();
        assert!(rejection.contains(expected), "{expected}: {rejection}");
    }
}

#[test]
fn a_proof_for_one_scope_does_not_hold_for_a_wider_one() {
    let (problem, none) = (triangle([1, 5, 5]), Policy::new());
    let proof = triangle_proof(Vec::new(), vec![Step::Close(sum(Some(0), &[(0, 1), (2, 1)]))]);
    let a = problem.policy(["a"]).unwrap();
    assert_eq!(verify_scoped(&problem, &none, &a, units(10), &proof), Ok(()));
    assert!(verify_scoped(&problem, &none, &none, units(10), &proof).is_err());
    assert!(verify_scoped(&problem, &a, &none, units(10), &proof).is_err());
}

#[test]
fn a_rounding_keeps_every_solution() {
    let (mut rng, mut made) = (fastrand::Rng::with_seed(1), 0);
    for _ in testing::seeds(20_000) {
        let row = |_| rows::Row {
            terms: (0..5).map(|at| (at, rng.u64(..7))).collect(),
            least: rng.u64(..12),
        };
        let given = [0, 1].map(row);
        let complement = (0..5).filter(|_| rng.u8(..4) == 0).collect();
        let parts = [(0, rng.u64(..3)), (1, rng.u64(..3))];
        let Some(rounded) = rows::round(&given, &parts, &complement, rng.u64(..9)) else {
            continue;
        };
        made += 1;
        for bits in 0..32 {
            let meets = |row: &rows::Row| {
                row.terms.iter().map(|&(at, a)| a * (bits >> at & 1)).sum::<u64>() >= row.least
            };
            assert!(meets(&rounded) || !given.iter().all(meets));
        }
    }
    assert!(made > 5000, "{made}");
}

fn scramble(proof: &mut LowerBound, rng: &mut fastrand::Rng) {
    let number = [0, 1, 2, rng.u64(..1 << 30), u64::MAX][rng.usize(..5)];
    let (row, event) = (rng.usize(..=proof.attacks.len()), rng.usize(..=proof.events.len()));
    let at = rng.usize(..proof.steps.len());
    match (rng.u8(..5), &mut proof.steps[at]) {
        (0, Step::Close(by) | Step::Fix { by, .. }) => by.rows.push((row, number)),
        (1, Step::Close(by) | Step::Fix { by, .. }) => by.scale = rng.bool().then(|| rng.i8(..)),
        (2, step) => {
            let fix = Step::Fix { by: sum(None, &[(row, number)]), events: vec![event] };
            let before = std::mem::replace(step, fix);
            proof.steps.insert(at + 1, before);
        }
        (3, step) => {
            let copy = step.clone();
            proof.steps.splice(at..at, [Step::Branch(event), copy]);
        }
        _ => proof.derived.insert(
            0,
            Derived::Round { rows: vec![(row, 1)], complement: vec![event], divisor: number },
        ),
    }
}

#[test]
fn no_change_to_a_real_proof_shows_more_than_the_optimum() {
    let (options, mut proofs) = (Options { certify: true, ..Options::default() }, 0);
    for seed in testing::seeds(300) {
        let problem = testing::problem(seed);
        let Some(Some(optimum)) = naive::optimum(&problem).filter(|&it| it > Some(Cost::ZERO))
        else {
            continue;
        };
        let answer = crate::solve(&problem, &Query::default(), &options).unwrap();
        let Some(Ok(Certificate { proof: Proof::Optimal { mut bound, .. }, .. })) =
            answer.certificate
        else {
            panic!("seed {seed} has no proof");
        };
        assert_eq!(check(&problem, optimum.units(), &bound), Ok(()), "seed {seed}");
        let mut rng = fastrand::Rng::with_seed(seed);
        for _ in 0..20 {
            let mut changed = bound.clone();
            for _ in 0..6 {
                assert!(check(&problem, optimum.units() + 1, &changed).is_err(), "seed {seed}");
                scramble(&mut changed, &mut rng);
            }
        }
        bound.attacks.clear();
        assert!(check(&problem, optimum.units(), &bound).is_err(), "seed {seed}");
        proofs += 1;
    }
    assert!(proofs > 50, "{proofs}");
}

#[test]
fn the_export_has_the_attacks_and_the_scope() {
    let scope = Scope { require: vec!["a".into()], forbid: vec!["b".into()] };
    let proof = Proof::OverBudget { scope, budget: Cost::ONE, bound: by_branching() };
    let text = Certificate::new(proof).to_lp(&triangle([1, 2, 3])).unwrap().unwrap();
    let expected = r#"\ spp claims that the optimum is above 1
\ x0 is "a"
\ x1 is "b"
\ x2 is "c"
Minimize
 cost: 1 x0 + 2 x1 + 3 x2
Subject To
 attack0: 0 x0 >= 0
 attack1: 1 x2 >= 1
 attack2: 0 x0 >= 0
 require0: x0 = 1
 forbid1: x1 = 0
Binary
 x0
 x1
 x2
End
"#;
    assert_eq!(text, expected);
}

#[test]
fn the_export_scales_down_a_row_that_solvers_would_refuse() {
    let mut builder = triangle([1, 2, 3]).with_requirement(10u64.pow(15)).unwrap().into_builder();
    builder.set_event(Event::new("a").with_clearance(10u64.pow(15))).unwrap();
    let (scope, bound) = (Scope::default(), by_branching());
    let proof = Proof::OverBudget { scope, budget: Cost::ONE, bound };
    let text = Certificate::new(proof).to_lp(&builder.build().unwrap()).unwrap().unwrap();
    let row = " attack0: 1000000000000000e-5 x0 + 1e-5 x1 >= 1000000000000000e-5\n";
    assert!(text.contains(row), "{text}");
}
