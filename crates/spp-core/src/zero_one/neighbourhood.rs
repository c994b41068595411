//! Improves the incumbent by large-neighbourhood search.
//!
//! A neighbourhood keeps a random share of the incumbent's variables and leaves all others free. It
//! gets a small tree of its own, which proves nothing.

use super::domain::Domain;
use super::node::BranchAndCut;
use super::queue::{Node, Queue};
use crate::Stop;

const MOST_NODES: usize = 60;
/// After a neighbourhood, the tree gets at most this many times its work.
const LONGEST_WAIT: u64 = 20;

pub(super) struct NeighbourhoodSearch {
    /// The work at which the next is due.
    pub due: u64,
    /// The share to keep. It falls while their trees end early, and rises while they do not.
    share: f64,
    /// How many in a row held no cheaper solution.
    failures: u64,
    random: fastrand::Rng,
}

impl NeighbourhoodSearch {
    pub fn new(due: u64, seed: u64) -> Self {
        NeighbourhoodSearch {
            due,
            share: 0.75,
            failures: 0,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// Searches one neighbourhood, while that `is_wanted`. Says whether another would be.
    pub async fn search_one(
        &mut self,
        nodes: &mut BranchAndCut<'_, '_>,
        is_wanted: fn(&Queue) -> bool,
    ) -> Result<bool, Stop> {
        let (queue, before) = (nodes.worker.queue, nodes.worker.program.work());
        let (Some(incumbent), Some(most)) = (queue.incumbent(), queue.most()) else {
            return Ok(false);
        };
        let mut open = vec![self.around(&incumbent)];
        for _ in 0..MOST_NODES {
            if !is_wanted(queue) {
                return Ok(false);
            }
            let Some(node) = open.pop() else { break };
            nodes.process(node, &mut open, u64::MAX).await?;
        }
        self.share = (self.share + if open.is_empty() { -0.02 } else { 0.02 }).clamp(0.1, 0.95);
        self.failures = if queue.most() == Some(most) { self.failures + 1 } else { 0 };
        let now = nodes.worker.program.work();
        self.due = now + (now - before + 1) * (self.failures + 2).min(4 * LONGEST_WAIT) / 4;
        Ok(true)
    }

    fn around(&mut self, incumbent: &[bool]) -> Node {
        let mut domain = Domain::free(incumbent.len());
        for variable in (0..incumbent.len()).filter(|&at| incumbent[at]) {
            if self.random.f64() < self.share {
                domain.fix(variable, true);
            }
        }
        Node::new(domain, true)
    }
}
