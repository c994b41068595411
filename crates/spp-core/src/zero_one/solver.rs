//! The questions that the 0-1 solver answers, and the trees that it gives each thread.

use super::greedy;
use super::program::Program;
use super::proof::Refutation;
use super::queue::Queue;
use super::request::{Bounds, Checks, Constraint};
use super::traversal::Traversal;
use super::tree::{Caller, Tree};
use super::worker::Worker;
use crate::watch::Watch;

/// A covering problem that grows. Its rows, basis and statistics stay from one search to the next.
pub(crate) struct Solver<'a> {
    pub(super) program: Program<'a>,
}

impl<'a> Solver<'a> {
    /// A problem with one variable for each cost. The costs add up to less than 2^127.
    pub fn new(costs: &[u128], checks: Checks, watch: &'a Watch<'a>) -> Self {
        Solver { program: Program { checks, ..Program::new(costs, watch) } }
    }

    /// One that only proves, in one search on one thread: see [`Solver::into_refutation`].
    pub fn recording(costs: &[u128], watch: &'a Watch<'a>) -> Self {
        Solver { program: Program::recording(costs, watch) }
    }

    /// Adds constraints for good.
    pub fn add(&mut self, constraints: impl IntoIterator<Item = Constraint>) {
        self.program.add(constraints, true);
    }

    /// Begins to look for the cheapest solution within `bounds`.
    pub fn minimise(&mut self, bounds: Bounds) -> Minimisation<'_, 'a> {
        Minimisation::new(&mut self.program, bounds)
    }

    /// The proof that there is no solution within the bounds, if it has recorded a search that
    /// found none.
    pub fn into_refutation(self) -> Refutation {
        self.program.log.finish()
    }

    /// Greedily adds to `start` until every constraint is met, and then drops what they can spare,
    /// from `start` too. It adds nothing that is `banned`, and fails if that leaves no way.
    pub fn repair(&mut self, start: &[bool], banned: &[usize]) -> Option<Vec<bool>> {
        let mut prices = self.program.costs.floats().to_vec();
        banned.iter().for_each(|&variable| prices[variable] = f64::INFINITY);
        loop {
            let chosen = greedy::repair(&self.program.pool, start, &prices)?;
            if !self.program.pool.wake(&chosen) {
                return Some(chosen);
            }
        }
    }
}

/// One search for a cheapest solution. Its caller takes the trees, and resumes each to its end.
pub(crate) struct Minimisation<'s, 'a> {
    program: &'s mut Program<'a>,
    queue: Queue,
    /// The programs of the trees that share the search.
    copies: Vec<Program<'a>>,
}

impl<'s, 'a> Minimisation<'s, 'a> {
    fn new(program: &'s mut Program<'a>, bounds: Bounds) -> Self {
        Minimisation { queue: Queue::new(&program.costs, bounds), program, copies: Vec::new() }
    }

    /// A tree that searches everything.
    pub fn whole(&mut self) -> Tree<'_> {
        search(self.program, &self.queue, u64::MAX)
    }

    /// A tree that ends once the search is worth the other threads of the pool, if there are any.
    pub fn beginning(&mut self) -> Tree<'_> {
        let until = self.program.work() + 10 * self.program.techniques.patience;
        let is_alone = rayon::current_num_threads() == 1;
        search(self.program, &self.queue, if is_alone { u64::MAX } else { until })
    }

    /// The next trees, one for each thread of the pool, while anything is left to search. The first
    /// must not wait for the others. Which of several optima they find can differ from run to run.
    pub fn shared(&mut self) -> Option<Vec<Tree<'_>>> {
        let Minimisation { program, queue, copies } = self;
        let (queue, threads) = (&*queue, rayon::current_num_threads());
        if !queue.is_open() {
            return None;
        } else if !queue.is_at_root() || program.checks == Checks::Dear {
            *copies = vec![program.clone(); threads];
            return Some(copies.iter_mut().map(|copy| search(copy, queue, u64::MAX)).collect());
        }
        // The root cannot be shared, so the other threads improve the incumbent meanwhile. They then
        // start again from this program, which has learnt the root's constraints.
        *copies = vec![program.clone(); threads - 1];
        let root =
            Tree::new(|caller| async { traversal(program, queue, caller).finish_root().await });
        let helpers = copies.iter_mut().map(|copy| {
            Tree::new(|caller| async { traversal(copy, queue, caller).improve_beside_root().await })
        });
        Some([root].into_iter().chain(helpers.map(Tree::into_helper)).collect())
    }

    /// The cheapest solution that the trees have found.
    pub fn into_incumbent(self) -> Option<Vec<bool>> {
        self.queue.incumbent()
    }
}

/// A tree that searches until the program's work reaches `until`.
fn search<'s>(program: &'s mut Program, queue: &'s Queue, until: u64) -> Tree<'s> {
    Tree::new(|caller| async move { traversal(program, queue, caller).search(until).await })
}

fn traversal<'s, 'a>(
    program: &'s mut Program<'a>,
    queue: &'s Queue,
    caller: Caller,
) -> Traversal<'s, 'a> {
    let subsolver = |program: &mut Program, bounds| {
        let mut minimisation = Minimisation::new(program, bounds);
        minimisation.whole().finish()?;
        Ok(minimisation.into_incumbent())
    };
    Traversal::new(Worker::new(program, queue, caller, subsolver))
}
