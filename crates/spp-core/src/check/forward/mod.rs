//! Searches from the initial marking. They end on bounded nets, and find deep attacks on any.

mod agenda;
mod greedy;
mod novelty;
mod space;
mod stubborn;
mod sweep;
mod wander;

pub use greedy::Greedy;
pub use sweep::Sweep;
pub use wander::Wander;
