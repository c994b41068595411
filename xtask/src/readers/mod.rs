//! Checks of the readers of automata against the tools whose files they read.

mod drawing;
mod faudes;
mod graphviz;

pub use faudes::Faudes;
pub use graphviz::Graphviz;
