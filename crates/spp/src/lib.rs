#![doc = include_str!("../README.md")]

mod annotate;
mod answer;
mod ask;
mod certificate;
mod error;
#[doc(hidden)]
pub mod front;
mod load;
mod page;
mod print;
mod question;
mod status;
mod view;

pub use spp_core::{
    Attack, Cancel, Certificate, Cost, Counting, Gap, Goal, Objective, Options, Policy, Progress,
    ProgressHandler, Query, Stop, Strategy, Target,
};
pub use spp_pnml::{
    EventTerms, Format, GroupBy, Hint, Labels, MarkingTerms, Name, ReadOptions, Table, Terms,
};

pub use crate::answer::{Answer, Outcome};
pub use crate::ask::{Stage, ask, ask_with, check, solve};
pub use crate::certificate::{CertificateFile, write_certificate};
pub use crate::error::Error;
pub use crate::load::{Input, Load, Model, Names, PolicyFile, Problem, Shorthand};
pub use crate::question::Question;
pub use crate::status::Status;
