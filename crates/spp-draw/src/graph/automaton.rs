//! An automaton as a graph: its states, then one label for all edges from one state to another.
//!
//! Checks and secret actions sit on edges, so a label is a node like any other, which can be
//! marked, found and folded. An edge that is a check or a secret is merged only with its like.

use std::collections::HashSet;

use spp_core::{Place, Transition};
use spp_pnml::Document;

use super::edges::{Edge, EdgeKind, Graph, Holder, Notation};
use super::net::{describe_place, describe_transition, place_node, transition_node};
use super::node::{Description, Kind, Node, Role};
use super::parts::{Part, parts};
use crate::markup::count;
use crate::subject::{Subject, place_name};

/// In an automaton with more edges, a state only counts the loops that are no secret.
const LOOPS_DRAWN: usize = 24;
/// The events that one label names.
const NAMES: usize = 3;

/// Whether one token moves from place to place, in the model or in each of its components.
pub fn is_automaton(document: &Document) -> bool {
    let moves = |t: Transition| matches!((t.consume(), t.produce()), ([(_, 1)], [(_, 1)]));
    let is_one = |it: &Document| {
        it.is_automaton && it.net().transitions().all(moves) && !it.net().is_relaxed()
    };
    match &document.composition {
        Some(composition) => composition.components().iter().all(|it| is_one(&it.document)),
        None => is_one(document),
    }
}

/// An edge of the automaton, from one state to another.
#[derive(Clone, Copy)]
struct Hop<'a> {
    part: usize,
    from: usize,
    to: usize,
    transition: Transition<'a>,
}

/// The model must be [an automaton](is_automaton).
pub fn graph<'a>(subject: &'a Subject<'a>) -> Graph<'a> {
    let states = subject.places();
    let state = |&place| Node { kind: Kind::State, ..place_node(subject, place) };
    let mut nodes: Vec<_> = states.iter().map(state).collect();
    let hop = |(part, Part { transition, consume, produce })| Hop {
        part,
        from: consume[0].0.index(),
        to: produce[0].0.index(),
        transition,
    };
    let hops: Vec<_> = parts(subject).into_iter().enumerate().map(hop).collect();
    let (labels, loops) = merge(subject, &hops, states.len());

    let mut of_part = vec![None; hops.len()];
    loops.iter().flatten().for_each(|hop| of_part[hop.part] = Some(hop.from));
    let mut edges = Vec::new();
    for merged in &labels {
        let (Hop { from, to, .. }, label) = (merged[0], nodes.len());
        merged.iter().for_each(|hop| of_part[hop.part] = Some(label));
        edges.push(Edge { from, to: label, kind: EdgeKind::Plain });
        edges.push(Edge { from: label, to, kind: EdgeKind::Plain });
        let node = label_node(subject, merged);
        // A loop is no part of a shortest way.
        nodes.push(Node { is_checkpoint: node.is_checkpoint && from != to, ..node });
    }
    mark_sinks(&mut nodes, &labels);

    let of_place = (0..states.len()).map(|state| Some(Holder::Node(state))).collect();
    let describe = move |node: usize| match states.get(node) {
        Some(&state) => describe_state(subject, state, &loops[node]),
        None => describe_label(subject, &states, &labels[node - states.len()]),
    };
    let mut graph = Graph::new(Notation::Automaton, nodes, edges, Box::new(describe));
    (graph.of_part, graph.of_place) = (of_part, of_place);
    graph
}

type Merged<'a> = Vec<Vec<Hop<'a>>>;

