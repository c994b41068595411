//! How text and JSON are written, whatever they say.

#![allow(missing_docs, reason = "only `front` exports these, and it is no part of the API")]

pub mod json;
pub mod reply;
pub mod spreadsheet;
pub mod table;
pub mod text;
