//! Symmetric nets: tokens have colours, and a transition fires under a binding of its variables.

mod colouring;
mod marking;
mod numbering;
mod problem;
mod sort;
mod term;
mod value;

pub(crate) use colouring::{Colouring, Rule};
pub use colouring::{Inscriptions, Side};
pub(crate) use marking::{Marking, Tokens};
pub(crate) use numbering::Numbering;
pub(crate) use sort::BasicSort;
pub use sort::Sort;
pub use term::{Operator, Term, Variables};
pub(crate) use value::{Block, Colour, Field, UNBOUND};
