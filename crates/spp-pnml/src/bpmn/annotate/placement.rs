//! Finds room for a note near its shape.

use spp_core::Position as Point;

use crate::diagram::{Bounds, Diagram, ShapeKind};

const WIDTH: f64 = 130.0;
/// What an editor fits into a line of that width, and how high it sets one.
const LETTERS: usize = 19;
const LINE_HEIGHT: f64 = 14.5;
const GAP: f64 = 15.0;
/// How many steps a note may lie from its shape, in each direction.
const REACH: i32 = 5;

pub struct Spot {
    pub bounds: Bounds,
    /// From the shape to the note.
    pub line: [Point; 2],
}

pub struct Placement<'d> {
    diagram: &'d Diagram,
    /// What a note should not cover, each with its page.
    taken: Vec<(usize, Bounds)>,
}

impl<'d> Placement<'d> {
    /// Shapes and flows whose ids start with `ignored` are not in the way.
    pub fn new(diagram: &'d Diagram, ignored: &str) -> Self {
        let mut taken = Vec::new();
        for shape in diagram.shapes.iter().filter(|shape| !shape.id.starts_with(ignored)) {
            let Some(it) = shape.bounds else { continue };
            let parts = match shape.kind {
                ShapeKind::Pool { .. } | ShapeKind::Lane { .. } | ShapeKind::Group => {
                    let edge = |y| Bounds { y, height: 0.0, ..it };
                    vec![Bounds { width: 30.0, ..it }, edge(it.y), edge(it.y + it.height)]
                }
                ShapeKind::Subprocess { expanded: true, .. } => vec![Bounds { height: 20.0, ..it }],
                // Editors set the label of an event or a gateway below it.
                _ if it.width < 60.0 && !shape.label.is_empty() && shape.label_bounds.is_none() => {
                    vec![Bounds {
                        x: it.x - 25.0,
                        width: it.width + 50.0,
                        height: it.height + 35.0,
                        ..it
                    }]
                }
                _ => vec![it],
            };
            taken.extend(parts.into_iter().chain(shape.label_bounds).map(|it| (shape.page, it)));
        }
        for flow in diagram.flows.iter().filter(|flow| !flow.id.starts_with(ignored)) {
            let segments = flow.waypoints.windows(2).map(|ends| between(ends[0], ends[1]));
            taken.extend(segments.chain(flow.label_bounds).map(|it| (flow.page, it)));
        }
        Placement { diagram, taken }
    }

    /// The spot that covers least and is nearest, if the shape is drawn.
    pub fn beside(&mut self, shape: usize, lines: &[String]) -> Option<Spot> {
        let shape = &self.diagram.shapes[shape];
        let own = shape.bounds?;
        let rows: usize = lines.iter().map(|line| rows(line)).sum();
        let height = (rows as f64 * LINE_HEIGHT + 14.0).round();
        let middle = own.x + own.width / 2.0;
        let spot = |across: i32, away: i32, is_above: bool| {
            let (x, gap) =
                (middle - WIDTH / 2.0 + 40.0 * f64::from(across), GAP + 20.0 * f64::from(away));
            let (edge, y) = match is_above {
                true => (own.y, own.y - gap - height),
                false => (own.y + own.height, own.y + own.height + gap),
            };
            let bounds = Bounds { x: x.round(), y: y.round(), width: WIDTH, height };
            let to = Point { x: bounds.x, y: bounds.y + if is_above { height } else { 0.0 } };
            let from = Point {
                x: to.x.clamp(own.x + own.width / 8.0, own.x + own.width * 0.875).round(),
                y: edge,
            };
            Spot { bounds, line: [from, to] }
        };
        let reach = 2.0 * (WIDTH + height) + 40.0 * f64::from(REACH);
        let around = grown(own, reach);
        let near = self.taken.iter().filter(|it| it.0 == shape.page && overlap(around, it.1) > 0.0);
        let near: Vec<_> = near.map(|it| it.1).filter(|&it| it != own).collect();
        let badness = |spot: &Spot| {
            let line = between(spot.line[0], spot.line[1]);
            let covered = |it: &Bounds| overlap(spot.bounds, *it) + overlap(line, *it) / 20.0;
            near.iter().map(covered).sum::<f64>() / 4.0 + line.width.hypot(line.height)
        };
        let steps = (0..=REACH).flat_map(|away| (-REACH..=REACH).map(move |across| (across, away)));
        let spots = steps.flat_map(|(across, away)| [true, false].map(|it| spot(across, away, it)));
        let (_, best) = spots.map(|it| (badness(&it), it)).min_by(|a, b| a.0.total_cmp(&b.0))?;
        self.taken.push((shape.page, best.bounds));
        Some(best)
    }
}

/// Into how many rows an editor breaks a line.
fn rows(line: &str) -> usize {
    let (mut rows, mut used) = (1, 0);
    for length in line.split(' ').map(|word| word.chars().count()) {
        if used > 0 && used + length > LETTERS {
            (rows, used) = (rows + 1, 0);
        }
        (rows, used) = (rows + length / (LETTERS + 1), used + length + 1);
    }
    rows
}

fn between(a: Point, b: Point) -> Bounds {
    Bounds { x: a.x.min(b.x), y: a.y.min(b.y), width: (a.x - b.x).abs(), height: (a.y - b.y).abs() }
}

fn grown(it: Bounds, by: f64) -> Bounds {
    Bounds { x: it.x - by, y: it.y - by, width: it.width + 2.0 * by, height: it.height + 2.0 * by }
}

/// The area that two rectangles share. Each gets a margin, so that a line has an area too.
fn overlap(a: Bounds, b: Bounds) -> f64 {
    let (a, b) = (grown(a, 2.0), grown(b, 2.0));
    let width = (a.x + a.width).min(b.x + b.width) - a.x.max(b.x);
    let height = (a.y + a.height).min(b.y + b.height) - a.y.max(b.y);
    width.max(0.0) * height.max(0.0)
}
