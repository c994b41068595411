//! Relaxed plans: ways to a target that pretend tokens are never used up.
//!
//! They follow Hoffmann and Nebel, "The FF planning system" (2001). They guide the searches and
//! never decide.

use std::cmp::Reverse;

use index_vec::IndexVec;
use radix_heap::RadixHeapMap;

use crate::check::sliced::{
    ChargedNet, Marking, PlaceIx, Slack, SlicedNet, Tokens, Trace, TransitionIx, lacking,
};
use crate::model::weight_of;

const UNREACHED: u64 = u64::MAX;
/// Sums of weights stop here, so that a reached place is never taken for an unreached one.
const FARTHEST: u64 = 1 << 60;

/// Finds for each place the transition that raises it most cheaply, summing over a transition's
/// needs (h-add).
pub struct Planner {
    effort: IndexVec<PlaceIx, u64>,
    supporter: IndexVec<PlaceIx, TransitionIx>,
    /// For each transition, the places that it still waits for and the effort of the others.
    missing: IndexVec<TransitionIx, u32>,
    sum: IndexVec<TransitionIx, u64>,
    queue: RadixHeapMap<Reverse<u64>, PlaceIx>,
    /// These two are all zero between calls.
    times: IndexVec<TransitionIx, u64>,
    planned: IndexVec<PlaceIx, bool>,
}

impl Planner {
    pub fn new(net: &SlicedNet) -> Planner {
        Planner {
            effort: net.per_place(UNREACHED),
            supporter: net.per_place(TransitionIx::new(0)),
            missing: net.per_transition(0),
            sum: net.per_transition(0),
            queue: RadixHeapMap::new(),
            times: net.per_transition(0),
            planned: net.per_place(false),
        }
    }

    /// The effort of raising each place from the start.
    pub fn remoteness(charged: ChargedNet, requirement: u64) -> IndexVec<PlaceIx, u64> {
        let mut planner = Planner::new(charged.net);
        planner.explore_within(charged, &charged.net.initial, &Slack::new(requirement), &[]);
        planner.effort
    }

    /// Explores with the transitions that the slack can pay for; those that are paid for are light.
    pub fn explore_within(
        &mut self,
        charged: ChargedNet,
        from: &Marking,
        slack: &Slack,
        targets: &[Vec<(PlaceIx, u64)>],
    ) {
        let until = if let [target] = targets { Some(target.as_slice()) } else { None };
        self.explore(charged.net, from, until, |transition| {
            slack
                .weigh(charged.charges.of[transition], charged.charges.weights[transition])
                .filter(|_| charged.usable[transition])
        });
    }

    /// `weight` gives `None` for a transition that must not fire, and otherwise at least 1. With
    /// `until`, it leaves out what is farther than those tokens.
    pub fn explore(
        &mut self,
        net: &SlicedNet,
        from: &Marking,
        until: Option<&Tokens>,
        weight: impl Fn(TransitionIx) -> Option<u32>,
    ) {
        self.effort.raw.fill(UNREACHED);
        self.queue.clear();
        self.sum.raw.fill(0);
        for transition in net.count_missing(from, &mut self.missing) {
            self.reach(net, transition, 0, weight(transition));
        }
        while let Some((Reverse(effort), place)) = self.queue.pop() {
            if effort > self.effort[place] {
                continue;
            }
            if until.is_some_and(|it| lacking(it, from).all(|place| self.effort[place] <= effort)) {
                return;
            }
            for &(transition, _) in
                net.consumers[place].iter().filter(|consumer| consumer.1 > from[place])
            {
                self.missing[transition] -= 1;
                self.sum[transition] = (self.sum[transition] + effort).min(FARTHEST);
                if self.missing[transition] == 0 {
                    self.reach(net, transition, self.sum[transition], weight(transition));
                }
            }
        }
    }

    #[inline]
    fn reach(
        &mut self,
        net: &SlicedNet,
        transition: TransitionIx,
        before: u64,
        weight: Option<u32>,
    ) {
        let Some(effort) = weight.map(|weight| FARTHEST.min(before + u64::from(weight))) else {
            return;
        };
        for &(place, _) in &net.gains[transition] {
            if effort < self.effort[place] {
                (self.effort[place], self.supporter[place]) = (effort, transition);
                self.queue.push(Reverse(effort), place);
            }
        }
    }

    /// The target that looks easiest. `None` proves that the transitions explored can cover none.
    pub fn easiest<'g>(
        &self,
        targets: &'g [Vec<(PlaceIx, u64)>],
        from: &Marking,
    ) -> Option<&'g Tokens> {
        let effort = |target: &Tokens| {
            lacking(target, from).try_fold(0, |sum, place| match self.effort[place] {
                UNREACHED => None,
                effort => Some((sum + effort).min(FARTHEST)),
            })
        };
        let reached =
            targets.iter().filter_map(|target| Some((effort(target)?, target.as_slice())));
        reached.min_by_key(|entry| entry.0).map(|entry| entry.1)
    }

    /// The supporters that `target` rests on, each after those that it waits for, and with the
    /// times that it must fire to supply the first demand on it.
    pub fn plan(&mut self, net: &SlicedNet, target: &Tokens, from: &Marking) -> Trace {
        let (mut transitions, mut places) = (Vec::new(), Vec::new());
        let mut demands: Vec<(PlaceIx, u64)> = target.to_vec();
        while let Some((place, count)) = demands.pop() {
            if count <= from[place] || self.effort[place] == UNREACHED || self.planned[place] {
                continue;
            }
            self.planned[place] = true;
            places.push(place);
            let transition = self.supporter[place];
            let times = (count - from[place]).div_ceil(weight_of(&net.gains[transition], place));
            if times > self.times[transition] {
                if self.times[transition] == 0 {
                    transitions.push((self.effort[place], transition));
                }
                self.times[transition] = times;
                demands.extend(net.pre[transition].iter().map(|&(place, need)| {
                    let repeats =
                        weight_of(&net.losses[transition], place).saturating_mul(times - 1);
                    (place, need.saturating_add(repeats))
                }));
            }
        }
        places.into_iter().for_each(|place| self.planned[place] = false);
        transitions.sort_unstable();
        transitions
            .into_iter()
            .map(|(_, transition)| (transition, std::mem::take(&mut self.times[transition])))
            .collect()
    }
}
