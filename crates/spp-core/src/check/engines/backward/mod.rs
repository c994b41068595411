//! Searches from the targets towards the initial marking.

mod focus;
mod search;
mod upward_closed;
mod widening;

pub use search::Backward;
pub use widening::Widening;
