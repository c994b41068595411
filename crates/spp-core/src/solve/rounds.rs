//! The `learn` strategy on a general net: rounds of an exact 0-1 solve and a batch of checks.

use super::ledger::Ledger;
use super::space::Space;
use crate::zero_one::{Bounds, Solver};
use crate::{Cost, Policy, Stop};

/// Candidates in a round. It does not depend on the threads, so neither do the candidates.
const BATCH: usize = 4;

/// A cheapest valid policy of the space, or with a budget any that fits it.
pub(super) fn search(
    ledger: &mut Ledger,
    space: &Space,
    budget: Option<Cost>,
) -> Result<Option<Policy>, Stop> {
    let mut solver = Solver::new(&space.costs, ledger.watch);
    let (mut known, mut best) = (0, None);
    let mut bounds = Bounds { at_least: 0, at_most: budget.and_then(|budget| space.spare(budget)) };
    let price = |chosen: &[bool]| -> u128 {
        space.costs.iter().zip(chosen).filter(|entry| *entry.1).map(|entry| entry.0).sum()
    };
    loop {
        ledger.constraints(space, known).for_each(|constraint| solver.add(constraint));
        known = ledger.lessons.len();
        let Some(cheapest) = solver.minimise(bounds, &mut ())? else { return Ok(best) };
        bounds.at_least = price(&cheapest);
        ledger.raise(space.cost(bounds.at_least));

        let mut batch = vec![cheapest.clone()];
        for variable in (0..cheapest.len()).filter(|&at| cheapest[at]).take(2 * BATCH) {
            let mut start = cheapest.clone();
            start[variable] = false;
            let other = solver.repair(&start, &[variable]).filter(|other| !batch.contains(other));
            batch.extend(
                other.filter(|other| bounds.at_most.is_none_or(|most| price(other) <= most)),
            );
        }
        batch.truncate(BATCH);
        if known > 0 && bounds.at_most.is_none() {
            batch.push(vec![true; cheapest.len()]);
        }
        let policies: Vec<Policy> = batch.iter().map(|chosen| space.policy(chosen)).collect();
        let unknown = policies.iter().filter(|policy| !ledger.is_known_valid(policy));
        ledger.check(&unknown.cloned().collect::<Vec<_>>())?;

        let valid = batch.iter().zip(policies).filter(|entry| ledger.is_known_valid(&entry.1));
        if let Some((cost, policy)) = valid.map(|(chosen, policy)| (price(chosen), policy)).min() {
            if budget.is_some() || cost == bounds.at_least {
                return Ok(Some(policy));
            }
            (best, bounds.at_most) = (Some(policy), Some(cost - 1));
        }
    }
}
