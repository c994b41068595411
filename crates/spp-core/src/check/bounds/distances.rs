//! Distances: what it takes to raise each place if tokens are never used up.
//!
//! A transition can fire once its dearest missing input has been raised, and then raises its
//! outputs for its own charge more. This is the h-max bound of Bonet and Geffner, "Planning as
//! heuristic search" (2001). Keeping the tokens only adds runs, so no real run is cheaper.

use std::cmp::Reverse;

use index_vec::IndexVec;
use radix_heap::RadixHeapMap;

use crate::check::sliced::{Marking, PlaceIx, SlicedNet, Tokens, Trace, TransitionIx, lacking};

/// The distance of a place that cannot be raised.
pub const NEVER: u64 = u64::MAX;

/// For each place, a lower bound on the charge of any run that leaves more tokens in it than the
/// marking from which the distances were computed.
pub struct Distances {
    pub of: IndexVec<PlaceIx, u64>,
    /// For each transition that can fire, the place that it had to wait for longest.
    pub last_need: IndexVec<TransitionIx, Option<PlaceIx>>,
    /// For each place that can be raised, the transition that does so first.
    supporter: IndexVec<PlaceIx, TransitionIx>,
    missing: IndexVec<TransitionIx, u32>,
    queue: RadixHeapMap<Reverse<u64>, PlaceIx>,
}

impl Distances {
    /// All zero, which bounds nothing.
    pub fn new(net: &SlicedNet) -> Distances {
        Distances {
            of: net.per_place(0),
            last_need: net.per_transition(None),
            supporter: net.per_place(TransitionIx::new(0)),
            missing: net.per_transition(0),
            queue: RadixHeapMap::new(),
        }
    }

    /// Dijkstra's algorithm, in which a transition waits for the dearest place that it lacks.
    /// `charge` gives [`NEVER`] for a transition that must not fire.
    pub fn compute(
        &mut self,
        net: &SlicedNet,
        from: &Marking,
        charge: impl Fn(TransitionIx) -> u64,
    ) {
        self.of.raw.fill(NEVER);
        self.last_need.raw.fill(None);
        self.queue.clear();
        for transition in net.count_missing(from, &mut self.missing) {
            self.reach(net, transition, 0, charge(transition));
        }
        while let Some((Reverse(distance), place)) = self.queue.pop() {
            if distance > self.of[place] {
                continue;
            }
            for &(transition, _) in net.consumers[place].iter().filter(|it| it.1 > from[place]) {
                self.missing[transition] -= 1;
                if self.missing[transition] == 0 {
                    self.last_need[transition] = Some(place);
                    self.reach(net, transition, distance, charge(transition));
                }
            }
        }
    }

    #[inline]
    fn reach(&mut self, net: &SlicedNet, transition: TransitionIx, now: u64, charge: u64) {
        let distance = now.saturating_add(charge);
        for &(place, _) in &net.gains[transition] {
            if distance < self.of[place] {
                (self.of[place], self.supporter[place]) = (distance, transition);
                self.queue.push(Reverse(distance), place);
            }
        }
    }

    /// The chain of transitions whose charges make up the distance of a place that can be raised.
    pub fn critical_path(&self, place: PlaceIx) -> Trace {
        let before = |&transition: &TransitionIx| Some(self.supporter[self.last_need[transition]?]);
        std::iter::successors(Some(self.supporter[place]), before).map(|it| (it, 1)).collect()
    }

    /// The bound for covering `tokens`; `from` is the marking given to [`Distances::compute`].
    pub fn to(&self, tokens: &Tokens, from: &Marking) -> u64 {
        lacking(tokens, from).map(|place| self.of[place]).max().unwrap_or(0)
    }
}
