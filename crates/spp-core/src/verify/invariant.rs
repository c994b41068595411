//! Checks that no run reaches a goal cheaply.

use super::Rejection;
use crate::certificate::invariant::Invariant;
use crate::{Net, Policy, Problem, Target};

pub struct Question;
impl Question {
    pub fn policy(_: &Problem, _: &Policy) -> Self {
        Question
    }
    pub fn cover(_: &Net, _: &[Target]) -> Self {
        Question
    }
}

pub fn verify(_: &Question, _: &Invariant) -> Result<(), Rejection> {
    Err(Rejection::Invariant("this kind of proof is not checked".into()))
}
