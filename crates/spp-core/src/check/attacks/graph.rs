//! Keeps the attacks that took a search, with their surroundings, from one policy to the next.
//!
//! It is a graph of needs, as in backward search but without clearances, so it holds for every
//! policy. A trace from a need that the start covers to a target is a run. Attacks that share a
//! need recombine, and one shortest-path pass finds the cheapest of all those runs under any
//! charges. The graph is partial: it finds attacks and proves nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use index_vec::IndexVec;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::check::bounds::Pairs;
use crate::check::lists::Lists;
use crate::check::sliced::{
    Charges, PlaceIx, Slack, SlicedNet, Tokens, Trace, TransitionIx, covers,
};
use crate::model::weight_of;

/// These bound its memory, to some tens of megabytes, and the time of one pass.
const MOST_TOKEN_ENTRIES: usize = 1 << 21;
const MOST_LIVE: usize = 10_000;
const LONGEST_TRACE: u64 = 1000;

/// In the order of expansion, one more token in a need counts like so many more edges.
const TOKEN_WEIGHT: u64 = 4;

index_vec::define_index_type! { struct NodeId = u32; }

#[derive(Default)]
struct Node {
    onward: SmallVec<[(TransitionIx, NodeId); 2]>,
    /// Its number among the nodes that the start leads to, if it is one.
    live: Option<u32>,
    expanded: bool,
    /// The fewest edges by which it has been seen to lead to a live node.
    depth: u32,
}

#[derive(Default)]
pub struct AttackGraph {
    nodes: IndexVec<NodeId, Node>,
    needs: Lists<NodeId, (PlaceIx, u64)>,
    table: HashTable<NodeId>,
    live: Vec<NodeId>,
    /// The live nodes that the start covers.
    sources: Vec<u32>,
    /// The nodes to expand: small needs near live ones first.
    frontier: BinaryHeap<Reverse<(u64, NodeId)>>,
}

/// The cheapest way found to a live node.
#[derive(Clone)]
struct Label {
    rank: u64,
    slack: Slack,
    from: Option<(u32, TransitionIx)>,
}

impl AttackGraph {
    /// Adds a trace that covers `target`.
    pub fn add(&mut self, net: &SlicedNet, target: &Tokens, trace: &Trace) {
        let length = trace.iter().fold(0, |sum: u64, step| sum.saturating_add(step.1));
        if length > LONGEST_TRACE || self.needs.total() > 2 * MOST_TOKEN_ENTRIES {
            return;
        }
        let (mut node, mut before) = (self.intern(net, target), Vec::new());
        for &(transition, times) in trace.iter().rev() {
            for _ in 0..times {
                if !net.need_before(transition, &self.needs[node], &mut before) {
                    return;
                }
                let earlier = self.intern(net, &before);
                self.link(earlier, transition, node);
                node = earlier;
            }
        }
    }

    /// Adds other ways to the needs around the live ones, for about `work`.
    pub fn grow(&mut self, net: &SlicedNet, pairs: Option<&Pairs>, work: u64) {
        let (mut spent, mut before) = (0, Vec::new());
        while spent < work
            && self.needs.total() < MOST_TOKEN_ENTRIES
            && self.live.len() < MOST_LIVE
            && let Some(Reverse((key, node))) = self.frontier.pop()
        {
            if key != self.key(node) || self.nodes[node].expanded && self.nodes[node].depth > 0 {
                continue;
            }
            self.nodes[node].expanded = true;
            let (need, depth) = (self.needs[node].to_vec(), self.nodes[node].depth + 1);
            for transition in net.producers_of(&need) {
                spent += 30 + 4 * need.len() as u64;
                let is_useful = pairs.is_none_or(|pairs| pairs.allows_transition(transition))
                    && net.need_before(transition, &need, &mut before)
                    && need.iter().any(|&(place, count)| weight_of(&before, place) < count)
                    && pairs.is_none_or(|pairs| pairs.allows_with(&net.pre[transition], &before));
                if is_useful {
                    spent += 200;
                    let earlier = self.intern(net, &before);
                    self.link(earlier, transition, node);
                    self.approach(earlier, depth);
                }
            }
        }
    }

