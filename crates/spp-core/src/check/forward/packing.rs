//! Markings as short byte strings: for each marked slot, its distance from the one before and its
//! count, in groups of seven bits. Equal markings have equal bytes.

use crate::check::system::{Marking, Slot};

/// `slots` is sorted and has every marked slot.
pub fn pack(slots: impl Iterator<Item = Slot>, marking: &Marking, packed: &mut Vec<u8>) {
    packed.clear();
    let mut last = 0;
    for slot in slots.filter(|&slot| marking[slot] > 0) {
        for mut number in [(slot.index() - last) as u64, marking[slot]] {
            while number >= 0x80 {
                packed.push(number as u8 | 0x80);
                number >>= 7;
            }
            packed.push(number as u8);
        }
        last = slot.index();
    }
}

pub fn unpack(packed: &[u8]) -> impl Iterator<Item = (Slot, u64)> {
    let (mut bytes, mut slot) = (packed.iter().copied(), 0);
    std::iter::from_fn(move || {
        slot += read(&mut bytes)? as usize;
        Some((Slot::new(slot), read(&mut bytes)?))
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
