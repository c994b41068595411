//! Lower bounds on the clearance of every run that covers some tokens. They prune the searches,
//! and each has a form that the certificate checker verifies on its own.

mod cuts;
mod distances;
mod equation;
mod learnt;
mod pairs;

pub use distances::{Distances, NEVER, lacking};
pub use equation::{Equation, Solved};
pub use learnt::{Bound, Learnt};
pub use pairs::Pairs;

use super::system::{Marking, Slot};

/// Where the runs that a bound speaks of begin.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    Initial,
    /// A marking, with its marked slots.
    At(&'a Marking, &'a [Slot]),
}
