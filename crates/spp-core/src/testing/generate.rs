//! Adds events and secrets, or targets, to a random net.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::naive;
use super::policies::full_policy;
use super::shapes::{Shape, one_in, pick};
use crate::{Cost, Counting, Event, Net, Policy, Problem, ProblemBuilder, SecretKind, Target};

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

/// Like [`problem`], with some of these: groups, secret actions and markings, resets, protection
/// per transition and installed checks.
pub(crate) fn varied_problem(seed: u64) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let net = Shape::of_seed(seed).net(rng);
    let per_transition = one_in(rng, 3);
    let mut builder = ProblemBuilder::new(net);
    if per_transition {
        add_small_events(rng, &mut builder);
    } else {
        add_events(rng, &mut builder, 1);
    }
    if seed % 3 == 1 {
        add_groups(&mut Rng::with_seed(!seed), &mut builder);
    }
    if rng.bool() {
        builder.reset(&action_name(rng, &builder)).unwrap();
    }
    for number in 0..pick(rng, &[1, 1, 2, 3]) {
        add_any_secret(rng, &mut builder, number);
    }
    let mut problem = builder.build().unwrap();
    if per_transition {
        problem = problem.per_transition().unwrap();
    }
    let installed = full_policy(&problem).iter().filter(|_| one_in(rng, 10)).collect();
    problem.with_installed(&installed).unwrap()
}

/// A policy that has the installed checks and about two other events in three.
pub(crate) fn some_policy(problem: &Problem, seed: u64) -> Policy {
    let rng = &mut Rng::with_seed(!seed);
    full_policy(problem)
        .iter()
        .filter(|&key| !one_in(rng, 3) || problem.installed().contains(key))
        .collect()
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
        let requirement =
            match naive::least_clearance(&so_far, &everything, &SecretKind::Place(place)) {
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

/// Events that have at most six transitions between them, most of them indicator events.
fn add_small_events(rng: &mut Rng, builder: &mut ProblemBuilder) {
    let mut labels: Vec<_> = builder.net().transitions().map(|t| t.label().to_owned()).collect();
    labels.sort();
    let mut left = MOST_EVENTS;
    for same in labels.chunk_by(|a, b| a == b) {
        let Some(rest) = left.checked_sub(same.len()) else { continue };
        left = rest;
        let counting = if one_in(rng, 4) { Counting::Parikh } else { Counting::Indicator };
        let event = Event::new(&same[0]).with_cost(rng.u64(..4)).with_clearance(rng.u64(1..=2));
        builder.event(event.with_counting(counting)).unwrap();
    }
}

/// Puts most events in one of two groups for their clearance, and some transitions as in lanes.
fn add_groups(rng: &mut Rng, builder: &mut ProblemBuilder) {
    let so_far = builder.clone().build().unwrap();
    let group =
        |rng: &mut Rng, event: &Event| format!("{}{}", pick(rng, &['x', 'y']), event.clearance);
    for (_, event) in so_far.events() {
        if !one_in(rng, 3) {
            builder.set_event(event.clone().with_group(group(rng, event))).unwrap();
        }
    }
    for key in so_far.net().transitions().map(|transition| transition.key()) {
        if let Some(event) = so_far.event_of(key).filter(|_| one_in(rng, 4)) {
            builder.group(key, &group(rng, so_far.event(event))).unwrap();
        }
    }
}

/// The event or the id of some transition.
fn action_name(rng: &mut Rng, builder: &ProblemBuilder) -> String {
    let view = pick(rng, &builder.net().transitions().collect::<Vec<_>>());
    if rng.bool() { builder.label(view.key()) } else { view.id() }.into()
}

/// Of a few random secrets it prefers one that can be protected, and requires about what can be.
fn add_any_secret(rng: &mut Rng, builder: &mut ProblemBuilder, number: usize) {
    let places: Vec<_> = builder.net().places().map(|place| place.key()).collect();
    let kind = rng.u8(..3);
    for tries_left in (0..6).rev() {
        let (action, place) = (action_name(rng, builder), pick(rng, &places));
        let tokens: Target = [(place, 1), (pick(rng, &places), pick(rng, &[1, 1, 2]))]
            .into_iter()
            .take(rng.usize(1..=2))
            .collect();
        let add = |builder: &mut ProblemBuilder, requirement| match kind {
            0 => builder.secret(place, requirement),
            1 => builder.secret_action(&action, requirement),
            _ => builder.secret_marking(&format!("m{number}"), tokens.clone(), requirement),
        };
        let mut trial = builder.clone();
        if add(&mut trial, u64::MAX).is_err() {
            continue;
        }
        let trial = trial.build().unwrap();
        let (_, secret) = trial.all_secrets().find(|it| it.1.requirement == u64::MAX).unwrap();
        let requirement = match naive::least_clearance(&trial, &full_policy(&trial), &secret.kind) {
            Some(Some(least)) if one_in(rng, 20) => least + 1,
            Some(Some(least @ 1..)) => rng.u64(1..=least),
            _ if tries_left > 0 => continue,
            _ => rng.u64(..=1),
        };
        return add(builder, requirement).unwrap();
    }
}
