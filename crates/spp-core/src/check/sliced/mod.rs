//! The net as the searches see it: cut down to what can matter, and charged by a policy.

mod charges;
mod lift;
mod net;
mod relevance;
mod slack;

pub use charges::{ChargedNet, Charges};
pub use lift::to_run;
pub use net::{
    Marking, PlaceIx, SlicedNet, Start, Tokens, Trace, TransitionIx, covers, lacking, marked,
};
pub use slack::Slack;
