//! Inequalities in integers, and the one rule that derives new ones.

use num_integer::Integer;

use super::domain::Domain;
use super::request::Constraint;

/// `Σ a·x ≥ least`, sorted by variable, with every `a` in `1..=least` and no common factor.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub terms: Vec<(u32, u64)>,
    pub least: u64,
    /// Its number in the log.
    pub id: usize,
}

impl Row {
    pub fn new(mut terms: Vec<(u32, u64)>, least: u64) -> Row {
        terms.iter_mut().for_each(|term| term.1 = term.1.min(least));
        terms.retain(|term| term.1 > 0);
        terms.sort_unstable();
        let gcd = |common, term: &(u32, u64)| if common == 1 { 1 } else { term.1.gcd(&common) };
        let factor = terms.iter().fold(0, gcd).max(1);
        if factor > 1 {
            terms.iter_mut().for_each(|term| term.1 /= factor);
        }
        Row { terms, least: least.div_ceil(factor), id: 0 }
    }

    pub fn of(constraint: &Constraint) -> Row {
        let terms = constraint.terms.iter().map(|&(variable, a)| (variable as u32, a));
        Row::new(terms.collect(), constraint.least)
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.terms.iter().map(|term| term.0 as usize)
    }

    /// What two rows share if they are the same inequality.
    pub fn content(&self) -> (&[(u32, u64)], u64) {
        (&self.terms, self.least)
    }

    pub fn is_met_by(&self, chosen: &[bool]) -> bool {
        self.is_met_with(|variable| chosen[variable])
    }

    pub fn can_be_met(&self, domain: &Domain) -> bool {
        self.is_met_with(|variable| domain.get(variable) != Some(false))
    }

    pub fn must_be_met(&self, domain: &Domain) -> bool {
        self.is_met_with(|variable| domain.get(variable) == Some(true))
    }

    /// Whether the variables that are not fixed to 0 meet it with nothing to spare.
    pub fn needs_all(&self, domain: &Domain) -> bool {
        let left = self.terms.iter().filter(|term| domain.get(term.0 as usize) != Some(false));
        left.map(|term| u128::from(term.1)).sum::<u128>() == self.least.into()
    }

    /// The left-hand side at a point, as a share of the right-hand side.
    pub fn share_met_at(&self, point: &[f64]) -> f64 {
        let gains = self.terms.iter().map(|&(variable, a)| a as f64 * point[variable as usize]);
        gains.sum::<f64>() / self.least as f64
    }

    fn is_met_with(&self, has: impl Fn(usize) -> bool) -> bool {
        let gains = self.terms.iter().map(|&(variable, a)| a * u64::from(has(variable as usize)));
        gains.fold(0, u64::saturating_add) >= self.least
    }

    /// The row's mixed-integer rounding, with `1 - x` for the variables of `complemented`, which
    /// is sorted.
    pub fn round(&self, complemented: &[u32], divisor: u64) -> Option<Row> {
        let flipped = |term: &(u32, u64)| complemented.binary_search(&term.0).is_ok();
        let mut taken = self.terms.iter().filter(|term| flipped(term));
        let rest = taken.try_fold(self.least, |rest, term| rest.checked_sub(term.1))?;
        let rounding = Rounding::new(rest, divisor)?;
        let mut least = rounding.plain(rest);
        let mut terms = self.terms.clone();
        for term in &mut terms {
            if flipped(term) {
                term.1 = rounding.complemented(term.1);
                least += term.1;
            } else {
                term.1 = rounding.plain(term.1);
            }
        }
        Some(Row::new(terms, least))
    }
}

/// Mixed-integer rounding of an inequality with a positive right-hand side. No number grows.
#[derive(Clone, Copy)]
pub(super) struct Rounding {
    divisor: u64,
    /// The right-hand side modulo the divisor, in `1..=divisor`.
    remainder: u64,
}

impl Rounding {
    pub fn new(least: u64, divisor: u64) -> Option<Self> {
        Some(Rounding { divisor, remainder: least.checked_sub(1)?.checked_rem(divisor)? + 1 })
    }

    /// What a coefficient or the right-hand side becomes.
    pub fn plain(self, a: u64) -> u64 {
        let (whole, part) = self.split(a);
        whole * self.remainder + part.min(self.remainder)
    }

    /// What the coefficient of a complemented variable becomes, once it is turned back.
    pub fn complemented(self, a: u64) -> u64 {
        let (whole, part) = self.split(a);
        whole * self.remainder + part.saturating_sub(self.divisor - self.remainder)
    }

    fn split(self, a: u64) -> (u64, u64) {
        if a < self.divisor { (0, a) } else { (a / self.divisor, a % self.divisor) }
    }
}
