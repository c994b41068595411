//! Which places and transitions of a net can matter to some targets.

use crate::check::lists::Lists;
use crate::model::weight_of;
use crate::{Net, PlaceId, Transition};

index_vec::define_index_type! {
    /// A place of the original net, as an index into [`Lists`].
    struct PlaceKey = u32;
}

/// The places in which a transition leaves more than it found, with the difference.
pub fn surplus<'a>(
    more: &'a [(PlaceId, u64)],
    less: &'a [(PlaceId, u64)],
) -> impl Iterator<Item = (PlaceId, u64)> + Clone + 'a {
    let differences =
        more.iter().map(|&(p, weight)| (p, weight.saturating_sub(weight_of(less, p))));
    differences.filter(|entry| entry.1 > 0)
}

fn key_of(place: PlaceId) -> PlaceKey {
    PlaceKey::new(place.index())
}

pub fn gains(transition: Transition<'_>) -> impl Iterator<Item = (PlaceId, u64)> + Clone {
    surplus(transition.produce(), transition.consume())
}

/// The places that may come to hold more than at the start, and the transitions that may fire,
/// if tokens were never used up.
pub fn reachable(net: &Net) -> (Vec<bool>, Vec<bool>) {
    let lacking = net.transitions().flat_map(|transition| {
        let short = |&&(place, weight): &&(PlaceId, u64)| {
            net.place(place).tokens() < weight && !net.place(place).is_open()
        };
        transition.consume().iter().filter(short).map(move |arc| (key_of(arc.0), transition.key()))
    });
    let waiting = Lists::group(net.places().len(), lacking);
    let mut missing = vec![0u32; net.transitions().len()];
    waiting.entries().for_each(|(_, transition)| missing[transition.index()] += 1);
    let mut raised = vec![false; net.places().len()];
    let keys = net.transitions().map(|transition| transition.key());
    let mut ready: Vec<_> = keys.filter(|key| missing[key.index()] == 0).collect();
    while let Some(transition) = ready.pop() {
        for (place, _) in gains(net.transition(transition)) {
            if !std::mem::replace(&mut raised[place.index()], true) {
                for &consumer in &waiting[key_of(place)] {
                    missing[consumer.index()] -= 1;
                    ready.extend((missing[consumer.index()] == 0).then_some(consumer));
                }
            }
        }
    }
    (raised, missing.into_iter().map(|missing| missing == 0).collect())
}

/// The targets' places with the live transitions that gain in them, the places those need, and so
/// on.
pub fn relevant(
    net: &Net,
    live: &[bool],
    targets: impl Iterator<Item = PlaceId>,
) -> (Vec<bool>, Vec<bool>) {
    let transitions = net.transitions().filter(|transition| live[transition.key().index()]);
    let gaining = transitions.flat_map(|t| gains(t).map(move |gain| (key_of(gain.0), t.key())));
    let producers = Lists::group(net.places().len(), gaining);
    let (mut relevant, mut useful) = (vec![false; net.places().len()], vec![false; live.len()]);
    let mut pending: Vec<PlaceId> = targets.collect();
    while let Some(place) = pending.pop() {
        if net.place(place).is_open() || std::mem::replace(&mut relevant[place.index()], true) {
            continue;
        }
        for &producer in &producers[key_of(place)] {
            if !std::mem::replace(&mut useful[producer.index()], true) {
                pending.extend(net.transition(producer).consume().iter().map(|arc| arc.0));
            }
        }
    }
    (relevant, useful)
}
