//! One thread of a search: how it checks candidates, and what it tells and hears.

use super::program::Program;
use super::queue::Queue;
use super::request::{Bounds, Checks, Request};
use super::tree::Caller;
use crate::Stop;

/// Finds the cheapest solution of a program that has all its constraints.
pub(super) type Subsolver = fn(&mut Program, Bounds) -> Result<Option<Vec<bool>>, Stop>;

pub(super) struct Worker<'s, 'a> {
    pub program: &'s mut Program<'a>,
    pub queue: &'s Queue,
    pub caller: Caller,
    /// For the independent components of a node.
    pub subsolver: Subsolver,
    /// The lower bound and the highest wanted cost at the last request for news.
    reported: Option<(u128, Option<u128>)>,
}

impl<'s, 'a> Worker<'s, 'a> {
    pub fn new(
        program: &'s mut Program<'a>,
        queue: &'s Queue,
        caller: Caller,
        subsolver: Subsolver,
    ) -> Self {
        Worker { program, queue, caller, subsolver, reported: None }
    }

    /// Checks a candidate if it would beat the incumbent. Says whether it was rejected, and then
    /// it violates a row that is awake.
    pub async fn offer(&mut self, candidate: &[bool]) -> bool {
        let cost = self.program.costs.of(candidate);
        self.queue.most().is_some_and(|most| cost <= most) && !self.check(candidate).await
    }

    /// Says whether a candidate is a solution, and makes it the incumbent if it is the cheapest.
    pub async fn check(&mut self, candidate: &[bool]) -> bool {
        let pool = &mut self.program.pool;
        if !pool.violated(candidate).is_empty() || pool.wake(candidate) {
            return false;
        }
        let reply = self.caller.ask(Request::Check(candidate.to_vec())).await;
        // What is cheap to find again need not be kept.
        self.program.add(reply.constraints, self.program.checks == Checks::Dear);
        if reply.choice.is_some() {
            self.queue.accept(candidate, self.program.costs.of(candidate));
        }
        reply.choice.is_some()
    }

    /// Adds the caller's constraints against a fractional point to the pool.
    pub async fn separate(&mut self, point: &[f64]) {
        let reply = self.caller.ask(Request::Separate(point.to_vec())).await;
        self.program.add(reply.constraints, false);
    }

    /// Reports the lower bound, and takes in the caller's news.
    pub async fn exchange(&mut self) {
        let Some(bound) = self.queue.lower_bound() else { return };
        let state = Some((bound, self.queue.most()));
        // With cheap checks, all news comes from the trees themselves.
        if std::mem::replace(&mut self.reported, state) == state
            && self.program.checks == Checks::Cheap
        {
            return;
        }
        let (lower_bound, work) = (bound * self.program.costs.factor(), self.program.new_work());
        let news = self.caller.ask(Request::News { lower_bound, work }).await;
        self.program.add(news.constraints, true);
        if let Some(solution) = news.choice {
            self.queue.accept(&solution, self.program.costs.of(&solution));
        }
        if news.stop {
            self.queue.end();
        }
    }
}
