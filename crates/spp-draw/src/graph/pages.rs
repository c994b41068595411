//! Puts the pages of a BPMN diagram one below another, since each has coordinates of its own.

use spp_core::Position;
use spp_pnml::diagram::{Bounds, Diagram};

use crate::geometry::{Rect, Size, point};

/// The room between two pages.
const PAGE_GAP: f64 = 70.0;

/// How far each page is moved, so that none lies on another.
pub struct Pages(Vec<Position>);

impl Pages {
    pub fn stacked(diagram: &Diagram) -> Pages {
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

    pub fn point(&self, page: usize, at: Position) -> Position {
        self.0.get(page).map_or(at, |offset| point(at.x + offset.x, at.y + offset.y))
    }

    pub fn rect(&self, page: usize, bounds: Bounds) -> Rect {
        let offset = self.point(page, point(0.0, 0.0));
        rect(bounds).moved(offset.x, offset.y)
    }
}

fn rect(bounds: Bounds) -> Rect {
    Rect::new(bounds.x, bounds.y, Size::new(bounds.width, bounds.height))
}
