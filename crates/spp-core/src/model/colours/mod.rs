//! Symmetric nets: tokens have colours, and a transition fires under a binding of its variables.

mod bag;
mod colour;
mod colouring;
mod marking;
mod numbering;
mod problem;
mod sort;
mod term;

pub(crate) use bag::{Block, Field};
pub(crate) use colour::{Colour, UNBOUND};
pub(crate) use colouring::{Colouring, Rule};
pub use colouring::{Inscriptions, Side};
pub(crate) use marking::{Marking, Tokens};
pub(crate) use numbering::Numbering;
pub(crate) use sort::BasicSort;
pub use sort::Sort;
pub use term::{Operator, Term, Variables};
