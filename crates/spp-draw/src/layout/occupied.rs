//! Remembers what has been drawn where, so that a label can find a free spot.

use std::collections::HashMap;

use spp_core::Position;

use crate::geometry::{Rect, between, distance};

const CELL: f64 = 64.0;
/// Of something huge, only so many cells or points in a row are remembered.
const LONGEST: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Thing {
    Text,
    Body,
    /// A label may lie on a line if it must.
    Line,
}

#[derive(Default)]
pub struct Occupied {
    cells: HashMap<(i64, i64), Vec<(Rect, Thing)>>,
}

impl Occupied {
    pub fn add(&mut self, rect: Rect, thing: Thing) {
        cells(rect).for_each(|cell| self.cells.entry(cell).or_default().push((rect, thing)));
    }

    pub fn add_line(&mut self, points: &[Position]) {
        for pair in points.windows(2) {
            let samples = ((distance(pair[0], pair[1]) / 8.0) as usize).clamp(1, LONGEST);
            for sample in 0..=samples {
                let at = between(pair[0], pair[1], sample as f64 / samples as f64);
                self.add(Rect::of_point(at).grown(1.0), Thing::Line);
            }
        }
    }

    /// How many things of this kind the rectangle touches, some perhaps more than once.
    pub fn touches(&self, rect: Rect, thing: Thing) -> usize {
        let near = cells(rect).filter_map(|cell| self.cells.get(&cell)).flatten();
        near.filter(|(other, kind)| *kind == thing && other.overlaps(rect)).count()
    }

    pub fn is_free(&self, rect: Rect) -> bool {
        self.touches(rect, Thing::Text) + self.touches(rect, Thing::Body) == 0
    }

    /// Takes the spot that lies on no text and on the fewest bodies.
    pub fn take_on_top(&mut self, spots: impl IntoIterator<Item = Rect>) -> Option<Rect> {
        let clear = spots.into_iter().filter(|&spot| self.touches(spot, Thing::Text) == 0);
        let best = clear.min_by_key(|&spot| self.bodies_at(spot))?;
        self.add(best, Thing::Text);
        Some(best)
    }

    fn bodies_at(&self, rect: Rect) -> usize {
        let mut bodies = Vec::new();
        for &(other, kind) in cells(rect).filter_map(|cell| self.cells.get(&cell)).flatten() {
            if kind == Thing::Body && other.overlaps(rect) && !bodies.contains(&other) {
                bodies.push(other);
            }
        }
        bodies.len()
    }

    /// Takes the free spot that lies on the fewest lines, and of those the first.
    pub fn take_best(&mut self, spots: impl IntoIterator<Item = Rect>) -> Option<Rect> {
        let free = spots.into_iter().filter(|&spot| self.is_free(spot));
        let best = free.min_by_key(|&spot| self.touches(spot, Thing::Line))?;
        // Words that stand in one line need more room between them.
        self.add(Rect { left: best.left - 5.0, right: best.right + 5.0, ..best }, Thing::Text);
        Some(best)
    }
}

fn cells(rect: Rect) -> impl Iterator<Item = (i64, i64)> {
    let span = |low: f64, high: f64| {
        ((low / CELL).floor() as i64..=(high / CELL).floor() as i64).take(LONGEST)
    };
    span(rect.left, rect.right).flat_map(move |x| span(rect.top, rect.bottom).map(move |y| (x, y)))
}
