use rayon::prelude::*;

use super::program::Techniques;
use super::*;
use crate::watch::Watch;
use crate::{Options, testing};

/// A covering problem that is small enough to try every choice.
struct Instance {
    costs: Vec<u128>,
    constraints: Vec<Constraint>,
}

impl Instance {
    /// The seed also picks the size of the numbers, up to the largest that there can be.
    fn new(seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let variables = rng.usize(1..14);
        let cost = |_| match seed % 5 {
            0 => rng.u128(..3),
            1 => (1 << 122) + rng.u128(..4),
            2 => 1 << rng.u32(..122),
            _ => 1000 * rng.u128(10..30),
        };
        let costs = (0..variables).map(cost).collect();
        let constraint = |tag| {
            let unit = if seed.is_multiple_of(3) && rng.bool() { u64::MAX / 8 } else { 1 };
            let chosen = fastrand::Rng::with_seed(rng.u64(..))
                .choose_multiple(0..variables, rng.usize(4..8));
            let mut number = |most: u64| unit * rng.u64(1..=most) + rng.u64(..2);
            Constraint {
                terms: chosen.into_iter().map(|at| (at, number(3))).collect(),
                least: number(5),
                tag,
            }
        };
        Instance { costs, constraints: (0..variables * 3).map(constraint).collect() }
    }

    /// Small groups of variables that need two of three, with little between the groups.
    fn in_components(seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let costs = (0..13).map(|_| rng.u128(10..16)).collect();
        let constraint = |tag: usize| {
            let mut terms = vec![(tag, 2), (tag / 3 * 3 + (tag + 1) % 3, 2)];
            terms.extend((rng.u8(..4) == 0).then(|| (12, rng.u64(1..3))));
            Constraint { terms, least: 2, tag }
        };
        Instance { costs, constraints: (0..12).map(constraint).collect() }
    }

    fn cost(&self, chosen: &[bool]) -> u128 {
        (0..chosen.len()).filter(|&at| chosen[at]).map(|at| self.costs[at]).sum()
    }

    fn violated(&self, chosen: &[bool]) -> Option<&Constraint> {
        self.constraints.iter().find(|constraint| {
            let gains = constraint.terms.iter().filter(|term| chosen[term.0]);
            gains.map(|term| u128::from(term.1)).sum::<u128>() < constraint.least.into()
        })
    }

    fn optimum(&self) -> Option<u128> {
        let choice =
            |bits: usize| Vec::from_iter((0..self.costs.len()).map(|at| bits >> at & 1 == 1));
        let choices = (0..1 << self.costs.len()).map(choice);
        choices.filter(|chosen| self.violated(chosen).is_none()).map(|it| self.cost(&it)).min()
    }
}

/// Gives out one constraint at a time, and checks every bound that it hears.
#[derive(Clone, Copy)]
struct Lazy<'a> {
    instance: &'a Instance,
    optimum: Option<u128>,
}

impl Lazy<'_> {
    fn solver<'a>(self, watch: &'a Watch<'a>) -> Solver<'a> {
        let checks = [Checks::Cheap, Checks::Dear][self.instance.costs.len() % 2];
        Solver::new(&self.instance.costs, checks, watch)
    }

    fn teach(self, mut tree: Tree) {
        let violated = |chosen: &[bool]| Vec::from_iter(self.instance.violated(chosen).cloned());
        let mut reply = Reply::default();
        while let Some(request) = tree.resume(reply).unwrap() {
            reply = Reply::default();
            match request {
                Request::Check(chosen) => {
                    reply.constraints = violated(&chosen);
                    reply.choice = reply.constraints.is_empty().then_some(chosen);
                }
                Request::Separate(point) => {
                    reply.constraints = violated(&Vec::from_iter(point.iter().map(|&it| it > 0.1)))
                }
                Request::Guess { .. } => {}
                Request::News { lower_bound, .. } => {
                    assert!(self.optimum.is_none_or(|optimum| lower_bound <= optimum))
                }
            }
        }
    }

    fn minimise(self, solver: &mut Solver, bounds: Bounds) -> Option<Vec<bool>> {
        let mut minimisation = solver.minimise(bounds);
        self.teach(minimisation.whole());
        minimisation.into_incumbent()
    }

    fn minimise_in_parallel(self, solver: &mut Solver) -> Option<Vec<bool>> {
        let mut minimisation = solver.minimise(Bounds::default());
        self.teach(minimisation.beginning());
        while let Some(trees) = minimisation.shared() {
            trees.into_par_iter().for_each(|tree| self.teach(tree));
        }
        minimisation.into_incumbent()
    }
}

/// The cheapest choice that meets the constraints that the solver has.
fn minimise(solver: &mut Solver, bounds: Bounds) -> Option<Vec<bool>> {
    let mut minimisation = solver.minimise(bounds);
    minimisation.whole().finish().unwrap();
    minimisation.into_incumbent()
}

fn for_each_instance(count: u64, test: impl Fn(Lazy, &Watch, u64) + Sync) {
    let options = Options { jobs: 2.try_into().ok(), ..Options::default() };
    Watch::run(&options, |watch| {
        let mut costly = 0;
        for seed in testing::seeds(count) {
            let instance =
                &if seed % 7 == 0 { Instance::in_components(seed) } else { Instance::new(seed) };
            let optimum = instance.optimum();
            costly += u64::from(optimum > Some(0));
            test(Lazy { instance, optimum }, watch, seed);
        }
        assert!(costly > count / 2, "{costly}");
    });
}

