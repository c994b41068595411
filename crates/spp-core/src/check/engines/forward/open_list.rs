//! The states that wait to be expanded, and which of them go first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::check::sliced::{Marking, PlaceIx};

index_vec::define_index_type! { pub struct StateId = u32; }

/// Queues that take turns, each giving its state with the lowest key. Every state is in the first.
pub struct OpenList<K, const N: usize> {
    queues: [BinaryHeap<Reverse<(K, StateId)>>; N],
    turn: usize,
}

impl<K: Ord + Copy + Default, const N: usize> OpenList<K, N> {
    /// An open list with the initial state.
    pub fn new() -> Self {
        let mut open_list =
            OpenList { queues: std::array::from_fn(|_| BinaryHeap::new()), turn: 0 };
        open_list.queues[0].push(Reverse((K::default(), StateId::new(0))));
        open_list
    }

    /// `preferred` says which of the other queues the state joins.
    pub fn push(&mut self, state: StateId, key: K, preferred: &[bool]) {
        for (queue, &joins) in self.queues.iter_mut().zip([true].iter().chain(preferred)) {
            if joins {
                queue.push(Reverse((key, state)));
            }
        }
    }

    /// The next state, which may have been given before.
    pub fn next(&mut self) -> Option<StateId> {
        self.turn = (self.turn + 1) % N;
        let Reverse((_, state)) = self.queues[self.turn].pop().or_else(|| self.queues[0].pop())?;
        Some(state)
    }

    pub fn bytes(&self) -> usize {
        self.queues.iter().map(|queue| queue.capacity() * size_of::<(K, StateId)>()).sum()
    }
}

const LARGEST_TABLE: usize = 1 << 19;

/// Tells states that show something new from those that only recombine what has been seen.
/// Expanding the new ones first carries a search through plateaus. It only orders states, so a
/// collision in its table does no harm.
pub struct Novelty {
    /// By hash of two places with their counts, the best level with which they were seen together.
    levels: Vec<u8>,
}

impl Novelty {
    pub fn new(places: usize) -> Novelty {
        Novelty {
            levels: vec![
                0;
                places
                    .saturating_mul(places)
                    .clamp(1 << 12, LARGEST_TABLE)
                    .next_power_of_two()
            ],
        }
    }

    /// Notes the pairs of a `gained` place with a `marked` one, and says whether one is new or
    /// has a higher `level`, which is at least 1, than ever before.
    pub fn note(
        &mut self,
        marking: &Marking,
        marked: &[PlaceIx],
        gained: &[PlaceIx],
        level: u8,
    ) -> bool {
        let hash = |place: PlaceIx| {
            let fact = (u64::from(place.raw()) << 32).wrapping_add(marking[place]);
            let mixed = fact.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            (mixed ^ mixed >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9)
        };
        let (mask, mut novel) = (self.levels.len() - 1, false);
        for first in gained.iter().copied().map(hash) {
            for second in marked.iter().copied().map(hash) {
                let seen = &mut self.levels[(first.wrapping_add(second) >> 40) as usize & mask];
                novel |= *seen < level;
                *seen = level.max(*seen);
            }
        }
        novel
    }

    pub fn bytes(&self) -> usize {
        self.levels.len()
    }
}
