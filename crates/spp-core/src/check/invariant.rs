//! Writes down what the bounds and engines know, in the terms of a certificate.

use super::bounds::{Distances, NEVER, PairDistances, Pairs};
use super::sliced::{PlaceIx, SlicedNet};
use crate::Net;
use crate::certificate::invariant::{Exclusions, Invariant, Level, Part};

/// The invariant, but for the names of the events, which only the problem knows. Its list of
/// places starts with those of the sliced net, so that the parts need no renumbering.
pub fn write_invariant(
    original: &Net,
    net: &SlicedNet,
    (distances, pairs, pair_distances): (&Distances, Option<&Pairs>, Option<&PairDistances>),
    parts: Vec<Part>,
) -> Invariant {
    let dropped =
        net.never_raised.iter().filter(|place| net.place_ids.binary_search(place).is_err());
    let places: Vec<String> = net
        .place_ids
        .iter()
        .chain(dropped)
        .map(|&place| original.place(place).id().into())
        .collect();
    let is_forward = parts.iter().any(|part| part.exploration.is_some());
    let listed = net.transition_ids.iter().filter(|_| is_forward);
    let transitions = listed.map(|&key| original.transition(key).id().into()).collect();
    let mut distances = distances.of.raw.clone();
    distances.resize(places.len(), NEVER);
    Invariant {
        split: None,
        formula: false,
        places,
        events: Vec::new(),
        transitions,
        distances: distances
            .into_iter()
            .map(|distance| (distance != NEVER).then_some(distance))
            .collect(),
        exclusions: pairs.map(|pairs| exclusions(net, pairs)).unwrap_or_default(),
        levels: pair_distances
            .into_iter()
            .flat_map(PairDistances::levels)
            .map(|it| level(net, it))
            .collect(),
        parts,
    }
}

fn exclusions(net: &SlicedNet, pairs: &Pairs) -> Exclusions {
    let rows: Vec<_> =
        net.places().filter_map(|place| Some((place.index(), pairs.row(place)?))).collect();
    let places: Vec<usize> = rows.iter().map(|row| row.0).collect();
    let text = rows.iter().enumerate().map(|(at, (_, together))| {
        Exclusions::encode_row(places[..=at].iter().map(|&other| !together[other]))
    });
    Exclusions { rows: text.collect(), places }
}

fn level(net: &SlicedNet, (below, pairs): (u64, &Pairs)) -> Level {
    let empty = net.places().filter(|&place| pairs.row(place).is_none()).map(PlaceIx::index);
    Level { below, empty: empty.collect(), exclusions: exclusions(net, pairs) }
}
