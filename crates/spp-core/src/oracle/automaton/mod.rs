//! The oracle for automata with Parikh counting, where an attack is a light path in a graph.
//!
//! Paths are found so quickly that every policy is checked to the end, whatever the effort.

mod explore;
mod graph;
mod min_cut;
mod sweep;
#[cfg(test)]
mod tests;

use std::sync::{Mutex, MutexGuard, PoisonError};

use self::explore::{Explorer, Visits};
use self::graph::{Graph, Path};
use super::net::NetOracle;
use super::{Effort, Finding, Lesson, Oracle, Shares};
use crate::certificate::{NamedAttack, Protection};
use crate::model::Demand;
use crate::plain::Lowering;
use crate::watch::Watch;
use crate::{Attack, EventId, Policy, Problem, SecretId, Stop};

/// At a fractional point, the smallest clearance is split into this many steps.
const STEPS: f64 = 64.0;
/// A sweep is made if there are this many secrets, and it costs at most so many times as much as
/// handling the secrets and the paths has cost already.
const MANY_SECRETS: usize = 256;
const SWEEP_FACTOR: usize = 16;
/// A guess is made of at most this many minimum cuts.
const MOST_CUTS: usize = 32;

pub(super) struct AutomatonOracle<'a> {
    /// For proofs and replays.
    net: NetOracle<'a>,
    /// The plain problem, and its graph.
    problem: &'a Problem,
    graph: Graph,
    /// The memory of earlier searches, for the next ones.
    spare: Mutex<Vec<Visits>>,
}

impl<'a> AutomatonOracle<'a> {
    /// `None` unless the plain problem is an automaton.
    pub fn new(lowering: &'a Lowering<'a>, watch: &'a Watch<'a>) -> Option<Self> {
        let (net, problem) = (NetOracle::new(lowering, watch), &*lowering.plain);
        Some(AutomatonOracle { net, problem, graph: Graph::new(problem)?, spare: Mutex::default() })
    }

    /// The clearance that each label grants under a policy.
    fn weights(&self, policy: &Policy) -> Vec<u64> {
        let mut weights = vec![0; self.problem.events().len() + 1];
        for key in policy.iter().chain(self.net.lowering.helpers()) {
            weights[key.index()] = self.problem.event(key).clearance;
        }
        weights
    }

    fn spare(&self) -> MutexGuard<'_, Vec<Visits>> {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The lessons of paths that weigh less than the `limit` for their secret's requirement.
    /// There is one if there is such a path.
    fn lessons(&self, weights: &[u64], limit: impl Fn(u64) -> u64) -> Result<Vec<Lesson>, Stop> {
        let (graph, watch, spare) = (&self.graph, self.net.watch, self.spare().pop());
        let mut explorer = Explorer::new(graph, spare, watch);
        let mut paths = explorer.paths(weights, &limit, 16 + graph.secrets.len() / 32)?;
        self.spare().push(explorer.into_visits());
        let handled =
            graph.secrets.len() + paths.iter().map(|it| it.transitions.len()).sum::<usize>();
        if !paths.is_empty()
            && graph.secrets.len() >= MANY_SECRETS
            && SWEEP_FACTOR * handled >= graph.states
        {
            paths.extend(sweep::paths(graph, weights, limit, watch)?);
        }
        paths.iter().map(|path| self.lesson(path)).collect()
    }

    fn lesson(&self, path: &Path) -> Result<Lesson, Stop> {
        let problem = self.problem;
        // Lessons are many, and threads wait for each other in the allocator when a list grows.
        let mut events = Vec::with_capacity(path.transitions.len());
        events.extend(path.transitions.iter().filter_map(|&key| problem.event_of(key)));
        events.sort_unstable();
        let gain = |same: &[EventId]| {
            (same[0], problem.event(same[0]).clearance.saturating_mul(same.len() as u64))
        };
        let mut gains = Vec::with_capacity(events.len());
        gains.extend(events.chunk_by(|a, b| a == b).map(gain).filter(|gain| gain.1 > 0));
        let secret = problem.secret_at(path.secret);
        let secret = secret.ok_or_else(|| Stop::fault("a path ends in no secret"))?;
        let demand = Demand { gains, least: problem.secret(secret).requirement };
        Ok(Lesson::new(self.net.lowering.lift_demand(demand), secret, path.run()))
    }
}

