//! An upward-closed set of markings, held as the needs that generate it; and how a need is
//! ranked in a queue and written in a proof.

use crate::certificate::invariant::Element;
use crate::check::engines::interface::Task;
use crate::check::lists::bytes_of;
use crate::check::sliced::{Marking, PlaceIx, Slack, Tokens};

const NONE: u32 = u32::MAX;

/// A trie over needs sorted by place. A query follows only the edges that it covers.
pub struct UpwardClosedSet {
    /// Branch `s` is the root of the needs whose first place is `s`.
    branches: Vec<Branch>,
    /// The edges of one branch are contiguous. A full block moves to the end, doubled.
    edges: Vec<Edge>,
    /// For each item, the next one that has the same need.
    next: Vec<u32>,
    pending: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Branch {
    first_edge: u32,
    edge_count: u32,
    first_item: u32,
}

const LEAF: Branch = Branch { first_edge: 0, edge_count: 0, first_item: NONE };

#[derive(Clone, Copy)]
struct Edge {
    count: u64,
    place: PlaceIx,
    to: u32,
}

impl UpwardClosedSet {
    pub fn new(places: usize) -> UpwardClosedSet {
        UpwardClosedSet {
            branches: vec![LEAF; places],
            edges: Vec::new(),
            next: Vec::new(),
            pending: Vec::new(),
        }
    }

    /// Whether another need of this length fits the 32-bit links.
    pub fn has_room(&self) -> bool {
        self.edges.len().max(self.branches.len()).max(self.next.len()) < (NONE / 4) as usize
    }

    /// Adds a need that is not empty. Items are numbered from 0 in the order of these calls.
    pub fn insert(&mut self, need: &Tokens) {
        let mut at = need[0].0.index();
        for &(place, count) in need {
            let Branch { first_edge, edge_count, .. } = self.branches[at];
            let block = first_edge as usize..(first_edge + edge_count) as usize;
            let known =
                self.edges[block.clone()].iter().find(|e| e.place == place && e.count == count);
            if let Some(edge) = known {
                at = edge.to as usize;
                continue;
            }
            let edge = Edge { count, place, to: self.branches.len() as u32 };
            if block.is_empty() || block.len().is_power_of_two() {
                self.branches[at].first_edge = self.edges.len() as u32;
                self.edges.extend_from_within(block.clone());
                self.edges.resize(self.edges.len() + block.len().max(1), edge);
            } else {
                self.edges[block.end] = edge;
            }
            self.branches[at].edge_count += 1;
            at = self.branches.len();
            self.branches.push(LEAF);
        }
        let item = self.next.len() as u32;
        self.next.push(std::mem::replace(&mut self.branches[at].first_item, item));
    }

    /// Whether `accept` holds for an item whose need is at most `need`; `dense` is `need` again.
    pub fn any_below(
        &mut self,
        need: &Tokens,
        dense: &Marking,
        work: &mut u64,
        mut accept: impl FnMut(usize) -> bool,
    ) -> bool {
        self.pending.clear();
        self.pending.extend(need.iter().map(|entry| entry.0.raw()));
        while let Some(at) = self.pending.pop() {
            let Branch { first_edge, edge_count, mut first_item } = self.branches[at as usize];
            while first_item != NONE {
                *work += 4;
                if accept(first_item as usize) {
                    return true;
                }
                first_item = self.next[first_item as usize];
            }
            *work += 4 + u64::from(edge_count / 2);
            let edges = &self.edges[first_edge as usize..][..edge_count as usize];
            self.pending.extend(edges.iter().filter(|e| dense[e.place] >= e.count).map(|e| e.to));
        }
        false
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.branches) + bytes_of(&self.edges) + bytes_of(&self.next)
    }
}

/// Lower for a need with fewer tokens, and then with more slack. Those stand for more markings, so
/// treating them first keeps proofs small.
pub fn generality(task: &Task, need: &Tokens, slack: &Slack) -> u64 {
    let tokens = need.iter().fold(0u64, |sum, entry| sum.saturating_add(entry.1));
    let spent = task.requirement - slack.left;
    tokens.min(u64::from(u32::MAX)) << 32 | spent.min(u64::from(u32::MAX))
}

pub fn element(need: &Tokens, slack: &Slack, focus: &[PlaceIx]) -> Element {
    Element {
        tokens: need.iter().map(|&(place, count)| (place.index(), count)).collect(),
        slack: slack.left,
        paid: slack.paid.iter().map(|event| event.index()).collect(),
        focus: focus.iter().map(|place| place.index()).collect(),
    }
}
