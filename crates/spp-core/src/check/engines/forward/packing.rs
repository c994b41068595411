//! Markings as short byte strings: for each marked place, its distance from the one before and its
//! count, in groups of seven bits. Equal markings have equal bytes.

use crate::check::sliced::{Marking, PlaceIx};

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
