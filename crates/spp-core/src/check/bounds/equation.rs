//! The state equation: how often must each transition fire, if order did not matter?
//!
//! Every run solves it, so its cheapest solution is a lower bound; see Murata, "Petri nets:
//! properties, analysis and applications" (1989). The linear program runs in floating point and
//! decides nothing. Its dual is rounded to an integer inequality, and only an inequality that
//! holds in exact arithmetic prunes.

use super::hoards::RowChanges;
use crate::check::sliced::{ChargedNet, Marking, PlaceIx, Start, Tokens, TransitionIx};
use crate::lp::{Lp, Status};
use crate::watch::Watch;

const PIVOTS_AT_ONCE: usize = 8;
const LARGEST_DENOMINATOR: f64 = 1e9;

/// The weighted sum of tokens grows by at most `scale` for each unit of Parikh clearance.
pub struct Inequality {
    pub weights: Vec<u64>,
    pub scale: u64,
    at_start: u128,
}

impl Inequality {
    /// `None` unless every usable transition respects it.
    fn if_valid(
        charged: ChargedNet,
        from: &Marking,
        weights: Vec<u64>,
        scale: u64,
    ) -> Option<Inequality> {
        let net = charged.net;
        let mut inequality = Inequality { weights, scale, at_start: 0 };
        inequality.at_start =
            inequality.weigh(from.iter_enumerated().map(|(place, &n)| (place, n)))?;
        for transition in net.transitions().filter(|&transition| charged.usable[transition]) {
            let allowed =
                u128::from(scale) * u128::from(charged.charges.of[transition].each_time());
            let most =
                inequality.weigh(net.losses[transition].iter().copied())?.checked_add(allowed)?;
            (inequality.weigh(net.gains[transition].iter().copied())? <= most).then_some(())?;
        }
        Some(inequality)
    }

    fn weigh(&self, mut tokens: impl Iterator<Item = (PlaceIx, u64)>) -> Option<u128> {
        tokens.try_fold(0u128, |sum, (place, count)| {
            sum.checked_add(u128::from(self.weights[place.index()]) * u128::from(count))
        })
    }

    /// Whether every run that covers `need` is charged at least `slack`. `Start::Initial` is the
    /// marking that the inequality was found for.
    pub fn refutes(&self, start: Start, need: &Tokens, slack: u64) -> bool {
        let at_start = match start {
            Start::Initial => Some(self.at_start),
            Start::At(marking, marked) => {
                self.weigh(marked.iter().map(|&place| (place, marking[place])))
            }
        };
        let most = at_start
            .and_then(|sum| sum.checked_add(u128::from(self.scale) * u128::from(slack - 1)));
        self.weigh(need.iter().copied()).zip(most).is_some_and(|(weight, most)| weight > most)
    }
}

pub enum Solved {
    /// No run covers the need cheaply enough.
    Refuted(Inequality),
    /// These counts, perhaps fractions, solve the equation.
    Firings(Vec<(TransitionIx, f64)>),
    /// The work ran out. Asking again carries on.
    Unfinished,
    Failed,
}

pub struct StateEquation<'a> {
    charged: ChargedNet<'a>,
    watch: &'a Watch<'a>,
    lp: Lp,
    /// The transition of each column. Row `s` is place `s`, but for the `changes`.
    transitions: Vec<TransitionIx>,
    changes: RowChanges,
    least: Vec<f64>,
}

impl<'a> StateEquation<'a> {
    pub fn new(charged: ChargedNet<'a>, watch: &'a Watch<'a>) -> Self {
        let net = charged.net;
        let transitions: Vec<TransitionIx> =
            net.transitions().filter(|&transition| charged.usable[transition]).collect();
        let mut rows = net.per_place(Vec::new());
        for (column, &transition) in transitions.iter().enumerate() {
            net.gains[transition]
                .iter()
                .for_each(|&(place, n)| rows[place].push((column, n as f64)));
            net.losses[transition]
                .iter()
                .for_each(|&(place, n)| rows[place].push((column, -(n as f64))));
        }
        let changes = RowChanges::make(net, &mut rows);
        let mut lp = Lp::new(
            transitions.iter().map(|&r| charged.charges.of[r].each_time() as f64).collect(),
        );
        let least: Vec<f64> = net.initial.iter().map(|&tokens| -(tokens as f64)).collect();
        for (row, &least) in rows.into_iter().zip(&least) {
            lp.add_row(row, least);
        }
        StateEquation { charged, watch, lp, transitions, changes, least }
    }

