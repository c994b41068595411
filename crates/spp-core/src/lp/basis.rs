//! The basis with its primal and dual values, and how they are computed afresh.

use super::inverse::{Inverse, NOISE};
use super::simplex::{DUAL_TOLERANCE, PIVOT_TOLERANCE};
use super::{Lp, retain_from};
use crate::Stop;
use crate::watch::Watch;

const OUTSIDE: u32 = u32::MAX;

/// Everything that a pivot changes.
#[derive(Clone, Default)]
pub(crate) struct Basis {
    /// The basic columns and the tight rows' variables. There are as many of each.
    pub(super) basic: Vec<u32>,
    pub(super) tight: Vec<u32>,
    /// Where each variable stands in its one of those two lists.
    slots: Vec<u32>,
    pub(super) inverse: Inverse,
    pub(super) values: Vec<f64>,
    pub(super) reduced: Vec<f64>,
    /// The squared length of each basic variable's row of the whole inverse.
    pub(super) weights: Vec<f64>,
    /// For each tight row, the change that the basic columns have yet to make.
    pub(super) pending: Vec<f64>,
    pub(super) objective: f64,
    /// Steps since the values were computed afresh.
    pub(super) age: u32,
}

impl Basis {
    pub(super) fn new(costs: &[f64]) -> Self {
        Basis {
            slots: vec![OUTSIDE; costs.len()],
            values: vec![0.0; costs.len()],
            reduced: costs.to_vec(),
            weights: vec![1.0; costs.len()],
            ..Basis::default()
        }
    }

    pub(super) fn slot(&self, variable: usize) -> Option<usize> {
        Some(self.slots[variable]).filter(|&slot| slot != OUTSIDE).map(|slot| slot as usize)
    }

    pub(super) fn push_row(&mut self, activity: f64, weight: f64) {
        self.slots.push(OUTSIDE);
        self.values.push(activity);
        self.reduced.push(0.0);
        self.weights.push(weight);
    }

    pub(super) fn retain_rows(&mut self, width: usize, kept: &[bool]) {
        retain_from(&mut self.slots, width, kept);
        for list in [&mut self.values, &mut self.reduced, &mut self.weights] {
            retain_from(list, width, kept);
        }
        for variable in width..self.slots.len() {
            if let Some(slot) = self.slot(variable) {
                self.tight[slot] = variable as u32;
            }
        }
    }

    /// Like `clone_from`, which a derived `Clone` does not pass on to the fields.
    pub(super) fn copy_from(&mut self, other: &Basis) {
        self.basic.clone_from(&other.basic);
        self.tight.clone_from(&other.tight);
        self.slots.clone_from(&other.slots);
        self.inverse.lines.clone_from(&other.inverse.lines);
        self.values.clone_from(&other.values);
        self.reduced.clone_from(&other.reduced);
        self.weights.clone_from(&other.weights);
        self.pending.clone_from(&other.pending);
        (self.objective, self.age) = (other.objective, other.age);
    }

    /// Finishes a pivot after [`Inverse::eliminate`]: the kernel gains an entering column and a
    /// leaving row, and loses a leaving column and an entering row.
    pub(super) fn exchange(&mut self, step: Exchange, width: usize, rho: &[f64], moves: &[f64]) {
        let Exchange { leaving, entering, pivot } = step;
        let lines = &mut self.inverse.lines;
        if entering < width {
            lines.iter_mut().zip(rho).for_each(|(line, rho)| line.push(-rho / pivot));
            enlist(&mut self.basic, &mut self.slots, entering);
        }
        if leaving >= width {
            let own = (entering < width).then_some(&1.0);
            lines.push(moves.iter().chain(own).map(|step| step / pivot).collect());
            enlist(&mut self.tight, &mut self.slots, leaving);
        }
        if entering >= width {
            lines.swap_remove(delist(&mut self.tight, &mut self.slots, entering));
        }
        if leaving < width {
            let slot = delist(&mut self.basic, &mut self.slots, leaving);
            lines.iter_mut().for_each(|line| _ = line.swap_remove(slot));
        }
        self.pending.resize(self.tight.len(), 0.0);
    }

    fn clear_kernel(&mut self) {
        self.slots.fill(OUTSIDE);
        self.basic.clear();
        self.tight.clear();
        self.pending.clear();
        self.inverse.lines.clear();
    }
}

/// The two variables of a pivot.
#[derive(Clone, Copy)]
pub(super) struct Exchange {
    pub leaving: usize,
    pub entering: usize,
    /// How fast the first moves with the second.
    pub pivot: f64,
}

fn enlist(list: &mut Vec<u32>, slots: &mut [u32], variable: usize) {
    slots[variable] = list.len() as u32;
    list.push(variable as u32);
}

fn delist(list: &mut Vec<u32>, slots: &mut [u32], variable: usize) -> usize {
    let slot = std::mem::replace(&mut slots[variable], OUTSIDE) as usize;
    list.swap_remove(slot);
    if let Some(&moved) = list.get(slot) {
        slots[moved as usize] = slot as u32;
    }
    slot
}

impl Lp {
    /// Forgets the warm start.
    pub fn reset(&mut self) {
        self.basis.clear_kernel();
        self.basis.weights.fill(1.0);
        self.refresh();
    }

