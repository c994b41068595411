//! Winds a long, flat layout into rows, so that it fills a screen.
//!
//! Every second row is turned by half a circle and runs from right to left. The lines that pass
//! from one row to the next then make U-turns inside each other, and no new crossing arises.

use spp_core::Position;

use crate::geometry::{Rect, Size, between, point};

const MOST_ROWS: usize = 9;
const ROW_GAP: f64 = 20.0;
/// Turns are hard to follow, so they must make the picture this many times as large, and each
/// adds to that.
const FIRST_TURN: f64 = 1.08;
const TURN: f64 = 0.035;
/// A cut goes this far out of its way to cross one line less.
const DETOUR: f64 = 60.0;

/// Items with the room that they take, and lines that run from one's centre to another's.
#[derive(Clone)]
pub struct Sketch {
    pub rooms: Vec<Rect>,
    pub lines: Vec<Vec<Position>>,
}

impl Sketch {
    pub fn bounds(&self) -> Rect {
        let points = self.lines.iter().flatten().map(|&at| Rect::of_point(at));
        Rect::holding(self.rooms.iter().copied().chain(points)).unwrap_or_default()
    }

    /// How large it can be drawn. Beyond its natural size there is nothing to gain.
    pub fn scale_in(&self, room: Size) -> f64 {
        self.bounds().grown(12.0).size().scale_in(room).min(1.0)
    }
}

/// The sketch in as many rows as make it clearly larger in `room`.
pub fn wind(flat: &Sketch, room: Size) -> Sketch {
    let gaps = gaps(flat);
    let mut best = (flat.scale_in(room), flat.clone());
    for rows in 2..=MOST_ROWS.min(gaps.len()) {
        let cuts = cuts(flat, &gaps, rows);
        let turns: usize = gaps.iter().filter(|gap| cuts.contains(&gap.0)).map(|gap| gap.1).sum();
        let wound = cut(flat, &cuts);
        let worth = wound.scale_in(room) / (FIRST_TURN + TURN * turns as f64);
        if worth > best.0 {
            best = (worth, wound);
        }
    }
    best.1
}

/// The middle of each stretch of `x` that no item covers, with the number of lines that cross it.
fn gaps(flat: &Sketch) -> Vec<(f64, usize)> {
    let mut rooms = flat.rooms.clone();
    rooms.sort_by(|a, b| a.left.total_cmp(&b.left));
    let (mut gaps, mut covered) = (Vec::new(), f64::NEG_INFINITY);
    for room in rooms {
        if covered.is_finite() && room.left > covered {
            // Lines bend in the very middle.
            let x = covered.midpoint(room.left) + 0.5;
            let pieces = flat.lines.iter().flat_map(|line| line.windows(2));
            gaps.push((x, pieces.filter(|piece| (piece[0].x < x) != (piece[1].x < x)).count()));
        }
        covered = covered.max(room.right);
    }
    gaps
}

/// Where the rows begin and end, from the left edge to the right.
fn cuts(flat: &Sketch, gaps: &[(f64, usize)], rows: usize) -> Vec<f64> {
    let bounds = flat.bounds();
    let mut cuts = vec![bounds.left];
    for row in 1..rows {
        let even = bounds.left + bounds.size().width * row as f64 / rows as f64;
        let cost = |&(x, lines): &(f64, usize)| (x - even).abs() + DETOUR * lines as f64;
        let later = gaps.iter().filter(|gap| Some(&gap.0) > cuts.last());
        cuts.extend(later.min_by(|a, b| cost(a).total_cmp(&cost(b))).map(|gap| gap.0));
    }
    cuts.push(bounds.right);
    cuts
}

/// Where one row of the flat layout goes.
struct Row {
    /// Its part of the flat layout.
    flat: Rect,
    /// Where its start and its top end up.
    origin: Position,
    /// 1 for a row that runs to the right, and -1 for one that is turned.
    direction: f64,
}

