//! Markings as short byte strings: for each marked place, its distance from the one before and its
//! count, in groups of seven bits. Equal markings have equal bytes.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::check::lists::Lists;
use crate::check::sliced::{Marking, PlaceIx};

index_vec::define_index_type! { pub struct MarkingId = u32; }

/// A set of packed markings. They are compared in full; the hash only finds them.
#[derive(Default)]
pub struct Markings {
    pub packed: Lists<MarkingId, u8>,
    table: HashTable<(MarkingId, u32)>,
}

impl Markings {
    /// The marking's id. A new one gets the next.
    #[inline]
    pub fn intern(&mut self, packed: &[u8]) -> MarkingId {
        let spread = |short: u32| u64::from(short).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let short = FxBuildHasher.hash_one(packed) as u32;
        let same = |entry: &(MarkingId, u32)| entry.1 == short && self.packed[entry.0] == *packed;
        let entry = self.table.entry(spread(short), same, |entry| spread(entry.1));
        entry.or_insert_with(|| (self.packed.push(packed.iter().copied()), short)).get().0
    }

    pub fn bytes(&self) -> usize {
        self.packed.bytes() + self.table.allocation_size()
    }
}

/// `places` is sorted and has every marked place.
pub fn pack(places: impl Iterator<Item = PlaceIx>, marking: &Marking, packed: &mut Vec<u8>) {
    packed.clear();
    let mut last = 0;
    for place in places.filter(|&place| marking[place] > 0) {
        for mut number in [(place.index() - last) as u64, marking[place]] {
            while number >= 0x80 {
                packed.push(number as u8 | 0x80);
                number >>= 7;
            }
            packed.push(number as u8);
        }
        last = place.index();
    }
}

pub fn unpack(packed: &[u8]) -> impl Iterator<Item = (PlaceIx, u64)> {
    let (mut bytes, mut place) = (packed.iter().copied(), 0);
    std::iter::from_fn(move || {
        place += read(&mut bytes)? as usize;
        Some((PlaceIx::new(place), read(&mut bytes)?))
    })
}

fn read(bytes: &mut impl Iterator<Item = u8>) -> Option<u64> {
    let mut number = 0;
    for (group, byte) in bytes.enumerate() {
        number |= u64::from(byte & 0x7f) << (7 * group);
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}
