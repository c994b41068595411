//! Checks one policy, or one coverability question. Both ask whether a run can cover a target while
//! its clearance stays below a requirement.

mod attacks;
mod bounds;
mod checker;
mod cover;
mod effort;
mod engines;
mod invariant;
mod lists;
mod pipeline;
mod portfolio;
mod prepared;
mod rationing;
mod sliced;
#[cfg(test)]
mod tests;
mod weak_spots;

pub(crate) use checker::Checker;
pub(crate) use cover::{cover_answer, cover_with};
pub(crate) use effort::{Effort, Listener};
