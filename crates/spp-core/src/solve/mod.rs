//! Finds the cheapest valid policy. `learn` has the main loop, and `answer` the steps around it.
//!
//! Nothing here knows what a net is. It puts policies to an [oracle](crate::oracle), and learns
//! from what that finds.

mod answer;
mod blocks;
#[cfg(test)]
mod blocks_tests;
mod candidates;
mod certify;
mod enumerate;
mod highest;
mod improver;
mod knowledge;
mod learn;
mod optima;
mod pace;
mod search;
mod strategy;
mod surplus;
#[cfg(test)]
mod tests;
mod variables;

pub(crate) use answer::solve;
pub(crate) use knowledge::Lessons;
