//! Searches from the initial marking. They end on bounded nets, and find deep attacks on any.

mod best_first;
mod log;
mod markings;
mod open_list;
mod states;
mod stubborn;
mod uniform_cost;

pub use best_first::BestFirst;
pub use uniform_cost::UniformCost;
