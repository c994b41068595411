//! What one run to a secret asks of every valid policy.

use std::cmp::Reverse;

use num_integer::Integer;

use super::ids::EventId;
use super::policy::Policy;

/// The worths of a discount are whole in at most so many parts of 1, or else rounded up.
const MOST_PARTS: u128 = 1 << 20;

/// The protected events among these must together grant at least `least`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Demand {
    /// Each event once, with a gain above 0.
    pub gains: Vec<(EventId, u64)>,
    pub least: u64,
}

impl Demand {
    pub fn is_met_by(&self, policy: &Policy) -> bool {
        self.granted(|event| policy.contains(event)) >= self.least.into()
    }

    /// What the protected events grant together.
    pub fn granted(&self, is_protected: impl Fn(EventId) -> bool) -> u128 {
        self.gains.iter().filter(|gain| is_protected(gain.0)).map(|gain| u128::from(gain.1)).sum()
    }

    /// What is left to ask of the other events, if those that `is_certain` are always protected.
    pub fn beside(mut self, is_certain: impl Fn(EventId) -> bool) -> Demand {
        let certain = self.gains.extract_if(.., |gain| is_certain(gain.0));
        self.least = certain.fold(self.least, |least, gain| least.saturating_sub(gain.1));
        self
    }

    /// The same demand with other keys for its events.
    pub fn renamed(mut self, key: impl Fn(EventId) -> EventId) -> Demand {
        self.gains.iter_mut().for_each(|gain| gain.0 = key(gain.0));
        self
    }

    /// What it asks when these checks fail.
    pub fn without(&self, failed: &Policy) -> Demand {
        let working = self.gains.iter().filter(|gain| !failed.contains(gain.0));
        Demand { gains: working.copied().collect(), least: self.least }
    }

    /// What it asks when any `tolerance` checks may fail. Its events are in the order of their
    /// gains, the largest first.
    ///
    /// With K failures and r to meet, a gain of g ≤ r is worth g / (r + K·g), and the worths add up
    /// to 1. For let t be the K-th largest gain of a valid policy. The K largest are each worth at
    /// least t / (r + K·t), and the others, which grant r, together at least r / (r + K·t).
    pub fn discounted(&self, tolerance: u32) -> Demand {
        let mut gains: Vec<_> = self.gains.iter().map(|it| (it.0, it.1.min(self.least))).collect();
        gains.sort_by_key(|gain| Reverse(gain.1));
        let Some(&(_, smallest @ 1..)) = gains.last() else { return self.clone() };
        if smallest == gains[0].1 {
            // Equal gains need no fractions: it takes K more of them.
            let least = self.least.div_ceil(smallest).saturating_add(tolerance.into());
            return Demand { gains: gains.iter().map(|gain| (gain.0, 1)).collect(), least };
        }
        let divisor = |gain: u64| u128::from(self.least) + u128::from(tolerance) * u128::from(gain);
        let parts =
            gains.iter().fold(1, |parts: u128, it| parts.lcm(&divisor(it.1)).min(MOST_PARTS));
        let worth = |gain: u64| (parts * u128::from(gain)).div_ceil(divisor(gain)) as u64;
        Demand { gains: gains.iter().map(|it| (it.0, worth(it.1))).collect(), least: parts as u64 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn demand(gains: &[u64], least: u64) -> Demand {
        Demand { gains: (0..).map(EventId::new).zip(gains.iter().copied()).collect(), least }
    }

    #[test]
    fn a_discount_asks_for_two_strong_checks_or_three_weak_ones() {
        assert_eq!(demand(&[2, 1, 1], 2).discounted(1), demand(&[6, 4, 4], 12));
        assert_eq!(demand(&[5, 3, 4], 3).discounted(2), demand(&[1, 1, 1], 3));
    }

    #[test]
    fn whatever_survives_the_failures_meets_the_discount() {
        let (mut rng, mut survivors) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..5000 {
            let most = [4, 1000, u64::MAX][rng.usize(..3)];
            let mut gains: Vec<_> = (0..rng.usize(..8)).map(|_| rng.u64(1..=most)).collect();
            let (least, tolerance) = (rng.u64(..=most), rng.u32(..4));
            let discounted = demand(&gains, least).discounted(tolerance);
            gains.truncate(rng.usize(3..8));
            let policy = (0..gains.len()).map(EventId::new).collect();
            gains.sort_unstable();
            let left = gains.iter().rev().skip(tolerance as usize).map(|&it| u128::from(it));
            if left.sum::<u128>() >= least.into() {
                assert!(discounted.is_met_by(&policy), "{gains:?}, {least}, {tolerance}");
                survivors += 1;
            }
        }
        assert!(survivors > 1000, "{survivors}");
    }
}
