//! Seeded small problems, and a naive search that knows their answers.
//!
//! A property test loops over [`seeds`], makes a [`problem`] or a [`question`] of each, and
//! compares the code under test with [`naive`]. `SPP_SEEDS=100 cargo test` tries a hundred times
//! as many seeds. Everything here uses only the public model, so `tests/` includes it too.

#![allow(dead_code, unused_imports, reason = "each test crate uses a part of this module")]

mod game;
mod generate;
pub(crate) mod naive;
mod policies;
pub(crate) mod processes;
mod shapes;

use std::ops::Range;

use crate::{PlaceId, Problem, SecretKind};
pub(crate) use generate::{problem, problem_of, question, some_policy, varied_problem};
pub(crate) use policies::{full_policy, policies};
pub(crate) use shapes::Shape;

/// The seeds from 0 to `count`, times the environment variable `SPP_SEEDS` if it is set.
pub(crate) fn seeds(count: u64) -> Range<u64> {
    let factor = std::env::var("SPP_SEEDS").map_or(Ok(1), |text| text.parse::<u64>());
    0..count * factor.expect("SPP_SEEDS is a whole number")
}

/// For each of so many [`seeds`], its plain [`problem`] and, half as often, a [`varied_problem`].
pub(crate) fn problems(count: u64) -> impl Iterator<Item = (u64, Problem)> {
    let plain = seeds(count).map(|seed| (seed, problem(seed)));
    plain.chain(seeds(count / 2).map(|seed| seed + VARIED).map(|seed| (seed, varied_problem(seed))))
}

/// The secrets that are places, each with its requirement.
pub(crate) fn secret_places(problem: &Problem) -> impl Iterator<Item = (PlaceId, u64)> {
    problem.all_secrets().filter_map(|(_, secret)| match secret.kind {
        SecretKind::Place(place) => Some((place, secret.requirement)),
        _ => None,
    })
}

/// Added to the seeds of varied problems, so that a failure's seed tells which kind it was.
const VARIED: u64 = 1_000_000_000;
