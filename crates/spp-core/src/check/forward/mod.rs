//! Searches from the initial marking. They end on bounded nets, and find deep attacks on any.

mod agenda;
mod eager;
mod greedy;
mod novelty;
mod packing;
mod space;
mod stubborn;
mod sweep;
mod wander;

pub use greedy::Greedy;
pub use sweep::Sweep;
pub use wander::Wander;