impl Row {
    fn place(&self, at: Position) -> Position {
        let down =
            if self.direction > 0.0 { at.y - self.flat.top } else { self.flat.bottom - at.y };
        point(self.origin.x + self.direction * (at.x - self.flat.left), self.origin.y + down)
    }
}

fn cut(flat: &Sketch, cuts: &[f64]) -> Sketch {
    let row_at = |x: f64| cuts[1..cuts.len() - 1].partition_point(|&cut| cut <= x);
    let lines: Vec<_> = flat.lines.iter().map(|line| split(line, cuts, row_at)).collect();
    let (mut rows, mut origin, mut direction) = (Vec::new(), point(0.0, 0.0), 1.0);
    for (index, span) in cuts.windows(2).enumerate() {
        let rooms = flat.rooms.iter().copied().filter(|room| row_at(room.centre().x) == index);
        let points = lines.iter().flatten().filter(|(row, _)| *row == index);
        let content = Rect::holding(rooms.chain(points.map(|&(_, at)| Rect::of_point(at))));
        let flat = Rect { left: span[0], right: span[1], ..content.unwrap_or_default() };
        rows.push(Row { flat, origin, direction });
        let size = flat.size();
        origin = point(origin.x + direction * size.width, origin.y + size.height + ROW_GAP);
        direction = -direction;
    }
    let room =
        |room: &Rect| Rect::around(rows[row_at(room.centre().x)].place(room.centre()), room.size());
    Sketch {
        rooms: flat.rooms.iter().map(room).collect(),
        lines: lines.iter().map(|line| join(line, &rows)).collect(),
    }
}

/// The points of a line with their rows. Where it crosses a cut, it has a point in both rows.
fn split(line: &[Position], cuts: &[f64], row_at: impl Fn(f64) -> usize) -> Vec<(usize, Position)> {
    let mut points = Vec::from_iter(line.first().map(|&at| (row_at(at.x), at)));
    for piece in line.windows(2) {
        let (mut row, last) = (row_at(piece[0].x), row_at(piece[1].x));
        while row != last {
            let next = if row < last { row + 1 } else { row - 1 };
            let share = (cuts[row.max(next)] - piece[0].x) / (piece[1].x - piece[0].x);
            let at = between(piece[0], piece[1], share);
            points.extend([(row, at), (next, at)]);
            row = next;
        }
        points.push((last, piece[1]));
    }
    points
}

/// The line in its rows, with a U-turn between each two. A longer turn reaches further out.
fn join(line: &[(usize, Position)], rows: &[Row]) -> Vec<Position> {
    let mut points: Vec<_> = line.iter().map(|&(row, at)| rows[row].place(at)).collect();
    for (index, pair) in line.windows(2).enumerate().filter(|(_, pair)| pair[0].0 != pair[1].0) {
        let depth = (points[index].y - points[index + 1].y).abs();
        let outwards = rows[pair[0].0.min(pair[1].0)].direction * (20.0 + 0.1 * depth);
        points[index..index + 2].iter_mut().for_each(|at| at.x += outwards);
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_is_wound_without_overlap() {
        let centre = |index: u32| point(f64::from(index) * 100.0, 0.0);
        let flat = Sketch {
            rooms: (0..40).map(|at| Rect::around(centre(at), Size::new(70.0, 40.0))).collect(),
            lines: (1..40).map(|at| vec![centre(at - 1), centre(at)]).collect(),
        };
        let room = Size::new(1000.0, 600.0);
        let wound = wind(&flat, room);
        assert!(flat.scale_in(room) < 0.3 && wound.scale_in(room) > 0.85);
        for (index, a) in wound.rooms.iter().enumerate() {
            assert!(wound.rooms[..index].iter().all(|b| !a.overlaps(*b)));
        }
        for (line, ends) in wound.lines.iter().zip(wound.rooms.windows(2)) {
            assert_eq!([line[0], line[line.len() - 1]], [ends[0].centre(), ends[1].centre()]);
        }
    }
}
