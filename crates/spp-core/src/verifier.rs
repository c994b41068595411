//! The verifier and all that it trusts, as a crate of their own.
//!
//! Nothing uses it. `cargo test` builds it, which fails if one of these modules imports a search.

// The modules' own tests do search.
#![cfg(not(test))]
#![allow(dead_code, unused_imports, reason = "the searches use the rest of these modules")]

mod certificate;
mod cores;
mod draft;
mod fold;
mod forest;
mod model;
mod options;
mod passing;
mod plain;
mod unfold;
mod verify;
mod watch;

use certificate::Certificate;
use model::*;
use options::*;
