//! Cuts a path down to the firings that matter, and turns it into a run of the net.

use std::collections::BTreeMap;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::engine::Path;
use super::system::{Slot, System, Tokens, covers};
use crate::model::weight_of;
use crate::{Firing, Net, PlaceId, Run, Stop, Target};

/// Leaving out one step at a time is quadratic, so longer paths are only sliced.
const MOST_STEPS_TO_SIFT: usize = 400;

/// A part of `path` that still covers `goal`. It has no more clearance under any policy.
pub fn trim(system: &System, goal: &Tokens, path: Path) -> Path {
    let sliced = slice(system, goal, &without_cycles(system, &path));
    let mut path = sliced.or_else(|| slice(system, goal, &path)).unwrap_or(path);
    if path.len() <= MOST_STEPS_TO_SIFT {
        sift(system, goal, &mut path);
    }
    path
}

/// Leaves out the stretches that seem to end with the marking at which they began. Markings are
/// compared by hash, so the result may not be a path at all.
fn without_cycles(system: &System, path: &Path) -> Path {
    let hash = |tokens: &Tokens| {
        let term = |&(slot, count): &(Slot, u64)| {
            Rng::with_seed(slot.raw().into()).u64(..).wrapping_mul(count)
        };
        tokens.iter().map(term).fold(0, u64::wrapping_add)
    };
    let after = path.iter().scan(0u64, |sum, &(rule, times)| {
        let change = hash(&system.gains[rule]).wrapping_sub(hash(&system.losses[rule]));
        *sum = sum.wrapping_add(change.wrapping_mul(times));
        Some(*sum)
    });
    let hashes: Vec<u64> = [0].into_iter().chain(after).collect();
    let last_visit: FxHashMap<u64, usize> = hashes.iter().copied().zip(0..).collect();
    let next = |&at: &usize| hashes.get(at + 1).map(|hash| last_visit[hash]);
    std::iter::successors(Some(last_visit[&0]), next)
        .filter_map(|at| path.get(at).copied())
        .collect()
}

/// Goes backwards, keeping only firings whose tokens are needed later.
fn slice(system: &System, goal: &Tokens, path: &Path) -> Option<Path> {
    let mut marking = system.initial.clone();
    let mut length = 0;
    for &(rule, times) in path {
        if covers(&marking, goal) {
            break;
        }
        let possible = system.most_firings(&marking, rule) >= times;
        (possible && system.fire(&mut marking, rule, times)).then_some(())?;
        length += 1;
    }
    covers(&marking, goal).then_some(())?;
    // `need` never exceeds `marking`, so nothing below can overflow.
    let mut need = system.per_slot(0u64);
    goal.iter().for_each(|&(slot, count)| need[slot] = count);
    let mut kept = Path::new();
    for &(rule, fired) in path[..length].iter().rev() {
        let (gains, losses) = (&system.gains[rule], &system.losses[rule]);
        gains.iter().for_each(|&(slot, gain)| marking[slot] -= gain * fired);
        losses.iter().for_each(|&(slot, loss)| marking[slot] += loss * fired);
        let short =
            gains.iter().map(|&(s, gain)| need[s].saturating_sub(marking[s]).div_ceil(gain));
        let Some(times) = short.max().filter(|&times| times > 0) else { continue };
        for &(slot, gain) in gains {
            need[slot] = need[slot].saturating_sub(gain * times);
        }
        for &(slot, count) in &system.needs[rule] {
            let loss = weight_of(losses, slot);
            need[slot] = (need[slot] + loss * times).max(count + loss * (times - 1));
        }
        kept.push((rule, times));
    }
    kept.reverse();
    Some(kept)
}

/// Leaves out each step in turn, with those that it alone enabled, if the goal is still covered.
/// This removes detours that bring a token back to where it was.
fn sift(system: &System, goal: &Tokens, path: &mut Path) {
    let mut before = system.initial.clone();
    let (mut marking, mut rest) = (before.clone(), Path::new());
    let mut at = 0;
    while at < path.len() {
        marking.clone_from(&before);
        rest.clear();
        for &(rule, times) in &path[at + 1..] {
            let times = times.min(system.most_firings(&marking, rule));
            if times > 0 && !covers(&marking, goal) {
                if !system.fire(&mut marking, rule, times) {
                    return;
                }
                rest.push((rule, times));
            }
        }
        let (rule, times) = path[at];
        if covers(&marking, goal) {
            path.truncate(at);
            path.append(&mut rest);
        } else if system.most_firings(&before, rule) >= times
            && system.fire(&mut before, rule, times)
        {
            at += 1;
        } else {
            return;
        }
    }
}

/// The path as a run of `net`, with the fewest extra tokens in open places that let it cover `target`.
pub fn to_run(net: &Net, system: &System, target: &Target, path: &Path) -> Result<Run, Stop> {
    let firings =
        path.iter().map(|&(rule, times)| Firing { transition: system.transitions[rule], times });
    let is_open = |arc: &&(PlaceId, u64)| net.place(arc.0).is_open();
    let mut need: BTreeMap<PlaceId, u128> = target
        .tokens()
        .iter()
        .filter(is_open)
        .map(|&(place, count)| (place, count.into()))
        .collect();
    for firing in firings.clone().rev() {
        let (transition, times) = (net.transition(firing.transition), u128::from(firing.times));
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
        let extra = need.saturating_sub(net.place(place).tokens().into());
        if extra > 0 {
            extra_tokens.push((place, u64::try_from(extra).map_err(|_| Stop::Overflow)?));
        }
    }
    Ok(Run::new(firings, extra_tokens))
}
