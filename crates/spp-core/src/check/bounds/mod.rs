//! Lower bounds on the clearance of every run that covers some tokens. They prune the searches,
//! and each has a form that the verifier confirms on its own.

mod distances;
mod equation;
mod hoards;
mod landmarks;
mod learnt;
mod pair_distances;
mod pairs;

pub use distances::{Distances, NEVER};
pub use equation::{Solved, StateEquation};
pub use landmarks::LmCut;
pub use learnt::{Bound, LearntBounds};
pub use pair_distances::PairDistances;
pub use pairs::Pairs;
