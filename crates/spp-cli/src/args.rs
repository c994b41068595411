//! The command line: the list of commands, and the flags that all of them take.

use std::num::NonZeroUsize;
use std::time::Duration;

use bytesize::ByteSize;
use clap::{ArgAction, Args, Parser, Subcommand};

use crate::commands;
use crate::reply::{self, Exit};

const MOST_JOBS: usize = 4096;

const EXAMPLES: &str = "\
Examples:
  spp solve portal.ron                        the cheapest valid policy
  spp solve net.pnml --secret vault=2 --protect login=3 --protect otp=5
  spp check portal.ron --policy login,otp     valid, or an attack
  spp solve portal.ron --certificate proof.json
  spp verify portal.ron proof.json

Exit codes:
  0  optimal, within_budget, valid, uncoverable, verified
  1  infeasible, over_budget, invalid, coverable, rejected
  2  bad input or usage
  3  unknown: a limit or Ctrl-C ended the search";

/// Finds the cheapest set of security checks that keeps every secret of a Petri net safe
#[derive(Debug, Parser)]
#[command(name = "spp", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    Solve(commands::solve::Solve),
    Check(commands::check::Check),
    Cover(commands::cover::Cover),
    Verify(commands::verify::Verify),
    Info(commands::info::Info),
    Init(commands::init::Init),
    Convert(commands::convert::Convert),
    Reduce(commands::reduce::Reduce),
    Draw(crate::picture::Draw),
    Batch(crate::batch::Batch),
    Summary(crate::batch::Merge),
    Completions(commands::completions::Completions),
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// Print the result as one line of JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// Stop with `unknown` after this long, reading included
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    #[arg(allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    /// Use this many threads; with 1 a run repeats itself exactly [default: one a core]
    #[arg(short, long, global = true, value_name = "N", value_parser = jobs)]
    pub jobs: Option<NonZeroUsize>,
    /// Stop with `unknown` at this much memory, such as 500MB or 2GiB [default: half of the
    /// machine's or the container's]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    pub memory: Option<u64>,
    /// Log to stderr; repeat for more detail
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub verbose: u8,
}

impl Cli {
    /// Parses the arguments, or ends the process with help or a usage error.
    pub fn from_command_line() -> Cli {
        Cli::try_parse().unwrap_or_else(|error| {
            let _ = error.print();
            if !error.use_stderr() {
                Exit::Yes.now();
            }
            if std::env::args_os().take_while(|arg| arg != "--").any(|arg| arg == "--json") {
                let text = error.to_string();
                let cause = text.split("\n\n").next().unwrap_or_default();
                reply::print_json_error(cause.trim_start_matches("error: "));
            }
            Exit::BadInput.now()
        })
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds.is_finite() && seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("give a number of seconds, such as 10 or 0.5"),
    }
}

fn jobs(text: &str) -> Result<NonZeroUsize, String> {
    let jobs = text.parse::<NonZeroUsize>().ok().filter(|jobs| jobs.get() <= MOST_JOBS);
    jobs.ok_or_else(|| format!("give a number of threads from 1 to {MOST_JOBS}"))
}

fn size(text: &str) -> Result<u64, &'static str> {
    let bytes = text.parse::<ByteSize>().ok().map(|size| size.as_u64());
    bytes.filter(|&bytes| bytes > 0).ok_or("give a size above 0, such as 500MB or 2GiB")
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_flags_are_consistent() {
        Cli::command().debug_assert();
    }

    #[test]
    fn sizes_take_decimal_and_binary_units() {
        assert_eq!(size("500M"), Ok(500_000_000));
        assert_eq!(size("1.5 gib"), Ok(3 << 29));
        assert_eq!(size("4096"), Ok(4096));
        assert!(size("0").is_err() && size("much").is_err() && size("-1G").is_err());
    }
}
