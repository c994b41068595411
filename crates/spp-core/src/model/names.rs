//! A table of distinct strings, numbered in the order in which they were added.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::ModelError;

/// Leaves room for the places that stand for capacities.
const MOST_NAMES: usize = (u32::MAX / 4) as usize;

/// All strings share one buffer, since a net can have millions of them.
#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    text: String,
    ends: Vec<usize>,
    /// The first `numbered` names are `t0`, `t1`, … and are found without the index.
    numbered: usize,
    index: HashTable<u32>,
}

impl Names {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, number: usize) -> &str {
        slice(&self.text, &self.ends, number)
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        if let Some(number) = serial_number(name).filter(|&n| n < self.numbered) {
            return Some(number);
        }
        let hash = FxBuildHasher.hash_one(name);
        self.index.find(hash, |&n| self.get(n as usize) == name).map(|&n| n as usize)
    }

    /// The number of `name`, and whether this call added it.
    pub fn intern(&mut self, name: &str) -> Result<(usize, bool), ModelError> {
        if self.len() < MOST_NAMES { Ok(self.insert(name)) } else { Err(ModelError::TooLarge) }
    }

    /// [`Names::intern`] without the limit, for adding at most one name for each that is there.
    pub fn insert(&mut self, name: &str) -> (usize, bool) {
        let number = self.len();
        let is_next_serial = self.numbered == number && serial_number(name) == Some(number);
        if !is_next_serial && let Some(known) = self.find(name) {
            return (known, false);
        }
        self.text.push_str(name);
        self.ends.push(self.text.len());
        if is_next_serial {
            self.numbered += 1;
        } else {
            let rehash =
                |&n: &u32| FxBuildHasher.hash_one(slice(&self.text, &self.ends, n as usize));
            self.index.insert_unique(FxBuildHasher.hash_one(name), number as u32, rehash);
        }
        (number, true)
    }
}

impl PartialEq for Names {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.ends == other.ends
    }
}

#[inline]
fn slice<'a>(text: &'a str, ends: &[usize], number: usize) -> &'a str {
    &text[number.checked_sub(1).map_or(0, |before| ends[before])..ends[number]]
}

/// The `n` of `t<n>`, in its one plain spelling.
#[inline]
fn serial_number(name: &str) -> Option<usize> {
    let digits = name.as_bytes().strip_prefix(b"t")?;
    if !matches!(digits, [_] | [b'1'..=b'9', ..]) || digits.len() > 9 {
        return None;
    }
    digits.iter().try_fold(0, |number, digit| {
        digit.is_ascii_digit().then(|| 10 * number + usize::from(digit - b'0'))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbered_and_other_names_are_told_apart() {
        let mut names = Names::default();
        for (number, name) in ["t0", "t1", "t01", "t+1", "t4", "t2", ""].into_iter().enumerate() {
            assert_eq!(names.intern(name), Ok((number, true)));
            assert_eq!(names.intern(name), Ok((number, false)));
            assert_eq!(names.get(number), name);
        }
        assert_eq!(names.find("t3"), None);
    }
}
