//! Seeded small problems, and a naive search that knows their answers.
//!
//! A property test loops over [`seeds`], makes a [`problem`] or a [`question`] of each, and
//! compares the code under test with [`naive`]. `SPP_SEEDS=100 cargo test` tries a hundred times
//! as many seeds. Everything here uses only the public model, so `tests/` includes it too.

#![allow(dead_code, unused_imports, reason = "each test crate uses a part of this module")]

mod generate;
pub(crate) mod naive;
mod shapes;

use std::ops::Range;

pub(crate) use generate::{problem, problem_of, question, some_policy};
pub(crate) use shapes::Shape;

use crate::{Policy, Problem};

/// The seeds from 0 to `count`, times the environment variable `SPP_SEEDS` if it is set.
pub(crate) fn seeds(count: u64) -> Range<u64> {
    let factor = std::env::var("SPP_SEEDS").map_or(Ok(1), |text| text.parse::<u64>());
    0..count * factor.expect("SPP_SEEDS is a whole number")
}

/// Every policy of a problem with few events. The `n`-th has the events whose bits `n` has.
pub(crate) fn policies(problem: &Problem) -> impl Iterator<Item = Policy> {
    let events = problem.events().map(|(key, _)| key);
    (0..1usize << events.len())
        .map(move |bits| events.clone().filter(|key| bits >> key.index() & 1 == 1).collect())
}

/// The policy that protects every event.
pub(crate) fn full_policy(problem: &Problem) -> Policy {
    problem.events().map(|(key, _)| key).collect()
}
