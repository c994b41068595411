//! Sizes and rectangles, in pixels. `y` grows downwards.

use std::fmt;

use spp_core::Position;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

impl Size {
    pub const fn new(width: f64, height: f64) -> Size {
        Size { width, height }
    }

    /// The largest scale at which this fits into `room`.
    pub fn scale_in(self, room: Size) -> f64 {
        (room.width / self.width).min(room.height / self.height)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn new(left: f64, top: f64, size: Size) -> Rect {
        Rect { left, top, right: left + size.width, bottom: top + size.height }
    }

    pub fn around(centre: Position, size: Size) -> Rect {
        Rect::new(centre.x - size.width / 2.0, centre.y - size.height / 2.0, size)
    }

    pub fn of_point(at: Position) -> Rect {
        Rect::around(at, Size::default())
    }

    /// The smallest rectangle that holds all of these, if there are any.
    pub fn holding(rects: impl IntoIterator<Item = Rect>) -> Option<Rect> {
        rects.into_iter().reduce(|a, b| Rect {
            left: a.left.min(b.left),
            top: a.top.min(b.top),
            right: a.right.max(b.right),
            bottom: a.bottom.max(b.bottom),
        })
    }

    pub fn size(self) -> Size {
        Size::new(self.right - self.left, self.bottom - self.top)
    }

    pub fn centre(self) -> Position {
        point(self.left.midpoint(self.right), self.top.midpoint(self.bottom))
    }

    pub fn grown(self, margin: f64) -> Rect {
        let Rect { left, top, right, bottom } = self;
        Rect {
            left: left - margin,
            top: top - margin,
            right: right + margin,
            bottom: bottom + margin,
        }
    }

    pub fn moved(self, dx: f64, dy: f64) -> Rect {
        Rect::new(self.left + dx, self.top + dy, self.size())
    }

    pub fn overlaps(self, other: Rect) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }
}

pub fn point(x: f64, y: f64) -> Position {
    Position { x, y }
}

pub fn distance(a: Position, b: Position) -> f64 {
    (a.x - b.x).hypot(a.y - b.y)
}

/// The point that lies `share` of the way from `a` to `b`.
pub fn between(a: Position, b: Position, share: f64) -> Position {
    point(a.x + (b.x - a.x) * share, a.y + (b.y - a.y) * share)
}

pub fn length(line: &[Position]) -> f64 {
    line.windows(2).map(|pair| distance(pair[0], pair[1])).sum()
}

/// The point that lies `share` of the way along a line of straight pieces.
pub fn along(line: &[Position], share: f64) -> Position {
    let mut left = length(line) * share;
    for pair in line.windows(2) {
        let piece = distance(pair[0], pair[1]);
        if left < piece {
            return between(pair[0], pair[1], left / piece);
        }
        left -= piece;
    }
    line.last().copied().unwrap_or(point(0.0, 0.0))
}

/// A coordinate as SVG has it: to a tenth of a pixel, and short.
pub struct Px(pub f64);

impl fmt::Display for Px {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Adding zero turns -0 into 0.
        write!(f, "{}", (self.0 * 10.0).round() / 10.0 + 0.0)
    }
}

/// A pair of coordinates as SVG has it.
pub struct Pair(pub Position);

impl fmt::Display for Pair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", Px(self.0.x), Px(self.0.y))
    }
}
