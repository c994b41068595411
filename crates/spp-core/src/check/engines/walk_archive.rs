//! For each place, the cheapest walk that has marked it, for later walks to start from.
//!
//! Walks from the initial marking seldom get far on little clearance. Walks that carry on from a
//! place that was hard to mark do, as in Go-Explore: Ecoffet et al., "First return, then explore"
//! (2021).

use std::sync::Arc;

use fastrand::Rng;
use index_vec::IndexVec;

use crate::check::attacks::without_detours;
use crate::check::lists::bytes_of;
use crate::check::sliced::{PlaceIx, SlicedNet, Trace};

/// A start is the least used of so many that are drawn.
const DRAWS: usize = 4;

struct Entry {
    place: PlaceIx,
    /// Its first `length` firings mark the place. It is `None` while that walk is under way.
    walk: Option<Arc<Trace>>,
    length: usize,
    uses: u64,
}

pub struct Archive {
    /// For each place, the most slack that a walk had left when it marked it, and its entry.
    best: IndexVec<PlaceIx, (u64, usize)>,
    entries: Vec<Entry>,
    /// The entries of the walk under way.
    fresh: Vec<usize>,
    firings: usize,
}

impl Archive {
    pub fn new(net: &SlicedNet) -> Self {
        Archive { best: net.per_place((0, 0)), entries: Vec::new(), fresh: Vec::new(), firings: 0 }
    }

    /// Notes that the walk under way has gained in `place` with its last firing.
    #[inline]
    pub fn note(&mut self, place: PlaceIx, slack: u64, length: usize) {
        let (best, at) = self.best[place];
        if slack > best {
            let entry = Entry { place, walk: None, length, uses: 0 };
            let at = if best == 0 { self.entries.len() } else { at };
            match self.entries.get_mut(at) {
                Some(old) => *old = entry,
                None => self.entries.push(entry),
            }
            self.best[place] = (slack, at);
            self.fresh.push(at);
        }
    }

    pub fn end_walk(&mut self, mut trace: Trace) {
        let Some(length) = self.fresh.iter().map(|&at| self.entries[at].length).max() else {
            return;
        };
        trace.truncate(length);
        trace.shrink_to_fit();
        self.firings += length;
        let walk = Arc::new(trace);
        self.fresh.drain(..).for_each(|at| self.entries[at].walk = Some(Arc::clone(&walk)));
    }

    /// A trace to start from, with only the firings that its place needs.
    pub fn start(
        &mut self,
        net: &SlicedNet,
        random: &mut Rng,
        work: &mut u64,
    ) -> Option<Arc<Trace>> {
        let count = self.entries.len();
        let drawn = (0..DRAWS.min(count)).map(|_| random.usize(..count));
        let at = drawn.min_by_key(|&at| self.entries[at].uses)?;
        let entry = &mut self.entries[at];
        if entry.uses == 0 {
            *work += 30 * entry.length as u64 + net.places().len() as u64 / 4;
            let walk = entry.walk.take()?[..entry.length].to_vec();
            let target = [(entry.place, net.initial[entry.place].saturating_add(1))];
            entry.walk = Some(Arc::new(without_detours(net, &target, walk)));
        }
        entry.uses += 1;
        entry.walk.clone()
    }

    /// At most; the walks that no entry refers to any more are counted too.
    pub fn bytes(&self) -> usize {
        16 * (self.best.len() + 2 * self.firings) + bytes_of(&self.entries)
    }
}
