//! What the readers say about inhibitor and reset arcs, in whichever format they come.

use std::fmt::Display;

use spp_core::Net;

use crate::error::Error;
use crate::hint::Hint;
use crate::warning::{Warning, WarningKind};

pub(crate) const INHIBITOR: &str =
    "an inhibitor arc, which tests for zero; coverability is undecidable with those";
pub(crate) const RESET: &str =
    "a reset arc, which empties its place; a place/transition net cannot do that";

/// Refuses what [`ReadOptions::relax`](crate::ReadOptions) would let in.
pub(crate) fn needs_relax(offset: u64, cause: impl Display) -> Error {
    let hint = Hint::new("leave it out, which keeps a valid policy valid", "relax");
    Error::unsupported(offset, cause.to_string()).with_hint(hint)
}

/// The warning that a net gets if it leaves out arcs.
pub(crate) fn warning(net: &Net) -> Option<Warning> {
    let first = net.omitted_arcs().first()?;
    let example = format!("the transition {:?}", net.transition(first.transition).id());
    Some(Warning::new(WarningKind::Relaxed, example))
}
