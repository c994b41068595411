//! The ways from the start through the checks to the secrets, as paths in a graph.

use std::collections::BTreeSet;

use spp_core::{EventId, Run, SecretId};

use super::search::Tree;
use crate::causality::causes;
use crate::graph::{Graph, Holder, effects};
use crate::subject::Subject;

/// No picture has room for more.
const MOST_ROUTES: usize = 48;

/// A walk in a graph.
pub struct Route {
    pub nodes: Vec<usize>,
    /// The checks and secrets on it that it is there to show.
    pub stops: Vec<usize>,
}

/// A run that a picture should show the way of.
#[derive(Clone, Copy)]
pub struct Lead<'a> {
    pub run: &'a Run,
    pub secret: SecretId,
    /// The check that would have stopped it.
    pub check: Option<EventId>,
    /// Whether it is itself the answer.
    pub is_answer: bool,
}

/// Routes that each show a check or a secret for the first time: those of the runs, and then
/// shortest paths. The last ones lead to further nodes of secrets that have several.
pub fn routes(graph: &Graph, subject: &Subject, leads: &[Lead]) -> Vec<Route> {
    let mut chosen = Chosen::default();
    for lead in leads {
        let is_new = !chosen.secrets.contains(&lead.secret)
            || lead.check.is_some_and(|check| !chosen.checks.contains(&check));
        if is_new && !chosen.is_full() {
            let nodes = path_of_run(graph, subject, lead);
            let has_check = |&node: &usize| {
                lead.check.is_some_and(|check| graph.nodes[node].checks.contains(&check))
            };
            let own = nodes.iter().copied().find(has_check);
            chosen.add(graph, nodes, own);
        }
    }
    // A path in the graph to an unreachable secret is no way that a run can take.
    let can_be_reached = |node: usize| {
        graph.nodes[node].secrets.iter().any(|id| !subject.marks.unreachable.contains(id))
    };
    let (from_start, to_secrets) = (Tree::from_start(graph), Tree::to(graph, can_be_reached));
    let unreached = graph.working_nodes().filter(|&node| !from_start.reaches(node));
    let nodes = from_start.order.iter().copied().chain(unreached);
    let mut marked: Vec<_> = nodes
        .filter(|&node| can_be_reached(node) || !graph.nodes[node].checks.is_empty())
        .collect();
    marked.sort_by_key(|&node| (graph.nodes[node].secrets.is_empty(), !to_secrets.reaches(node)));
    let path_through = |node| {
        let mut path: Vec<_> = from_start.back_from(node).collect();
        path.reverse();
        path.extend(to_secrets.back_from(node).skip(1));
        path
    };
    // Beside a bypass, show a way that does pass what it should.
    let checkpoints =
        from_start.order.iter().copied().filter(|&node| graph.nodes[node].is_checkpoint);
    let checkpoints = checkpoints.filter(|&node| to_secrets.reaches(node));
    if let Some(node) = checkpoints.min_by_key(|&node| path_through(node).len()) {
        chosen.add(graph, path_through(node), Some(node));
    }
    for &node in &marked {
        if chosen.is_full() {
            break;
        }
        let has_new_check =
            graph.nodes[node].checks.iter().any(|check| !chosen.checks.contains(check));
        let mut secrets = graph.nodes[node].secrets.iter();
        if has_new_check || secrets.any(|s| !chosen.secrets.contains(s)) {
            chosen.add(graph, path_through(node), Some(node));
        }
    }
    for &node in marked.iter().filter(|&&node| can_be_reached(node)) {
        if !chosen.stops.contains(&node) && !chosen.is_full() {
            chosen.add(graph, path_through(node), Some(node));
        }
    }
    chosen.routes
}

/// The routes so far, and what they show.
#[derive(Default)]
struct Chosen {
    routes: Vec<Route>,
    stops: BTreeSet<usize>,
    checks: BTreeSet<EventId>,
    secrets: BTreeSet<SecretId>,
}

impl Chosen {
    /// The checks that a route shows besides its own.
    const OTHER_CHECKS: usize = 3;

    fn is_full(&self) -> bool {
        self.routes.len() >= MOST_ROUTES
    }

    /// The route stops at its end, at `own`, and at a few new checks.
    fn add(&mut self, graph: &Graph, nodes: Vec<usize>, own: Option<usize>) {
        let mut stops: Vec<_> = own.into_iter().chain(nodes.last().copied()).collect();
        stops.iter().for_each(|&stop| self.note(graph, stop));
        let most = stops.len() + Chosen::OTHER_CHECKS;
        for &node in &nodes {
            let is_new = graph.nodes[node].checks.iter().any(|check| !self.checks.contains(check));
            if is_new && stops.len() < most {
                stops.push(node);
                self.note(graph, node);
            }
        }
        self.routes.push(Route { nodes, stops });
    }

    fn note(&mut self, graph: &Graph, stop: usize) {
        self.stops.insert(stop);
        self.checks.extend(&graph.nodes[stop].checks);
        self.secrets.extend(&graph.nodes[stop].secrets);
    }
}

/// A chain of firings that each wait for the one before, up to the run's last. It is the
/// longest of those that pass the lead's check and the most others.
fn path_of_run(graph: &Graph, subject: &Subject, lead: &Lead) -> Vec<usize> {
    let (net, firings) = (subject.net(), lead.run.firings());
    let causes = causes(net, lead.run);
    // For each firing: the worth of the best chain up to it, and the cause that this comes by.
    let mut best = Vec::<((bool, usize, usize), _)>::new();
    for (firing, causes) in firings.iter().zip(&causes) {
        let worth_of = |firing: Option<usize>| firing.map_or((false, 0, 0), |at| best[at].0);
        let cause = causes.iter().copied().max_by_key(|cause| worth_of(cause.firing));
        let (has_own, checks, length) = worth_of(cause.and_then(|cause| cause.firing));
        let check = subject.check_of(firing.transition);
        let is_own = check.is_some() && check == lead.check;
        let checks = checks + usize::from(check.is_some());
        best.push(((has_own || is_own, checks, length + 1), cause));
    }

    let node_of = |place| match graph.holder_of(place) {
        Some(Holder::Node(node)) if graph.nodes[node].kind.is_passive() => Some(node),
        _ => None,
    };
    let effects: Vec<_> = effects(subject.document, lead.run).collect();
    let (mut backwards, mut at) = (Vec::new(), firings.len().checked_sub(1));
    while let Some(index) = at {
        // Of the components that move together, it follows the one by which the token came.
        let came_by = best[index].1.and_then(|cause| node_of(cause.place));
        let is_fed = |&node: &usize| graph.predecessors(node).any(|it| Some(it) == came_by);
        backwards.extend(graph.nodes_of(&effects[index]).max_by_key(is_fed));
        backwards.extend(came_by);
        at = best[index].1.and_then(|cause| cause.firing);
    }
    let is_secret = |node: &usize| graph.nodes[*node].secrets.contains(&lead.secret);
    let last = backwards.first().filter(|last| !is_secret(last));
    let end = last.and_then(|&last| graph.successors(last).find(is_secret));
    backwards.into_iter().rev().chain(end).collect()
}
