//! The constructions of *Secret Protection in Labeled Petri Nets* (Haar, Masopust and Večeřa).
//!
//! - [`monitor`] turns the validity of a policy into a question for any model checker.
//! - [`hardness`] turns a coverability question into a budget problem.
//! - [`uniform`] makes every clearance 1.
//!
//! In each result, the given places keep their ids and keys, and the given transitions keep their
//! ids. A place with a capacity gets a second place that holds its free room, so no result has a
//! capacity. Added nodes get ids that nothing else has as an id, a name or an event.
//!
//! Secret actions, secret markings, groups and resets are first replaced by further places and
//! transitions, as they are for the searches. The arcs that a [relaxed](crate::Net::is_relaxed) net
//! leaves out stay out, and the result does not record them.
//!
//! ```
//! use spp_core::{Event, NetBuilder, ProblemBuilder, reduce};
//!
//! let mut net = NetBuilder::new();
//! let (hall, safe) = (net.place("hall", 1)?, net.place("safe", 0)?);
//! net.transition("unlock", None, &[(hall, 1)], &[(safe, 1)])?;
//! let mut problem = ProblemBuilder::new(net.build());
//! problem.event(Event::new("unlock").with_clearance(3))?;
//! problem.secret(safe, 3)?;
//!
//! let uniform = reduce::uniform(&problem.build()?)?.problem;
//! assert_eq!(uniform.net().transitions().len(), 3);
//! assert!(uniform.events().all(|(_, event)| event.clearance == 1));
//! # Ok::<(), spp_core::ModelError>(())
//! ```

mod hardness;
mod monitor;
mod uniform;

pub use hardness::{Hardness, hardness};
pub use monitor::{Monitor, Violation, monitor};
pub use uniform::{Construction, Uniform, uniform};
