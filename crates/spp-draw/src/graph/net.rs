//! A Petri net as a graph: its places, then its transitions, each in the order of the net.

use std::collections::BTreeMap;

use spp_core::{Place, Transition};

use super::edges::{Edge, EdgeKind, Graph, Holder, Notation};
use super::node::{Description, Kind, Node};
use crate::geometry::Rect;
use crate::markup::short_count;
use crate::subject::{Subject, name_with_id, place_name};

pub fn graph<'a>(subject: &'a Subject<'a>) -> Graph<'a> {
    let net = subject.net();
    let (places, transitions): (Vec<_>, Vec<_>) =
        (net.places().collect(), net.transitions().collect());
    let first_transition = places.len();
    let nodes = places.iter().map(|&place| place_node(subject, place));
    let nodes: Vec<_> =
        nodes.chain(transitions.iter().map(|&t| transition_node(subject, t))).collect();

    let mut edges: Vec<_> = transitions.iter().flat_map(|&t| arcs(t, first_transition)).collect();
    edges.extend(net.omitted_arcs().iter().map(|arc| Edge {
        from: arc.place.index(),
        to: first_transition + arc.transition.index(),
        kind: EdgeKind::Omitted,
    }));

    let describe = move |node: usize| match places.get(node) {
        Some(&place) => describe_place(subject, place),
        None => describe_transition(subject, transitions[node - first_transition]),
    };
    let mut graph = Graph::new(Notation::Net, nodes, edges, Box::new(describe));
    graph.of_place = (0..first_transition).map(|node| Some(Holder::Node(node))).collect();
    graph.of_transition = (first_transition..graph.nodes.len()).map(Some).collect();
    graph.has_positions = net.places().all(|place| place.position().is_some())
        && net.transitions().all(|transition| transition.position().is_some());
    graph
}

pub(super) fn place_node(subject: &Subject, place: Place) -> Node {
    Node {
        secrets: subject.secrets_at(place.key()).into(),
        is_start: place.tokens() > 0 || place.is_open(),
        ..Node::new(Kind::Place)
    }
}

pub(super) fn transition_node(subject: &Subject, transition: Transition) -> Node {
    let key = transition.key();
    Node {
        checks: subject.check_of(key).into_iter().collect(),
        secrets: subject.secrets_of(key).into(),
        is_start: transition.consume().is_empty(),
        is_checkpoint: subject.is_checkpoint(key),
        ..Node::new(if subject.is_silent(key) { Kind::Silent } else { Kind::Transition })
    }
}

/// One edge for each place that the transition takes from or gives to.
fn arcs(transition: Transition, first_transition: usize) -> impl Iterator<Item = Edge> {
    let mut weights = BTreeMap::<_, (u64, u64)>::new();
    transition.consume().iter().for_each(|arc| weights.entry(arc.0).or_default().0 = arc.1);
    transition.produce().iter().for_each(|arc| weights.entry(arc.0).or_default().1 = arc.1);
    let node = first_transition + transition.key().index();
    let one_way = |weight| if weight == 1 { EdgeKind::Plain } else { EdgeKind::Weighted(weight) };
    weights.into_iter().map(move |(place, weights)| match weights {
        (0, gives) => Edge { from: node, to: place.index(), kind: one_way(gives) },
        (takes, 0) => Edge { from: place.index(), to: node, kind: one_way(takes) },
        (takes, gives) => {
            Edge { from: place.index(), to: node, kind: EdgeKind::TwoWay { takes, gives } }
        }
    })
}

pub(super) fn describe_place(subject: &Subject, place: Place) -> Description {
    let mut details = Vec::new();
    details.extend(place.is_open().then(|| "open".into()));
    details.extend(place.capacity().map(|capacity| format!("capacity {capacity}")));
    let tokens = match place.tokens() {
        0 if place.is_open() => "≥0".into(),
        least if place.is_open() => format!("≥{}", short_count(least.into())),
        tokens => short_count(tokens.into()),
    };
    let start = (place.tokens() > 0).then(|| format!("starts with {}", place.tokens()));
    Description {
        names: vec![place_name(place).into()],
        details,
        needs: subject.needs(subject.secrets_at(place.key())),
        tokens,
        bounds: place.position().map(Rect::of_point),
        ..Description::default()
    }
    .with_tooltip(name_with_id(place_name(place), place.id()), start.as_slice())
}

pub(super) fn describe_transition(subject: &Subject, transition: Transition) -> Description {
    let key = transition.key();
    let (name, event) = (subject.label(key), subject.event_of(key));
    let mut facts = Vec::new();
    facts.extend(
        (![name, transition.id()].contains(&transition.label())).then(|| transition.label().into()),
    );
    // Beside a policy, the terms of the other events would only distract.
    let (terms, is_shown) =
        (event.map(|event| subject.terms(event)), subject.check_of(key).is_some());
    let terms = if is_shown || subject.marks.policy.is_empty() {
        terms
    } else {
        facts.extend(terms);
        None
    };
    let output = subject.output(key).map(|output| format!("/ {output}"));
    Description {
        names: vec![name.into()],
        details: output.into_iter().chain(subject.is_reset(key).then(|| "reset".into())).collect(),
        terms,
        needs: subject.needs(subject.secrets_of(key)),
        is_protectable: event.is_some(),
        is_checkpoint: subject.is_checkpoint(key),
        bounds: transition.position().map(Rect::of_point),
        ..Description::default()
    }
    .with_tooltip(name_with_id(name, transition.id()), &facts)
}
