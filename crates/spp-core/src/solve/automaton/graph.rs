//! A net with one token that only ever moves, as a graph.

use crate::{Counting, Firing, PlaceId, Problem, Run, TransitionId};

#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    pub to: u32,
    /// The index of its event, or the number of events if it cannot be protected.
    pub label: u32,
}

/// The states that lie on a path from the start to a secret, numbered by distance from the start.
pub(super) struct Graph {
    starts: Vec<u32>,
    pub edges: Vec<Edge>,
    transitions: Vec<TransitionId>,
    pub places: Vec<PlaceId>,
    pub requirements: Vec<u64>,
    /// The highest requirement.
    pub top: u64,
}

impl Graph {
    /// `None` unless the runs of the problem are the paths of a graph, and clearance their length.
    pub fn new(problem: &Problem) -> Option<Graph> {
        let net = problem.net();
        let mut marked = net.places().filter(|place| place.tokens() > 0);
        let start = marked.next().filter(|place| place.tokens() == 1)?.key();
        if marked.next().is_some()
            || net.places().any(|place| place.is_open() || place.capacity().is_some())
            || problem.events().any(|(_, event)| event.counting != Counting::Parikh)
        {
            return None;
        }
        let ends = net.transitions().map(|it| match (it.consume(), it.produce()) {
            (&[(from, 1)], &[(to, 1)]) => Some([from.index() as u32, to.index() as u32]),
            _ => None,
        });
        let ends: Vec<[u32; 2]> = ends.collect::<Option<_>>()?;
        let count = net.places().len();
        let secrets = problem.secrets().filter(|secret| secret.1 > 0);
        let useful = reaching(count, &ends, secrets.clone().map(|secret| secret.0.index() as u32));
        let (starts, outgoing) = group(count, ends.iter().map(|ends| ends[0]));

        let (mut places, mut states) = (vec![start], vec![u32::MAX; count]);
        states[start.index()] = 0;
        let (mut edges, mut transitions) = (Vec::with_capacity(ends.len()), Vec::new());
        let mut edge_starts = vec![0];
        while let Some(from) = places.get(edge_starts.len() - 1).map(|place| place.index()) {
            for &index in &outgoing[starts[from] as usize..starts[from + 1] as usize] {
                let (key, to) =
                    (TransitionId::new(index as usize), ends[index as usize][1] as usize);
                if useful[to] && to != from {
                    if states[to] == u32::MAX {
                        states[to] = places.len() as u32;
                        places.push(PlaceId::new(to));
                    }
                    let label = problem.event_of(key).map_or(problem.events().len(), |e| e.index());
                    edges.push(Edge { to: states[to], label: label as u32 });
                    transitions.push(key);
                }
            }
            edge_starts.push(edges.len() as u32);
        }
        let mut requirements = vec![0; places.len()];
        for (place, requirement) in secrets {
            if let Some(slot) = requirements.get_mut(states[place.index()] as usize) {
                *slot = requirement;
            }
        }
        let top = requirements.iter().copied().max().unwrap_or(0);
        Some(Graph { starts: edge_starts, edges, transitions, places, requirements, top })
    }

    /// The numbers of the edges that leave a state.
    pub fn leaving(&self, state: u32) -> std::ops::Range<u32> {
        self.starts[state as usize]..self.starts[state as usize + 1]
    }

    /// The state in which a path ends.
    pub fn end(&self, path: &[u32]) -> usize {
        path.last().map_or(0, |&edge| self.edges[edge as usize].to as usize)
    }

    pub fn run(&self, path: &[u32]) -> Run {
        let firing = |&edge: &u32| Firing { transition: self.transitions[edge as usize], times: 1 };
        Run::new(path.iter().map(firing), Vec::new())
    }
}

/// The positions of the keys, sorted by key, and where each key's positions start.
fn group(count: usize, keys: impl ExactSizeIterator<Item = u32> + Clone) -> (Vec<u32>, Vec<u32>) {
    let mut starts = vec![0u32; count + 2];
    keys.clone().for_each(|key| starts[key as usize + 2] += 1);
    (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
    let mut positions = vec![0; keys.len()];
    for (position, key) in keys.enumerate() {
        let next = &mut starts[key as usize + 1];
        positions[*next as usize] = position as u32;
        *next += 1;
    }
    (starts, positions)
}

/// Which places have a path to one of the `goals`.
fn reaching(count: usize, ends: &[[u32; 2]], goals: impl Iterator<Item = u32>) -> Vec<bool> {
    let (starts, mut sources) = group(count, ends.iter().map(|ends| ends[1]));
    sources.iter_mut().for_each(|index| *index = ends[*index as usize][0]);
    let (mut seen, mut queue) = (vec![false; count], goals.collect::<Vec<_>>());
    queue.iter().for_each(|&goal| seen[goal as usize] = true);
    let mut next = 0;
    while let Some(place) = queue.get(next).map(|&place| place as usize) {
        next += 1;
        let before = &sources[starts[place] as usize..starts[place + 1] as usize];
        queue.extend(before.iter().filter(|&&at| !std::mem::replace(&mut seen[at as usize], true)));
    }
    seen
}
