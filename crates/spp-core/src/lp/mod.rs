//! A warm-started dual simplex in floating point. It guides searches and decides nothing.
//!
//! It minimises `c·x` with `c ≥ 0`, subject to rows `a·x ≥ b` and `lower ≤ x ≤ upper`. The basis
//! in which no row is tight is then dual feasible, so there is no first phase, and every edit
//! keeps the last basis as the next start.
//!
//! A row's activity is a variable like any other, numbered after the columns.

mod basis;
mod inverse;
mod simplex;
#[cfg(test)]
mod tests;

pub(crate) use self::basis::Basis;
use self::simplex::Scratch;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// The values meet every row and bound.
    Optimal,
    /// No values do; [`Lp::ray`] says why.
    Infeasible,
    /// The objective passed the cutoff; [`Lp::duals`] says why.
    Cutoff,
    /// The pivots ran out or the arithmetic broke down. Another solve carries on.
    Unfinished,
}

/// A linear program with its current basis.
#[derive(Clone)]
pub(crate) struct Lp {
    /// A solve gives up on more tight rows than this. At first it is 4096, which take 128 MiB.
    pub largest_kernel: usize,
    costs: Vec<f64>,
    /// The costs, each raised by a different trifle so that ratio tests have no ties.
    perturbed: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    rows: Vec<Vec<(u32, f64)>>,
    columns: Vec<Vec<(u32, f64)>>,
    /// The columns that some row mentions.
    used: Vec<u32>,
    entries: usize,
    basis: Basis,
    scratch: Scratch,
    ray: Vec<(usize, f64)>,
    work: u64,
}

impl Lp {
    /// A program with no rows and one column in `[0, ∞)` for each cost. No cost may be negative.
    pub fn new(costs: Vec<f64>) -> Self {
        let width = costs.len();
        let perturb = |(column, cost): (usize, &f64)| {
            let noise = (column as f64 * 0.618_033_988_749_895).fract();
            cost + (1.0 + cost) * (1.0 + noise * (1.0 + noise)) * 1e-7
        };
        let perturbed: Vec<f64> = costs.iter().enumerate().map(perturb).collect();
        Lp {
            largest_kernel: 4096,
            basis: Basis::new(&perturbed),
            scratch: Scratch::new(width),
            costs,
            perturbed,
            lower: vec![0.0; width],
            upper: vec![f64::INFINITY; width],
            rows: Vec::new(),
            columns: vec![Vec::new(); width],
            used: Vec::new(),
            entries: 0,
            ray: Vec::new(),
            work: 0,
        }
    }

    /// Appends the row `terms·x ≥ least` and returns its number. No column may come twice.
    pub fn add_row(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, least: f64) -> usize {
        let row = self.rows.len();
        let terms: Vec<_> = terms.into_iter().map(|(column, a)| (column as u32, a)).collect();
        self.settle();
        let activity = terms.iter().map(|&(column, a)| a * self.values()[column as usize]).sum();
        self.rows.push(terms);
        self.index_row(row);
        self.lower.push(least);
        self.upper.push(f64::INFINITY);
        self.load_tableau_row(self.width() + row);
        let weight = 1.0 + self.scratch.rho.iter().map(|rho| rho * rho).sum::<f64>();
        self.basis.push_row(activity, weight.min(1e30));
        row
    }

    /// Removes the rows that `keep` refuses, and renumbers the others in order. Removing a tight
    /// row loses the warm start.
    pub fn retain_rows(&mut self, keep: impl FnMut(usize) -> bool) {
        let kept: Vec<bool> = (0..self.rows.len()).map(keep).collect();
        if (0..kept.len()).any(|row| !kept[row] && self.is_tight(row)) {
            self.reset();
        }
        let width = self.width();
        retain_from(&mut self.rows, 0, &kept);
        retain_from(&mut self.lower, width, &kept);
        retain_from(&mut self.upper, width, &kept);
        self.basis.retain_rows(width, &kept);
        self.used.drain(..).for_each(|column| self.columns[column as usize].clear());
        self.entries = 0;
        (0..self.rows.len()).for_each(|row| self.index_row(row));
    }

    /// Sets a column's bounds. `lower` is finite and not above `upper`.
    pub fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        (self.lower[column], self.upper[column]) = (lower, upper);
        if self.is_basic(column) {
            return;
        }
        let wants_upper = self.basis.reduced[column] < -simplex::DUAL_TOLERANCE;
        match (wants_upper, upper.is_finite()) {
            (true, true) => self.shift(column, upper),
            (true, false) => self.reset(),
            (false, _) => self.shift(column, lower),
        }
    }

    /// Sets a row's right-hand side, which is finite.
    pub fn set_least(&mut self, row: usize, least: f64) {
        let variable = self.width() + row;
        self.lower[variable] = least;
        if self.is_tight(row) {
            self.shift(variable, least);
        }
    }

    /// The columns' values after a solve.
    pub fn values(&self) -> &[f64] {
        &self.basis.values[..self.width()]
    }

    /// `c·x` after a solve. If the solve ended early, this estimates the optimum from below.
    pub fn objective(&self) -> f64 {
        self.basis.objective
    }

    /// Whether the basis holds the row at its right-hand side.
    pub fn is_tight(&self, row: usize) -> bool {
        self.basis.slot(self.width() + row).is_some()
    }

    /// The rows whose dual value is positive, with that value, for the costs as they were given.
    pub fn duals(&self) -> Vec<(usize, f64)> {
        let duals = self.duals_for(&self.costs);
        let rows = self.basis.tight.iter().map(|&variable| variable as usize - self.width());
        rows.zip(duals).filter(|&(_, dual)| dual > 1e-11).collect()
    }

    /// After [`Status::Infeasible`]: rows with positive multipliers, whose sum no values within
    /// the bounds can meet.
    pub fn ray(&self) -> &[(usize, f64)] {
        &self.ray
    }

    /// Copies the basis, to return to it after trying other bounds.
    pub fn save(&self, into: &mut Basis) {
        into.copy_from(&self.basis);
    }

    /// Returns to a saved basis. The rows and bounds must be as they were when it was saved.
    pub fn restore(&mut self, saved: &Basis) {
        self.basis.copy_from(saved);
    }

    /// Roughly the multiplications done so far: a clock that is the same in every run.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Roughly the memory held.
    pub fn bytes(&self) -> usize {
        32 * self.entries + 128 * self.lower.len() + 12 * self.basis.tight.len().pow(2)
    }

    fn width(&self) -> usize {
        self.costs.len()
    }

    fn is_basic(&self, variable: usize) -> bool {
        self.basis.slot(variable).is_some() == (variable < self.width())
    }

    fn index_row(&mut self, row: usize) {
        self.entries += self.rows[row].len();
        for &(column, a) in &self.rows[row] {
            let entries = &mut self.columns[column as usize];
            if entries.is_empty() {
                self.used.push(column);
            }
            entries.push((row as u32, a));
        }
    }
}

/// Keeps the first `start` items, and those after them that `kept` marks.
fn retain_from<T>(items: &mut Vec<T>, start: usize, kept: &[bool]) {
    let mut marks = std::iter::repeat_n(&true, start).chain(kept);
    items.retain(|_| marks.next() == Some(&true));
}
