//! Checks that no cheap policy meets a list of attacks.

use super::Rejection;
use crate::certificate::bound::LowerBound;
use crate::{Policy, Problem};

/// Succeeds only if every valid policy with all of `require` and none of `forbid` costs at
/// least `least_units` (see `Cost::units`).
pub fn verify(
    _: &Problem,
    _require: &Policy,
    _forbid: &Policy,
    _least_units: u128,
    _: &LowerBound,
) -> Result<(), Rejection> {
    Err(Rejection::Bound("this kind of proof is not checked".into()))
}
