//! Turns a coloured net into an ordinary one, in which some colours are told apart.
//!
//! A *split* divides each sort into classes. Its net has a place for the tokens of each tuple of
//! classes, and a transition for each way in which a binding moves those. Every run of the coloured
//! net is then a run of this net, so what is valid here is valid there. If every colour is a class,
//! the two have the same runs: that is the *unfolding*.
//!
//! The verifier relies on this module, so nothing here searches for runs.

mod bindings;
mod classes;
mod net;
#[cfg(test)]
pub(crate) mod sketch;
mod steps;
#[cfg(test)]
mod tests;

pub(crate) use bindings::{Binder, Halt, Scope, Work};
pub(crate) use classes::{Division, sorts_of};
pub(crate) use net::Unfolding;
pub(crate) use steps::Limit;
