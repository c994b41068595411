//! What `solve` is asked.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;

use crate::{Cost, ParseCostError, Policy};

/// How candidate policies are chosen. The status and the cost do not depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Turns each attack into a constraint, and checks the cheapest policies that meet them all.
    #[default]
    Learn,
    /// Checks policies in order of cost. The plain reference, for a few events.
    Enumerate,
}

/// What to find.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// One optimal policy.
    #[default]
    Optimum,
    /// Every optimal policy that has no superfluous event, up to this many.
    AllOptima(NonZeroUsize),
    /// Any valid policy that costs at most this.
    Budget(Cost),
    /// Any valid policy whose cost is proved to be at most this far above the optimum.
    WithinGap(Gap),
}

/// What makes one valid policy better than another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The sum of its costs.
    #[default]
    Total,
    /// The cost of its dearest check, and then the sum.
    ///
    /// The lower bounds of an answer then hold for the policies that are best in the first respect.
    /// A [budget](Goal::Budget) still limits the sum: of the valid policies that fit it, the answer
    /// has the cheapest dearest check.
    Highest,
}

/// How far a cost may be above a lower bound, in percent of that bound: an exact decimal.
///
/// ```
/// let gap: spp_core::Gap = "2.5".parse()?;
/// assert!(gap.admits(200.into(), 205.into()) && !gap.admits(200.into(), 206.into()));
/// # Ok::<(), spp_core::ParseCostError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Gap(Cost);

impl Gap {
    /// The highest cost that it admits.
    pub(crate) fn most_above(self, lower_bound: Cost) -> Cost {
        let (mut admitted, mut refused) = (lower_bound.units(), u128::MAX);
        while admitted < refused - 1 {
            let middle = admitted.midpoint(refused);
            let is_admitted = self.admits(lower_bound, Cost::from_units(middle));
            *(if is_admitted { &mut admitted } else { &mut refused }) = middle;
        }
        Cost::from_units(admitted)
    }

    /// Whether `cost` is at most this far above `lower_bound`.
    pub fn admits(self, lower_bound: Cost, cost: Cost) -> bool {
        let product = |a: u128, b: Cost| {
            let (low, high) = a.carrying_mul(b.units(), 0);
            (high, low)
        };
        let excess = cost.units().saturating_sub(lower_bound.units());
        product(excess, Cost::from(100)) <= product(lower_bound.units(), self.0)
    }
}

impl FromStr for Gap {
    type Err = ParseCostError;

    /// Reads the percentage like a [`Cost`], with or without `%`.
    fn from_str(text: &str) -> Result<Gap, ParseCostError> {
        text.strip_suffix('%').unwrap_or(text).parse().map(Gap)
    }
}

impl fmt::Display for Gap {
    /// The percentage, without `%`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A question for [`solve`](crate::solve). The default asks for one optimal policy.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Query {
    /// What to find.
    pub goal: Goal,
    /// What to minimise.
    pub objective: Objective,
    /// How to look for it.
    pub strategy: Strategy,
    /// Events that every policy must have. Their costs count.
    pub require: Policy,
    /// Events that no policy may have.
    pub forbid: Policy,
    /// Whether to find the [alternatives](crate::Answer::alternatives) too.
    pub alternatives: bool,
}
