//! A cheap set of edges that makes the lightest path to every open secret heavier.
//!
//! It is a minimum cut among the edges of lightest paths, found by Edmonds and Karp's maximum flow.
//! Protecting one such cut after another gives a valid policy, often one that surrounds the start.
//! Greedy rounding rarely finds those, since it sees only a sample of the paths. An event on two edges
//! of a cut is paid twice, so this only guides.

use std::collections::VecDeque;

use super::graph::Graph;
use super::sweep;
use crate::Stop;
use crate::watch::Watch;

/// The labels of the cut; none if no secret is open. `None` if every cut has an infinite price.
/// Weights and prices are by label.
pub(super) fn labels(
    graph: &Graph,
    weights: &[u64],
    prices: &[f64],
    watch: &Watch,
) -> Result<Option<Vec<usize>>, Stop> {
    let distances = sweep::distances(graph, weights, watch)?;
    let open = graph.secrets.iter().filter(|(secret, level)| distances[secret.index()] < *level);
    let sinks: Vec<usize> = open.map(|secret| secret.0.index()).collect();
    let mut network = Network::of_lightest_paths(graph, &distances, weights, prices);
    watch.account().hold(graph.bytes() + 32 * (graph.states + network.arcs.len()))?;
    loop {
        watch.poll()?;
        let arrivals = network.breadth_first(graph);
        let reached: Vec<_> = sinks.iter().filter(|&&sink| arrivals[sink] != UNREACHED).collect();
        if reached.is_empty() {
            return Ok(Some(if sinks.is_empty() { Vec::new() } else { network.cut(&arrivals) }));
        }
        if !reached.into_iter().all(|&sink| network.augment(sink, &arrivals)) {
            return Ok(None);
        }
    }
}

const UNREACHED: usize = usize::MAX;
const SOURCE: usize = usize::MAX - 1;

/// Arcs come in pairs: an edge at an even position, and its reverse after it.
struct Network {
    arcs: Vec<FlowArc>,
    /// For each state, the last arc that leaves it.
    last: Vec<Option<u32>>,
}

struct FlowArc {
    to: u32,
    label: u32,
    /// The arc before it that leaves the same state.
    previous: Option<u32>,
    /// How much more can flow.
    room: f64,
}

impl Network {
    fn of_lightest_paths(
        graph: &Graph,
        distances: &[u64],
        weights: &[u64],
        prices: &[f64],
    ) -> Self {
        let mut network = Network { arcs: Vec::new(), last: vec![None; graph.states] };
        for (from, &distance) in (0..).zip(distances).filter(|state| *state.1 < graph.top) {
            for edge in graph.directions[0].leaving(from) {
                let (label, there) = (edge.label as usize, distances[edge.to as usize]);
                if there < graph.top && distance.saturating_add(weights[label]) == there {
                    network.push(from, edge.to, edge.label, prices[label]);
                    network.push(edge.to, from, edge.label, 0.0);
                }
            }
        }
        network
    }

    fn push(&mut self, from: u32, to: u32, label: u32, room: f64) {
        let previous = self.last[from as usize].replace(self.arcs.len() as u32);
        self.arcs.push(FlowArc { to, label, previous, room });
    }

    /// For each state, the last arc of a shortest path with room from a start.
    fn breadth_first(&self, graph: &Graph) -> Vec<usize> {
        let mut arrivals = vec![UNREACHED; graph.states];
        let mut queue = VecDeque::from_iter(graph.starts.iter().map(|it| it.index()));
        queue.iter().for_each(|&start| arrivals[start] = SOURCE);
        while let Some(state) = queue.pop_front() {
            for at in std::iter::successors(self.last[state], |&at| self.arcs[at as usize].previous)
            {
                let FlowArc { to, room, .. } = self.arcs[at as usize];
                if room > 0.0 && arrivals[to as usize] == UNREACHED {
                    arrivals[to as usize] = at as usize;
                    queue.push_back(to as usize);
                }
            }
        }
        arrivals
    }

    /// Sends what still fits along the path to a sink, and says whether that is finite.
    fn augment(&mut self, sink: usize, arrivals: &[usize]) -> bool {
        let (mut path, mut amount, mut at) = (Vec::new(), f64::INFINITY, arrivals[sink]);
        while at != SOURCE && amount > 0.0 {
            path.push(at);
            amount = amount.min(self.arcs[at].room);
            at = arrivals[self.arcs[at ^ 1].to as usize];
        }
        for at in path {
            self.arcs[at].room -= amount;
            self.arcs[at ^ 1].room += amount;
        }
        amount.is_finite()
    }

    /// The labels of the edges that leave the states that are reached.
    fn cut(&self, arrivals: &[usize]) -> Vec<usize> {
        let is_reached = |arc: &FlowArc| arrivals[arc.to as usize] != UNREACHED;
        let (pairs, _) = self.arcs.as_chunks();
        let leaving =
            pairs.iter().filter(|[edge, reverse]| is_reached(reverse) && !is_reached(edge));
        leaving.map(|[edge, _]| edge.label as usize).collect()
    }
}
