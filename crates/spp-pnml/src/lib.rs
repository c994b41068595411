#![doc = include_str!("../README.md")]

mod assumption;
mod automaton;
mod bpmn;
mod compose;
mod composition;
pub mod diagram;
mod document;
mod dot;
mod error;
mod events;
mod faudes;
mod format;
mod fsm;
mod hint;
mod library;
mod location;
mod near;
mod options;
mod output;
mod pnml;
mod printable;
mod read;
mod relax;
mod ron;
mod serial;
mod source;
mod spec;
mod survey;
mod terms;
mod unknown;
mod warning;
mod xml;

pub use assumption::Assumption;
pub use bpmn::{Mark, MarkKind, annotate};
pub use compose::{component_name, compose};
pub use composition::Step;
pub use document::{Component, Composition, Content, Document, Model, Move};
pub use error::{Error, ErrorKind};
pub use events::{EventRow, EventTable, read_events, read_events_bytes, write_events};
pub use format::Format;
pub use hint::Hint;
pub use library::Library;
pub use near::nearest;
pub use options::{Labels, ReadOptions};
pub use output::{IfExists, write_file};
pub use pnml::{TokenBound, write_formula, write_pnml};
#[doc(hidden)]
pub use printable::is_unprintable;
pub use read::{read, read_bytes, read_problem};
pub use ron::{write_product_template, write_ron, write_template, write_template_with};
pub use survey::{Survey, survey};
pub use terms::{
    Applied, EventTerms, GroupBy, MarkingTerms, Name, Table, Terms, find_action, find_place,
};
pub use warning::{Warning, WarningKind};
