//! `spp draw` and `--report`. `cargo xtask browser` tests what the page does.

mod claims;
mod drawings;
mod reports;
mod support;
