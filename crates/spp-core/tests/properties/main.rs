//! Seeded problems go through the public API, and the answers are compared with a naive search.

#[path = "../../src/testing/mod.rs"]
mod testing;

mod generator;

use spp_core::*;
