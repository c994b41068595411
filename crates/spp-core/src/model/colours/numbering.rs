//! Numbers the tuples of a product, so that a set of them is a few *stretches* of numbers.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

/// The largest component changes fastest, so that all users with one role are one stretch.
#[derive(Clone, Debug)]
pub(crate) struct Numbering {
    /// Of each component. Their product fits 64 bits.
    pub sizes: Arc<[u64]>,
    /// The components, from the one that changes slowest.
    order: Arc<[usize]>,
}

impl Numbering {
    /// Tokens may fall into so many stretches.
    pub const MOST_STRETCHES: u64 = 1 << 22;

    pub fn new(sizes: impl Iterator<Item = u64>) -> Numbering {
        let sizes: Arc<[u64]> = sizes.collect();
        let mut order: Vec<_> = (0..sizes.len()).collect();
        order.sort_by_key(|&at| sizes[at]);
        Numbering { sizes, order: order.into() }
    }

    pub fn number(&self, tuple: &[u64]) -> u64 {
        self.order.iter().fold(0, |number, &at| number * self.sizes[at] + tuple[at])
    }

    pub fn tuple(&self, mut number: u64) -> SmallVec<[u64; 4]> {
        let mut tuple = SmallVec::from_slice(&self.sizes);
        for &at in self.order.iter().rev() {
            (number, tuple[at]) = (number / self.sizes[at], number % self.sizes[at]);
        }
        tuple
    }

    /// How many stretches the tuples in the ranges make, and those stretches in ascending order.
    pub fn stretches(
        &self,
        ranges: &[Range<u64>],
    ) -> (u64, impl Iterator<Item = Range<u64>> + Clone) {
        let cut = self.order.iter().rposition(|&at| ranges[at] != (0..self.sizes[at])).unwrap_or(0);
        let (outer, last) = (&self.order[..cut], self.order[cut]);
        let length = |at: usize| ranges[at].end - ranges[at].start;
        let unit: u64 = self.order[cut + 1..].iter().map(|&at| self.sizes[at]).product();
        let stretch = move |mut choice: u64| {
            let (mut start, mut step) = (ranges[last].start * unit, self.sizes[last] * unit);
            for &at in outer.iter().rev() {
                start += (ranges[at].start + choice % length(at)) * step;
                (choice, step) = (choice / length(at), step * self.sizes[at]);
            }
            start..start + length(last) * unit
        };
        let count = outer.iter().map(|&at| length(at)).product();
        (count, (0..count).map(stretch))
    }

    /// Widens the ranges until they make one stretch.
    pub fn join(&self, ranges: &mut [Range<u64>]) {
        let fixed =
            self.order.iter().take_while(|&&at| ranges[at].end - ranges[at].start == 1).count();
        self.order.iter().skip(fixed + 1).for_each(|&at| ranges[at] = 0..self.sizes[at]);
    }
}
