//! Turns a trace of the sliced net into a run of the original one.

use std::collections::BTreeMap;

use super::net::{SlicedNet, Trace};
use crate::model::weight_of;
use crate::{Firing, Net, PlaceId, Run, Stop, Target};

/// The trace as a run of the `original` net, with the fewest extra tokens in open places that let
/// it cover `target`.
pub fn to_run(
    original: &Net,
    net: &SlicedNet,
    target: &Target,
    trace: &Trace,
) -> Result<Run, Stop> {
    let firings = trace
        .iter()
        .map(|&(transition, times)| Firing { transition: net.transition_ids[transition], times });
    if !net.is_open {
        return Ok(Run::new(firings, Vec::new()));
    }
    let is_open = |arc: &&(PlaceId, u64)| original.place(arc.0).is_open();
    let mut need: BTreeMap<PlaceId, u128> = target
        .tokens()
        .iter()
        .filter(is_open)
        .map(|&(place, count)| (place, count.into()))
        .collect();
    for firing in firings.clone().rev() {
        let (transition, times) =
            (original.transition(firing.transition), u128::from(firing.times));
        for &(place, given) in transition.produce().iter().filter(is_open) {
            let gain = u128::from(given.saturating_sub(weight_of(transition.consume(), place)));
            need.entry(place).and_modify(|need| *need = need.saturating_sub(gain * times));
        }
        for &(place, taken) in transition.consume().iter().filter(is_open) {
            let loss = u128::from(taken.saturating_sub(weight_of(transition.produce(), place)));
            let need = need.entry(place).or_default();
            *need = need.saturating_add(loss * times).max(u128::from(taken) + loss * (times - 1));
        }
    }
    let mut extra_tokens = Vec::new();
    for (place, need) in need {
        let extra = need.saturating_sub(original.place(place).tokens().into());
        if extra > 0 {
            extra_tokens.push((place, u64::try_from(extra).map_err(|_| Stop::Overflow)?));
        }
    }
    Ok(Run::new(firings, extra_tokens))
}
