//! The `enumerate` strategy: policies in order of cost, made as they are needed, each checked.
//!
//! The first valid one ends the search, so no superset of a cheaper valid policy is checked.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::search::Search;
use crate::{Policy, Stop};

/// A cheapest valid policy, if one fits the budget. That of all events must be valid.
pub(super) fn enumerate(search: &Search) -> Result<Option<Policy>, Stop> {
    let (variables, budget) = (&search.variables, search.budget());
    let (problems, watch) = (search.knowledge.problems, search.knowledge.watch);
    let grants = |&at: &usize| problems.event(variables.events[at]).clearance > 0;
    let mut order: Vec<usize> = (0..variables.events.len()).filter(grants).collect();
    order.sort_by_key(|&at| variables.costs[at]);
    let mut subsets = Subsets::new(order.iter().map(|&at| variables.costs[at]).collect());
    let mut account = watch.account();
    loop {
        let batch = subsets.by_ref().take(rayon::current_num_threads());
        let fits =
            |(units, _): &(u128, _)| budget.is_none_or(|most| variables.cost(*units) <= most);
        let policy = |(_, ranks): (_, Vec<usize>)| -> Policy {
            ranks
                .iter()
                .map(|&rank| variables.events[order[rank]])
                .chain(variables.base.iter())
                .collect()
        };
        let batch: Vec<Policy> = batch.filter(fits).map(policy).collect();
        let Some(first) = batch.first() else { return Ok(None) };
        search.raise_lower_bound_to(problems.cost(first));
        account.hold(subsets.queue.len() * (96 + 8 * first.len()))?;
        // What the finished checks found is kept even if another is stopped.
        let verdicts: Vec<_> = batch.par_iter().map(|policy| search.check(policy)).collect();
        let verdicts = verdicts.into_iter().collect::<Result<Vec<_>, _>>()?;
        if let Some(at) = verdicts.iter().position(|&valid| valid) {
            search.raise_lower_bound_to(problems.cost(&batch[at]));
            return Ok(Some(batch[at].clone()));
        }
    }
}

/// The subsets of a sorted list of costs, as positions with their total, cheapest first.
struct Subsets {
    costs: Vec<u128>,
    queue: BinaryHeap<Reverse<(u128, Vec<usize>)>>,
}

impl Subsets {
    fn new(costs: Vec<u128>) -> Self {
        Subsets { costs, queue: [Reverse((0, Vec::new()))].into() }
    }
}

impl Iterator for Subsets {
    type Item = (u128, Vec<usize>);

    /// Each subset comes from just one other, by adding the next position or moving on to it.
    fn next(&mut self) -> Option<Self::Item> {
        let Reverse((total, subset)) = self.queue.pop()?;
        let next = subset.last().map_or(0, |last| last + 1);
        if let Some(cost) = self.costs.get(next) {
            self.queue.push(Reverse((total + cost, [&subset[..], &[next]].concat())));
            if let Some((&last, rest)) = subset.split_last() {
                self.queue
                    .push(Reverse((total - self.costs[last] + cost, [rest, &[next]].concat())));
            }
        }
        Some((total, subset))
    }
}

#[cfg(test)]
mod tests {
    use super::Subsets;

    #[test]
    fn every_subset_comes_once_and_in_order_of_cost() {
        let costs = vec![1, 1, 2, 5, 5, 9];
        let mut all: Vec<_> = Subsets::new(costs.clone()).collect();
        assert!(all.is_sorted_by_key(|subset| subset.0));
        assert!(all.iter().all(|(total, at)| *total == at.iter().map(|&at| costs[at]).sum()));
        all.sort();
        all.dedup();
        assert_eq!(all.len(), 64);
    }
}
