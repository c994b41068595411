//! Searches from the initial marking. They end on bounded nets, and find deep attacks on any.

mod agenda;
mod greedy;
mod novelty;
mod space;
mod stubborn;
mod sweep;

pub use greedy::Greedy;
pub use sweep::Sweep;
