//! Finds attacks on many secrets in one pass: Dijkstra's tree of lightest paths from the starts.
//!
//! The search from both ends stops each path at the first secret that it opens. On a line with many
//! secrets that would teach one short prefix after another. The tree shows which secrets are
//! furthest from their requirements, and a few paths to those settle most of the others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{Graph, Path};
use crate::watch::Watch;
use crate::{PlaceId, Stop, TransitionId};

/// The lightest path to a state, as its weight, its length and its last edge.
#[derive(Clone, Copy)]
struct Arrival {
    weight: u64,
    length: u32,
    from: u32,
    transition: u32,
}

/// Paths that weigh less than the `limit` for their secret's requirement, those that miss most
/// first. Together they are at most a few times as long as the graph is large.
pub(super) fn paths(
    graph: &Graph,
    weights: &[u64],
    limit: impl Fn(u64) -> u64,
    watch: &Watch,
) -> Result<Vec<Path>, Stop> {
    let arrivals = lightest_paths(graph, weights, limit(graph.top), watch)?;
    let shortfall = |&(secret, requirement): &(PlaceId, u64)| {
        let Arrival { weight, length, .. } = arrivals[secret.index()];
        (weight < limit(requirement))
            .then(|| (Reverse(limit(requirement) - weight), length, secret))
    };
    let mut open: Vec<_> = graph.secrets.iter().filter_map(shortfall).collect();
    open.sort_unstable();
    let (mut paths, mut left) = (Vec::new(), graph.path_budget());
    // A secret on a path that is taken misses less, and often gives nearly the same row.
    let mut is_passed = vec![false; graph.states];
    for (_, length, secret) in open {
        if length as usize > left {
            break;
        }
        if !is_passed[secret.index()] {
            left -= length as usize;
            paths.push(trace(&arrivals, secret, &mut is_passed));
        }
    }
    Ok(paths)
}

/// The weight of the lightest path to each state, up to the highest requirement.
pub(super) fn distances(graph: &Graph, weights: &[u64], watch: &Watch) -> Result<Vec<u64>, Stop> {
    Ok(lightest_paths(graph, weights, graph.top, watch)?.iter().map(|it| it.weight).collect())
}

/// For each state, the lightest path under `top`, and of those the shortest.
fn lightest_paths(
    graph: &Graph,
    weights: &[u64],
    top: u64,
    watch: &Watch,
) -> Result<Vec<Arrival>, Stop> {
    let unreached = Arrival { weight: top, length: 0, from: 0, transition: 0 };
    let (mut arrivals, mut queue) = (vec![unreached; graph.states], BinaryHeap::new());
    watch.account().hold(graph.bytes() + 40 * graph.states)?;
    for start in &graph.starts {
        arrivals[start.index()].weight = 0;
        queue.push(Reverse((0, 0, start.index() as u32)));
    }
    let mut expanded = 0u64;
    while let Some(Reverse((weight, length, from))) = queue.pop() {
        if (weight, length) > (arrivals[from as usize].weight, arrivals[from as usize].length) {
            continue;
        }
        expanded += 1;
        if expanded.is_multiple_of(4096) {
            watch.poll()?;
        }
        for edge in graph.directions[0].leaving(from) {
            let (weight, length) =
                (weight.saturating_add(weights[edge.label as usize]), length + 1);
            let known = &mut arrivals[edge.to as usize];
            if (weight, length) < (known.weight, known.length) {
                *known = Arrival { weight, length, from, transition: edge.transition };
                queue.push(Reverse((weight, length, edge.to)));
            }
        }
    }
    Ok(arrivals)
}

fn trace(arrivals: &[Arrival], secret: PlaceId, is_passed: &mut [bool]) -> Path {
    let (mut arrival, mut transitions) = (arrivals[secret.index()], Vec::new());
    while arrival.length > 0 {
        transitions.push(TransitionId::new(arrival.transition as usize));
        is_passed[arrival.from as usize] = true;
        arrival = arrivals[arrival.from as usize];
    }
    transitions.reverse();
    Path { transitions, secret }
}