/// The edges of each label, and for each of the `states` the loops that get no label.
fn merge<'a>(subject: &Subject, hops: &[Hop<'a>], states: usize) -> (Merged<'a>, Merged<'a>) {
    let moving = hops.iter().filter(|hop| hop.from != hop.to);
    let mut checks_seen: HashSet<_> =
        moving.filter_map(|hop| subject.check_of(hop.transition.key())).collect();
    let (mut labels, mut loops) = (Vec::new(), vec![vec![]; states]);
    for &hop in hops {
        let key = hop.transition.key();
        let (check, is_secret) = (subject.check_of(key), !subject.secrets_of(key).is_empty());
        let is_new_check = check.is_some_and(|check| checks_seen.insert(check));
        if is_secret || is_new_check || hops.len() <= LOOPS_DRAWN || hop.from != hop.to {
            labels.push((
                (hop.from, hop.to, check.is_some(), is_secret, subject.is_checkpoint(key)),
                hop,
            ));
        } else {
            loops[hop.from].push(hop);
        }
    }
    labels.sort_by_key(|&(look, _)| look);
    let merged =
        labels.chunk_by(|a, b| a.0 == b.0).map(|alike| alike.iter().map(|a| a.1).collect());
    (merged.collect(), loops)
}

fn label_node(subject: &Subject, merged: &[Hop]) -> Node {
    let mut label = Node::new(Kind::EdgeLabel);
    for node in merged.iter().map(|hop| transition_node(subject, hop.transition)) {
        label.is_checkpoint |= node.is_checkpoint;
        label.checks.extend(node.checks);
        label.secrets.extend(node.secrets);
    }
    label.checks.sort();
    label.checks.dedup();
    label.secrets.sort();
    label.secrets.dedup();
    label
}

/// A sink is a state that is neither the start nor a secret, and in which nothing more can
/// happen but loops that are no secret.
fn mark_sinks(nodes: &mut [Node], labels: &Merged) {
    let (states, label_nodes) = nodes.split_at_mut(nodes.len() - labels.len());
    let mut is_sink: Vec<_> = states.iter().map(|s| !s.is_start && !s.is_marked()).collect();
    for (label, merged) in label_nodes.iter().zip(labels) {
        let Hop { from, to, .. } = merged[0];
        is_sink[from] &= from == to && label.secrets.is_empty();
        is_sink[to] &= label.secrets.is_empty();
    }
    let targets = (0..states.len()).chain(labels.iter().map(|merged| merged[0].to));
    for (node, target) in nodes.iter_mut().zip(targets) {
        if is_sink[target] {
            node.role = Role::Sink;
        }
    }
}

fn describe_state(subject: &Subject, state: Place, loops: &[Hop]) -> Description {
    let mut description = describe_place(subject, state);
    if !loops.is_empty() {
        let events: Vec<_> = loops.iter().map(|hop| subject.label(hop.transition.key())).collect();
        description.details.push(count(loops.len(), "loop"));
        description.tooltip += &format!("; loops: {}", events.join(", "));
    }
    description
}

fn describe_label(subject: &Subject, states: &[Place], merged: &[Hop]) -> Description {
    let in_full = |Hop { transition, .. }: &Hop| match subject.output(transition.key()) {
        Some(output) => format!("{} / {output}", subject.label(transition.key())),
        None => subject.label(transition.key()).to_owned(),
    };
    let Hop { from, to, transition, .. } = merged[0];
    let way = format!("{} → {}", place_name(states[from]), place_name(states[to]));
    let description = describe_transition(subject, transition);
    if merged.len() == 1 {
        return Description { tooltip: format!("{way}: {}", description.tooltip), ..description };
    }
    let all: Vec<_> = merged.iter().map(in_full).collect();
    let named = if merged.len() > NAMES { NAMES - 1 } else { NAMES };
    let names = merged.iter().take(named).map(|hop| subject.label(hop.transition.key()).to_owned());
    let more = (merged.len() > named).then(|| format!("and {} more", merged.len() - named));
    Description {
        names: names.collect(),
        details: more.into_iter().collect(),
        terms: None,
        tooltip: format!("{way}: {}", all.join(", ")),
        is_protectable: merged.iter().any(|hop| subject.event_of(hop.transition.key()).is_some()),
        ..description
    }
}
