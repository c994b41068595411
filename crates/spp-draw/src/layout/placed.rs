//! A scene's coordinates, and the last step of every layout: finding each label its spot.
//!
//! No label lies on another. One that finds no room is left out, and its tooltip still has it.

use spp_core::Position;
use spp_pnml::diagram::ShapeKind;

use super::occupied::{Occupied, Thing};
use super::shape::{Caption, HEADER, ICON, RING, Shape, Sides, border, outer};
use super::spots;
use crate::geometry::{Rect, Size, point};
use crate::graph::Kind;
use crate::label::{Label, Style};
use crate::scene::{Item, Link, Scene};

/// Has room for the arrow into a start state.
const MARGIN: f64 = 16.0;

/// In the order of the scene's items and links.
pub struct Layout {
    pub items: Vec<Placed>,
    pub links: Vec<Line>,
    /// Holds everything, with a margin.
    pub bounds: Rect,
    pub labels_left_out: usize,
    /// Whether the coordinates are the file's.
    pub is_given: bool,
}

pub struct Placed {
    pub body: Rect,
    pub has_icon: bool,
    /// The text inside, with the room that it takes. That of a lane is turned on its side.
    pub inside: Option<(Rect, Label)>,
    pub captions: Vec<(Rect, Caption)>,
}

impl Placed {
    pub fn extent(&self) -> Rect {
        let captions = self.captions.iter().map(|(at, _)| *at);
        Rect::holding(captions.chain([self.body.grown(RING)])).unwrap_or(self.body)
    }
}

pub struct Line {
    /// From the border of one item to that of the other.
    pub points: Vec<Position>,
    /// Whether it only heads for its inner points, and does not turn at them.
    pub is_curved: bool,
    pub label: Option<(Rect, Label)>,
}

impl Line {
    /// A curve between two items that is pulled towards `bends`.
    pub fn curve(scene: &Scene, link: &Link, bodies: &[Rect], bends: &[Position]) -> Line {
        let end = |item: usize, other: usize, bend: Option<&Position>| {
            let towards = bend.copied().unwrap_or(bodies[other].centre());
            border(&scene.items[item], bodies[item], towards)
        };
        let (from, to) =
            (end(link.from, link.to, bends.first()), end(link.to, link.from, bends.last()));
        Line { points: [&[from], bends, &[to]].concat(), is_curved: true, label: None }
    }
}

impl Layout {
    pub fn new(scene: &Scene, shapes: &[Shape], bodies: &[Rect], mut links: Vec<Line>) -> Layout {
        let mut occupied = Occupied::default();
        links.iter().for_each(|line| occupied.add_line(&line.points));
        let items = scene.items.iter().zip(shapes).zip(bodies);
        let mut items: Vec<_> = items
            .map(|((item, shape), &body)| place_body(item, shape, body, &mut occupied))
            .collect();

        let mut order: Vec<_> = (0..items.len()).collect();
        order.sort_by_key(|&index| !scene.items[index].is_marked());
        let mut labels_left_out = 0;
        for index in order {
            let (item, placed) = (&scene.items[index], &mut items[index]);
            for caption in &shapes[index].captions {
                let spots = spots::around(item, placed.body, &shapes[index], caption);
                let spot = occupied.take_on_top(spots::on_border(item, placed.body, caption));
                let spot =
                    spot.or_else(|| spots.into_iter().find_map(|spots| occupied.take_best(spots)));
                labels_left_out += usize::from(spot.is_none());
                placed.captions.extend(spot.map(|spot| (spot, caption.clone())));
            }
        }
        for (link, line) in scene.links.iter().zip(&mut links) {
            let Some(label) = link_label(link) else { continue };
            let given = link.flow.and_then(|flow| flow.label_bounds).filter(|_| !line.is_curved);
            let given = given.map(|at| Rect::around(at.centre(), label.size()));
            let spot = occupied.take_best(given);
            let spot =
                spot.or_else(|| occupied.take_best(spots::beside(&line.points, label.size())));
            labels_left_out += usize::from(spot.is_none());
            line.label = spot.map(|spot| (spot, label));
        }

        let points = links.iter().flat_map(|line| &line.points).map(|&at| Rect::of_point(at));
        let labels = links.iter().filter_map(|line| Some(line.label.as_ref()?.0));
        let all = items.iter().map(Placed::extent).chain(points).chain(labels);
        let bounds = Rect::holding(all).unwrap_or_default().grown(MARGIN);
        let is_given = shapes.iter().all(|shape| shape.sides == Sides::Any);
        Layout { items, links, bounds, labels_left_out, is_given }
    }

    /// The largest scale at which all of it fits into `room`.
    pub fn scale_in(&self, room: Size) -> f64 {
        self.bounds.size().scale_in(room)
    }
}

pub fn link_label(link: &Link) -> Option<Label> {
    link.text().map(|text| Label::default().with(&text, Style::Detail, 110.0, 3))
}

fn place_body(item: &Item, shape: &Shape, body: Rect, occupied: &mut Occupied) -> Placed {
    let (centre, text) = (body.centre(), shape.inside.size());
    let is_frame = item.kind.is_frame() && item.description.bounds == Some(body);
    let spot = match item.kind {
        _ if !is_frame && shape.has_icon => Rect::around(centre, text).moved(ICON / 2.0, 0.0),
        _ if !is_frame => Rect::around(centre, text),
        Kind::Bpmn(ShapeKind::Pool { horizontal: true } | ShapeKind::Lane { horizontal: true }) => {
            Rect::around(
                point(body.left + HEADER / 2.0, centre.y),
                Size::new(text.height, text.width),
            )
        }
        _ => Rect::around(point(centre.x, body.top + HEADER / 2.0), text),
    };
    let has_text = !shape.inside.is_empty() && occupied.touches(spot, Thing::Text) == 0;
    if has_text {
        occupied.add(spot, Thing::Text);
    }
    if !is_frame {
        occupied.add(outer(item, body), Thing::Body);
    }
    let inside = has_text.then(|| (spot, shape.inside.clone()));
    Placed { body, has_icon: shape.has_icon, inside, captions: Vec::new() }
}
