//! Cuts a trace down to the firings that matter. A shorter attack rules out more policies.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::check::sliced::{PlaceIx, SlicedNet, Tokens, Trace, covers};
use crate::model::weight_of;

/// Leaving out one step at a time is quadratic, so longer traces are only sliced.
const MOST_STEPS_TO_SIFT: usize = 400;

/// A part of `trace` that still covers `target`. It has no more clearance under any policy.
pub fn shorten(net: &SlicedNet, target: &Tokens, trace: Trace) -> Trace {
    let mut trace = without_detours(net, target, trace);
    if trace.len() <= MOST_STEPS_TO_SIFT {
        sift(net, target, &mut trace);
    }
    trace
}

/// The part of [`shorten`] that takes linear time. A trace that misses `target` stays as it is.
pub fn without_detours(net: &SlicedNet, target: &Tokens, trace: Trace) -> Trace {
    let sliced = slice(net, target, &without_cycles(net, &trace));
    sliced.or_else(|| slice(net, target, &trace)).unwrap_or(trace)
}

/// Leaves out the stretches that seem to end with the marking at which they began. Markings are
/// compared by hash, so the result may not be a trace at all.
fn without_cycles(net: &SlicedNet, trace: &Trace) -> Trace {
    let hash = |tokens: &Tokens| {
        let term = |&(place, count): &(PlaceIx, u64)| {
            Rng::with_seed(place.raw().into()).u64(..).wrapping_mul(count)
        };
        tokens.iter().map(term).fold(0, u64::wrapping_add)
    };
    let after = trace.iter().scan(0u64, |sum, &(transition, times)| {
        let change = hash(&net.gains[transition]).wrapping_sub(hash(&net.losses[transition]));
        *sum = sum.wrapping_add(change.wrapping_mul(times));
        Some(*sum)
    });
    let hashes: Vec<u64> = [0].into_iter().chain(after).collect();
    let last_visit: FxHashMap<u64, usize> = hashes.iter().copied().zip(0..).collect();
    let next = |&at: &usize| hashes.get(at + 1).map(|hash| last_visit[hash]);
    std::iter::successors(Some(last_visit[&0]), next)
        .filter_map(|at| trace.get(at).copied())
        .collect()
}

/// Goes backwards, keeping only firings whose tokens are needed later.
fn slice(net: &SlicedNet, target: &Tokens, trace: &Trace) -> Option<Trace> {
    let mut marking = net.initial.clone();
    let mut length = 0;
    for &(transition, times) in trace {
        if covers(&marking, target) {
            break;
        }
        let possible = net.most_firings(&marking, transition) >= times;
        (possible && net.fire(&mut marking, transition, times)).then_some(())?;
        length += 1;
    }
    covers(&marking, target).then_some(())?;
    // `need` never exceeds `marking`, so nothing below can overflow.
    let mut need = net.per_place(0u64);
    target.iter().for_each(|&(place, count)| need[place] = count);
    let mut kept = Trace::new();
    for &(transition, fired) in trace[..length].iter().rev() {
        let (gains, losses) = (&net.gains[transition], &net.losses[transition]);
        gains.iter().for_each(|&(place, gain)| marking[place] -= gain * fired);
        losses.iter().for_each(|&(place, loss)| marking[place] += loss * fired);
        let short =
            gains.iter().map(|&(s, gain)| need[s].saturating_sub(marking[s]).div_ceil(gain));
        let Some(times) = short.max().filter(|&times| times > 0) else { continue };
        for &(place, gain) in gains {
            need[place] = need[place].saturating_sub(gain * times);
        }
        for &(place, count) in &net.pre[transition] {
            let loss = weight_of(losses, place);
            need[place] = (need[place] + loss * times).max(count + loss * (times - 1));
        }
        kept.push((transition, times));
    }
    kept.reverse();
    Some(kept)
}

/// Leaves out each step in turn, with those that it alone enabled, if the target is still covered.
/// This removes detours that bring a token back to where it was.
fn sift(net: &SlicedNet, target: &Tokens, trace: &mut Trace) {
    let mut before = net.initial.clone();
    let (mut marking, mut rest) = (before.clone(), Trace::new());
    let mut at = 0;
    while at < trace.len() {
        marking.clone_from(&before);
        rest.clear();
        for &(transition, times) in &trace[at + 1..] {
            let times = times.min(net.most_firings(&marking, transition));
            if times > 0 && !covers(&marking, target) {
                if !net.fire(&mut marking, transition, times) {
                    return;
                }
                rest.push((transition, times));
            }
        }
        let (transition, times) = trace[at];
        if covers(&marking, target) {
            trace.truncate(at);
            trace.append(&mut rest);
        } else if net.most_firings(&before, transition) >= times
            && net.fire(&mut before, transition, times)
        {
            at += 1;
        } else {
            return;
        }
    }
}
