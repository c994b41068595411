//! The `spp` command.

fn main() {}
