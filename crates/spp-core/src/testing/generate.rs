//! Adds events and secrets, or targets, to a random net.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::shapes::{Shape, one_in, pick};
use super::{full_policy, naive};
use crate::{Cost, Counting, Event, Net, Policy, Problem, ProblemBuilder, Target};

const MOST_EVENTS: usize = 6;

/// A problem with at most six events, in the shape of [`Shape::of_seed`].
pub(crate) fn problem(seed: u64) -> Problem {
    problem_of(Shape::of_seed(seed), seed)
}

/// A problem with at most six events. One in ten has clearances and requirements near 2^60.
pub(crate) fn problem_of(shape: Shape, seed: u64) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let unit = if one_in(rng, 10) { (1 << 58) + rng.u64(..1000) } else { 1 };
    let mut builder = ProblemBuilder::new(shape.net(rng));
    add_events(rng, &mut builder, unit);
    add_secrets(rng, &mut builder, unit);
    builder.build().unwrap()
}

/// A policy that has about two events in three.
pub(crate) fn some_policy(problem: &Problem, seed: u64) -> Policy {
    let rng = &mut Rng::with_seed(!seed);
    full_policy(problem).iter().filter(|_| !one_in(rng, 3)).collect()
}

/// A net in the shape of [`Shape::of_seed`], and up to three targets.
pub(crate) fn question(seed: u64) -> (Net, Vec<Target>) {
    let rng = &mut Rng::with_seed(seed);
    let shape = Shape::of_seed(seed);
    let net = shape.net(rng);
    let places: Vec<_> = net.places().map(|place| place.key()).collect();
    let counts: &[u64] = match shape {
        Shape::Wild | Shape::Tickets => &[1, 1, 1, 2, 2, 3, 5],
        Shape::Machines | Shape::Automaton => &[1, 1, 1, 1, 1, 1, 1, 2],
    };
    let target = |rng: &mut Rng| -> Target {
        let size = rng.usize(1..=3) + usize::from(shape == Shape::Machines);
        (0..size).map(|_| (pick(rng, &places[1..]), pick(rng, counts))).collect()
    };
    let targets = (0..pick(rng, &[1, 1, 2, 3])).map(|_| target(rng)).collect();
    (net, targets)
}

fn add_events(rng: &mut Rng, builder: &mut ProblemBuilder, unit: u64) {
    let labels: BTreeSet<_> = builder.net().transitions().map(|t| t.label().to_owned()).collect();
    let mut labels: Vec<_> = labels.into_iter().take(MOST_EVENTS).collect();
    rng.shuffle(&mut labels);
    let countings: &[Counting] = match rng.u8(..5) {
        0 | 1 => &[Counting::Parikh],
        2 => &[Counting::Indicator],
        _ => &[Counting::Parikh, Counting::Indicator],
    };
    // Few different costs make ties, and so several optima.
    let costs: &[&str] = match rng.u8(..4) {
        0 => &["1"],
        1 => &["0", "1", "1", "2"],
        2 => &["0.1", "0.2", "0.3", "0.4", "1.25"],
        _ => &["0", "1", "2", "3", "5", "7.5", "11", "20"],
    };
    let clearances: &[u64] = if one_in(rng, 3) { &[1] } else { &[0, 1, 1, 1, 1, 2, 2, 2, 3, 5] };
    let mut events = Vec::new();
    for label in labels {
        let event = Event::new(label)
            .with_cost(pick(rng, costs).parse::<Cost>().unwrap())
            .with_clearance(pick(rng, clearances) * unit)
            .with_counting(pick(rng, countings));
        events.push(builder.event(event).unwrap());
    }
    // A transition that no event has yet sometimes joins one.
    let so_far = builder.clone().build().unwrap();
    for key in so_far.net().transitions().map(|transition| transition.key()) {
        if so_far.event_of(key).is_none() && one_in(rng, 3) {
            builder.relabel(key, pick(rng, &events)).unwrap();
        }
    }
}

/// Requirements drawn blindly make most problems infeasible, so they are drawn near what the
/// policy of all events grants.
fn add_secrets(rng: &mut Rng, builder: &mut ProblemBuilder, unit: u64) {
    let so_far = builder.clone().build().unwrap();
    let everything = full_policy(&so_far);
    let empty = so_far.net().places().filter(|place| place.tokens() == 0 && !place.is_open());
    let mut wanted = pick(rng, &[1, 2, 2, 3]);
    for place in empty.rev().map(|place| place.key()) {
        let requirement = match naive::least_clearance(&so_far, &everything, place) {
            _ if wanted == 0 || one_in(rng, 6) => continue,
            _ if one_in(rng, 40) => 0,
            Some(Some(least)) if one_in(rng, 12) => least.saturating_add(1),
            Some(Some(0)) => continue,
            Some(Some(least)) if one_in(rng, 4) => least,
            Some(Some(least)) => rng.u64(1..=least),
            Some(None) | None => rng.u64(1..=4 * unit),
        };
        builder.secret(place, requirement).unwrap();
        wanted -= 1;
    }
}
