//! PNML, in the dialects of many tools.
//!
//! Reading is one pass over the XML. Every element and attribute in a net is looked up in the
//! `vocabulary`: it is understood, known to be harmless, or refused.
//!
//! 1. `structure` walks the nets and pages.
//! 2. `parts` walks one place, transition or arc. It reads each label (`labels`, `checked`, `elements`)
//!    and hands it to `nodes` or `arcs` as a `statement`.
//! 3. They collect a `draft`, since an arc may come before its ends. `extension` adds what `write`
//!    puts under `toolspecific`.
//! 4. `flatten` joins the pages, `assemble` builds the net, and `problem` the problem.
//!    `coloured` gives it the sorts and terms of a symmetric net (`declarations`, `terms`).

mod arcs;
mod assemble;
mod checked;
mod choice;
mod coloured;
mod counts;
mod declarations;
mod draft;
mod elements;
mod extension;
mod flatten;
mod formula;
mod ids;
mod labels;
mod nodes;
mod parts;
mod problem;
mod statement;
mod structure;
mod symbols;
mod terms;
mod vocabulary;
mod write;

pub(crate) use extension::carries_problem;
pub use formula::{TokenBound, write_formula};
pub(crate) use structure::parse;
pub use write::write_pnml;
