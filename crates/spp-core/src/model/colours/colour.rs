//! Terms whose value is one colour of a basic sort, a truth or a number.

use std::cmp::Ordering;
use std::sync::Arc;

use super::bag::{Bag, count};
use super::sort::BasicSort;

/// In a binding, a variable that has no colour yet. No sort is large enough to have this one.
pub(crate) const UNBOUND: u64 = u64::MAX;

/// A truth is 0 or 1. A variable of a product sort is one variable for each component.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Colour {
    Constant(u64),
    Variable(usize, Arc<BasicSort>),
    /// So many successors on, in a cycle of `size` colours.
    Shift {
        of: Box<Colour>,
        by: i64,
        size: u64,
    },
    /// The element of a partition, by a table of all colours.
    Element {
        of: Box<Colour>,
        table: Arc<[u64]>,
    },
    /// The number of tokens.
    Count(Box<Bag>),
    /// Whether the first compares to the second in this way.
    Is(Ordering, Box<[Colour; 2]>),
    Not(Box<Colour>),
    And(Vec<Colour>),
    Or(Vec<Colour>),
}

impl Colour {
    /// `None` if it may depend on an [`UNBOUND`] variable.
    pub fn value(&self, binding: &[u64]) -> Option<u64> {
        match self {
            Colour::Constant(colour) => Some(*colour),
            Colour::Variable(variable, _) => Some(binding[*variable]).filter(|&it| it != UNBOUND),
            Colour::Shift { of, by, size } => Some(shifted(of.value(binding)?, *by, *size)),
            Colour::Element { of, table } => Some(table[of.value(binding)? as usize]),
            Colour::Count(bag) => Some(count(&bag.blocks(binding)?)),
            Colour::Is(order, sides) => {
                Some((sides[0].value(binding)?.cmp(&sides[1].value(binding)?) == *order).into())
            }
            Colour::Not(truth) => Some(1 - truth.value(binding)?),
            Colour::And(truths) => decided_by(0, truths, binding),
            Colour::Or(truths) => decided_by(1, truths, binding),
        }
    }

    pub fn shift(self, by: i64, size: u64) -> Colour {
        match self {
            Colour::Constant(colour) => Colour::Constant(shifted(colour, by, size)),
            Colour::Shift { of, by: earlier, .. } => Colour::Shift { of, by: earlier + by, size },
            other => Colour::Shift { of: other.into(), by, size },
        }
    }

    /// The variable that decides the value by itself, with the colour that it needs for `value`.
    pub fn solve(&self, value: u64) -> Option<(usize, u64)> {
        match self {
            Colour::Variable(variable, _) => Some((*variable, value)),
            Colour::Shift { of, by, size } => of.solve(shifted(value, -by, *size)),
            _ => None,
        }
    }

    /// Calls `visit` on this term and all those in it.
    pub fn walk(&self, visit: &mut dyn FnMut(&Colour)) {
        visit(self);
        match self {
            Colour::Constant(_) | Colour::Variable(..) => {}
            Colour::Shift { of, .. } | Colour::Element { of, .. } | Colour::Not(of) => {
                of.walk(visit);
            }
            Colour::Count(bag) => bag.walk(visit),
            Colour::Is(_, sides) => sides.iter().for_each(|side| side.walk(visit)),
            Colour::And(all) | Colour::Or(all) => all.iter().for_each(|truth| truth.walk(visit)),
        }
    }
}

fn shifted(colour: u64, by: i64, size: u64) -> u64 {
    match colour.checked_add_signed(by) {
        Some(near) if near < size => near,
        _ => (i128::from(colour) + i128::from(by)).rem_euclid(size.into()) as u64,
    }
}

/// `decisive` if one of the truths is, and else its opposite.
fn decided_by(decisive: u64, truths: &[Colour], binding: &[u64]) -> Option<u64> {
    let mut value = Some(1 - decisive);
    for truth in truths {
        match truth.value(binding) {
            Some(truth) if truth == decisive => return Some(decisive),
            Some(_) => {}
            None => value = None,
        }
    }
    value
}
