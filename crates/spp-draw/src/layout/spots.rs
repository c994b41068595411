//! The spots where a label can stand, in the order in which they are liked.

use spp_core::Position;

use super::shape::{Caption, GAP, Says, Shape, Sides, outer};
use crate::geometry::{Rect, Size, along};
use crate::graph::Kind;
use crate::scene::Item;

/// The spots for a caption, in groups of which each is tried only if those before are full.
pub fn around(item: &Item, body: Rect, shape: &Shape, caption: &Caption) -> Vec<Vec<Rect>> {
    let (size, centre) = (caption.size(), body.centre());
    let ring = |gap: f64| {
        let edge = outer(item, body).grown(gap);
        let (left, above) = (edge.left - size.width, edge.top - size.height);
        let (middle, level) = (centre.x - size.width / 2.0, centre.y - size.height / 2.0);
        let (near, far) =
            if caption.says == Says::Name { (edge.bottom, above) } else { (above, edge.bottom) };
        let (flush_left, flush_right) = (body.left, body.right - size.width);
        let corners = [
            (middle, near),
            (middle, far),
            (edge.right, level),
            (left, level),
            (flush_left, near),
            (flush_right, near),
            (flush_left, far),
            (flush_right, far),
            (edge.right - GAP, near),
            (left + GAP, near),
            (edge.right - GAP, far),
            (left + GAP, far),
        ];
        corners.map(|(x, y)| Rect::new(x, y, size)).to_vec()
    };
    let nearest = ring(GAP);
    let preferred = match shape.sides {
        Sides::BelowAndAbove => vec![nearest[0]],
        Sides::Right | Sides::Left => {
            let heights = shape.captions.iter().map(|caption| caption.size().height + GAP);
            let others = heights.sum::<f64>() - size.height - GAP;
            let sign = if caption.says == Says::Name { -1.0 } else { 1.0 };
            let side = if shape.sides == Sides::Right { nearest[2] } else { nearest[3] };
            vec![side.moved(0.0, sign * others / 2.0)]
        }
        Sides::Any => {
            let given = item.description.label_bounds.filter(|at| at.size().width > 0.0);
            let given = given.filter(|_| caption.says == Says::Name);
            Vec::from_iter(given.map(|at| Rect::around(at.centre(), size)))
        }
    };
    let is_needed = item.is_marked() || caption.says != Says::Name;
    let further = if is_needed { ring(size.height + 2.0 * GAP) } else { Vec::new() };
    vec![preferred, nearest, further]
}

/// The spots on the border of a BPMN shape, where a badge plainly belongs to that shape.
pub fn on_border(item: &Item, body: Rect, caption: &Caption) -> Vec<Rect> {
    const OVERLAP: f64 = 2.0;
    let is_badge = matches!(item.kind, Kind::Bpmn(_)) && caption.says != Says::Name;
    let spot = Rect::around(body.centre(), caption.size());
    let reach = body.size().height.midpoint(caption.size().height) - OVERLAP;
    if is_badge { vec![spot.moved(0.0, -reach), spot.moved(0.0, reach)] } else { Vec::new() }
}

/// Spots beside a line, from its middle outwards.
pub fn beside(points: &[Position], size: Size) -> impl Iterator<Item = Rect> {
    let (across, down) = (size.width / 2.0 + GAP, size.height / 2.0 + GAP);
    [0.5, 0.35, 0.65, 0.2, 0.8].into_iter().flat_map(move |share| {
        let spot = Rect::around(along(points, share), size);
        let offsets = [(0.0, -down), (across, 0.0), (0.0, down), (-across, 0.0), (0.0, 0.0)];
        offsets.map(|(dx, dy)| spot.moved(dx, dy))
    })
}
