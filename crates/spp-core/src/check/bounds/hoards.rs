//! Keeps very many initial tokens out of the state equation's matrix.
//!
//! In the plain form of a problem with resets or groups, a run's first firings choose a copy of the
//! net and put the initial marking there. A place with 10^9 tokens then gives arcs of that weight,
//! *hoards*, and floats cannot tell such a matrix from its neighbours. So the rows of the places
//! that the ways of one choice fill alike are added up, with 10^9 times the row of the choice. The
//! heavy arcs cancel, and the tokens stand on the right-hand side, as they do in the given net. A
//! row that is still heavy throughout is divided.
//!
//! Every run solves any such sum of rows, so a wrong guess here only weakens the bound.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use num_integer::Integer;

use crate::check::sliced::{PlaceIx, SlicedNet};

/// An arc of this weight or more gives a hoard.
const HEAVY: u64 = 1 << 12;
/// The choice of a case comes before that of a phase.
const NESTED_CHOICES: u32 = 2;

/// What is done to the rows, which at first are those of the places.
#[derive(Default)]
pub struct RowChanges {
    sums: Vec<RowSum>,
    divisors: Vec<(PlaceIx, u64)>,
}

/// Adds a multiple of one row to another.
struct RowSum {
    into: PlaceIx,
    from: PlaceIx,
    times: u64,
    /// Whether the row that was added is then left out.
    replaces: bool,
}

impl RowChanges {
    /// Cancels the net's hoards in `rows`, whose terms are columns with their coefficients.
    pub fn make(net: &SlicedNet, rows: &mut IndexVec<PlaceIx, Vec<(usize, f64)>>) -> Self {
        let mut changes = RowChanges::default();
        if net.gains.entries().any(|(_, gain)| gain.1 >= HEAVY) {
            for choice in net.places().filter(|&place| net.initial[place] == 1) {
                hoards_after(net, choice, NESTED_CHOICES, &mut changes.sums);
            }
        }
        for sum in &changes.sums {
            let mut row: BTreeMap<usize, f64> = rows[sum.into].iter().copied().collect();
            for &(column, n) in &rows[sum.from] {
                *row.entry(column).or_default() += n * sum.times as f64;
            }
            rows[sum.into] = row.into_iter().filter(|term| term.1 != 0.0).collect();
            if sum.replaces {
                rows[sum.from].clear();
            }
        }
        for place in changes.sums.iter().map(|sum| sum.into) {
            let divisor = rows[place].iter().fold(0, |gcd, term| (term.1.abs() as u64).gcd(&gcd));
            if divisor >= HEAVY {
                rows[place].iter_mut().for_each(|term| term.1 /= divisor as f64);
                changes.divisors.push((place, divisor));
            }
        }
        changes
    }

    /// Does the same to the right-hand sides.
    pub fn apply(&self, sides: &mut [f64]) {
        for sum in &self.sums {
            sides[sum.into.index()] += sides[sum.from.index()] * sum.times as f64;
            if sum.replaces {
                sides[sum.from.index()] = 0.0;
            }
        }
        self.divisors.iter().for_each(|&(row, divisor)| sides[row.index()] /= divisor as f64);
    }

    /// Turns weights of the rows into weights of the places, all multiplied by the factor that it
    /// returns. `None` if they pass 64 bits.
    pub fn undo(&self, weights: &mut [u64]) -> Option<u64> {
        let mut factor = 1u64;
        for &(_, divisor) in self.divisors.iter().filter(|it| weights[it.0.index()] > 0) {
            factor = factor.checked_mul(divisor / divisor.gcd(&factor))?;
        }
        for weight in weights.iter_mut() {
            *weight = weight.checked_mul(factor)?;
        }
        self.divisors.iter().for_each(|&(row, divisor)| weights[row.index()] /= divisor);
        for sum in self.sums.iter().rev() {
            let own = if sum.replaces { 0 } else { weights[sum.from.index()] };
            let added = weights[sum.into.index()].checked_mul(sum.times)?;
            weights[sum.from.index()] = own.checked_add(added)?;
        }
        Some(factor)
    }
}

/// The rows that the token in `choice` stands for hoards in, whichever way it goes.
fn hoards_after(
    net: &SlicedNet,
    choice: PlaceIx,
    depth: u32,
    sums: &mut Vec<RowSum>,
) -> Vec<(PlaceIx, u64)> {
    let ways = net.consumers[choice].iter().map(|consumer| consumer.0);
    if depth == 0 || ways.clone().any(|way| net.pre[way] != [(choice, 1)]) {
        return Vec::new();
    }
    let mut hoards: Option<Vec<(PlaceIx, u64)>> = None;
    for way in ways {
        let mut own = Vec::new();
        for &(place, gain) in &net.gains[way] {
            match gain {
                1 => own.extend(hoards_after(net, place, depth - 1, sums)),
                HEAVY.. => own.push((place, gain)),
                _ => {}
            }
        }
        let first = hoards.get_or_insert_with(|| own.clone());
        for (&(into, _), (from, _)) in first.iter().zip(own).filter(|it| it.0.0 != it.1.0) {
            sums.push(RowSum { into, from, times: 1, replaces: true });
        }
    }
    let hoards = hoards.unwrap_or_default();
    sums.extend(hoards.iter().map(|&(into, times)| RowSum {
        into,
        from: choice,
        times,
        replaces: false,
    }));
    hoards
}
