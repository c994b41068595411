//! The state equation, as a linear program: how often must each rule fire, if order did not matter?
//!
//! The program runs in floating point and decides nothing. Its dual is rounded to an integer
//! inequality, and only an inequality that passes an exact check prunes.

use super::Start;
use crate::check::engine::Task;
use crate::check::system::{Marking, Rule, Slot, Tokens};
use crate::lp::{Lp, Status};

const PIVOTS_AT_ONCE: usize = 8;
const LARGEST_DENOMINATOR: f64 = 1e9;

/// The weighted sum of tokens grows by at most `scale` for each unit of Parikh clearance.
pub struct Inequality {
    pub weights: Vec<u64>,
    pub scale: u64,
    at_start: u128,
}

impl Inequality {
    /// `None` unless every usable rule respects it.
    fn checked(task: &Task, from: &Marking, weights: Vec<u64>, scale: u64) -> Option<Inequality> {
        let system = task.system;
        let mut inequality = Inequality { weights, scale, at_start: 0 };
        inequality.at_start =
            inequality.weigh(from.iter_enumerated().map(|(slot, &n)| (slot, n)))?;
        for rule in system.rules().filter(|&rule| task.usable[rule]) {
            let allowed = u128::from(scale) * u128::from(task.charges.of[rule].each_time());
            let most =
                inequality.weigh(system.losses[rule].iter().copied())?.checked_add(allowed)?;
            (inequality.weigh(system.gains[rule].iter().copied())? <= most).then_some(())?;
        }
        Some(inequality)
    }

    fn weigh(&self, mut tokens: impl Iterator<Item = (Slot, u64)>) -> Option<u128> {
        tokens.try_fold(0u128, |sum, (slot, count)| {
            sum.checked_add(u128::from(self.weights[slot.index()]) * u128::from(count))
        })
    }

    /// Whether every run that covers `need` is charged at least `slack`. `Start::Initial` is the
    /// marking that the inequality was found for.
    pub fn refutes(&self, start: Start, need: &Tokens, slack: u64) -> bool {
        let at_start = match start {
            Start::Initial => Some(self.at_start),
            Start::At(marking, marked) => {
                self.weigh(marked.iter().map(|&slot| (slot, marking[slot])))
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
    Firings(Vec<(Rule, f64)>),
    /// The work ran out. Asking again carries on.
    Unfinished,
    Failed,
}

pub struct Equation {
    lp: Lp,
    /// The rule of each column. Row `s` is slot `s`.
    rules: Vec<Rule>,
    least: Vec<f64>,
}

impl Equation {
    pub fn new(task: &Task) -> Equation {
        let system = task.system;
        let rules: Vec<Rule> = system.rules().filter(|&rule| task.usable[rule]).collect();
        let mut rows = system.per_slot(Vec::new());
        for (column, &rule) in rules.iter().enumerate() {
            system.gains[rule].iter().for_each(|&(slot, n)| rows[slot].push((column, n as f64)));
            system.losses[rule]
                .iter()
                .for_each(|&(slot, n)| rows[slot].push((column, -(n as f64))));
        }
        let mut lp =
            Lp::new(rules.iter().map(|&r| task.charges.of[r].each_time() as f64).collect());
        let least: Vec<f64> = system.initial.iter().map(|&tokens| -(tokens as f64)).collect();
        for (row, &least) in rows.into_iter().zip(&least) {
            lp.add_row(row, least);
        }
        Equation { lp, rules, least }
    }

    /// Solves for the least charge that covers `need` from `from`, adding to `work` up to `until`.
    pub fn solve(
        &mut self,
        task: &Task,
        (from, need, slack): (&Marking, &Tokens, u64),
        work: &mut u64,
        until: u64,
    ) -> Solved {
        let mut wanted = need.iter().peekable();
        for (slot, &tokens) in from.iter_enumerated() {
            let count = wanted.next_if(|entry| entry.0 == slot).map_or(0, |entry| entry.1);
            let least = count as f64 - tokens as f64;
            if std::mem::replace(&mut self.least[slot.index()], least) != least {
                self.lp.set_least(slot.index(), least);
            }
        }
        *work += from.len() as u64;
        let (multipliers, unit) = loop {
            let before = self.lp.work();
            let cutoff = (slack - 1) as f64 + 0.2;
            // The portfolio sees for itself that a limit was reached.
            let Ok(status) = self.lp.solve(PIVOTS_AT_ONCE, cutoff, task.watch) else {
                return Solved::Failed;
            };
            *work += 100 + (self.lp.work() - before) / 2;
            match status {
                Status::Unfinished if *work < until => {}
                Status::Unfinished => return Solved::Unfinished,
                Status::Optimal if self.lp.objective() < (slack - 1) as f64 + 0.01 => {
                    let counts = self.rules.iter().copied().zip(self.lp.values().iter().copied());
                    return Solved::Firings(counts.filter(|count| count.1 > 1e-6).collect());
                }
                Status::Optimal | Status::Cutoff => break (self.lp.duals(), 1),
                Status::Infeasible => break (normalised(self.lp.ray()), 0),
            }
        };
        *work += 2 * task.system.size();
        let inequality = common_denominator(&multipliers).and_then(|denominator| {
            let mut weights = task.system.per_slot(0);
            for &(row, multiplier) in &multipliers {
                weights[Slot::new(row)] = (multiplier * denominator).round() as u64;
            }
            Inequality::checked(task, from, weights.raw, unit * denominator as u64)
        });
        inequality
            .filter(|found| found.refutes(Start::Initial, need, slack))
            .map_or(Solved::Failed, Solved::Refuted)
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
