//! Good solutions of a list of constraints, without a proof that they are the best.

use super::exact::Costs;
use super::greedy;
use super::local_search::LocalSearch;
use super::pool::Pool;
use super::request::Constraint;
use super::row::Row;

/// A covering problem that grows, with the heuristics of the solver and none of its tree.
pub(crate) struct Heuristic {
    costs: Costs,
    pool: Pool,
    searches: u64,
}

impl Heuristic {
    /// A problem with one variable for each cost. The costs add up to less than 2^127.
    pub fn new(costs: &[u128]) -> Self {
        Heuristic { costs: Costs::new(costs), pool: Pool::new(costs.len()), searches: 0 }
    }

    pub fn add(&mut self, constraint: &Constraint) {
        self.pool.insert(Row::of(constraint), true, || 0);
    }

    /// Greedily adds to `start` until every constraint is met, and then drops what they can spare,
    /// from `start` too. It adds nothing that is `banned`, and fails if that leaves no way.
    pub fn repair(&self, start: &[bool], banned: &[usize]) -> Option<Vec<bool>> {
        let mut prices = self.costs.floats().to_vec();
        banned.iter().for_each(|&variable| prices[variable] = f64::INFINITY);
        greedy::repair(&self.pool, start, &prices)
    }

    /// Searches near `start` for a solution that costs at most `at_most`, for about `work`
    /// multiplications. Each call takes other random steps.
    pub fn search_near(&mut self, start: &[bool], at_most: u128, work: u64) -> Option<Vec<bool>> {
        self.searches += 1;
        let mut search = LocalSearch::new(start.to_vec(), &self.costs, self.searches);
        let found = search.advance(&self.pool, &self.costs, at_most / self.costs.factor(), work);
        (found && self.pool.violated(&search.chosen).is_empty()).then_some(search.chosen)
    }
}
