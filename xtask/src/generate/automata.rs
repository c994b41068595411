//! Random automata whose states lie on a ring, with two to four edges each.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::Result;
use fastrand::Rng;

use super::protection::{self, Event, PROTECTABLE};

const HIGHEST_REQUIREMENT: u64 = 5;

struct Shape {
    states: usize,
    events: usize,
    secrets: usize,
    /// An edge leads at most this many states back, and twice as many ahead.
    reach: usize,
}

const SHAPES: [Shape; 3] = [
    Shape { states: 1000, events: 100, secrets: 20, reach: 20 },
    Shape { states: 10_000, events: 1000, secrets: 100, reach: 100 },
    Shape { states: 10_000, events: 200, secrets: 50, reach: 10_000 },
];

pub struct Edge {
    pub event: usize,
    pub to: usize,
}

/// Writes `count` problems of each shape, and gives their files' names.
pub fn write(count: u64, out: &Path, seed: u64) -> Result<Vec<String>> {
    let mut problems = Vec::new();
    for shape in &SHAPES {
        for number in 1..=count {
            let name = format!("q{}-e{}-s{}-{number}", shape.states, shape.events, shape.secrets);
            let random = &mut protection::random_for(&name, seed);
            let edges = edges(shape, random);
            let (net, file) = (format!("{name}.fsm"), format!("{name}.ron"));
            fs::write(out.join(&net), desuma(&edges))?;
            fs::write(out.join(&file), problem(&net, shape, &edges, random))?;
            problems.push(file);
        }
    }
    Ok(problems)
}

/// The edges that leave each state.
fn edges(&Shape { states, events, reach, .. }: &Shape, random: &mut Rng) -> Vec<Vec<Edge>> {
    let leaving = |from: usize| {
        let degree = random.usize(2..=4);
        let edge = |_| Edge {
            event: random.usize(..events),
            to: (from + states - reach + random.usize(..=3 * reach)) % states,
        };
        (0..degree).map(edge).collect()
    };
    (0..states).map(leaving).collect()
}

fn desuma(edges: &[Vec<Edge>]) -> String {
    let mut text = format!("{}\n", edges.len());
    for (state, leaving) in edges.iter().enumerate() {
        _ = writeln!(text, "\nq{state}\t0\t{}", leaving.len());
        for Edge { event, to } in leaving {
            _ = writeln!(text, "e{event}\tq{to}\tc\to");
        }
    }
    text
}

/// No secret requires more than the policy of all events grants, so the problem is feasible.
fn problem(net: &str, shape: &Shape, edges: &[Vec<Edge>], random: &mut Rng) -> String {
    let (mut events, mut clearances) = (Vec::new(), vec![0; shape.events]);
    for (number, clearance) in clearances.iter_mut().enumerate() {
        if random.f64() < PROTECTABLE && edges.iter().flatten().any(|edge| edge.event == number) {
            let event = Event::random(format!("e{number}"), random);
            *clearance = event.clearance;
            events.push(event);
        }
    }
    let reached = distances(edges, &clearances).into_iter().enumerate();
    let guarded =
        reached.filter_map(|(state, distance)| Some((state, distance.filter(|&d| d > 0)?)));
    let chosen = random.choose_multiple(guarded, shape.secrets);
    let secret = |(state, distance): (usize, u64)| {
        (format!("q{state}"), random.u64(1..=HIGHEST_REQUIREMENT).min(distance))
    };
    let secrets: Vec<_> = chosen.into_iter().map(secret).collect();
    protection::problem(net, "Parikh", &events, &secrets)
}

/// The least clearance on a path to each state when every event is protected.
pub fn distances(edges: &[Vec<Edge>], clearances: &[u64]) -> Vec<Option<u64>> {
    let (mut distances, mut queue) = (vec![None; edges.len()], BinaryHeap::from([Reverse((0, 0))]));
    while let Some(Reverse((distance, state))) = queue.pop() {
        if distances[state].is_none() {
            distances[state] = Some(distance);
            let onward = |edge: &Edge| Reverse((distance + clearances[edge.event], edge.to));
            queue.extend(edges[state].iter().map(onward));
        }
    }
    distances
}
