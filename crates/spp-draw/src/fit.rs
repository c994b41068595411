//! Fits a graph into a room, by folding ever more of it until its labels can be read.

use std::collections::BTreeSet;

use super::figure::{Figure, LEGIBLE_IF_KNOWN};
use super::fold::{self, Grouping, Lead};
use super::geometry::{Rect, Size};
use super::graph::{Graph, Order, Role, effects};
use super::scene::Scene;
use super::subject::Subject;

/// The least scale at which labels can be read.
const LEGIBLE: f64 = 0.75;
/// No layout of more items, or of more links, is legible, so none is tried.
const MOST_ITEMS: usize = 110;
const MOST_LINKS: usize = 160;
/// A larger graph always gets an overview.
const MOST_NODES: usize = 10_000;
/// The numbers of items that an overview is tried with.
const OVERVIEW_SIZES: [usize; 7] = [48, 38, 30, 24, 18, 12, 6];

/// The model at its file's coordinates if they suit `room`, and else in layers.
pub fn model<'a>(graph: &'a Graph, subject: &Subject, leads: &[Lead], room: Size) -> Figure<'a> {
    as_drawn(graph, room).unwrap_or_else(|| in_layers(graph, subject, leads, room))
}

/// The model at its file's coordinates, if all of it can be read in `room`, or a window on it
/// that holds every check and secret. A file that draws a tangle gets none.
pub fn as_drawn<'a>(graph: &'a Graph, room: Size) -> Option<Figure<'a>> {
    let is_sparse = graph.edges.len() <= 2 * graph.nodes.len() + 24;
    let mut figure = is_sparse.then(|| Figure::given_if_small(graph, room))??;
    if figure.layout.scale_in(room) < LEGIBLE_IF_KNOWN {
        figure.window = window(&figure, room)?;
        figure.notes.push("The picture goes on beyond the checks and secrets.".into());
    }
    Some(figure)
}

fn window(figure: &Figure, room: Size) -> Option<Rect> {
    let items = figure.scene.items.iter().zip(&figure.layout.items);
    let marked = items.filter(|(item, _)| item.is_marked()).map(|(_, placed)| placed.extent());
    let needed = Rect::holding(marked)?.grown(20.0);
    let (scale, all) =
        (needed.size().scale_in(room).min(LEGIBLE), figure.layout.bounds.grown(20.0));
    let width = (room.width / scale).min(all.size().width);
    let height = (room.height / scale).min(all.size().height);
    let left = (needed.centre().x - width / 2.0).min(all.right - width).max(all.left);
    let top = (needed.centre().y - height / 2.0).min(all.bottom - height).max(all.top);
    (scale >= LEGIBLE_IF_KNOWN).then(|| Rect::new(left, top, Size::new(width, height)))
}

/// The model in layers: whole if that can be read in `room`, and else what matters most of it.
/// That is the checks, the secrets, and the ways of the runs that `leads` has.
pub fn in_layers<'a>(
    graph: &'a Graph,
    subject: &Subject,
    leads: &[Lead],
    room: Size,
) -> Figure<'a> {
    if graph.nodes.len() > MOST_NODES {
        return overview(graph, subject, leads, room);
    }
    let answer = leads.iter().filter(|lead| lead.is_answer);
    let effects: Vec<_> = answer.flat_map(|lead| effects(subject.document, lead.run)).collect();
    let answer: BTreeSet<_> = effects.iter().flat_map(|effect| graph.nodes_of(effect)).collect();
    let no_sinks = graph.working_nodes().filter(|&node| graph.nodes[node].role != Role::Sink);
    let groupings = [
        Grouping::singles(no_sinks).with_rest(graph),
        fold::relevant(graph, |_| true),
        fold::relevant(graph, |node| answer.contains(&node)),
    ];
    first_legible(graph, groupings, room).unwrap_or_else(|| overview(graph, subject, leads, room))
}

fn overview<'a>(graph: &'a Graph, subject: &Subject, leads: &[Lead], room: Size) -> Figure<'a> {
    const NEAR_START: &str = "Only the nodes that are nearest to the start are shown.";
    const SOME_WAYS: &str =
        "Only some ways to the secrets are shown, and a step may also wait for others.";
    let routes = fold::routes(graph, subject, leads);
    let grouping = |size| match routes.is_empty() {
        true => fold::near_start(graph, size),
        false => fold::overview(graph, &routes, size),
    };
    let legible = first_legible(graph, OVERVIEW_SIZES.into_iter().map(grouping), room);
    let mut figure =
        legible.unwrap_or_else(|| Figure::layered(Scene::new(graph, grouping(0)), room));
    figure.notes.insert(0, if routes.is_empty() { NEAR_START } else { SOME_WAYS }.into());
    figure
}

/// A run by itself. Its start, its end and its focus are never folded.
pub fn order<'a>(order: &'a Order, room: Size) -> Figure<'a> {
    const FIRST_CHECKS: usize = 5;
    let (graph, focus) = (&order.graph, order.focus);
    let nodes: Vec<_> = graph.working_nodes().collect();
    let is_marked = |node: usize| graph.nodes[node].is_marked() || Some(node) == focus;
    let checks = nodes.iter().copied().filter(|&node| is_marked(node)).take(FIRST_CHECKS);
    let kept: Vec<_> = checks.chain(focus).chain([0]).collect();
    let with_last = |last: usize| {
        fold::stretches(graph, |node| kept.contains(&node) || node + last >= nodes.len())
    };
    let (whole, chains) =
        (Grouping::singles(nodes.clone()), fold::chains(graph, &nodes, is_marked));
    let legible = first_legible(graph, [whole, chains, with_last(24), with_last(12)], room);
    legible.unwrap_or_else(|| Figure::layered(Scene::new(graph, with_last(4)), room))
}

/// The first grouping that can be read in `room` when it is laid out in layers.
fn first_legible<'a>(
    graph: &'a Graph,
    groupings: impl IntoIterator<Item = Grouping>,
    room: Size,
) -> Option<Figure<'a>> {
    // Many more lines than nodes make a tangle at any scale.
    let is_sparse =
        |scene: &Scene| scene.links.len() <= MOST_LINKS.min(3 * scene.items.len() / 2 + 24);
    let mut too_many = MOST_ITEMS + 1;
    let smaller = groupings.into_iter().filter(|grouping| {
        let is_smaller = grouping.groups.len() < too_many;
        too_many = too_many.min(grouping.groups.len());
        is_smaller
    });
    let scenes = smaller.map(|grouping| Scene::new(graph, grouping)).filter(is_sparse);
    scenes
        .map(|scene| Figure::layered(scene, room))
        .find(|figure| figure.layout.scale_in(room) >= LEGIBLE)
}
