//! An automaton as a graph: its states, then one label for all edges from one state to another.
//!
//! Checks and secret actions sit on edges, so a label is a node like any other, which can be
//! marked, found and folded. An edge that is a check or a secret is merged only with its like.

use std::collections::HashSet;

use spp_core::{Net, Place, PlaceId, Transition};

use super::edges::{Edge, EdgeKind, Graph, Holder, Notation};
use super::net::{describe_place, describe_transition, place_node, transition_node};
use super::node::{Description, Kind, Node, Role};
use crate::markup::count;
use crate::subject::{Subject, place_name};

/// In an automaton with more edges, a state only counts the loops that are no secret.
const LOOPS_DRAWN: usize = 24;
/// The events that one label names.
const NAMES: usize = 3;

/// Whether one token moves from place to place.
pub fn is_automaton(net: &Net) -> bool {
    let moves = |t: Transition| matches!((t.consume(), t.produce()), ([(_, 1)], [(_, 1)]));
    net.transitions().all(moves) && !net.is_relaxed()
}

/// The states that a transition leaves and enters.
fn ends(transition: Transition) -> (usize, usize) {
    (transition.consume()[0].0.index(), transition.produce()[0].0.index())
}

/// The net must be [an automaton](is_automaton).
pub fn graph<'a>(subject: &'a Subject<'a>) -> Graph<'a> {
    let states: Vec<_> = subject.net().places().collect();
    let state = |&place| Node { kind: Kind::State, ..place_node(subject, place) };
    let mut nodes: Vec<_> = states.iter().map(state).collect();
    let (labels, loops) = merge(subject);

    let mut of_transition = vec![None; subject.net().transitions().len()];
    for (state, loops) in loops.iter().enumerate() {
        loops.iter().for_each(|transition| of_transition[transition.key().index()] = Some(state));
    }
    let mut edges = Vec::new();
    for merged in &labels {
        let ((from, to), label) = (ends(merged[0]), nodes.len());
        merged.iter().for_each(|transition| of_transition[transition.key().index()] = Some(label));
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
        None => describe_label(subject, &labels[node - states.len()]),
    };
    let mut graph = Graph::new(Notation::Automaton, nodes, edges, Box::new(describe));
    (graph.of_transition, graph.of_place) = (of_transition, of_place);
    graph
}

type Merged<'a> = Vec<Vec<Transition<'a>>>;

/// The transitions of each label, and for each state the loops that get no label.
fn merge<'a>(subject: &Subject<'a>) -> (Merged<'a>, Merged<'a>) {
    let net = subject.net();
    let is_loop = |transition: &Transition| ends(*transition).0 == ends(*transition).1;
    let moving = net.transitions().filter(|transition| !is_loop(transition));
    let mut checks_seen: HashSet<_> = moving.filter_map(|t| subject.check_of(t.key())).collect();
    let (mut labels, mut loops) = (Vec::new(), vec![vec![]; net.places().len()]);
    for transition in net.transitions() {
        let key = transition.key();
        let (check, is_secret) = (subject.check_of(key), !subject.secrets_of(key).is_empty());
        let is_new_check = check.is_some_and(|check| checks_seen.insert(check));
        let needs_label = is_secret || is_new_check || net.transitions().len() <= LOOPS_DRAWN;
        if needs_label || !is_loop(&transition) {
            let look = (ends(transition), check.is_some(), is_secret, subject.is_checkpoint(key));
            labels.push((look, transition));
        } else {
            loops[ends(transition).0].push(transition);
        }
    }
    labels.sort_by_key(|&(look, _)| look);
    let merged =
        labels.chunk_by(|a, b| a.0 == b.0).map(|alike| alike.iter().map(|a| a.1).collect());
    (merged.collect(), loops)
}

fn label_node(subject: &Subject, merged: &[Transition]) -> Node {
    let mut label = Node::new(Kind::EdgeLabel);
    for node in merged.iter().map(|&transition| transition_node(subject, transition)) {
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
        let (from, to) = ends(merged[0]);
        is_sink[from] &= from == to && label.secrets.is_empty();
        is_sink[to] &= label.secrets.is_empty();
    }
    let targets = (0..states.len()).chain(labels.iter().map(|merged| ends(merged[0]).1));
    for (node, target) in nodes.iter_mut().zip(targets) {
        if is_sink[target] {
            node.role = Role::Sink;
        }
    }
}

fn describe_state(subject: &Subject, state: Place, loops: &[Transition]) -> Description {
    let mut description = describe_place(subject, state);
    if !loops.is_empty() {
        let events: Vec<_> = loops.iter().map(|t| subject.label(t.key())).collect();
        description.details.push(count(loops.len(), "loop"));
        description.tooltip += &format!("; loops: {}", events.join(", "));
    }
    description
}

fn describe_label(subject: &Subject, merged: &[Transition]) -> Description {
    let in_full = |&transition: &Transition| match subject.output(transition.key()) {
        Some(output) => format!("{} / {output}", subject.label(transition.key())),
        None => subject.label(transition.key()).to_owned(),
    };
    let state = |arcs: &[(PlaceId, u64)]| place_name(subject.net().place(arcs[0].0));
    let way = format!("{} → {}", state(merged[0].consume()), state(merged[0].produce()));
    let description = describe_transition(subject, merged[0]);
    if merged.len() == 1 {
        return Description { tooltip: format!("{way}: {}", description.tooltip), ..description };
    }
    let all: Vec<_> = merged.iter().map(in_full).collect();
    let named = if merged.len() > NAMES { NAMES - 1 } else { NAMES };
    let names = merged.iter().take(named).map(|t| subject.label(t.key()).to_owned());
    let more = (merged.len() > named).then(|| format!("and {} more", merged.len() - named));
    Description {
        names: names.collect(),
        details: more.into_iter().collect(),
        terms: None,
        tooltip: format!("{way}: {}", all.join(", ")),
        is_protectable: merged.iter().any(|t| subject.event_of(t.key()).is_some()),
        ..description
    }
}