impl Oracle for AutomatonOracle<'_> {
    fn check(&self, policy: &Policy, _: Effort) -> Result<Finding, Stop> {
        let lessons = self.lessons(&self.weights(policy), |requirement| requirement)?;
        Ok(if lessons.is_empty() { Finding::Valid } else { Finding::Attacked(lessons) })
    }

    fn prove(&self, policy: &Policy) -> Result<Vec<Protection>, Stop> {
        self.net.prove(policy)
    }

    fn attack(&self, lesson: &Lesson, policy: &Policy) -> Result<Attack, Stop> {
        self.net.attack(lesson, policy)
    }

    fn name(&self, lesson: &Lesson) -> NamedAttack {
        self.net.name(lesson)
    }

    fn unreachable_secrets(&self) -> Vec<(usize, SecretId)> {
        self.net.lift_secrets(self.problem.secrets_at(self.graph.unreachable_secrets()).into_iter())
    }

    fn size(&self) -> u64 {
        self.problem.net().transitions().len() as u64
    }

    fn is_cheap(&self) -> bool {
        true
    }

    fn separate(&self, shares: &Shares, _: Effort) -> Result<Vec<Lesson>, Stop> {
        let clearance = |event| self.problem.event(event).clearance.min(self.graph.top);
        let shares = shares.iter().copied().chain(self.net.lowering.helpers().map(|it| (it, 1.0)));
        let shares = shares.filter(|&(event, share)| share > 0.0 && clearance(event) > 0);
        let scale = STEPS / shares.clone().map(|it| clearance(it.0)).min().unwrap_or(1) as f64;
        let mut weights = vec![0; self.problem.events().len() + 1];
        for (event, share) in shares {
            weights[event.index()] = (clearance(event) as f64 * share * scale + 0.5) as u64;
        }
        self.lessons(&weights, |requirement| (requirement as f64 * scale - 1.0) as u64)
    }

    /// Keeps the events that a path can reach with less than the highest requirement.
    fn trim(&self, policy: &Policy) -> Result<Policy, Stop> {
        let distances = sweep::distances(&self.graph, &self.weights(policy), self.net.watch)?;
        let mut is_near = vec![false; self.problem.events().len() + 1];
        for (state, _) in (0..).zip(distances).filter(|state| state.1 < self.graph.top) {
            let edges = self.graph.directions[0].leaving(state);
            edges.iter().for_each(|edge| is_near[edge.label as usize] = true);
        }
        Ok(policy.iter().filter(|event| is_near[event.index()]).collect())
    }

    /// Protects one minimum cut after another.
    fn guess(&self, base: &Policy, allowed: &Policy) -> Result<Option<Policy>, Stop> {
        let mut weights = self.weights(base);
        let mut prices = vec![f64::INFINITY; weights.len()];
        for key in allowed.without(base).iter().filter(|&it| self.problem.event(it).clearance > 0) {
            prices[key.index()] = self.problem.event(key).cost.units() as f64;
        }
        for _ in 0..MOST_CUTS {
            let Some(cut) = min_cut::labels(&self.graph, &weights, &prices, self.net.watch)? else {
                break;
            };
            if cut.is_empty() {
                let chosen = allowed.iter().filter(|event| weights[event.index()] > 0);
                return Ok(Some(chosen.chain(base.iter()).collect()));
            }
            for label in cut {
                weights[label] = self.problem.event(EventId::new(label)).clearance;
                prices[label] = f64::INFINITY;
            }
        }
        Ok(None)
    }
}
