//! Finds light paths from the starts to secrets, those with few edges first.
//!
//! It searches from both ends, a layer at a time, and visits a state again whenever it finds a
//! lighter way there. A secret starts with the amount by which its limit is under the highest
//! one, so a path counts exactly if its two halves weigh less than the highest limit.
//!
//! A path that has not been found runs through both frontiers. So a visit can be dropped if it is
//! too heavy even with the lightest of the other frontier, and an empty frontier ends the search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{Graph, Path};
use crate::watch::Watch;
use crate::{PlaceId, Stop, TransitionId};

/// After this many visits for each state, the search goes on as Dijkstra's does, which expands
/// each state at most once more.
const VISITS_IN_LAYERS: usize = 6;
const NONE: u32 = u32::MAX;

/// Half a path, as its last edge and the visit before that.
#[derive(Clone, Copy)]
struct Visit {
    weight: u64,
    state: u32,
    transition: u32,
    before: u32,
}

/// The memory of a search. Using it again costs only as much as that search visited.
pub(super) struct Visits(Vec<[u32; 2]>, Vec<Visit>);

pub(super) struct Explorer<'a> {
    graph: &'a Graph,
    watch: &'a Watch<'a>,
    /// For each state, its lightest visit from the start and that from the secrets.
    lightest: Vec<[u32; 2]>,
    visits: Vec<Visit>,
    /// Pairs of visits that make a path.
    meetings: Vec<[u32; 2]>,
    expanded: u64,
}

impl<'a> Explorer<'a> {
    pub fn new(graph: &'a Graph, spare: Option<Visits>, watch: &'a Watch<'a>) -> Self {
        let Visits(lightest, visits) =
            spare.unwrap_or_else(|| Visits(vec![[NONE; 2]; graph.states], Vec::new()));
        Explorer { graph, watch, lightest, visits, meetings: Vec::new(), expanded: 0 }
    }

    pub fn into_visits(self) -> Visits {
        Visits(self.lightest, self.visits)
    }

    /// About `wanted` paths that weigh less than the `limit` for their secret's requirement,
    /// which grows with the requirement. It finds one if there is one. Weights are by label.
    pub fn paths(
        &mut self,
        weights: &[u64],
        limit: impl Fn(u64) -> u64,
        wanted: usize,
    ) -> Result<Vec<Path>, Stop> {
        let (graph, top) = (self.graph, limit(self.graph.top));
        let frontiers = self.start(limit);
        let forward = self.search_in_layers(frontiers, weights, top, wanted)?;
        self.search_lightest_first(forward, weights, top)?;
        self.watch.account().hold(graph.bytes() + 8 * graph.states + 32 * self.visits.len())?;
        let paths = self.meetings.iter().take(2 * wanted).map(|&meeting| self.path(meeting));
        let mut length = 0;
        let fits = |path: &Path| {
            let before = length;
            length += path.transitions.len();
            before < graph.path_budget()
        };
        Ok(paths.take_while(fits).collect())
    }

    /// Forgets the last search, and visits the starts and the secrets.
    fn start(&mut self, limit: impl Fn(u64) -> u64) -> [Vec<u32>; 2] {
        self.visits.drain(..).for_each(|visit| self.lightest[visit.state as usize] = [NONE; 2]);
        self.meetings.clear();
        let (graph, top, mut frontiers) = (self.graph, limit(self.graph.top), [vec![], vec![]]);
        let secrets = graph.secrets.iter().map(|&(place, level)| (1, place, top - limit(level)));
        for (side, place, weight) in secrets.chain(graph.starts.iter().map(|&it| (0, it, 0))) {
            let state = place.index() as u32;
            let visit = Visit { weight, state, transition: NONE, before: NONE };
            frontiers[side].extend(self.visit(side, visit, top));
        }
        frontiers
    }

