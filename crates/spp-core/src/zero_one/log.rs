//! Writes down a depth-first search as a proof, or does nothing.

use super::exact::Combination;
use super::row::Row;
use crate::certificate::bound::{Rounded, Step, Sum};

/// A proof that no cheap choice meets some constraints. Rows are numbered through both lists.
#[derive(Debug)]
pub(crate) struct Refutation {
    /// The tags of the constraints that it needs.
    pub given: Vec<usize>,
    pub derived: Vec<Rounded>,
    pub steps: Vec<Step>,
}

#[derive(Clone)]
enum Origin {
    Given(usize),
    Derived(Rounded),
}

#[derive(Clone, Default)]
pub(super) struct Log {
    recording: bool,
    origins: Vec<Origin>,
    steps: Vec<Step>,
    bytes: usize,
}

impl Log {
    pub fn recording() -> Self {
        Log { recording: true, ..Log::default() }
    }

    pub fn is_recording(&self) -> bool {
        self.recording
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The id for a row that is a constraint.
    pub fn given(&mut self, tag: usize) -> usize {
        self.origin(|| Origin::Given(tag))
    }

    /// The id for a row that is rounded from others.
    pub fn derived(&mut self, rows: &[(usize, u64)], complement: &[u32], divisor: u64) -> usize {
        self.origin(|| {
            let complement = complement.iter().map(|&variable| variable as usize).collect();
            Origin::Derived(Rounded { rows: rows.to_vec(), complement, divisor })
        })
    }

    pub fn branch(&mut self, variable: usize) {
        self.step(0, || Step::Branch(variable));
    }

    pub fn close(&mut self, combination: &Combination) {
        self.step(combination.rows.len(), || Step::Close(sum(combination)));
    }

    pub fn fix(&mut self, combination: &Combination, fixed: &[(usize, bool)]) {
        self.step(combination.rows.len() + fixed.len(), || Step::Fix {
            by: sum(combination),
            events: fixed.iter().map(|&(variable, _)| variable).collect(),
        });
    }

    fn origin(&mut self, origin: impl FnOnce() -> Origin) -> usize {
        if self.recording {
            self.origins.push(origin());
            self.bytes += 160;
        }
        self.origins.len().saturating_sub(1)
    }

    fn step(&mut self, entries: usize, step: impl FnOnce() -> Step) {
        if self.recording {
            self.steps.push(step());
            self.bytes += 128 + 16 * entries;
        }
    }

    /// Drops the rows that no step needs, and numbers the rest.
    pub fn finish(self) -> Refutation {
        let Log { origins, mut steps, .. } = self;
        let mut needed = vec![false; origins.len()];
        steps.iter_mut().flat_map(cited).for_each(|entry| needed[entry.0] = true);
        for (id, origin) in origins.iter().enumerate().rev() {
            if let (true, Origin::Derived(rounded)) = (needed[id], origin) {
                rounded.rows.iter().for_each(|entry| needed[entry.0] = true);
            }
        }
        let mut kept: Vec<_> = origins.into_iter().enumerate().filter(|o| needed[o.0]).collect();
        kept.sort_by_key(|(_, origin)| matches!(origin, Origin::Derived(_)));
        let (mut numbers, mut given, mut derived) = (vec![0; needed.len()], Vec::new(), Vec::new());
        for (number, (id, origin)) in kept.into_iter().enumerate() {
            numbers[id] = number;
            match origin {
                Origin::Given(tag) => given.push(tag),
                Origin::Derived(rounded) => derived.push(rounded),
            }
        }
        let parents = derived.iter_mut().flat_map(|rounded| &mut rounded.rows);
        parents.chain(steps.iter_mut().flat_map(cited)).for_each(|row| row.0 = numbers[row.0]);
        Refutation { given, derived, steps }
    }
}

fn sum(combination: &Combination) -> Sum {
    let number = |&(row, multiplier): &(&Row, u64)| (row.id, multiplier);
    Sum { scale: combination.scale, rows: combination.rows.iter().map(number).collect() }
}

fn cited(step: &mut Step) -> &mut [(usize, u64)] {
    match step {
        Step::Branch(_) => &mut [],
        Step::Close(by) | Step::Fix { by, .. } => &mut by.rows,
    }
}
