//! A run by itself, as the partial order of its firings.
//!
//! An edge says that a firing waits for another, and no edge follows from the others. Firings
//! with no path between them could happen in either order, and are drawn side by side.

use std::ops::Range;

use spp_core::{EventId, PlaceId, Run, SecretId, SecretKind, TransitionId};
use spp_pnml::diagram::{Element, ShapeKind};

use super::edges::{Edge, EdgeKind, Graph, Notation};
use super::net::{describe_place, describe_transition, transition_node};
use super::node::{Description, Kind, Node};
use crate::causality::{Cause, causes};
use crate::markup::count;
use crate::subject::{Subject, secret_name};

/// Of a longer run, the firings before the last so many belong to the start.
const LONGEST_ORDER: usize = 2000;

pub struct Order<'a> {
    /// The start, the firings in the order of the run, and then the secret, unless the last
    /// firing is the secret.
    pub graph: Graph<'a>,
    /// The firings that each node stands for, counted from 1. The start is 0.
    pub firings: Vec<Range<usize>>,
    /// The first firing that the dropped check would have seen.
    pub focus: Option<usize>,
}

/// `subject` has the policy under which the run reaches `secret`, which is without `dropped`.
/// `steps` says which step of the run each firing is, from 1, unless a reader does not see it.
pub fn order<'a>(
    subject: &'a Subject<'a>,
    run: &'a Run,
    secret: Option<SecretId>,
    dropped: Option<EventId>,
    steps: &'a [Option<usize>],
) -> Order<'a> {
    let (firings, end_places) =
        (run.firings(), secret.map(|it| end_places(subject, it)).unwrap_or_default());
    let skipped = firings.len().saturating_sub(LONGEST_ORDER);
    let mut draft = Draft::of_firings(subject, run, skipped, steps);
    if let Some(secret) = secret {
        draft.end_in(secret, &last_fillers(subject, run, &end_places), firings.len());
    }
    let Draft { nodes, spans, parents, .. } = draft;

    let end = (!end_places.is_empty()).then(|| nodes.len() - 1);
    let firsts: Vec<_> = spans.iter().map(|span| span.start).collect();
    let is_dropped = move |at: usize| {
        dropped.is_some() && at > 0 && subject.event_of(firings[at - 1].transition) == dropped
    };
    let focus = firsts.iter().position(|&at| is_dropped(at));
    let describe = move |node: usize| match node {
        0 => describe_start(steps[..skipped].iter().flatten().count()),
        _ if let Some(secret) = secret.filter(|_| Some(node) == end) => {
            describe_end(subject, secret)
        }
        _ => {
            let mut description = describe_firing(subject, run, firsts[node], end.is_none());
            if let Some(step) = steps[firsts[node] - 1] {
                description.tooltip = format!("step {step}: {}", description.tooltip);
            }
            description.is_protectable = is_dropped(firsts[node]);
            description.details.extend(description.is_protectable.then(|| "check removed".into()));
            description
        }
    };
    Order {
        graph: Graph::new(Notation::Order, nodes, covering_edges(&parents), Box::new(describe)),
        firings: spans,
        focus,
    }
}

/// The nodes so far, each with its firings and with the nodes that it waits for.
struct Draft {
    nodes: Vec<Node>,
    spans: Vec<Range<usize>>,
    parents: Vec<Vec<usize>>,
    /// For each firing: its own node, or else the nodes that it waits for.
    stand_ins: Vec<Vec<usize>>,
}

impl Draft {
    /// The start, which holds the first `skipped` firings, and the later ones.
    fn of_firings(subject: &Subject, run: &Run, skipped: usize, steps: &[Option<usize>]) -> Draft {
        let (nodes, spans, parents) = Default::default();
        let mut draft = Draft { nodes, spans, parents, stand_ins: vec![vec![0]; skipped] };
        draft.add(Node { is_start: true, ..Node::new(Kind::Place) }, 0..skipped + 1, Vec::new());
        let causes = causes(subject.net(), run);
        for (index, firing) in run.firings().iter().enumerate().skip(skipped) {
            let waits_for = nodes_of(&causes[index], &draft.stand_ins);
            let is_hidden = steps[index].is_none() || is_gateway(subject, firing.transition);
            if is_hidden && index + 1 < causes.len() {
                draft.stand_ins.push(waits_for);
                continue;
            }
            let mut node = transition_node(subject, subject.net().transition(firing.transition));
            node.secrets.clear();
            if subject.document.diagram.is_some() {
                node.kind = Kind::Transition;
            }
            draft.stand_ins.push(vec![draft.nodes.len()]);
            draft.add(node, index + 1..index + 2, waits_for);
        }
        draft
    }

    /// Adds a node for a secret that waits for tokens, or else marks the last firing as the secret.
    fn end_in(&mut self, secret: SecretId, causes: &[Cause], last: usize) {
        if !causes.is_empty() {
            let parents = nodes_of(causes, &self.stand_ins);
            self.add(Node::new(Kind::Place), last..last + 1, parents);
        }
        self.nodes.iter_mut().rev().take(1).for_each(|node| node.secrets.push(secret));
    }

