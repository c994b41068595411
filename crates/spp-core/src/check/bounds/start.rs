//! A bound speaks of the runs from one marking.

use crate::check::sliced::{Marking, PlaceIx, SlicedNet};

/// Where the runs that a bound speaks of begin.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    Initial,
    /// A marking, with its marked places.
    At(&'a Marking, &'a [PlaceIx]),
}

impl<'a> Start<'a> {
    pub fn marking(self, net: &'a SlicedNet) -> &'a Marking {
        match self {
            Start::Initial => &net.initial,
            Start::At(marking, _) => marking,
        }
    }
}
