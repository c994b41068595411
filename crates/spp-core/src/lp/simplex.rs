//! The iterations: steepest-edge pricing, a ratio test that flips bounds, and the pivot.

use super::basis::Exchange;
use super::inverse::NOISE;
use super::{Lp, Status};
use crate::Stop;
use crate::watch::Watch;

pub(super) const DUAL_TOLERANCE: f64 = 1e-9;
pub(super) const PIVOT_TOLERANCE: f64 = 1e-7;
const PRIMAL_TOLERANCE: f64 = 1e-7;
const STEPS_BETWEEN_REFRESHES: u32 = 400;
const WORK_BETWEEN_POLLS: u64 = 1 << 18;

/// The vectors of one iteration.
#[derive(Clone, Default)]
pub(super) struct Scratch {
    /// How fast the leaving variable moves with each tight row,
    pub rho: Vec<f64>,
    /// and with each variable that is not basic, without the zeros.
    rates: Vec<(u32, f64)>,
    /// How fast each basic column moves with the entering variable.
    pub moves: Vec<f64>,
    /// The product of each basic column's row of the inverse with `rho`.
    pub overlaps: Vec<f64>,
    /// The last two for every row's activity.
    pub row_moves: Vec<[f64; 2]>,
    /// All zero between uses.
    by_column: Vec<f64>,
    sum: Vec<(usize, f64)>,
    candidates: Vec<Candidate>,
    flips: Vec<usize>,
}

impl Scratch {
    pub fn new(width: usize) -> Self {
        Scratch { by_column: vec![0.0; width], ..Scratch::default() }
    }
}

/// A variable that can move the leaving one towards its bound.
#[derive(Clone, Copy)]
struct Candidate {
    variable: usize,
    rate: f64,
    /// The dual step at which its reduced cost reaches zero, and that at which it is too far past.
    ratio: f64,
    limit: f64,
}

impl Lp {
    /// Pivots at most `pivots` times, and stops early once the objective is above `cutoff`.
    pub fn solve(&mut self, pivots: usize, cutoff: f64, watch: &Watch) -> Result<Status, Stop> {
        self.settle();
        self.basis.age += 1;
        let (mut left, mut breakdowns) = (pivots, 0);
        loop {
            if self.basis.age > STEPS_BETWEEN_REFRESHES && !self.refresh() {
                self.invert(watch)?;
            }
            if !self.basis.objective.is_finite() || self.basis.tight.len() > self.largest_kernel {
                self.reset();
                return Ok(Status::Unfinished);
            }
            let Some((leaving, bound)) = self.choose_leaving() else { return Ok(Status::Optimal) };
            if self.basis.objective > cutoff {
                return Ok(Status::Cutoff);
            }
            if left == 0 {
                return Ok(Status::Unfinished);
            }
            left -= 1;
            let (shortfall, before) = (bound - self.basis.values[leaving], self.work);
            self.load_tableau_row(leaving);
            self.load_rates(leaving);
            let Some(Candidate { variable, rate, ratio, .. }) = self.choose_entering(shortfall)
            else {
                self.keep_ray(leaving, shortfall);
                return Ok(Status::Infeasible);
            };
            let step = Exchange { leaving, entering: variable, pivot: rate };
            self.load_moves(variable);
            if self.is_stable(step) {
                self.pivot(step, bound, ratio.copysign(shortfall));
            } else if breakdowns < 3 {
                breakdowns += 1;
                self.invert(watch)?;
            } else {
                self.reset();
                return Ok(Status::Unfinished);
            }
            if before / WORK_BETWEEN_POLLS != self.work / WORK_BETWEEN_POLLS {
                watch.poll()?;
            }
        }
    }

    /// The basic variable that is furthest outside its bounds, with the bound that it misses.
    fn choose_leaving(&self) -> Option<(usize, f64)> {
        let (basis, mut best, mut best_score) = (&self.basis, None, 0.0);
        let mut consider = |variable: usize, bound: f64, gap: f64| {
            // One test that is seldom true is much faster than two that are hard to predict.
            let weight = basis.weights[variable];
            if gap * gap.abs() > best_score * weight && gap > PRIMAL_TOLERANCE {
                (best, best_score) = (Some((variable, bound)), gap * gap / weight);
            }
        };
        for column in basis.basic.iter().map(|&column| column as usize) {
            consider(column, self.lower[column], self.lower[column] - basis.values[column]);
            consider(column, self.upper[column], basis.values[column] - self.upper[column]);
        }
        for (row, (least, value)) in
            self.lower.iter().zip(&basis.values).enumerate().skip(self.width())
        {
            consider(row, *least, least - value);
        }
        best
    }

