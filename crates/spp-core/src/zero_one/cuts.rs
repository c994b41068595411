//! Picks the rows that cut a fractional point off, rounding each as suits the point.
//!
//! Complementing the variables near 1 and dividing by the right-hand side gives a knapsack cover
//! inequality. Smaller divisors give lifted covers and bounds on the number of variables.

use super::Solver;
use super::row::{Rounding, Row};

/// A cut must miss this share of its right-hand side.
const LEAST_VIOLATION: f64 = 0.01;
/// A round adds this many cuts, and more if the relaxation is large.
const CUTS_IN_A_ROUND: usize = 12;
/// Only variables above this value are complemented.
const HIGH: f64 = 0.3;
/// How many divisors, and how many sets to complement, are tried on one row.
const CHOICES: usize = 4;

/// A way to round one row of the pool. A divisor of 1 leaves it as it is.
struct Recipe {
    row: usize,
    /// How many of the variables with the highest values are complemented.
    complemented: usize,
    divisor: u64,
    /// The square of the distance from the point to the cut.
    depth: f64,
}

/// A term whose variable is above 0.
#[derive(Clone, Copy)]
struct Term {
    variable: u32,
    gain: u64,
    value: f64,
}

impl Solver<'_> {
    /// Adds the deepest cuts from these rows of the pool to the relaxation, and counts them.
    pub(super) fn cut(&mut self, point: &[f64], rows: impl IntoIterator<Item = usize>) -> usize {
        let (mut support, mut recipes) = (Vec::new(), Vec::new());
        for index in rows {
            let row = self.pool.row(index);
            load_support(row, point, &mut support);
            recipes.extend(best_recipe(index, row, &support, self.rules.cuts));
        }
        recipes.sort_by(|a, b| b.depth.total_cmp(&a.depth));
        let before = self.relaxation.rows().len();
        let mut recipes = recipes.into_iter().take(4 * CUTS_IN_A_ROUND + before / 2);
        while self.relaxation.rows().len() < before + CUTS_IN_A_ROUND + before / 8
            && let Some(recipe) = recipes.next()
        {
            let row = self.pool.row(recipe.row);
            load_support(row, point, &mut support);
            let mut complemented: Vec<u32> =
                support[..recipe.complemented].iter().map(|term| term.variable).collect();
            complemented.sort_unstable();
            let Some(mut cut) = row.round(&complemented, recipe.divisor) else { continue };
            let added = &self.relaxation.rows()[before..];
            if added.iter().all(|other| other.content() != cut.content()) {
                cut.id = match recipe.divisor {
                    1 => row.id,
                    divisor => self.log.derived(&[(row.id, 1)], &complemented, divisor),
                };
                self.relaxation.add(cut);
                self.pool.touch(recipe.row);
            }
        }
        self.relaxation.rows().len() - before
    }
}

fn load_support(row: &Row, point: &[f64], support: &mut Vec<Term>) {
    let term = |&(variable, gain)| Term { variable, gain, value: point[variable as usize] };
    support.clear();
    support.extend(row.terms.iter().map(term).filter(|term| term.value > 1e-6));
    support.sort_unstable_by(|a, b| b.value.total_cmp(&a.value));
}

fn best_recipe(index: usize, row: &Row, support: &[Term], may_round: bool) -> Option<Recipe> {
    let mut best: Option<Recipe> = None;
    let mut attempt = |complemented: usize, rest: u64, divisor: u64| {
        let Some(rounding) = Rounding::new(rest, divisor) else { return };
        let (flipped, plain) = support.split_at(complemented);
        let (mut least, mut activity) = (rounding.plain(rest), 0.0);
        for term in flipped {
            let gain = rounding.complemented(term.gain);
            least += gain;
            activity += gain as f64 * term.value;
        }
        let gain = |a: u64| rounding.plain(a).min(least) as f64;
        activity += plain.iter().map(|term| gain(term.gain) * term.value).sum::<f64>();
        let violation = least as f64 - activity;
        if violation > LEAST_VIOLATION * least as f64 {
            let length: f64 = row.terms.iter().map(|term| gain(term.1).powi(2)).sum();
            let depth = violation * violation / length;
            if best.as_ref().is_none_or(|best| depth > best.depth) {
                best = Some(Recipe { row: index, complemented, divisor, depth });
            }
        }
    };
    attempt(0, row.least, 1);
    if may_round && row.least > 1 {
        let mut divisors = [row.least; CHOICES];
        let mut count = 1;
        for term in support {
            if term.gain > 1 && count < divisors.len() && !divisors[..count].contains(&term.gain) {
                divisors[count] = term.gain;
                count += 1;
            }
        }
        let (mut complemented, mut rest) = (0, row.least);
        while let Some(next) =
            support.get(complemented).filter(|it| it.value > HIGH && it.gain < rest)
        {
            (complemented, rest) = (complemented + 1, rest - next.gain);
        }
        for _ in 0..CHOICES {
            for &divisor in divisors[..count].iter().filter(|&&divisor| rest % divisor != 0) {
                attempt(complemented, rest, divisor);
            }
            let Some(fewer) = complemented.checked_sub(1) else { break };
            (complemented, rest) = (fewer, rest + support[fewer].gain);
        }
    }
    best
}
