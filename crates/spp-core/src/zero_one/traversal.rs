//! The order of the nodes on one thread: depth first, with a jump to the best open node now and
//! then, and in between a search of the incumbent's neighbourhood.

use super::neighbourhood::NeighbourhoodSearch;
use super::node::BranchAndCut;
use super::queue::{Queue, Subtree};
use super::request::Checks;
use super::worker::Worker;
use crate::Stop;

/// While the waiting nodes take more memory than this, each is searched to its end.
const MOST_WAITING_BYTES: usize = 128 << 20;

pub(super) struct Traversal<'s, 'a> {
    nodes: BranchAndCut<'s, 'a>,
    /// They take many checks, so there are none unless those are cheap.
    neighbourhoods: Option<NeighbourhoodSearch>,
}

impl<'s, 'a> Traversal<'s, 'a> {
    pub fn new(worker: Worker<'s, 'a>) -> Self {
        let Worker { program, queue, .. } = &worker;
        let due = program.work() + 100 * program.techniques.patience;
        let neighbourhoods = (program.techniques.heuristics && program.checks == Checks::Cheap)
            .then(|| NeighbourhoodSearch::new(due, queue.new_seed()));
        Traversal { nodes: BranchAndCut::new(worker), neighbourhoods }
    }

    /// Searches until the simplex's work reaches `until`, or nothing is left.
    pub async fn search(&mut self, until: u64) -> Result<(), Stop> {
        let queue = self.nodes.worker.queue;
        while self.work() < until
            && let Some(mut subtree) = queue.take()
        {
            self.descend(&mut subtree, until).await?;
            subtree.give_back();
            self.nodes.worker.exchange().await;
            let work = self.work();
            if let Some(search) = self.neighbourhoods.as_mut().filter(|search| work >= search.due) {
                search.search_one(&mut self.nodes, Queue::is_open).await?;
            }
        }
        Ok(())
    }

    /// Closes the root or branches on it, if that is still to do.
    pub async fn finish_root(&mut self) -> Result<(), Stop> {
        let queue = self.nodes.worker.queue;
        if queue.is_at_root()
            && let Some(mut subtree) = queue.take()
        {
            self.descend(&mut subtree, u64::MAX).await?;
            subtree.give_back();
            self.nodes.worker.exchange().await;
        }
        Ok(())
    }

    /// Improves the incumbent for as long as another thread works on the root.
    pub async fn improve_beside_root(&mut self) -> Result<(), Stop> {
        if let Some(search) = &mut self.neighbourhoods {
            while search.search_one(&mut self.nodes, Queue::is_at_root).await? {}
        }
        Ok(())
    }

    /// Searches depth first, until a jump is due or another thread needs a node.
    async fn descend(&mut self, subtree: &mut Subtree<'_>, until: u64) -> Result<(), Stop> {
        let (queue, done) = (self.nodes.worker.queue, self.nodes.nodes);
        let waiting = queue.bytes();
        let may_jump =
            !self.nodes.worker.program.log.is_recording() && waiting < MOST_WAITING_BYTES;
        // Jumps raise the lower bound, and each costs about a node. They get rarer as the tree grows.
        let jump_at = done + 1 + (done / 4).min(50 + done / 100);
        while let Some(node) = subtree.open.pop() {
            self.nodes.node_bytes = waiting + subtree.open.len() * node.bytes();
            self.nodes.process(node, &mut subtree.open, until).await?;
            let is_due = may_jump && self.nodes.nodes >= jump_at;
            if is_due || self.work() >= until || queue.has_idle_thread() {
                break;
            }
        }
        Ok(())
    }

    fn work(&self) -> u64 {
        self.nodes.worker.program.work()
    }
}