    fn key(&self, node: NodeId) -> u64 {
        let tokens = self.needs[node].iter().fold(0u64, |sum, entry| sum.saturating_add(entry.1));
        tokens.saturating_mul(TOKEN_WEIGHT).saturating_add(self.nodes[node].depth.into())
    }

    fn approach(&mut self, node: NodeId, depth: u32) {
        if depth < self.nodes[node].depth {
            self.nodes[node].depth = depth;
            self.frontier.push(Reverse((self.key(node), node)));
        }
    }

    fn find(&self, need: &Tokens) -> Option<NodeId> {
        self.table.find(FxBuildHasher.hash_one(need), |&node| self.needs[node] == *need).copied()
    }

    fn intern(&mut self, net: &SlicedNet, need: &Tokens) -> NodeId {
        if let Some(node) = self.find(need) {
            return node;
        }
        let node = self.nodes.push(Node { depth: u32::MAX, ..Node::default() });
        self.needs.push(need.iter().copied());
        let rehash = |&node: &NodeId| FxBuildHasher.hash_one(&self.needs[node]);
        self.table.insert_unique(FxBuildHasher.hash_one(need), node, rehash);
        if covers(&net.initial, need) {
            self.sources.push(self.live.len() as u32);
            self.nodes[node] = Node { live: Some(self.live.len() as u32), ..Node::default() };
            self.live.push(node);
        }
        node
    }

    fn link(&mut self, from: NodeId, transition: TransitionIx, to: NodeId) {
        if self.nodes[from].onward.contains(&(transition, to)) {
            return;
        }
        self.nodes[from].onward.push((transition, to));
        let mut reached = Vec::from_iter(self.nodes[from].live.map(|_| to));
        while let Some(node) = reached.pop() {
            if self.nodes[node].live.is_none() {
                self.nodes[node].live = Some(self.live.len() as u32);
                self.live.push(node);
                self.approach(node, 0);
                reached.extend(self.nodes[node].onward.iter().map(|edge| edge.1));
            }
        }
    }

    /// About the work of [`AttackGraph::cheapest`].
    pub fn size(&self) -> u64 {
        40 * self.live.len() as u64
    }

    /// Dijkstra's algorithm with one slack a node, which for indicator events may not be the best.
    pub fn cheapest(&self, charges: &Charges, top: u64) -> Cheapest<'_> {
        let mut labels = vec![None; self.live.len()];
        let mut queue = BinaryHeap::new();
        for &source in &self.sources {
            labels[source as usize] = Some(Label { rank: 0, slack: Slack::new(top), from: None });
            queue.push(Reverse((0, source)));
        }
        while let Some(Reverse((rank, at))) = queue.pop() {
            let label = labels[at as usize].as_ref().filter(|label: &&Label| label.rank == rank);
            let Some(slack) = label.map(|label| label.slack.clone()) else { continue };
            for &(transition, to) in &self.nodes[self.live[at as usize]].onward {
                let charge = charges.of[transition];
                let Some((weight, to)) =
                    slack.weigh(charge, charges.weights[transition]).zip(self.nodes[to].live)
                else {
                    continue;
                };
                let rank = rank + u64::from(weight);
                if labels[to as usize].as_ref().is_none_or(|known| rank < known.rank) {
                    labels[to as usize] = slack.after(charge).map(|slack| Label {
                        rank,
                        slack,
                        from: Some((at, transition)),
                    });
                    queue.push(Reverse((rank, to)));
                }
            }
        }
        Cheapest { graph: self, labels, top }
    }
}

/// The cheapest ways through the graph that are charged less than `top`.
pub struct Cheapest<'g> {
    graph: &'g AttackGraph,
    labels: Vec<Option<Label>>,
    top: u64,
}

impl Cheapest<'_> {
    /// A trace to `target` that is charged less than `requirement`, if one was found.
    pub fn attack(&self, target: &Tokens, requirement: u64) -> Option<Trace> {
        let label_at = |live: u32| self.labels[live as usize].as_ref();
        let label = label_at(self.graph.nodes[self.graph.find(target)?].live?)?;
        (self.top - label.slack.left < requirement).then_some(())?;
        let back = std::iter::successors(label.from, |&(at, _)| label_at(at)?.from);
        let mut trace: Trace = back.map(|(_, transition)| (transition, 1)).collect();
        trace.reverse();
        Some(trace)
    }
}
