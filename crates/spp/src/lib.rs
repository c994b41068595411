//! Which actions of a process, a protocol or a Petri net need a security check, at least cost.
//!
//! A [`Load`] names the models and the terms, and gives a [`Problem`].

mod error;
mod load;

pub use spp_pnml::{EventTerms, Format, GroupBy, Hint, MarkingTerms, ReadOptions, Table, Terms};

pub use crate::error::Error;
pub use crate::load::{Input, Load, Model, Names, PolicyFile, Problem, Shorthand};
