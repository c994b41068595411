//! Finds light paths to secrets, those with few edges first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Graph;
use crate::Stop;
use crate::watch::Watch;

/// After this many visits for each state, the search takes the lightest path first, which
/// visits each state at most once more.
const VISITS_IN_ORDER_OF_LENGTH: usize = 6;

/// A path, as its last edge and the visit before that.
#[derive(Clone, Copy)]
struct Visit {
    weight: u64,
    state: u32,
    edge: u32,
    before: usize,
}

/// The memory of a search. Using it again costs only as much as the last search visited.
#[derive(Clone)]
pub(super) struct Explorer<'a> {
    graph: &'a Graph,
    watch: &'a Watch<'a>,
    lightest: Vec<u64>,
    visits: Vec<Visit>,
    /// Visits made so far.
    pub work: u64,
}

impl<'a> Explorer<'a> {
    pub fn new(graph: &'a Graph, watch: &'a Watch<'a>) -> Self {
        let lightest = vec![u64::MAX; graph.places.len()];
        Explorer { graph, watch, lightest, visits: Vec::new(), work: 0 }
    }

    /// Up to `wanted` paths that weigh less than the `limit` for the requirement at their end,
    /// which grows with the requirement. It finds one if there is one. Weights are by label.
    pub fn paths(
        &mut self,
        weights: &[u64],
        limit: impl Fn(u64) -> u64,
        wanted: usize,
    ) -> Result<Vec<Vec<u32>>, Stop> {
        let Explorer { graph, lightest, visits, .. } = self;
        visits.drain(..).for_each(|visit| lightest[visit.state as usize] = u64::MAX);
        visits.push(Visit { weight: 0, state: 0, edge: 0, before: 0 });
        lightest[0] = 0;
        let (top, in_order) = (limit(graph.top), VISITS_IN_ORDER_OF_LENGTH * lightest.len());
        let (mut queued, mut by_weight, mut found) = (0, BinaryHeap::new(), Vec::new());
        for step in 1u64.. {
            if step % 16_384 == 0 {
                self.watch.poll()?;
            }
            let at = if queued < visits.len().min(in_order) {
                queued += 1;
                queued - 1
            } else {
                by_weight.extend((queued..visits.len()).map(|at| Reverse((visits[at].weight, at))));
                queued = visits.len();
                let Some(Reverse((_, at))) = by_weight.pop() else { break };
                at
            };
            let Visit { weight, state, .. } = visits[at];
            if weight > lightest[state as usize] {
                continue;
            }
            let requirement = graph.requirements[state as usize];
            if requirement > 0 && weight < limit(requirement) {
                found.push(at);
                if found.len() >= wanted {
                    break;
                }
            }
            for edge in graph.leaving(state) {
                let next = graph.edges[edge as usize];
                let weight = weight.saturating_add(weights[next.label as usize]);
                if weight < top && weight < lightest[next.to as usize] {
                    lightest[next.to as usize] = weight;
                    visits.push(Visit { weight, state: next.to, edge, before: at });
                }
            }
        }
        self.work += self.visits.len() as u64;
        Ok(found.into_iter().map(|at| self.path(at)).collect())
    }

    fn path(&self, mut at: usize) -> Vec<u32> {
        let mut edges = Vec::new();
        while at > 0 {
            edges.push(self.visits[at].edge);
            at = self.visits[at].before;
        }
        edges.reverse();
        edges
    }
}
