//! The 0-1 covering problem: the cheapest choice of variables that meets every `Σ a·x ≥ b`.
//!
//! One branch-and-cut tree solves it. The [`Tree`] returns a [`Request`] whenever it needs
//! constraints that it does not know yet, and its caller resumes it with a [`Reply`].
//!
//! Floating point picks cuts and branches. Whatever prunes a node or fixes a variable
//! is computed again in integers, and can be logged as a proof.
//!
//! Each line uses only the lines above it:
//!
//! | Modules | What they hold |
//! |---|---|
//! | `request`, `tree`, `domain`, `row`, `exact`, `proof` | The interface, and the exact arithmetic |
//! | `pool`, `relaxation`, `queue` | The known constraints, the few in the LP, and the open nodes |
//! | `branching`, `greedy`, `local_search`, `heuristic` | Choices that cannot make an answer wrong |
//! | `program`, `cuts`, `worker` | What one thread knows, and how it learns more |
//! | `rounding`, `components`, `node` | The work at one node |
//! | `neighbourhood`, `traversal`, `solver` | The order of the nodes, and the threads |

mod branching;
mod components;
mod cuts;
mod domain;
mod exact;
mod greedy;
mod heuristic;
mod local_search;
mod neighbourhood;
mod node;
mod pool;
mod program;
mod proof;
mod queue;
mod relaxation;
mod request;
mod rounding;
mod row;
mod solver;
#[cfg(test)]
mod tests;
mod traversal;
mod tree;
mod worker;

pub(crate) use self::heuristic::Heuristic;
pub(crate) use self::request::{Bounds, Checks, Constraint, Reply, Request};
pub(crate) use self::solver::Solver;
pub(crate) use self::tree::Tree;