    /// Sets `rho` for a basic variable.
    pub(super) fn load_tableau_row(&mut self, variable: usize) {
        let (basis, sum) = (&self.basis, &mut self.scratch.sum);
        sum.clear();
        match variable.checked_sub(self.costs.len()) {
            None => sum.extend(basis.slot(variable).map(|slot| (slot, 1.0))),
            Some(row) => {
                let in_kernel = |&(column, a)| Some((basis.slot(column as usize)?, a));
                sum.extend(self.rows[row].iter().filter_map(in_kernel));
            }
        }
        basis.inverse.rates(sum, &mut self.scratch.rho);
    }

    fn load_rates(&mut self, leaving: usize) {
        let (width, Scratch { rho, rates, by_column, .. }) = (self.costs.len(), &mut self.scratch);
        rates.clear();
        let tight = self.basis.tight.iter().zip(&*rho);
        rates.extend(tight.filter(|(_, rho)| **rho != 0.0).map(|(&row, &rho)| (row, rho)));
        let own = (leaving >= width).then_some((leaving as u32, -1.0));
        for (row, rho) in rates.iter().copied().chain(own) {
            let terms = &self.rows[row as usize - width];
            terms.iter().for_each(|&(column, a)| by_column[column as usize] -= rho * a);
            self.work += (2 * terms.len() + self.basis.tight.len()) as u64;
        }
        self.work += 4 * (self.used.len() + self.rows.len()) as u64;
        self.basis.basic.iter().for_each(|&column| by_column[column as usize] = 0.0);
        for &column in &self.used {
            let rate = std::mem::take(&mut by_column[column as usize]);
            if rate.abs() > NOISE {
                rates.push((column, rate));
            }
        }
    }

    /// Passes whole groups of near ties while flipping them leaves part of the shortfall, and
    /// takes the largest pivot of the next group.
    fn choose_entering(&mut self, shortfall: f64) -> Option<Candidate> {
        let Scratch { rates, candidates, flips, .. } = &mut self.scratch;
        let range = |variable: usize| self.upper[variable] - self.lower[variable];
        candidates.clear();
        flips.clear();
        // The dual step cannot pass a variable that makes up the whole shortfall by itself.
        let (mut longest, sign) = (f64::MAX, shortfall.signum());
        for &(variable, rate) in &*rates {
            let variable = variable as usize;
            let side = 1.0 - 2.0 * f64::from(self.basis.values[variable] > self.lower[variable]);
            let (speed, room) = (side * sign * rate, side * self.basis.reduced[variable]);
            if room <= longest * speed && speed > PIVOT_TOLERANCE && range(variable) > 0.0 {
                let (ratio, limit) =
                    (room.max(0.0) / speed, (room.max(0.0) + DUAL_TOLERANCE) / speed);
                candidates.push(Candidate { variable, rate, ratio, limit });
                if speed * range(variable) >= shortfall.abs() {
                    longest = longest.min(limit);
                }
            }
        }
        candidates.retain(|candidate| candidate.ratio <= longest);
        candidates.sort_unstable_by(|a, b| a.ratio.total_cmp(&b.ratio));
        let (mut rest, mut missing) = (&candidates[..], shortfall.abs());
        loop {
            let mut limit = f64::INFINITY;
            let is_tied = |candidate: &&Candidate| {
                limit = limit.min(candidate.limit);
                candidate.ratio <= limit
            };
            let group;
            (group, rest) = rest.split_at(rest.iter().take_while(is_tied).count());
            let best = *group.iter().max_by(|a, b| a.rate.abs().total_cmp(&b.rate.abs()))?;
            missing -= group.iter().map(|c| c.rate.abs() * range(c.variable)).sum::<f64>();
            if missing <= PRIMAL_TOLERANCE {
                return Some(best);
            }
            flips.extend(group.iter().map(|candidate| candidate.variable));
        }
    }

    fn keep_ray(&mut self, leaving: usize, shortfall: f64) {
        let width = self.width();
        let tight = self.basis.tight.iter().zip(&self.scratch.rho);
        let ray = tight.map(|(&row, rho)| (row as usize - width, -rho * shortfall.signum()));
        self.ray.clear();
        self.ray.extend(ray.filter(|&(_, multiplier)| multiplier > DUAL_TOLERANCE));
        self.ray.extend(leaving.checked_sub(width).map(|row| (row, 1.0)));
    }

