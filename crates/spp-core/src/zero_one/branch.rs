//! Chooses the variable to branch on: by what branching on it gained before, and by trying it
//! while that is not known well.

use super::Solver;
use crate::Stop;
use crate::lp::{Basis, Status};

/// A variable is probed until each side has this many samples.
const RELIABLE: u32 = 4;
const PIVOTS_PER_PROBE: usize = 20;
/// The choice stands once this many candidates in a row have not beaten it.
const LOOKAHEAD: u32 = 6;
/// Probes may take this much of the simplex's work, and a fifth of the rest.
const FREE_WORK: u64 = 300_000;

/// The mean rise of the objective for each unit that a variable was moved down or up.
#[derive(Clone)]
pub(super) struct Pseudocosts {
    by_variable: Vec<[Mean; 2]>,
    overall: [Mean; 2],
    /// The simplex's work that went into probing.
    work: u64,
}

#[derive(Clone, Copy, Default)]
struct Mean {
    value: f64,
    samples: u32,
}

impl Pseudocosts {
    pub fn new(variables: usize) -> Self {
        Pseudocosts {
            by_variable: vec![Default::default(); variables],
            overall: Default::default(),
            work: 0,
        }
    }

    /// Notes that fixing a variable from `value` to `side` raised the objective by `rise`.
    pub fn record(&mut self, variable: usize, value: f64, side: bool, rise: f64) {
        let distance = (f64::from(side) - value).abs();
        if distance > 1e-4 {
            for means in [&mut self.by_variable[variable], &mut self.overall] {
                let mean = &mut means[usize::from(side)];
                mean.samples = (mean.samples + 1).min(1000);
                mean.value += (rise.max(0.0) / distance - mean.value) / f64::from(mean.samples);
            }
        }
    }

    /// A variable with no samples is taken to matter as much as it adds to the objective.
    fn rises(&self, variable: usize, value: f64, cost: f64) -> [f64; 2] {
        let prior = 2.0 * cost * value;
        [(0, value), (1, 1.0 - value)].map(|(side, distance)| {
            let own = self.by_variable[variable][side];
            distance
                * if own.samples > 0 {
                    own.value
                } else {
                    (self.overall[side].value + 1e-3) * prior
                }
        })
    }

    fn is_reliable(&self, variable: usize) -> bool {
        self.by_variable[variable].iter().all(|mean| mean.samples >= RELIABLE)
    }
}

/// A variable with the expected rise of the objective on each side.
#[derive(Clone, Copy)]
struct Split {
    variable: usize,
    rises: [f64; 2],
}

impl Split {
    fn score(&self) -> f64 {
        self.rises[0].max(1e-6) * self.rises[1].max(1e-6)
    }
}

impl Solver<'_> {
    /// The best of the `fractional` variables, of which there are some. The relaxation is solved,
    /// and is left as it was.
    pub(super) fn choose_split(
        &mut self,
        fractional: &[(usize, f64)],
        cutoff: f64,
    ) -> Result<usize, Stop> {
        let guess = |&(variable, value): &(usize, f64)| {
            let rises = self.pseudocosts.rises(variable, value, self.costs.floats()[variable]);
            (Split { variable, rises }, value)
        };
        let mut splits: Vec<_> = fractional.iter().map(guess).collect();
        splits.sort_by(|a, b| b.0.score().total_cmp(&a.0.score()));
        let (mut best, mut failures, mut saved) = (None::<Split>, 0, None);
        for (mut split, value) in splits {
            let before = self.relaxation.lp.work();
            let affordable = self.pseudocosts.work <= FREE_WORK + before / 5;
            if self.rules.probing && affordable && !self.pseudocosts.is_reliable(split.variable) {
                let saved = saved.get_or_insert_with(|| {
                    let mut basis = Basis::default();
                    self.relaxation.lp.save(&mut basis);
                    basis
                });
                for side in [false, true] {
                    let rise = self.probe(split.variable, side, cutoff, saved)?;
                    self.pseudocosts.record(split.variable, value, side, rise);
                    split.rises[usize::from(side)] = rise;
                }
                self.pseudocosts.work += self.relaxation.lp.work() - before;
            }
            if best.is_none_or(|best| split.score() > best.score()) {
                (best, failures) = (Some(split), 0);
            } else if failures == LOOKAHEAD {
                break;
            } else {
                failures += 1;
            }
        }
        Ok(best.map_or(fractional[0].0, |best| best.variable))
    }

    /// How far the objective rises in a few pivots when a free variable is fixed.
    fn probe(
        &mut self,
        variable: usize,
        side: bool,
        cutoff: f64,
        saved: &Basis,
    ) -> Result<f64, Stop> {
        let lp = &mut self.relaxation.lp;
        let before = lp.objective();
        lp.set_bounds(variable, f64::from(side), f64::from(side));
        let status = lp.solve(PIVOTS_PER_PROBE, cutoff, self.watch);
        let after = lp.objective().min(cutoff);
        lp.set_bounds(variable, 0.0, 1.0);
        lp.restore(saved);
        Ok(if status? == Status::Infeasible { cutoff.min(2.0 * before + 1.0) } else { after }
            - before)
    }
}
