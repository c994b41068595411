//! End-to-end tests of the `spp` binary, each in a scratch folder of its own.

mod analyses;
mod annotate;
mod answers;
mod certificates;
mod checks;
mod files;
mod flags;
mod limits;
mod manual;
mod models;
mod reading;
mod released;
mod scratch;
mod secrets;
#[cfg(unix)]
mod signals;