#[test]
fn every_set_of_techniques_finds_the_optimum() {
    for_each_instance(80, |lazy, watch, seed| {
        let instance = lazy.instance;
        for bits in 0..64 {
            let [cuts, fixing, strong_branching, heuristics, components, is_lazy] =
                [0, 1, 2, 3, 4, 5].map(|at| bits >> at & 1 == 1);
            let mut solver = lazy.solver(watch);
            solver.program.techniques =
                Techniques { cuts, fixing, strong_branching, heuristics, components, patience: 0 };
            let found = if is_lazy {
                lazy.minimise_in_parallel(&mut solver)
            } else {
                solver.add(instance.constraints.clone());
                minimise(&mut solver, Bounds::default())
            };
            assert!(found.iter().all(|chosen| instance.violated(chosen).is_none()), "seed {seed}");
            assert_eq!(
                found.map(|it| instance.cost(&it)),
                lazy.optimum,
                "seed {seed}, rules {bits}"
            );
        }
    });
}

#[test]
fn a_solver_can_be_asked_again_as_constraints_arrive() {
    for_each_instance(200, |Lazy { instance, optimum, .. }, watch, seed| {
        let mut solver = Solver::new(&instance.costs, Checks::Cheap, watch);
        solver.program.techniques.patience = 0;
        let mut bounds = Bounds::default();
        while let Some(chosen) = minimise(&mut solver, bounds) {
            bounds.at_least = instance.cost(&chosen);
            match instance.violated(&chosen) {
                Some(constraint) => solver.add([constraint.clone()]),
                None => return assert_eq!(Some(bounds.at_least), optimum, "seed {seed}"),
            }
        }
        assert_eq!(optimum, None, "seed {seed}");
    });
}

#[test]
fn news_brings_constraints_and_an_incumbent_and_can_end_the_search() {
    for_each_instance(60, |Lazy { instance, optimum, .. }, watch, seed| {
        let (Some(optimum), all) = (optimum, vec![true; instance.costs.len()]) else { return };
        for (stop, cost) in [(false, optimum), (true, instance.cost(&all))] {
            let constraints = instance.constraints.clone();
            let mut news = Some(Reply { constraints, choice: Some(all.clone()), stop });
            let mut solver = Solver::new(&instance.costs, Checks::Dear, watch);
            let mut minimisation = solver.minimise(Bounds::default());
            let (mut tree, mut reply) = (minimisation.whole(), Reply::default());
            while let Some(request) = tree.resume(reply).unwrap() {
                reply = match request {
                    Request::Check(choice) => Reply { choice: Some(choice), ..Reply::default() },
                    Request::News { .. } => news.take().unwrap_or_default(),
                    _ => Reply::default(),
                };
            }
            drop(tree);
            let found = minimisation.into_incumbent();
            assert_eq!(instance.cost(&found.unwrap()), cost, "seed {seed}");
        }
    });
}

#[test]
fn a_local_search_gives_only_solutions_that_are_cheap_enough() {
    let found = std::sync::atomic::AtomicU32::new(0);
    for_each_instance(100, |Lazy { instance, optimum, .. }, _, seed| {
        let mut heuristic = Heuristic::new(&instance.costs);
        instance.constraints.iter().for_each(|constraint| heuristic.add(constraint));
        let (all, most) = (vec![true; instance.costs.len()], optimum.unwrap_or(0));
        if let Some(chosen) = heuristic.search_near(&all, most, 100_000) {
            assert!(
                instance.violated(&chosen).is_none() && instance.cost(&chosen) <= most,
                "seed {seed}"
            );
            found.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        }
    });
    assert!(found.into_inner() > 30);
}

#[test]
fn a_limit_is_met_or_refuted_to_the_unit() {
    for_each_instance(200, |lazy, watch, seed| {
        let Lazy { instance, optimum: Some(optimum @ 1..), .. } = lazy else { return };
        for at_most in [optimum - 1, optimum, optimum + optimum / 3] {
            let bounds = Bounds::any_within(at_most);
            let found = lazy.minimise(&mut lazy.solver(watch), bounds);
            let fits = found.is_some_and(|chosen| instance.cost(&chosen) <= at_most);
            let mut recording = Solver::recording(&instance.costs, watch);
            let is_refuted = lazy.minimise(&mut recording, bounds).is_none();
            assert_eq!([fits, !is_refuted], [optimum <= at_most; 2], "seed {seed}");
        }
    });
}

#[test]
fn a_repair_meets_every_constraint_without_the_banned_variable() {
    for_each_instance(200, |Lazy { instance, .. }, watch, seed| {
        let mut solver = Solver::new(&instance.costs, Checks::Cheap, watch);
        solver.add(instance.constraints.clone());
        solver.program.pool.trim(2);
        let all_others: Vec<bool> = (0..instance.costs.len()).map(|at| at > 0).collect();
        match solver.repair(&vec![false; all_others.len()], &[0]) {
            Some(chosen) => {
                assert!(!chosen[0] && instance.violated(&chosen).is_none(), "seed {seed}")
            }
            None => assert!(instance.violated(&all_others).is_some(), "seed {seed}"),
        }
    });
}
