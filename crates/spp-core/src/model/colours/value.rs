//! Terms by their value: one colour, a truth or a number, or a multiset of colours. Each kind can
//! hold the other, and neither lists the colours of a sort one by one.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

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

/// A sum of rows and of differences. Its [`Bag::most`] fits 64 bits.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Bag {
    pub rows: Vec<Row>,
    /// Each is what is left of the first bag without the second. No colour goes below 0.
    pub differences: Vec<[Bag; 2]>,
}

/// So many tokens, at least one, of each tuple of its fields' colours.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    pub times: u64,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Field {
    One(Colour),
    /// Every colour of a sort that has so many.
    All(u64),
}

/// So many tokens of each tuple of colours in the ranges. Nothing in it is 0 or empty.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Block {
    pub times: u64,
    pub ranges: SmallVec<[Range<u64>; 2]>,
}

impl Bag {
    pub fn of(fields: Vec<Field>) -> Bag {
        Bag { rows: vec![Row { times: 1, fields }], differences: Vec::new() }
    }

    pub fn add(&mut self, other: Bag) {
        self.rows.extend(other.rows);
        self.differences.extend(other.differences);
    }

    /// The pairs of a token of each. It distributes over sums and differences.
    pub fn product(&self, right: &Bag) -> Option<Bag> {
        let mut product = Bag::default();
        for left in &self.rows {
            for right in &right.rows {
                let fields = [&left.fields[..], &right.fields].concat();
                product.rows.push(Row { times: left.times.checked_mul(right.times)?, fields });
            }
        }
        if !self.rows.is_empty() && !right.differences.is_empty() {
            let rows = Bag { rows: self.rows.clone(), differences: Vec::new() };
            for [whole, less] in &right.differences {
                product.differences.push([rows.product(whole)?, rows.product(less)?]);
            }
        }
        for [whole, less] in &self.differences {
            product.differences.push([whole.product(right)?, less.product(right)?]);
        }
        Some(product)
    }

    pub fn times(&self, times: u64) -> Option<Bag> {
        let rows = Vec::from_iter((times > 0).then(|| Row { times, fields: Vec::new() }));
        Bag { rows, differences: Vec::new() }.product(self)
    }

    /// No binding gives more tokens. `None` if that passes 64 bits.
    pub fn most(&self) -> Option<u64> {
        let rows = self.rows.iter().map(|row| {
            row.fields.iter().try_fold(row.times, |tokens, field| match field {
                Field::One(_) => Some(tokens),
                Field::All(size) => tokens.checked_mul(*size),
            })
        });
        let differences = self.differences.iter().map(|[whole, _]| whole.most());
        rows.chain(differences).try_fold(0u64, |sum, tokens| sum.checked_add(tokens?))
    }

    /// Its value, in blocks that may overlap. `None` if a variable in it is unbound.
    pub fn blocks(&self, binding: &[u64]) -> Option<Vec<Block>> {
        let mut blocks = Vec::with_capacity(self.rows.len());
        for row in &self.rows {
            let ranges = row.fields.iter().map(|field| match field {
                Field::One(colour) => colour.value(binding).map(|colour| colour..colour + 1),
                Field::All(size) => Some(0..*size),
            });
            blocks.push(Block { times: row.times, ranges: ranges.collect::<Option<_>>()? });
        }
        for [whole, less] in &self.differences {
            let mut left = whole.blocks(binding)?;
            less.blocks(binding)?.into_iter().for_each(|block| subtract(&mut left, block));
            blocks.append(&mut left);
        }
        Some(blocks)
    }

    /// Calls `visit` on every term of one colour in it.
    pub fn walk(&self, visit: &mut dyn FnMut(&Colour)) {
        for field in self.rows.iter().flat_map(|row| &row.fields) {
            if let Field::One(colour) = field {
                colour.walk(visit);
            }
        }
        self.differences.iter().flatten().for_each(|bag| bag.walk(visit));
    }
}

impl Block {
    pub fn count(&self) -> u64 {
        self.ranges.iter().fold(self.times, |count, range| count * (range.end - range.start))
    }

    /// Its tokens of one colour.
    pub fn count_of(&self, colour: &[u64]) -> u64 {
        let has = self.ranges.iter().zip(colour).all(|(range, colour)| range.contains(colour));
        if has { self.times } else { 0 }
    }

    fn meets(&self, other: &Block) -> bool {
        self.ranges.iter().zip(&other.ranges).all(|(a, b)| a.start < b.end && b.start < a.end)
    }

    /// Adds to `rest` what is left without `times` tokens of each colour shared with `other`.
    fn reduce(mut self, other: &Block, times: u64, rest: &mut Vec<Block>) {
        for (at, cut) in other.ranges.iter().enumerate() {
            let own = self.ranges[at].clone();
            for outside in [own.start..cut.start, cut.end..own.end] {
                if !outside.is_empty() {
                    self.ranges[at] = outside;
                    rest.push(self.clone());
                }
            }
            self.ranges[at] = own.start.max(cut.start)..own.end.min(cut.end);
        }
        self.times -= times;
        rest.extend((self.times > 0).then_some(self));
    }
}

/// The tokens in the value of a bag.
pub(super) fn count(blocks: &[Block]) -> u64 {
    blocks.iter().map(Block::count).sum()
}

fn subtract(blocks: &mut Vec<Block>, less: Block) {
    let mut owed = vec![less];
    while let Some(less) = owed.pop() {
        if let Some(at) = blocks.iter().position(|block| block.meets(&less)) {
            let block = blocks.swap_remove(at);
            let times = block.times.min(less.times);
            block.clone().reduce(&less, times, blocks);
            less.reduce(&block, times, &mut owed);
        }
    }
}