    pub(super) fn load_moves(&mut self, entering: usize) {
        let (width, basis, moves) = (self.costs.len(), &self.basis, &mut self.scratch.moves);
        match basis.slot(entering) {
            Some(slot) => moves.clone_from(&basis.inverse.lines[slot]),
            None => {
                let in_kernel =
                    |&(row, a): &(u32, f64)| Some((basis.slot(width + row as usize)?, -a));
                basis.inverse.apply(self.columns[entering].iter().filter_map(in_kernel), moves);
            }
        }
        moves.iter_mut().for_each(|step| *step = if step.abs() > NOISE { *step } else { 0.0 });
    }

    pub(super) fn load_row_moves(&mut self, entering: usize) {
        let Scratch { moves, overlaps, row_moves, .. } = &mut self.scratch;
        row_moves.clear();
        row_moves.resize(self.rows.len(), [0.0; 2]);
        let basic = self.basis.basic.iter().zip(moves.iter().zip(&*overlaps));
        let basic = basic.map(|(&column, (&step, &overlap))| (column as usize, step, overlap));
        let own = (entering < self.costs.len()).then_some((entering, 1.0, 0.0));
        for (column, step, overlap) in basic.chain(own) {
            if step != 0.0 || overlap.abs() > NOISE {
                self.work += 2 * self.columns[column].len() as u64;
                for &(row, a) in &self.columns[column] {
                    let sums = &mut row_moves[row as usize];
                    *sums = [sums[0] + a * step, sums[1] + a * overlap];
                }
            }
        }
    }

    /// Whether the pivot is the same when read from its column as from its row.
    fn is_stable(&self, Exchange { leaving, entering, pivot }: Exchange) -> bool {
        let speed = |column: usize| match self.basis.slot(column) {
            Some(slot) => self.scratch.moves[slot],
            None => f64::from(column == entering),
        };
        let again = match leaving.checked_sub(self.width()) {
            None => speed(leaving),
            Some(row) => self.rows[row].iter().map(|&(column, a)| a * speed(column as usize)).sum(),
        };
        (again - pivot).abs() <= 1e-6 * pivot.abs()
    }

    fn pivot(&mut self, step: Exchange, bound: f64, dual_step: f64) {
        let (width, Exchange { leaving, entering, pivot }) = (self.width(), step);
        while let Some(column) = self.scratch.flips.pop() {
            let (lower, upper) = (self.lower[column], self.upper[column]);
            self.shift(column, if self.basis.values[column] > lower { lower } else { upper });
        }
        self.settle();
        let Scratch { rho, moves, overlaps, .. } = &mut self.scratch;
        self.basis.inverse.eliminate(rho, moves, pivot, overlaps);
        self.load_row_moves(entering);

        let (basis, scratch) = (&mut self.basis, &self.scratch);
        let distance = (bound - basis.values[leaving]) / pivot;
        let weight = f64::from(leaving >= width) + scratch.rho.iter().map(|r| r * r).sum::<f64>();
        let reciprocal = 1.0 / pivot;
        let reweigh = |old: f64, speed: f64, overlap: f64| {
            let ratio = speed * reciprocal;
            old + ratio * (ratio * weight - 2.0 * overlap)
        };
        for (slot, column) in basis.basic.iter().map(|&column| column as usize).enumerate() {
            let (speed, overlap) = (scratch.moves[slot], scratch.overlaps[slot]);
            basis.values[column] += distance * speed;
            basis.objective += distance * speed * self.costs[column];
            basis.weights[column] = within(reweigh(basis.weights[column], speed, overlap), 1e-6);
        }
        let rows = basis.values[width..].iter_mut().zip(&mut basis.weights[width..]);
        for ((value, old), &[speed, overlap]) in rows.zip(&scratch.row_moves) {
            *value += distance * speed;
            *old = within(reweigh(*old, speed, overlap), 1.0);
        }
        if entering < width {
            basis.values[entering] += distance;
            basis.objective += distance * self.costs[entering];
        }
        for &(variable, rate) in &scratch.rates {
            basis.reduced[variable as usize] -= dual_step * rate;
        }
        (basis.reduced[entering], basis.reduced[leaving]) = (0.0, dual_step);
        basis.weights[entering] = within(weight / (pivot * pivot), 1e-6);
        basis.values[leaving] = bound;
        basis.exchange(step, width, &scratch.rho, &scratch.moves);
        basis.tight.iter().for_each(|&row| basis.values[row as usize] = self.lower[row as usize]);
        basis.age += 1;
    }
}

/// A weight that is finite and at least `least`, even for NaN, so that pricing skips no variable.
fn within(weight: f64, least: f64) -> f64 {
    let weight = if weight > least { weight } else { least };
    if weight < 1e30 { weight } else { 1e30 }
}
