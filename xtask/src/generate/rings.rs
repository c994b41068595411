//! Random rings of automata, each of which shares events with its two neighbours.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::Result;
use fastrand::Rng;

use super::automata::{Edge, distances};
use super::protection::{self, Event, PROTECTABLE};

const SIZES: [usize; 3] = [10, 100, 1000];
const STATES: usize = 10;
/// Of each component: the events that it has alone, and those that it shares with the next one.
const OWN: usize = 6;
const SHARED: usize = 2;
const EVENTS: usize = OWN + SHARED;
const HIGHEST_REQUIREMENT: u64 = 5;

/// Writes `count` problems of each size, and gives their files' names.
pub fn write(count: u64, out: &Path, seed: u64) -> Result<Vec<String>> {
    let mut problems = Vec::new();
    for size in SIZES {
        for number in 1..=count {
            let name = format!("ring{size}-{number}");
            let random = &mut protection::random_for(&name, seed);
            let ring: Vec<_> = (0..size).map(|at| component(at, size, random)).collect();
            let (net, file) = (format!("{name}.gen"), format!("{name}.ron"));
            fs::write(out.join(&net), vector(&ring))?;
            fs::write(out.join(&file), problem(&net, &ring, random))?;
            problems.push(file);
        }
    }
    Ok(problems)
}

/// The edges that leave each state: one along a cycle through all states, and one to any state.
/// Four in ten have a shared event.
fn component(at: usize, size: usize, random: &mut Rng) -> Vec<Vec<Edge>> {
    let before = (at + size - 1) % size;
    let events =
        (at * EVENTS..(at + 1) * EVENTS).chain(before * EVENTS + OWN..(before + 1) * EVENTS);
    let events: Vec<_> = events.collect();
    let leaving = |from: usize| {
        let targets = [(from + 1) % STATES, random.usize(..STATES)];
        targets.map(|to| Edge { event: events[random.usize(..events.len())], to }).into()
    };
    (0..STATES).map(leaving).collect()
}

fn vector(ring: &[Vec<Vec<Edge>>]) -> String {
    let mut text = String::from("<GeneratorVector>\n");
    for (at, component) in ring.iter().enumerate() {
        _ = writeln!(text, "<Generator name=\"c{at}\">\n<TransRel>");
        for (from, leaving) in component.iter().enumerate() {
            leaving
                .iter()
                .for_each(|Edge { event, to }| _ = writeln!(text, "q{from} e{event} q{to}"));
        }
        text += "</TransRel>\n<InitStates> q0 </InitStates>\n</Generator>\n";
    }
    text + "</GeneratorVector>\n"
}

/// Each component has a secret. It requires no more than the component's own paths to it grant,
/// so the problem is feasible.
fn problem(net: &str, ring: &[Vec<Vec<Edge>>], random: &mut Rng) -> String {
    let (mut events, mut clearances) = (Vec::new(), vec![0; ring.len() * EVENTS]);
    let mut used: Vec<_> = ring.iter().flatten().flatten().map(|edge| edge.event).collect();
    used.sort_unstable();
    used.dedup();
    for number in used {
        if random.f64() < PROTECTABLE {
            let event = Event::random(format!("e{number}"), random);
            clearances[number] = event.clearance;
            events.push(event);
        }
    }
    let secret = |(at, component): (usize, &Vec<Vec<Edge>>)| {
        let state = random.usize(1..STATES);
        let most = distances(component, &clearances)[state].filter(|&most| most > 0)?;
        Some((format!("c{at}.q{state}"), random.u64(1..=HIGHEST_REQUIREMENT).min(most)))
    };
    let secrets: Vec<_> = ring.iter().enumerate().filter_map(secret).collect();
    protection::problem(net, "Parikh", &events, &secrets)
}
