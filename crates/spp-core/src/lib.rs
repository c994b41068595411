#![doc = include_str!("../README.md")]

mod analyse;
mod ask;
mod certificate;
mod check;
mod coloured;
mod cores;
mod draft;
mod fold;
mod forest;
mod lagrange;
mod lp;
mod model;
mod options;
mod oracle;
mod outcome;
mod passing;
mod plain;
mod query;
pub mod reduce;
mod solve;
#[cfg(test)]
mod testing;
mod unfold;
mod verify;
mod watch;
mod zero_one;

pub use analyse::{
    Audit, Bypass, Checkpoint, Explanation, Frontier, FrontierPoint, Reach, SecretAudit,
    SecretReach, audit, explain, frontier, frontier_with,
};
pub use ask::{check, check_with, cover, cover_with, solve, solve_with};
pub use certificate::Certificate;
pub use model::{
    Attack, Cost, Counting, Event, EventId, Firing, ModelError, Net, NetBuilder, OmittedArc,
    OmittedKind, ParseCostError, Place, PlaceId, Policy, Position, Problem, ProblemBuilder,
    ProblemSet, Run, Secret, SecretId, SecretKind, Target, Transition, TransitionId,
    matches_pattern,
};
pub use model::{Inscriptions, Operator, Side, Sort, Term, Variables};
pub use options::{Cancel, Options, Progress, ProgressHandler, Statistics, Stop};
pub use outcome::{Alternative, Answer, Coverability, Optima, Solution, Verdict};
pub use query::{Gap, Goal, Objective, Query, Strategy};
pub use verify::{Claim, Rejection, verify, verify_cover, verify_cover_within, verify_within};