    /// Expands the smaller frontier, a layer at a time. Gives what is left of the forward one.
    fn search_in_layers(
        &mut self,
        mut frontiers: [Vec<u32>; 2],
        weights: &[u64],
        top: u64,
        wanted: usize,
    ) -> Result<Vec<u32>, Stop> {
        let weight = |visits: &[Visit], at: u32| visits[at as usize].weight;
        let least = |visits: &[Visit], frontier: &[u32]| {
            frontier.iter().map(|&at| weight(visits, at)).min().unwrap_or(top)
        };
        let mut lightest = [0, 1].map(|side| least(&self.visits, &frontiers[side]));
        let most_visits = VISITS_IN_LAYERS * self.graph.states;
        while self.meetings.len() < wanted && self.visits.len() < most_visits {
            if lightest[0] >= top - lightest[1] {
                return Ok(Vec::new());
            }
            let side = usize::from(frontiers[1].len() < frontiers[0].len());
            for at in std::mem::take(&mut frontiers[side]) {
                if weight(&self.visits, at) < top - lightest[1 - side]
                    && self.meetings.len() < wanted
                {
                    self.expand(side, at, weights, top, &mut frontiers[side])?;
                }
            }
            lightest[side] = least(&self.visits, &frontiers[side]);
            // Going through a frontier that is far larger, after every layer, would be quadratic.
            for pruned in [side, 1 - side] {
                if frontiers[pruned].len() <= 8 * frontiers[side].len() {
                    frontiers[pruned]
                        .retain(|&at| weight(&self.visits, at) < top - lightest[1 - pruned]);
                }
            }
        }
        Ok(std::mem::take(&mut frontiers[0]))
    }

    /// Goes on forwards in Dijkstra's order, until there is a path.
    fn search_lightest_first(
        &mut self,
        mut fresh: Vec<u32>,
        weights: &[u64],
        top: u64,
    ) -> Result<(), Stop> {
        let mut queue = BinaryHeap::new();
        while self.meetings.is_empty() {
            queue.extend(fresh.drain(..).map(|at| Reverse((self.visits[at as usize].weight, at))));
            let Some(Reverse((_, at))) = queue.pop() else { break };
            self.expand(0, at, weights, top, &mut fresh)?;
        }
        Ok(())
    }

    fn expand(
        &mut self,
        side: usize,
        at: u32,
        weights: &[u64],
        top: u64,
        next: &mut Vec<u32>,
    ) -> Result<(), Stop> {
        let Visit { weight, state, .. } = self.visits[at as usize];
        self.expanded += 1;
        if self.expanded.is_multiple_of(4096) {
            self.watch.poll()?;
        }
        if self.lightest[state as usize][side] == at {
            let edges = self.graph.directions[side].leaving(state);
            if self.visits.len() + edges.len() >= NONE as usize {
                return Err(Stop::Memory);
            }
            for edge in edges {
                let weight = weight.saturating_add(weights[edge.label as usize]);
                let visit =
                    Visit { weight, state: edge.to, transition: edge.transition, before: at };
                next.extend(self.visit(side, visit, top));
            }
        }
        Ok(())
    }

    /// Keeps a visit if it is the lightest yet. Gives its number unless it completes a path.
    fn visit(&mut self, side: usize, visit: Visit, top: u64) -> Option<u32> {
        let known = &mut self.lightest[visit.state as usize];
        let weight = |at: u32| self.visits.get(at as usize).map_or(top, |visit| visit.weight);
        if visit.weight >= weight(known[side]) {
            return None;
        }
        let meets = weight(known[1 - side]) < top - visit.weight;
        known[side] = self.visits.len() as u32;
        self.visits.push(visit);
        if meets {
            self.meetings.push(*known);
        }
        (!meets).then_some(known[side])
    }

    fn path(&self, meeting: [u32; 2]) -> Path {
        let [(mut transitions, _), (rest, secret)] = meeting.map(|at| {
            let (mut visit, mut transitions) = (self.visits[at as usize], Vec::with_capacity(32));
            while let Some(&before) = self.visits.get(visit.before as usize) {
                transitions.push(TransitionId::new(visit.transition as usize));
                visit = before;
            }
            (transitions, PlaceId::new(visit.state as usize))
        });
        transitions.reverse();
        transitions.extend(rest);
        Path { transitions, secret }
    }
}
