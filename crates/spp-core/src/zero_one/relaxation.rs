//! The linear relaxation: a few rows at a time, each kept in integers beside its floats.

use super::domain::Domain;
use super::exact::{Combination, Costs};
use super::row::Row;
use crate::lp::Lp;

/// A row that stays loose for more solves than this may be removed.
const MOST_IDLE: u32 = 3;

#[derive(Clone)]
pub(super) struct Relaxation {
    pub lp: Lp,
    rows: Vec<Row>,
    /// For how many solves in a row each row has been loose.
    idle: Vec<u32>,
    domain: Domain,
}

impl Relaxation {
    pub fn new(costs: &Costs) -> Self {
        let mut lp = Lp::new(costs.floats().to_vec());
        // Rows arrive a few at a time, and the tree accounts for their memory in between.
        lp.largest_kernel = usize::MAX;
        (0..costs.len()).for_each(|variable| lp.set_bounds(variable, 0.0, 1.0));
        Relaxation { lp, rows: Vec::new(), idle: Vec::new(), domain: Domain::free(costs.len()) }
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub fn bytes(&self) -> usize {
        self.lp.bytes() + self.lp.bytes() / 2
    }

    pub fn add(&mut self, row: Row) {
        let least = row.least as f64;
        self.lp.add_row(row.terms.iter().map(|&(at, a)| (at as usize, a as f64 / least)), 1.0);
        self.rows.push(row);
        self.idle.push(0);
    }

    pub fn restrict(&mut self, domain: &Domain) {
        for variable in domain.differences(&self.domain) {
            let value = domain.get(variable);
            let [lower, upper] = [false, true].map(|end| f64::from(value.unwrap_or(end)));
            self.lp.set_bounds(variable, lower, upper);
        }
        self.domain = domain.clone();
    }

    /// Counts one solve, and removes the rows that have long been loose once there are many.
    pub fn age(&mut self) {
        for (row, idle) in self.idle.iter_mut().enumerate() {
            *idle = if self.lp.is_tight(row) { 0 } else { *idle + 1 };
        }
        if self.idle.iter().filter(|&&idle| idle > MOST_IDLE).count() > 8 + self.rows.len() / 8 {
            self.lp.retain_rows(|row| self.idle[row] <= MOST_IDLE);
            let mut idle = self.idle.iter();
            self.rows.retain(|_| idle.next().is_some_and(|&idle| idle <= MOST_IDLE));
            self.idle.retain(|&idle| idle <= MOST_IDLE);
        }
    }

    pub fn duals(&self, costs: &Costs) -> Combination<'_> {
        Combination::of_duals(self.for_whole_rows(&self.lp.duals()), costs)
    }

    pub fn ray(&self) -> Combination<'_> {
        Combination::of_ray(self.for_whole_rows(self.lp.ray()))
    }

    fn for_whole_rows(&self, multipliers: &[(usize, f64)]) -> Vec<(&Row, f64)> {
        let rows = multipliers.iter().map(|&(row, value)| (&self.rows[row], value));
        rows.map(|(row, value)| (row, value / row.least as f64)).collect()
    }
}
