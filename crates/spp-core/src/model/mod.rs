//! The things that a question is about. Nothing here searches.

mod attack;
mod cost;
mod error;
mod event;
mod ids;
mod names;
mod net;
mod net_builder;
mod pattern;
mod policy;
mod problem;
mod problem_builder;
mod replay;
mod run;
mod secret;
mod set;
mod target;

pub use attack::Attack;
pub use cost::{Cost, ParseCostError};
pub use error::ModelError;
pub(crate) use event::Once;
pub use event::{Counting, Event};
pub use ids::{EventId, PlaceId, SecretId, TransitionId};
pub use net::{Net, OmittedArc, OmittedKind, Place, Position, Transition};
pub use net_builder::NetBuilder;
pub use pattern::matches_pattern;
pub use policy::Policy;
pub use problem::Problem;
pub use problem_builder::ProblemBuilder;
pub(crate) use replay::ReplayError;
pub use run::{Firing, Run};
pub use secret::{Secret, SecretKind};
pub use set::ProblemSet;
pub use target::Target;
pub(crate) use target::weight_of;
