//! Pair distances: how much clearance it takes to have two tokens there at once.
//!
//! This is the h² bound with costs, kept as one table of [`Pairs`] for each level of Parikh
//! clearance. A level has the pairs of the one below, those that a charged transition makes of a
//! level as far down as its charge, and whatever free transitions make of them. By induction on a
//! run, its pairs are in the table of its clearance. So a need with a pair outside the table below
//! its slack is never met.
//!
//! It sees what the distances cannot: that a process is in one state at a time, and that a shared
//! variable has one value.

use super::pairs::{Filling, Pairs};
use crate::Stop;
use crate::check::sliced::{Charges, SlicedNet, Tokens, TransitionIx};
use crate::watch::{Account, Watch};

/// A higher requirement is counted in larger units, with each charge rounded down.
const MOST_LEVELS: u64 = 24;
/// The tables take at most 48 MiB at this size.
const MOST_PLACES: usize = 4096;

pub struct PairDistances {
    /// Table `k` has the pairs of the runs whose clearance is below `(k + 1) * unit`.
    levels: Vec<Pairs>,
    unit: u64,
    _account: Account,
}

impl PairDistances {
    /// Whether they can say more than the plain pairs, and fit.
    pub fn suit(net: &SlicedNet, charges: &Charges) -> bool {
        net.places().len() <= MOST_PLACES && charges.of.iter().any(|charge| charge.each_time() > 0)
    }

    /// The tables for runs below `top`. `None` if they do not fit the memory limit.
    pub fn new(
        net: &SlicedNet,
        charges: &Charges,
        top: u64,
        watch: &Watch,
    ) -> Result<Option<Self>, Stop> {
        let unit = top.div_ceil(MOST_LEVELS);
        let (count, mut account) = (top.div_ceil(unit) as usize, watch.account());
        if account.hold(count * (net.places().len().pow(2) / 8 + net.transitions().len())).is_err()
        {
            return Ok(None);
        }
        let steps = |transition: TransitionIx| {
            usize::try_from(charges.of[transition].each_time() / unit).unwrap_or(usize::MAX)
        };
        let charged: Vec<_> = net.transitions().filter(|&it| steps(it) > 0).collect();
        let (mut table, mut levels) = (Filling::new(net), Vec::<Pairs>::new());
        for level in 0..count {
            for &transition in charged.iter().filter(|&&it| steps(it) <= level) {
                table.fire(transition, Some(&levels[level - steps(transition)]));
            }
            table.close(|transition| steps(transition) == 0, watch)?;
            levels.push(table.pairs.clone());
        }
        Ok(Some(PairDistances { levels, unit, _account: account }))
    }

    pub fn work(&self) -> u64 {
        let last = self.levels.last().map_or(0, |pairs| pairs.work);
        last + self.levels.first().map_or(0, |first| first.size() * self.levels.len() as u64)
    }

    /// `false` only if no run with a clearance below `slack` covers `tokens`. The slack is at least
    /// 1 and at most the `top` that the tables were made for.
    #[inline]
    pub fn allows(&self, tokens: &Tokens, slack: u64) -> bool {
        self.levels[((slack - 1) / self.unit) as usize].allows(tokens)
    }

    /// No run with less clearance covers `tokens`.
    pub fn to(&self, tokens: &Tokens) -> u64 {
        (self.levels.partition_point(|pairs| !pairs.allows(tokens)) as u64)
            .saturating_mul(self.unit)
    }

    /// Each table, with the clearance that its runs stay below.
    pub fn levels(&self) -> impl Iterator<Item = (u64, &Pairs)> {
        self.levels
            .iter()
            .zip(1u64..)
            .map(|(pairs, level)| (level.saturating_mul(self.unit), pairs))
    }
}
