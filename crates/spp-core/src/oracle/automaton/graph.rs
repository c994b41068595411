//! A net whose tokens only ever move, each by itself, as a graph. Its states are the places' indices.
//!
//! A token that enters a secret has followed a path from a place that is marked at the start. That
//! path alone is a run, and gains no more clearance. So the other tokens do not matter.

use std::collections::VecDeque;

use crate::{Counting, Firing, PlaceId, Problem, Run, TransitionId};

#[derive(Clone)]
pub(super) struct Path {
    pub transitions: Vec<TransitionId>,
    pub secret: PlaceId,
}

impl Path {
    pub fn run(&self) -> Run {
        let firing = |&transition| Firing { transition, times: 1 };
        Run::new(self.transitions.iter().map(firing), Vec::new())
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    pub to: u32,
    /// The index of its event, or the number of events if it cannot be protected.
    pub label: u32,
    pub transition: u32,
}

/// Edges grouped by the state that they leave.
pub(super) struct Edges {
    starts: Vec<u32>,
    edges: Vec<Edge>,
}

impl Edges {
    fn new(states: usize, all: impl Iterator<Item = (u32, Edge)> + Clone) -> Self {
        let mut starts = vec![0u32; states + 2];
        all.clone().for_each(|(from, _)| starts[from as usize + 2] += 1);
        (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut edges = vec![Edge::default(); starts[states + 1] as usize];
        for (from, edge) in all {
            let next = &mut starts[from as usize + 1];
            edges[*next as usize] = edge;
            *next += 1;
        }
        Edges { starts, edges }
    }

    pub fn leaving(&self, state: u32) -> &[Edge] {
        &self.edges[self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize]
    }
}

pub(super) struct Graph {
    pub states: usize,
    pub starts: Vec<PlaceId>,
    pub secrets: Vec<(PlaceId, u64)>,
    /// The highest requirement.
    pub top: u64,
    /// The edges, and the edges turned round.
    pub directions: [Edges; 2],
}

impl Graph {
    /// `None` unless the runs of the problem are the paths of a graph, and clearance their length.
    pub fn new(problem: &Problem) -> Option<Graph> {
        let net = problem.net();
        if net.places().any(|place| place.is_open() || place.capacity().is_some())
            || problem.events().any(|(_, event)| event.counting != Counting::Parikh)
        {
            return None;
        }
        let mut all = Vec::with_capacity(net.transitions().len());
        for view in net.transitions() {
            let (&[(from, 1)], &[(to, 1)]) = (view.consume(), view.produce()) else { return None };
            let label = problem.event_of(view.key()).map_or(problem.events().len(), |e| e.index());
            let [from, to, label, transition] =
                [from.index(), to.index(), label, view.key().index()].map(|index| index as u32);
            all.push((from, Edge { to, label, transition }));
        }
        let states = net.places().len();
        let turned = all.iter().map(|&(from, edge)| (edge.to, Edge { to: from, ..edge }));
        let directions =
            rayon::join(|| Edges::new(states, all.iter().copied()), || Edges::new(states, turned));
        let secrets: Vec<_> = problem.secret_places().filter(|secret| secret.1 > 0).collect();
        let top = secrets.iter().map(|secret| secret.1).max().unwrap_or(0);
        let starts = net.places().filter(|it| it.tokens() > 0).map(|it| it.key()).collect();
        Some(Graph { states, starts, secrets, top, directions: directions.into() })
    }

    pub fn unreachable_secrets(&self) -> Vec<PlaceId> {
        let mut seen = vec![false; self.states];
        // Breadth first, so that the waits for memory overlap.
        let mut pending = VecDeque::from_iter(self.starts.iter().map(|start| start.index() as u32));
        self.starts.iter().for_each(|start| seen[start.index()] = true);
        while let Some(state) = pending.pop_front() {
            for edge in self.directions[0].leaving(state) {
                if !std::mem::replace(&mut seen[edge.to as usize], true) {
                    pending.push_back(edge.to);
                }
            }
        }
        self.secrets.iter().map(|secret| secret.0).filter(|place| !seen[place.index()]).collect()
    }

    /// How many edges the paths of one search may have together. Without a limit, many secrets
    /// behind one long way would take quadratic time and memory.
    pub fn path_budget(&self) -> usize {
        2 * self.states + 4096
    }

    pub fn bytes(&self) -> usize {
        self.directions.iter().map(|it| size_of_val(&*it.starts) + size_of_val(&*it.edges)).sum()
    }
}
