//! The inequalities that every valid policy meets: those of attacks, and their roundings.

use std::collections::{BTreeMap, BTreeSet};

use num_integer::Integer;

use super::claim::Rejection;
use super::models::Models;
use crate::certificate::NamedAttack;
use crate::model::Demand;
use crate::{Cost, Policy};

/// `Σ a·x ≥ least`, over the indices of events.
pub struct Row {
    pub terms: Vec<(usize, u64)>,
    pub least: u64,
}

impl Row {
    /// Cuts each coefficient down to the right-hand side, and divides by their common factor.
    pub fn new(terms: impl Iterator<Item = (usize, u64)>, least: u64) -> Row {
        let terms = terms.map(|(event, a)| (event, a.min(least)));
        let mut terms: Vec<_> = terms.filter(|term| term.1 > 0).collect();
        let factor = terms.iter().fold(0, |common, term| term.1.gcd(&common)).max(1);
        terms.iter_mut().for_each(|term| term.1 /= factor);
        Row { terms, least: least.div_ceil(factor) }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Row>() + size_of_val(&*self.terms)
    }
}

/// Replays each run. Required and free events count as protected, and forbidden ones do not.
pub fn of_attacks(
    models: &Models,
    require: &Policy,
    forbid: &Policy,
    attacks: &[NamedAttack],
) -> Result<Vec<Row>, Rejection> {
    let is_certain = |key| require.contains(key) || models.problems.event(key).cost == Cost::ZERO;
    let row = |attack| {
        let Demand { gains, least } = models.demand(attack)?.without(forbid).beside(is_certain);
        Ok(Row::new(gains.into_iter().map(|(event, gain)| (event.index(), gain)), least))
    };
    attacks.iter().map(row).collect()
}

/// The mixed-integer rounding of a sum of rows, with `1 - x` for each event of `complement`.
/// `None` for an unknown row, an overflow, or a right-hand side that the complement uses up.
pub fn round(
    rows: &[Row],
    sum: &[(usize, u64)],
    complement: &BTreeSet<usize>,
    divisor: u64,
) -> Option<Row> {
    let (mut terms, mut least) = (BTreeMap::<usize, u64>::new(), 0u64);
    for &(number, multiplier) in sum {
        let row = rows.get(number)?;
        least = least.checked_add(row.least.checked_mul(multiplier)?)?;
        for &(event, a) in &row.terms {
            let total = terms.entry(event).or_default();
            *total = total.checked_add(a.checked_mul(multiplier)?)?;
        }
    }
    let mut taken = terms.iter().filter(|term| complement.contains(term.0));
    let rest = taken.try_fold(least, |rest, term| rest.checked_sub(*term.1))?;
    let remainder = i128::from(rest.checked_sub(1)?.checked_rem(divisor)? + 1);
    // This never falls and is subadditive, so it may be applied to each number of an inequality.
    let rounded = |a: i128| {
        a.div_euclid(divisor.into()) * remainder + a.rem_euclid(divisor.into()).min(remainder)
    };
    let mut least = rounded(rest.into());
    for (event, a) in &mut terms {
        if complement.contains(event) {
            *a = u64::try_from(-rounded(-i128::from(*a))).ok()?;
            least += i128::from(*a);
        } else {
            *a = u64::try_from(rounded((*a).into())).ok()?;
        }
    }
    Some(Row::new(terms.into_iter(), least.try_into().ok()?))
}
