//! The things that a question is about. Nothing here searches.

mod builder;
mod cost;
mod error;
mod ids;
mod names;
mod net;
mod policy;
mod problem;
mod run;
mod target;

pub use builder::NetBuilder;
pub use cost::{Cost, ParseCostError};
pub use error::ModelError;
pub use ids::{EventId, PlaceId, TransitionId};
pub use net::{Net, Place, Position, Transition};
pub use policy::Policy;
pub use problem::{Counting, Event, Problem, ProblemBuilder};
pub(crate) use run::ReplayError;
pub use run::{Attack, Firing, Run};
pub use target::Target;
pub(crate) use target::weight_of;
