//! The `spp` command.
//!
//! Data flows one way: `input` reads files and flags into a problem, one of the `commands` asks
//! `spp-core` about it under the watch of `limits`, and `reply` prints the outcome as text or JSON.

mod args;
mod batch;
mod certificate;
mod commands;
mod error;
mod input;
mod limits;
mod output;
mod picture;
mod reply;

use std::time::Instant;

use tracing::level_filters::LevelFilter;

use crate::args::{Cli, Command};
use crate::limits::Session;

fn main() {
    let started = Instant::now();
    let Cli { command, common } = Cli::from_command_line();
    start_logs(common.verbose);
    batch::follow_parent();
    let session = || Session::start(&common, started);
    match command {
        Command::Solve(args) => session().run(|session| args.run(session)),
        Command::Check(args) => session().run(|session| args.run(session)),
        Command::Cover(args) => session().run(|session| args.run(session)),
        Command::Verify(args) => session().run(|session| args.run(session)),
        Command::Info(args) => session().run(|session| args.run(session)),
        Command::Init(args) => session().run(|session| args.run(session)),
        Command::Convert(args) => session().run(|session| args.run(session)),
        Command::Reduce(args) => session().run(|session| args.run(session)),
        Command::Draw(args) => session().run(|session| args.run(session)),
        Command::Batch(args) => args.run(&common),
        Command::Summary(args) => args.run(common.json),
        Command::Completions(args) => args.run(),
    }
}

fn start_logs(verbose: u8) {
    let level = match verbose {
        0 => return,
        1 => LevelFilter::INFO,
        2 => LevelFilter::DEBUG,
        _ => LevelFilter::TRACE,
    };
    let colour = anstream::AutoStream::choice(&std::io::stderr()) != anstream::ColorChoice::Never;
    tracing_subscriber::fmt()
        .with_max_level(level)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_ansi(colour)
        .with_writer(std::io::stderr)
        // Reporting a closed stderr on stderr would panic.
        .log_internal_errors(false)
        .init();
}