    fn add(&mut self, node: Node, span: Range<usize>, parents: Vec<usize>) {
        self.nodes.push(node);
        self.spans.push(span);
        self.parents.push(parents);
    }
}

/// For each place, the last firing that put a token into it.
fn last_fillers(subject: &Subject, run: &Run, places: &[PlaceId]) -> Vec<Cause> {
    let last_filler = |&place| {
        let mut gifts = run
            .firings()
            .iter()
            .map(|firing| subject.net().transition(firing.transition).produce());
        Cause { firing: gifts.rposition(|arcs| arcs.iter().any(|arc| arc.0 == place)), place }
    };
    places.iter().map(last_filler).collect()
}

/// The places that hold tokens once the secret is reached; none for a secret action.
fn end_places(subject: &Subject, secret: SecretId) -> Vec<PlaceId> {
    match subject.problem.map(|problem| &problem.secret(secret).kind) {
        Some(SecretKind::Place(place)) => vec![*place],
        Some(SecretKind::Marking(target)) => target.tokens().iter().map(|arc| arc.0).collect(),
        _ => Vec::new(),
    }
}

/// Whether the transition only passes a token on in a process, which the order itself shows. An
/// event that a run waits for, such as a timer on a task, does more.
fn is_gateway(subject: &Subject, transition: TransitionId) -> bool {
    let Some(diagram) = &subject.document.diagram else { return false };
    let is_awaited = |kind| matches!(kind, ShapeKind::BoundaryEvent { .. } | ShapeKind::CatchEvent);
    match diagram.transition(transition) {
        Some(Element::Shape(shape)) if is_awaited(diagram.shapes[shape].kind) => false,
        _ => subject.is_silent(transition),
    }
}

/// The nodes behind some causes, latest first. With no other cause, that is the start.
fn nodes_of(causes: &[Cause], stand_ins: &[Vec<usize>]) -> Vec<usize> {
    let earlier = causes.iter().filter_map(|cause| stand_ins.get(cause.firing?));
    let mut nodes: Vec<_> = earlier.flatten().copied().chain([0]).collect();
    nodes.sort_by(|a, b| b.cmp(a));
    nodes.dedup();
    nodes
}

/// The edges to each node from its parents, less those that follow from a longer path.
fn covering_edges(parents: &[Vec<usize>]) -> Vec<Edge> {
    let words = parents.len().div_ceil(64);
    let (mut ancestors, mut edges) = (Vec::<Vec<u64>>::new(), Vec::new());
    for (to, parents) in parents.iter().enumerate() {
        let mut own = vec![0u64; words];
        for &from in parents {
            if own[from / 64] >> (from % 64) & 1 == 0 {
                edges.push(Edge { from, to, kind: EdgeKind::Plain });
                own.iter_mut().zip(&ancestors[from]).for_each(|(own, theirs)| *own |= theirs);
                own[from / 64] |= 1 << (from % 64);
            }
        }
        ancestors.push(own);
    }
    edges
}

fn describe_start(skipped: usize) -> Description {
    let details = (skipped > 0).then(|| format!("and {}", count(skipped, "step")));
    let (names, details) = (vec!["start".into()], details.into_iter().collect());
    Description { names, details, tokens: "1".into(), ..Description::default() }
        .with_tooltip("start".into(), &[])
}

fn describe_end(subject: &Subject, secret: SecretId) -> Description {
    let Some(problem) = subject.problem else { return Description::default() };
    let name = secret_name(problem, secret);
    let mut description = match problem.secret(secret).kind {
        SecretKind::Place(place) => describe_place(subject, subject.net().place(place)),
        _ => Description::default().with_tooltip(name.into(), &[]),
    };
    (description.names, description.needs) = (vec![name.into()], subject.needs(&[secret]));
    description
}

/// `at` counts from 1.
fn describe_firing(subject: &Subject, run: &Run, at: usize, ends_in_action: bool) -> Description {
    let firing = run.firings()[at - 1];
    let transition = subject.net().transition(firing.transition);
    let mut description = describe_transition(subject, transition);
    description.details.extend((firing.times > 1).then(|| format!("× {}", firing.times)));
    if subject.check_of(firing.transition).is_none() {
        description.terms = None;
    }
    if at < run.firings().len() || !ends_in_action {
        description.needs = None;
    }
    description
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_that_follow_from_a_path_are_dropped() {
        let parents = [vec![], vec![0], vec![0], vec![2, 1, 0], vec![3, 1]];
        let edges: Vec<_> = covering_edges(&parents).iter().map(|e| (e.from, e.to)).collect();
        assert_eq!(edges, [(0, 1), (0, 2), (2, 3), (1, 3), (3, 4)]);
    }
}
