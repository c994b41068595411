//! What one run to a secret asks of every valid policy.

use super::ids::EventId;
use super::policy::Policy;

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

    /// How many of its events a policy needs when any `tolerance` of them may fail: so many more
    /// than the fewest that meet it.
    pub fn counted(&self, tolerance: u32) -> Demand {
        let mut gains: Vec<u64> = self.gains.iter().map(|gain| gain.1).collect();
        gains.sort_unstable();
        let (mut lacking, mut fewest) = (self.least, 0);
        while lacking > 0 {
            // If all of them are not enough, no number is.
            lacking = lacking.saturating_sub(gains.pop().unwrap_or(u64::MAX));
            fewest += 1;
        }
        let least = if fewest == 0 { 0 } else { fewest + u64::from(tolerance) };
        Demand { gains: self.gains.iter().map(|gain| (gain.0, 1)).collect(), least }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_is_the_fewest_events_that_suffice_plus_the_failures() {
        let gains: Vec<_> =
            [1, 3, 2].into_iter().zip(0..).map(|it| (EventId::new(it.1), it.0)).collect();
        for (least, count) in [(0, 0), (1, 3), (3, 3), (4, 4), (6, 5), (7, 6)] {
            assert_eq!(Demand { gains: gains.clone(), least }.counted(2).least, count, "{least}");
        }
    }
}
