//! Writes down what the bounds and engines know, in the terms of a certificate.

use super::bounds::{Bound, Distances, NEVER, Pairs};
use super::charge::Purse;
use super::engine::Task;
use super::system::{Slot, System, Tokens};
use crate::Net;
use crate::certificate::invariant::{
    Cut, Element, Exclusions, Inequality, Invariant, Part, Weights,
};

/// A certificate numbers its places by its own list, which starts with the slots.
fn weights(tokens: &Tokens) -> Weights {
    tokens.iter().map(|&(slot, count)| (slot.index(), count)).collect()
}

/// The invariant, but for the names of the events, which only the problem knows.
pub fn invariant(
    net: &Net,
    system: &System,
    distances: &Distances,
    pairs: Option<&Pairs>,
    parts: Vec<Part>,
) -> Invariant {
    let dropped =
        system.never_raised.iter().filter(|place| system.places.binary_search(place).is_err());
    let places: Vec<String> =
        system.places.iter().chain(dropped).map(|&place| net.place(place).id().into()).collect();
    let mut distances = distances.of.raw.clone();
    distances.resize(places.len(), NEVER);
    Invariant {
        places,
        events: Vec::new(),
        distances: distances
            .into_iter()
            .map(|distance| (distance != NEVER).then_some(distance))
            .collect(),
        exclusions: pairs.map(|pairs| exclusions(system, pairs)).unwrap_or_default(),
        parts,
    }
}

fn exclusions(system: &System, pairs: &Pairs) -> Exclusions {
    let rows: Vec<_> =
        system.slots().filter_map(|slot| Some((slot.index(), pairs.row(slot)?))).collect();
    let places: Vec<usize> = rows.iter().map(|row| row.0).collect();
    let text = rows.iter().enumerate().map(|(at, (_, together))| {
        Exclusions::encode_row(places[..=at].iter().map(|&other| !together[other]))
    });
    Exclusions { rows: text.collect(), places }
}

fn element((tokens, purse, focus): (&Tokens, &Purse, &[Slot])) -> Element {
    let paid = purse.paid.iter().map(|event| event.index()).collect();
    Element {
        tokens: weights(tokens),
        slack: purse.slack,
        paid,
        focus: focus.iter().map(|slot| slot.index()).collect(),
    }
}

/// The proof of a backward search that ran out of nodes.
pub fn backward<'a>(
    task: &Task,
    bounds: &[Bound],
    basis: impl Iterator<Item = (&'a Tokens, &'a Purse, &'a [Slot])>,
) -> Part {
    Part { basis: basis.map(element).collect(), ..part(task, bounds) }
}

/// A part that holds only these bounds.
pub fn part(task: &Task, bounds: &[Bound]) -> Part {
    let mut part = Part { requirement: task.requirement, ..Part::default() };
    for bound in bounds {
        match bound {
            Bound::Cuts(family) => {
                let cut = |(set, &share): (usize, &u64)| {
                    let slots =
                        task.system.slots().filter(|&slot| family.members[slot] >> set & 1 == 1);
                    Cut { share, places: slots.map(Slot::index).collect() }
                };
                part.cuts.push(family.shares.iter().enumerate().map(cut).collect());
            }
            Bound::Linear(linear) => {
                let weights =
                    linear.weights.iter().copied().enumerate().filter(|entry| entry.1 > 0);
                part.inequalities
                    .push(Inequality { weights: weights.collect(), scale: linear.scale });
            }
        }
    }
    part
}
