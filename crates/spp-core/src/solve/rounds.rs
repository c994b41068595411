//! The `learn` strategy on a general net.
//!
//! A round is one branch-and-cut search, whose candidates get only a quick check. It ends with the
//! cheapest candidate that no attack was found for, whose cost is a lower bound. That one is then
//! checked to the end, beside a batch of others. If it is valid, it is optimal. So the long proofs
//! of validity are not spent on policies that a cheaper one replaces a moment later.

use rayon::prelude::*;

use super::ledger::Ledger;
use super::space::Space;
use crate::zero_one::{Bounds, Constraint, Judgement, Oracle, Solver};
use crate::{Cost, Policy, Stop};

/// Candidates in a batch. It does not depend on the threads, so neither do the candidates.
const BATCH: usize = 3;
/// A quick check gets this much work, and more with each candidate and round: the longer the
/// search, the more is lost if its last candidate turns out to have an attack.
const FIRST_EFFORT: u64 = 100_000;
const EFFORT_STEP: u64 = 20_000;

/// A cheapest valid policy of the space, or with a budget any that fits it.
pub(super) fn search(
    ledger: &mut Ledger,
    space: &Space,
    budget: Option<Cost>,
) -> Result<Option<Policy>, Stop> {
    let mut solver = Solver::new(&space.costs, ledger.watch);
    let mut bounds = Bounds { at_least: 0, at_most: budget.and_then(|budget| space.spare(budget)) };
    let mut judge = Judge {
        ledger,
        space,
        any_will_do: budget.is_some(),
        effort: FIRST_EFFORT,
        told: 0,
        best: None,
        misses: 0,
        skips: 0,
    };
    loop {
        judge.news().into_iter().for_each(|constraint| solver.add(constraint));
        let Some(cheapest) = solver.minimise(bounds, &mut judge)? else { break };
        if budget.is_none() {
            bounds.at_least = space.price(&cheapest);
            judge.bound(bounds.at_least);
        }
        if !judge.ledger.is_known_valid(&space.policy(&cheapest)) {
            let batch = batch(&mut solver, cheapest, judge.best.is_none());
            judge.check_batch(&batch, bounds)?;
        } else {
            judge.note_valid(&cheapest);
        }
        match judge.best {
            Some((price, _)) if budget.is_some() || price <= bounds.at_least => break,
            Some((price, _)) => bounds.at_most = Some(price - 1),
            None => {}
        }
        judge.effort = judge.effort.saturating_mul(4);
    }
    Ok(judge.best.map(|best| best.1))
}

/// The cheapest candidate, greedy repairs of it that each do without one of its events, and the
/// policy of all events while no valid one is known.
fn batch(solver: &mut Solver, cheapest: Vec<bool>, with_full: bool) -> Vec<Vec<bool>> {
    let mut batch = vec![cheapest.clone()];
    batch.extend(with_full.then(|| vec![true; cheapest.len()]).filter(|full| *full != cheapest));
    for variable in (0..cheapest.len()).filter(|&at| cheapest[at]).take(2 * BATCH) {
        let mut start = cheapest.clone();
        start[variable] = false;
        if batch.len() < BATCH {
            batch.extend(solver.repair(&start, &[variable]).filter(|other| !batch.contains(other)));
        }
    }
    batch
}

struct Judge<'s, 'a> {
    ledger: &'s mut Ledger<'a>,
    space: &'s Space,
    any_will_do: bool,
    /// The work that each engine may spend on a quick check.
    effort: u64,
    /// The number of lessons that the solver has been given.
    told: usize,
    /// The cheapest candidate proved valid, with its price.
    best: Option<(u128, Policy)>,
    /// Fractional points are passed over, more and more of them, while they yield no attack.
    misses: u32,
    skips: u32,
}

impl Judge<'_, '_> {
    fn news(&mut self) -> Vec<Constraint> {
        let first = std::mem::replace(&mut self.told, self.ledger.lessons.len());
        self.ledger.constraints(self.space, first).collect()
    }

    fn note_valid(&mut self, chosen: &[bool]) {
        let price = self.space.price(chosen);
        if self.best.as_ref().is_none_or(|best| price < best.0) {
            self.best = Some((price, self.space.policy(chosen)));
        }
    }

    /// Checks the first candidate to the end and the others quickly, all in parallel.
    fn check_batch(&mut self, batch: &[Vec<bool>], bounds: Bounds) -> Result<(), Stop> {
        let policies: Vec<Policy> = batch.iter().map(|chosen| self.space.policy(chosen)).collect();
        let (ledger, checker) = (&*self.ledger, self.ledger.checker()?);
        let check = |(at, policy): (usize, &Policy)| match at {
            0 => checker.attacks(policy).map(Some),
            _ if ledger.is_known_valid(policy) => Ok(None),
            _ => checker.attacks_within(policy, self.effort),
        };
        // From the back, so that a lone thread has the quick results before the long one.
        let found: Vec<_> = policies.par_iter().enumerate().rev().map(check).collect();
        for ((chosen, policy), found) in batch.iter().zip(&policies).rev().zip(found) {
            if let Some(attacks) = found?
                && self.ledger.record(policy, attacks)?
                && bounds.at_most.is_none_or(|most| self.space.price(chosen) <= most)
            {
                self.note_valid(chosen);
            }
        }
        Ok(())
    }
}

impl Oracle for Judge<'_, '_> {
    fn judge(&mut self, chosen: &[bool]) -> Result<Judgement, Stop> {
        self.effort = self.effort.saturating_add(EFFORT_STEP);
        let policy = self.space.policy(chosen);
        let found = match self.ledger.is_known_valid(&policy) {
            true => Some(Vec::new()),
            false => self.ledger.checker()?.attacks_within(&policy, self.effort)?,
        };
        tracing::debug!(cost = %self.ledger.problem.cost(&policy), policy = crate::certificate::name_events(self.ledger.problem, &policy).join(","), attacks = found.as_ref().map(Vec::len), "candidate");
        if let Some(attacks) = found {
            if !self.ledger.record(&policy, attacks)? {
                return Ok(Judgement::Reject(self.news()));
            }
            self.note_valid(chosen);
        }
        Ok(if self.any_will_do { Judgement::Enough } else { Judgement::Accept })
    }

    fn separate(&mut self, point: &[f64]) -> Result<Vec<Constraint>, Stop> {
        if self.skips > 0 {
            self.skips -= 1;
            return Ok(Vec::new());
        }
        let shares = self.space.events.iter().copied().zip(point.iter().copied());
        let shares = shares.chain(self.space.base.iter().map(|event| (event, 1.0)));
        let attacks = self.ledger.checker()?.attacks_on_shares(shares)?;
        if attacks.is_empty() {
            self.misses = (self.misses + 1).min(6);
            self.skips = (1 << self.misses) / 4;
        } else {
            self.misses /= 2;
            self.ledger.record(&Policy::new(), attacks)?;
        }
        Ok(self.news())
    }

    fn bound(&mut self, lower: u128) {
        self.ledger.raise(self.space.cost(lower));
    }
}