    /// Moves a variable that is not basic. The basic columns follow in [`Lp::settle`].
    pub(super) fn shift(&mut self, variable: usize, to: f64) {
        let (width, basis) = (self.costs.len(), &mut self.basis);
        let change = to - std::mem::replace(&mut basis.values[variable], to);
        if change == 0.0 {
            return;
        }
        if let Some(slot) = basis.slot(variable) {
            basis.pending[slot] += change;
            return;
        }
        basis.objective += self.costs[variable] * change;
        for &(row, a) in &self.columns[variable] {
            match basis.slot(width + row as usize) {
                Some(slot) => basis.pending[slot] -= a * change,
                None => basis.values[width + row as usize] += a * change,
            }
        }
    }

    pub(super) fn settle(&mut self) {
        let (width, basis, moves) = (self.costs.len(), &mut self.basis, &mut self.scratch.overlaps);
        if basis.pending.iter().all(|&change| change == 0.0) {
            return;
        }
        basis.inverse.apply(basis.pending.iter().copied().enumerate(), moves);
        basis.pending.fill(0.0);
        for (&column, &change) in basis.basic.iter().zip(&*moves).filter(|m| m.1.abs() > NOISE) {
            basis.values[column as usize] += change;
            basis.objective += self.costs[column as usize] * change;
            for &(row, a) in &self.columns[column as usize] {
                basis.values[width + row as usize] += a * change;
            }
        }
        basis.tight.iter().for_each(|&row| basis.values[row as usize] = self.lower[row as usize]);
    }

    /// The dual value of each tight row.
    pub(super) fn duals_for(&self, costs: &[f64]) -> Vec<f64> {
        let basic = self.basis.basic.iter().map(|&column| costs[column as usize]);
        let sum: Vec<_> = basic.enumerate().filter(|&(_, cost)| cost != 0.0).collect();
        let mut duals = Vec::new();
        self.basis.inverse.rates(&sum, &mut duals);
        duals
    }

    /// Computes all values from the inverse, and says whether they meet the tight rows.
    pub(super) fn refresh(&mut self) -> bool {
        let (width, duals) = (self.width(), self.duals_for(&self.perturbed));
        let basis = &mut self.basis;
        basis.reduced.fill(0.0);
        basis.reduced[..width].copy_from_slice(&self.perturbed);
        for (&row, &dual) in basis.tight.iter().zip(&duals) {
            basis.reduced[row as usize] = dual.max(0.0);
            for &(column, a) in &self.rows[row as usize - width] {
                basis.reduced[column as usize] -= a * dual;
            }
        }
        basis.pending.fill(0.0);
        let before = std::mem::replace(&mut basis.values, vec![0.0; self.lower.len()]);
        (basis.objective, basis.age) = (0.0, 0);
        for (variable, value) in before.into_iter().enumerate() {
            if self.is_basic(variable) {
                continue;
            }
            let (upper, reduced) = (self.upper[variable], self.basis.reduced[variable]);
            let high = if value == upper { DUAL_TOLERANCE } else { -DUAL_TOLERANCE };
            let high = reduced < high && upper.is_finite();
            self.shift(variable, if high { upper } else { self.lower[variable] });
        }
        self.settle();
        self.basis.tight.iter().all(|&row| {
            let terms = self.rows[row as usize - width].iter();
            let activity: f64 = terms.map(|&(column, a)| a * self.values()[column as usize]).sum();
            let least = self.lower[row as usize];
            (activity - least).abs() <= 1e-8 * (1.0 + least.abs())
        })
    }

    /// Inverts the kernel afresh, and falls back on the empty one if it has become singular.
    pub(super) fn invert(&mut self, watch: &Watch) -> Result<(), Stop> {
        let width = self.width();
        let (mut columns, mut rows) = (self.basis.basic.clone(), self.basis.tight.clone());
        columns.sort_by_key(|&column| self.columns[column as usize].len());
        self.basis.clear_kernel();
        for entering in columns.into_iter().map(|column| column as usize) {
            watch.poll().inspect_err(|_| self.reset())?;
            self.load_moves(entering);
            self.scratch.overlaps.clear();
            self.scratch.overlaps.resize(self.basis.basic.len(), 0.0);
            self.load_row_moves(entering);
            let rate = |at: usize| self.scratch.row_moves[rows[at] as usize - width][0];
            let best = (0..rows.len()).max_by(|&a, &b| rate(a).abs().total_cmp(&rate(b).abs()));
            let Some(at) = best.filter(|&at| rate(at).abs() > PIVOT_TOLERANCE) else {
                self.reset();
                return Ok(());
            };
            let (pivot, leaving) = (rate(at), rows.swap_remove(at) as usize);
            self.load_tableau_row(leaving);
            let (basis, scratch) = (&mut self.basis, &mut self.scratch);
            basis.inverse.eliminate(&scratch.rho, &scratch.moves, pivot, &mut scratch.overlaps);
            let step = Exchange { leaving, entering, pivot };
            basis.exchange(step, width, &scratch.rho, &scratch.moves);
        }
        self.refresh();
        Ok(())
    }
}
