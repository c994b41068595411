//! A BPMN process as a graph: the shapes and flows of its diagram.
//!
//! The net's own places and transitions appear only as what they stand for.

use std::collections::BTreeSet;

use spp_core::{PlaceId, Position, SecretId, TransitionId};
use spp_pnml::diagram::{Bounds, Diagram, Element, FlowKind, Shape, ShapeKind};

use super::edges::{Edge, EdgeKind, Flow, Graph, Holder, Notation};
use super::net::describe_transition;
use super::node::{Description, Kind, Node, Role};
use crate::geometry::{Rect, Size, point};
use crate::subject::{Subject, name_with_id};

pub fn graph<'a>(subject: &'a Subject<'a>, diagram: &'a Diagram) -> Graph<'a> {
    let (net, pages) = (subject.net(), Pages::stacked(diagram));
    let has_positions = is_drawn(subject, diagram);
    let stand_in = |shape| if has_positions { drawn_ancestor(diagram, shape) } else { Some(shape) };
    let shape_of = |element| stand_in(shape_at(diagram, element)?);
    let of_transition: Vec<_> =
        net.transitions().map(|t| shape_of(diagram.transition(t.key())?)).collect();
    let holder = |element| match element {
        Element::Flow(flow) => Some(Holder::Flow(flow)),
        Element::Shape(shape) => stand_in(shape).map(Holder::Node),
    };
    let of_place: Vec<_> = net.places().map(|p| holder(diagram.place(p.key())?)).collect();

    let node = |(index, shape)| bare_node(shape, stand_in(index) == Some(index));
    let mut nodes: Vec<_> = diagram.shapes.iter().enumerate().map(node).collect();
    let transitions =
        mark(&mut nodes, subject, &of_transition, |place| shape_of(diagram.place(place)?));

    let mut edges = flow_edges(diagram, stand_in);
    edges.extend(implied_edges(subject, &of_transition, &of_place));
    let flows = diagram.flows.iter().map(|flow| Flow {
        kind: flow.kind,
        label: flow.label.clone(),
        waypoints: flow.waypoints.iter().map(|&at| pages.point(flow.page, at)).collect(),
        label_bounds: flow.label_bounds.map(|bounds| pages.rect(flow.page, bounds)),
    });
    let flows = flows.collect();

    let secrets: Vec<_> = nodes.iter().map(|node| node.secrets.clone()).collect();
    let describe = move |node: usize| {
        describe_shape(subject, &diagram.shapes[node], &transitions[node], &secrets[node], &pages)
    };
    let mut graph = Graph::new(Notation::Process, nodes, edges, Box::new(describe));
    (graph.of_part, graph.of_place) = (of_transition, of_place);
    (graph.flows, graph.has_positions) = (flows, has_positions);
    graph
}

/// Puts the checks and secrets on the nodes, and returns the transitions of each node.
fn mark(
    nodes: &mut [Node],
    subject: &Subject,
    of_transition: &[Option<usize>],
    of_place: impl Fn(PlaceId) -> Option<usize>,
) -> Vec<Vec<TransitionId>> {
    let net = subject.net();
    let mut transitions = vec![Vec::new(); nodes.len()];
    for (transition, node) in net.transitions().zip(of_transition) {
        let (key, Some(node)) = (transition.key(), *node) else { continue };
        transitions[node].push(key);
        nodes[node].is_checkpoint |= subject.is_checkpoint(key);
        nodes[node].checks.extend(subject.check_of(key));
        nodes[node].secrets.extend(subject.secrets_of(key));
    }
    for place in net.places() {
        if let Some(node) = of_place(place.key()) {
            nodes[node].secrets.extend(subject.secrets_at(place.key()));
        }
    }
    nodes.iter_mut().filter(|node| node.is_marked()).for_each(|node| node.role = Role::Ordinary);
    transitions
}

/// The shape itself, or the one that the flow leads to.
fn shape_at(diagram: &Diagram, element: Element) -> Option<usize> {
    match element {
        Element::Shape(shape) => Some(shape),
        Element::Flow(flow) => diagram.flows[flow].target,
    }
}

/// The shape if the file draws it, else the subprocess that it is hidden in.
fn drawn_ancestor(diagram: &Diagram, shape: usize) -> Option<usize> {
    let parent =
        |&shape: &usize| diagram.shapes[shape].parent.filter(|&p| is_working(&diagram.shapes[p]));
    std::iter::successors(Some(shape), parent).find(|&shape| diagram.shapes[shape].bounds.is_some())
}

/// Whether the file's drawing has a shape for every check and secret, and for most steps.
fn is_drawn(subject: &Subject, diagram: &Diagram) -> bool {
    let has_shape = |element: Option<Element>| {
        element.and_then(|at| drawn_ancestor(diagram, shape_at(diagram, at)?)).is_some()
    };
    let net = subject.net();
    let undrawn: Vec<_> =
        net.transitions().map(|t| t.key()).filter(|&t| !has_shape(diagram.transition(t))).collect();
    let is_plain = |&t| subject.check_of(t).is_none() && subject.secrets_of(t).is_empty();
    let mut secret_places = net.places().filter(|p| !subject.secrets_at(p.key()).is_empty());
    2 * undrawn.len() < net.transitions().len()
        && undrawn.iter().all(is_plain)
        && secret_places.all(|place| has_shape(diagram.place(place.key())))
}

