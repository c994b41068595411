//! A Petri net as a graph: its places, then its transitions. A coloured net has its sorts, guards
//! and inscriptions.

use std::collections::{BTreeMap, HashMap};

use spp_core::{Place, PlaceId, Side, Transition};

use super::edges::{Edge, EdgeKind, Graph, Holder, Notation};
use super::node::{Description, Kind, Node};
use super::parts::{Part, parts};
use crate::geometry::Rect;
use crate::markup::short_count;
use crate::subject::{Subject, name_with_id, place_name};

pub fn graph<'a>(subject: &'a Subject<'a>) -> Graph<'a> {
    let (places, parts) = (subject.places(), parts(subject));
    let first_part = places.len();
    let nodes = places.iter().map(|&place| place_node(subject, place));
    let part_node = |part: &Part| Node {
        is_start: part.consume.is_empty(),
        ..transition_node(subject, part.transition)
    };
    let nodes: Vec<_> = nodes.chain(parts.iter().map(part_node)).collect();

    let (mut edges, mut inscriptions) = (Vec::new(), HashMap::new());
    for (node, part) in (first_part..).zip(&parts) {
        for (place, edge) in arcs(part, node).filter(|(place, _)| place.index() < first_part) {
            let inscription = inscription(part.transition, place);
            inscriptions.extend(inscription.map(|text| ((edge.from, edge.to), text)));
            edges.push(edge);
        }
        let omitted = part.transition.omitted_arcs().iter();
        edges.extend(omitted.map(|arc| Edge {
            from: arc.place.index(),
            to: node,
            kind: EdgeKind::Omitted,
        }));
    }

    let has_positions = places.iter().all(|place| place.position().is_some())
        && parts.iter().all(|part| part.transition.position().is_some());
    let describe = move |node: usize| match places.get(node) {
        Some(&place) => describe_place(subject, place),
        None => describe_transition(subject, parts[node - first_part].transition),
    };
    let mut graph = Graph::new(Notation::Net, nodes, edges, Box::new(describe));
    graph.of_place = (0..first_part).map(|node| Some(Holder::Node(node))).collect();
    graph.of_part = (first_part..graph.nodes.len()).map(Some).collect();
    (graph.has_positions, graph.inscriptions) = (has_positions, inscriptions);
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
        is_checkpoint: subject.is_checkpoint(key),
        ..Node::new(if subject.is_silent(key) { Kind::Silent } else { Kind::Transition })
    }
}

/// One edge for each place that the part, which is drawn as `node`, takes from or gives to.
fn arcs(part: &Part, node: usize) -> impl Iterator<Item = (PlaceId, Edge)> {
    let mut weights = BTreeMap::<_, (u64, u64)>::new();
    part.consume.iter().for_each(|arc| weights.entry(arc.0).or_default().0 = arc.1);
    part.produce.iter().for_each(|arc| weights.entry(arc.0).or_default().1 = arc.1);
    let one_way = |weight| if weight == 1 { EdgeKind::Plain } else { EdgeKind::Weighted(weight) };
    weights.into_iter().map(move |(place, weights)| {
        let (from, to, kind) = match weights {
            (0, gives) => (node, place.index(), one_way(gives)),
            (takes, 0) => (place.index(), node, one_way(takes)),
            (takes, gives) => (place.index(), node, EdgeKind::TwoWay { takes, gives }),
        };
        (place, Edge { from, to, kind })
    })
}

/// In a coloured net, the terms on the arcs between a transition and a place.
fn inscription(transition: Transition, place: PlaceId) -> Option<String> {
    match [Side::Consume, Side::Produce].map(|side| transition.inscription(place, side)) {
        [Some(takes), Some(gives)] if takes != gives => {
            Some(format!("takes {takes}, gives {gives}"))
        }
        [takes, gives] => takes.or(gives).map(String::from),
    }
}

pub(super) fn describe_place(subject: &Subject, place: Place) -> Description {
    let mut details = Vec::from_iter(place.sort().map(|sort| format!(": {sort}")));
    details.extend(place.marking().map(|marking| format!("= {marking}")));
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
    let guard = transition.guard().map(|guard| format!("[{guard}]"));
    let reset = subject.is_reset(key).then(|| "reset".into());
    Description {
        names: vec![name.into()],
        details: [output, guard, reset].into_iter().flatten().collect(),
        terms,
        needs: subject.needs(subject.secrets_of(key)),
        is_protectable: event.is_some(),
        is_checkpoint: subject.is_checkpoint(key),
        bounds: transition.position().map(Rect::of_point),
        ..Description::default()
    }
    .with_tooltip(name_with_id(name, transition.id()), &facts)
}
