//! What the `spp` command and the Python package share beyond the library's API: printing an
//! answer in stretches, in their own words. It is no part of that API, and may change with them.

pub use crate::annotate::{annotation_files, undrawn};
pub use crate::certificate::{ProofFile, start_of};
pub use crate::load::folder::models_under;
pub use crate::page::page;
pub use crate::print::json::{Exact, Object};
pub use crate::print::reply::{Reply, Section};
pub use crate::print::table::{Align, Length, Style, Table, TextOut};
pub use crate::print::{spreadsheet, text};
pub use crate::question::seeks_policy;
pub use crate::status::{stop_sentence, stop_word};
pub use crate::view::doubts::{about, of_answer as warnings};
pub use crate::view::info::info;
pub use crate::view::policy::Bounds;
pub use crate::view::solution::unknown_without_policy;
pub use crate::view::whole::{awaits_explanation, explanation, reply, to_text};