    /// Solves for the least charge that covers `need` from `from`, adding to `work` up to `until`.
    pub fn solve(
        &mut self,
        (from, need, slack): (&Marking, &Tokens, u64),
        work: &mut u64,
        until: u64,
    ) -> Solved {
        self.ask_for(from, need);
        *work += from.len() as u64;
        let (multipliers, unit) = loop {
            let before = self.lp.work();
            let cutoff = (slack - 1) as f64 + 0.2;
            // The portfolio sees for itself that a limit was reached.
            let Ok(status) = self.lp.solve(PIVOTS_AT_ONCE, cutoff, self.watch) else {
                return Solved::Failed;
            };
            *work += 100 + (self.lp.work() - before) / 2;
            match status {
                Status::Unfinished if *work < until => {}
                Status::Unfinished => return Solved::Unfinished,
                Status::Optimal if self.lp.objective() < (slack - 1) as f64 + 0.01 => {
                    let values = self.lp.values().iter().copied();
                    let counts = self.transitions.iter().copied().zip(values);
                    return Solved::Firings(counts.filter(|count| count.1 > 1e-6).collect());
                }
                Status::Optimal | Status::Cutoff => break (self.lp.duals(), 1),
                Status::Infeasible => break (normalised(self.lp.ray()), 0),
            }
        };
        *work += 2 * self.charged.net.size();
        self.round(from, &multipliers, unit)
            .filter(|found| found.refutes(Start::Initial, need, slack))
            .map_or(Solved::Failed, Solved::Refuted)
    }

    /// Sets the right-hand sides.
    fn ask_for(&mut self, from: &Marking, need: &Tokens) {
        let mut sides: Vec<f64> = from.iter().map(|&tokens| -(tokens as f64)).collect();
        need.iter().for_each(|&(place, count)| sides[place.index()] += count as f64);
        self.changes.apply(&mut sides);
        for (row, least) in sides.into_iter().enumerate() {
            if std::mem::replace(&mut self.least[row], least) != least {
                self.lp.set_least(row, least);
            }
        }
    }

    /// Makes whole weights of the multipliers of the rows, if the inequality then holds exactly.
    fn round(&self, from: &Marking, multipliers: &[(usize, f64)], unit: u64) -> Option<Inequality> {
        let denominator = common_denominator(multipliers)?;
        let mut weights = vec![0; from.len()];
        for &(row, multiplier) in multipliers {
            weights[row] = (multiplier * denominator).round() as u64;
        }
        let scale = self.changes.undo(&mut weights)?.checked_mul(unit * denominator as u64)?;
        Inequality::if_valid(self.charged, from, weights, scale)
    }

    pub fn bytes(&self) -> usize {
        self.lp.bytes()
    }
}

/// The same direction, with 1 as the smallest multiplier that is not noise.
fn normalised(ray: &[(usize, f64)]) -> Vec<(usize, f64)> {
    let largest = ray.iter().fold(0.0, |largest, entry| entry.1.max(largest));
    let real = ray.iter().filter(|entry| entry.1 > 1e-9 * largest);
    let smallest = real.clone().fold(largest, |smallest, entry| entry.1.min(smallest));
    real.map(|&(row, multiplier)| (row, multiplier / smallest)).collect()
}

/// A small whole number that makes every multiplier nearly whole, by continued fractions.
fn common_denominator(multipliers: &[(usize, f64)]) -> Option<f64> {
    multipliers.iter().try_fold(1.0, |common: f64, &(_, multiplier)| {
        let value = multiplier * common;
        let (mut rest, mut denominator, mut previous) = (value, 1.0, 0.0);
        while (value * denominator - (value * denominator).round()).abs() > 1e-5 {
            rest = 1.0 / rest.fract();
            (denominator, previous) = (rest.floor() * denominator + previous, denominator);
            (common * denominator <= LARGEST_DENOMINATOR).then_some(())?;
        }
        Some(common * denominator)
    })
}
