//! The `spp` command.
//!
//! It only wires. `load_flags` and `query_flags` fill in the plain data of the `spp` library, one
//! of the `commands` asks it, and the `session` prints the reply and accounts for each `output`,
//! whichever of the `limits` is reached on the way.

mod asking;
mod batch;
mod command_line;
mod commands;
mod console;
mod error;
mod flags;
mod limits;
mod load_flags;
mod output;
mod printer;
mod progress;
mod query_flags;
mod session;

use std::time::Instant;

use clap::CommandFactory;
use tracing::level_filters::LevelFilter;

use crate::command_line::{Command, CommandLine};
use crate::session::Session;

fn main() {
    let started = Instant::now();
    limits::address_space::prepare();
    limits::signals::survive_file_size_limit();
    let CommandLine { command, flags } = CommandLine::parse_or_exit();
    start_logs(flags.verbose);
    batch::child::follow_parent();
    let session = || Session::start(&flags, started);
    match command {
        Command::Solve(args) => session().run(|session| args.run(session)),
        Command::Check(args) => session().run(|session| args.run(session)),
        Command::Audit(args) => session().run(|session| args.run(session)),
        Command::Frontier(args) => session().run(|session| args.run(session)),
        Command::Cover(args) => session().run(|session| args.run(session)),
        Command::Verify(args) => session().run(|session| args.run(session)),
        Command::Info(args) => session().run(|session| args.run(session)),
        Command::Init(args) => session().run(|session| args.run(session)),
        Command::Convert(args) => session().run(|session| args.run(session)),
        Command::Reduce(args) => session().run(|session| args.run(session)),
        Command::Draw(args) => session().run(|session| args.run(session)),
        Command::Batch(args) => args.run(&flags),
        Command::Summary(args) => args.run(&flags),
        Command::Completions(args) => args.run(CommandLine::command()),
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
