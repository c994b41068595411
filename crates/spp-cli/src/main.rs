//! The `spp` command.
//!
//! Data flows one way: `input` reads files and flags into a problem, one of the `commands` asks
//! `spp-core` about it, and the `session` prints the `reply` as text or JSON, whichever of the
//! `limits` is reached on the way.

mod batch;
mod certificate;
mod command_line;
mod commands;
mod console;
mod error;
mod files;
mod flags;
mod followup;
mod input;
mod json;
mod limits;
mod model_file;
mod output;
mod progress;
mod reply;
mod report;
mod session;
mod spreadsheet;
mod table;
mod text;

use std::time::Instant;

use clap::CommandFactory;
use tracing::level_filters::LevelFilter;

use crate::command_line::{Command, CommandLine};
use crate::session::Session;

fn main() {
    let started = Instant::now();
    limits::address_space::prepare();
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
