//! The other tests mean little unless the generated problems are hard in many ways.

use std::collections::BTreeMap;

use spp_core::{Cost, Counting, NetBuilder, Policy, Problem, ProblemBuilder};

use crate::testing::{self, Shape, naive};

/// How many seeds showed each trait.
#[derive(Debug, Default)]
struct Census(BTreeMap<&'static str, u64>);

impl Census {
    fn count(&mut self, name: &'static str, shown: bool) {
        *self.0.entry(name).or_default() += u64::from(shown);
    }

    fn require(&self, seeds: u64, percents: &[(&str, u64)]) {
        for (name, percent) in percents {
            assert!(self.0[name] * 100 >= seeds * percent, "too few are {name}: {self:#?}");
        }
    }
}

/// The same problem with every event counted one way, or in a net where firing takes nothing away.
fn variant(problem: &Problem, counting: Option<Counting>, keep_tokens: bool) -> Problem {
    let mut net = NetBuilder::new();
    for place in problem.net().places() {
        let key = net.place(place.id(), place.tokens()).unwrap();
        if place.is_open() {
            net.open(key).unwrap();
        }
    }
    for transition in problem.net().transitions() {
        let kept = if keep_tokens { transition.consume() } else { &[] };
        let (label, produce) = (problem.label(transition.key()), transition.produce());
        net.transition(
            transition.id(),
            Some(label),
            transition.consume(),
            &[produce, kept].concat(),
        )
        .unwrap();
    }
    let mut builder = ProblemBuilder::new(net.build());
    for (_, event) in problem.events() {
        builder.event(event.clone().with_counting(counting.unwrap_or(event.counting))).unwrap();
    }
    for (place, requirement) in testing::secret_places(problem) {
        builder.secret(place, requirement).unwrap();
    }
    builder.build().unwrap()
}

#[test]
fn problems_are_not_trivial() {
    let (mut census, seeds) = (Census::default(), testing::seeds(400));
    for seed in seeds.clone() {
        let problem = testing::problem(seed);
        let Some(optima) = naive::optima(&problem, &Policy::new(), &Policy::new()) else {
            continue;
        };
        let net = problem.net();
        let capped = net.places().any(|place| place.capacity().is_some());
        census.count("decided", true);
        census.count("infeasible", optima.is_empty());
        census.count("unbounded", naive::is_unbounded(net) == Some(true));
        let Some(best) = optima.first().filter(|best| problem.cost(best) > Cost::ZERO) else {
            continue;
        };
        let counted = |counting| best.iter().any(|key| problem.event(key).counting == counting);
        let fails = |counting, keep_tokens| {
            !capped
                && naive::is_valid(&variant(&problem, counting, keep_tokens), best) == Some(false)
        };
        census.count("costly", true);
        census.count("costly and unbounded", naive::is_unbounded(net) == Some(true));
        census.count("costly and open", net.places().any(|place| place.is_open()));
        census.count("costly and capped", capped);
        census.count("solved by three events or more", best.len() >= 3);
        census.count("solved in several ways", optima.len() > 1);
        census.count("mixed", counted(Counting::Parikh) && counted(Counting::Indicator));
        census.count("safe as tokens are used up", fails(None, true));
        census.count("safe as repeats count", fails(Some(Counting::Indicator), false));
    }
    println!("{census:#?}");
    let percents = [
        ("decided", 97),
        ("infeasible", 10),
        ("unbounded", 20),
        ("costly", 50),
        ("costly and unbounded", 10),
        ("costly and open", 2),
        ("costly and capped", 2),
        ("solved by three events or more", 8),
        ("solved in several ways", 5),
        ("mixed", 4),
        ("safe as tokens are used up", 4),
        ("safe as repeats count", 4),
    ];
    census.require(seeds.end, &percents);
}

#[test]
fn questions_of_each_shape_go_both_ways() {
    let seeds = testing::seeds(400);
    for shape in Shape::ALL {
        let mut census = Census::default();
        for seed in seeds.clone().filter(|&seed| Shape::of_seed(seed) == shape) {
            let (net, targets) = testing::question(seed);
            let answer = naive::coverable(&net, &targets);
            census.count("coverable", answer == Some(true));
            census.count("uncoverable", answer == Some(false));
        }
        println!("{shape:?} {census:?}");
        let share = seeds.end / Shape::ALL.len() as u64;
        census.require(share, &[("coverable", 25), ("uncoverable", 25)]);
    }
}
