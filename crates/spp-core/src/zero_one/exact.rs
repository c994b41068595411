//! Bounds in integers. Any multipliers give a true bound, so the simplex need not be trusted.

use num_integer::Integer;

use super::domain::Domain;
use super::row::Row;

/// The largest multiplier has about this many bits.
const PRECISION: i32 = 28;

/// The costs divided by their common factor. Every cost inside the solver is in that unit.
#[derive(Clone)]
pub(super) struct Costs {
    whole: Vec<u128>,
    factor: u128,
    total: u128,
    /// For the simplex: in multiples of the median, and cut off where it would lose the others.
    floats: Vec<f64>,
    median: f64,
}

impl Costs {
    pub fn new(costs: &[u128]) -> Self {
        let factor = costs.iter().fold(0, |common, cost| cost.gcd(&common)).max(1);
        let whole: Vec<u128> = costs.iter().map(|cost| cost / factor).collect();
        let mut sorted: Vec<u128> = whole.iter().copied().filter(|&cost| cost > 0).collect();
        sorted.sort_unstable();
        let median = sorted.get(sorted.len() / 2).map_or(1.0, |&cost| cost as f64);
        let floats = whole.iter().map(|&cost| (cost as f64 / median).min(1e7)).collect();
        Costs { total: whole.iter().sum(), whole, factor, floats, median }
    }

    pub fn len(&self) -> usize {
        self.whole.len()
    }

    pub fn whole(&self) -> &[u128] {
        &self.whole
    }

    pub fn floats(&self) -> &[f64] {
        &self.floats
    }

    /// The caller's units in one of the solver's.
    pub fn factor(&self) -> u128 {
        self.factor
    }

    pub fn total(&self) -> u128 {
        self.total
    }

    pub fn of(&self, chosen: &[bool]) -> u128 {
        self.whole.iter().zip(chosen).filter(|entry| *entry.1).map(|entry| entry.0).sum()
    }

    /// The objective of the simplex above which a cost is clearly more than `most`.
    pub fn cutoff(&self, most: u128) -> f64 {
        most as f64 / self.median * (1.0 + 1e-6) + 1e-6
    }
}

/// A sum of rows with whole multipliers, set against the costs times `2^scale`, or against no
/// costs at all.
pub(super) struct Combination<'a> {
    pub scale: Option<i8>,
    pub rows: Vec<(&'a Row, u64)>,
}

impl<'a> Combination<'a> {
    /// The costs alone.
    pub fn of_costs() -> Self {
        Combination { scale: Some(0), rows: Vec::new() }
    }

    pub fn of_row(row: &'a Row) -> Self {
        Combination { scale: None, rows: vec![(row, 1)] }
    }

    pub fn of_duals(duals: Vec<(&'a Row, f64)>, costs: &Costs) -> Self {
        let room = (costs.total.leading_zeros() as i32 - 3).max(0);
        let scale = exponent(&duals, costs.median).clamp(-120, room.min(120));
        Combination { scale: Some(scale as i8), rows: round(duals, costs.median, scale) }
    }

    pub fn of_ray(ray: Vec<(&'a Row, f64)>) -> Self {
        let scale = exponent(&ray, 1.0);
        Combination { scale: None, rows: round(ray, 1.0, scale) }
    }

    /// What it says of the solutions in `domain` that cost `most` or less, which is at most the
    /// total cost. `None` if the numbers are too large.
    pub fn evaluate(&self, costs: &Costs, domain: &Domain, most: u128) -> Option<Evaluation> {
        // The scale leaves room for the total cost.
        let scaled = |cost: u128| match self.scale {
            None => 0,
            Some(scale @ 0..) => (cost << scale) as i128,
            Some(scale) => (cost >> -scale) as i128,
        };
        let mut reduced: Vec<i128> = costs.whole.iter().map(|&cost| scaled(cost)).collect();
        let mut value = 0i128;
        for &(row, multiplier) in &self.rows {
            let times = |a: u64| i128::try_from(u128::from(a) * u128::from(multiplier)).ok();
            value = value.checked_add(times(row.least)?)?;
            for &(variable, a) in &row.terms {
                let cost = &mut reduced[variable as usize];
                *cost = cost.checked_sub(times(a)?)?;
            }
        }
        for (variable, &cost) in reduced.iter().enumerate() {
            if domain.get(variable).unwrap_or(cost < 0) {
                value = value.checked_add(cost)?;
            }
        }
        let bound = match (self.scale, u128::try_from(value)) {
            (Some(scale @ 0..), Ok(value)) => value.div_ceil(1 << scale),
            (Some(scale), Ok(value)) => value.saturating_mul(1 << -scale),
            _ => 0,
        };
        Some(Evaluation { bound, room: scaled(most).checked_sub(value)?, reduced })
    }
}

/// The power of two that brings the largest multiplier to full precision.
fn exponent(multipliers: &[(&Row, f64)], unit: f64) -> i32 {
    let largest = multipliers.iter().fold(1e-30, |largest, entry| entry.1.max(largest));
    PRECISION - (largest * unit).log2().clamp(-500.0, 500.0) as i32
}

fn round(multipliers: Vec<(&Row, f64)>, unit: f64, exponent: i32) -> Vec<(&Row, u64)> {
    let factor = unit * 2f64.powi(exponent);
    let rounded = multipliers.into_iter().map(|(row, value)| (row, (value * factor + 0.5) as u64));
    rounded.filter(|entry| entry.1 > 0).collect()
}

pub(super) struct Evaluation {
    /// No solution in the domain costs less.
    pub bound: u128,
    room: i128,
    reduced: Vec<i128>,
}

impl Evaluation {
    /// Whether the domain holds no solution that is cheap enough.
    pub fn refutes(&self) -> bool {
        self.room < 0
    }

    /// The free variables that have one value in every solution that is cheap enough.
    pub fn implied(&self, domain: &Domain) -> Vec<(usize, bool)> {
        let forced = |&at: &usize| self.reduced[at].unsigned_abs() > self.room.unsigned_abs();
        domain.free_variables().filter(forced).map(|at| (at, self.reduced[at] < 0)).collect()
    }
}