fn is_working(shape: &Shape) -> bool {
    use ShapeKind::{Annotation, DataObject, DataStore, Group, Lane, Pool};
    !matches!(shape.kind, Pool { .. } | Lane { .. } | Group | Annotation | DataObject | DataStore)
}

fn bare_node(shape: &Shape, is_shown: bool) -> Node {
    let kind = match shape.markers.contains(&"expanded") {
        true => ShapeKind::Subprocess { expanded: true, triggered: false },
        false => shape.kind,
    };
    Node {
        is_start: kind == ShapeKind::StartEvent,
        role: if is_shown && is_working(shape) { Role::Ordinary } else { Role::Decoration },
        ..Node::new(Kind::Bpmn(kind))
    }
}

fn flow_edges(diagram: &Diagram, stand_in: impl Fn(usize) -> Option<usize>) -> Vec<Edge> {
    let edges = diagram.flows.iter().enumerate().filter_map(|(index, flow)| {
        let (from, to) = (stand_in(flow.source?)?, stand_in(flow.target?)?);
        let is_hidden = from == to && flow.source != Some(from);
        let is_comment = flow.kind == FlowKind::Association && flow.waypoints.is_empty();
        (!is_hidden && !is_comment).then_some(Edge { from, to, kind: EdgeKind::Flow(index) })
    });
    edges.collect()
}

/// The ways that tokens take with no flow drawn: into and out of a subprocess, to a boundary
/// event, along a link.
fn implied_edges(
    subject: &Subject,
    of_transition: &[Option<usize>],
    of_place: &[Option<Holder>],
) -> impl Iterator<Item = Edge> {
    let shape = |arc: &(PlaceId, u64)| match of_place[arc.0.index()] {
        Some(Holder::Node(shape)) => Some(shape),
        _ => None,
    };
    let mut pairs = BTreeSet::new();
    for (transition, node) in subject.net().transitions().zip(of_transition) {
        let Some(node) = *node else { continue };
        pairs.extend(transition.consume().iter().filter_map(shape).map(|from| (from, node)));
        pairs.extend(transition.produce().iter().filter_map(shape).map(|to| (node, to)));
    }
    let pairs = pairs.into_iter().filter(|(from, to)| from != to);
    pairs.map(|(from, to)| Edge { from, to, kind: EdgeKind::Implied })
}

fn describe_shape(
    subject: &Subject,
    shape: &Shape,
    transitions: &[TransitionId],
    secrets: &[SecretId],
    pages: &Pages,
) -> Description {
    let main = transitions.iter().copied().max_by_key(|&key| subject.weight(key));
    let main = main.map(|key| describe_transition(subject, subject.net().transition(key)));
    let main = main.unwrap_or_default();
    Description {
        names: vec![shape.label.split_whitespace().collect::<Vec<_>>().join(" ")],
        needs: subject.needs(secrets),
        symbols: shape.markers.clone(),
        bounds: shape.bounds.map(|bounds| pages.rect(shape.page, bounds)),
        label_bounds: shape.label_bounds.map(|bounds| pages.rect(shape.page, bounds)),
        ..main
    }
    .with_tooltip(name_with_id(&shape.label, &shape.id), &[])
}

/// The room between two pages.
const PAGE_GAP: f64 = 70.0;

/// How far each page is moved, so that they stand one below another: each has coordinates of its own.
struct Pages(Vec<Position>);

impl Pages {
    fn stacked(diagram: &Diagram) -> Pages {
        let mut extents = vec![None; diagram.pages.len()];
        for shape in &diagram.shapes {
            if let (Some(bounds), Some(extent)) = (shape.bounds, extents.get_mut(shape.page)) {
                *extent = Rect::holding(extent.iter().copied().chain([rect(bounds)]));
            }
        }
        let mut top = 0.0;
        let offsets = extents.into_iter().map(|extent: Option<Rect>| {
            let Some(extent) = extent else { return point(0.0, 0.0) };
            let offset = point(-extent.left, top - extent.top);
            top += extent.size().height + PAGE_GAP;
            offset
        });
        Pages(offsets.collect())
    }

    fn point(&self, page: usize, at: Position) -> Position {
        self.0.get(page).map_or(at, |offset| point(at.x + offset.x, at.y + offset.y))
    }

    fn rect(&self, page: usize, bounds: Bounds) -> Rect {
        let offset = self.point(page, point(0.0, 0.0));
        rect(bounds).moved(offset.x, offset.y)
    }
}

fn rect(bounds: Bounds) -> Rect {
    Rect::new(bounds.x, bounds.y, Size::new(bounds.width, bounds.height))
}
