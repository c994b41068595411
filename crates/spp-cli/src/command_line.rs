//! The list of commands, and the parsing of the arguments.

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::commands;
use crate::console::Exit;
use crate::flags::CommonFlags;
use crate::printer;

const EXAMPLES: &str = "\
Examples:
  spp solve portal.ron                        the cheapest valid policy
  spp solve net.pnml --secret vault=2 --protect login=3 --protect otp=5
  spp check portal.ron --policy login,otp     valid, or an attack
  spp audit claims.bpmn --secret-action 'Pay out' --must-pass Approve
  spp solve processes/ --catalogue costs.csv --secret-action 'Pay*=2'   one policy for all
  spp solve portal.ron --certificate proof.json
  spp verify portal.ron proof.json

Exit codes:
  0  optimal, within_budget, within_gap, valid, audited, complete, uncoverable, verified
  1  infeasible, over_budget, invalid, bypassed, coverable, rejected
  2  bad input or usage
  3  unknown: a limit, Ctrl-C or a signal ended the search";

/// Finds the cheapest set of security checks that keeps every secret of a Petri net safe
#[derive(Debug, Parser)]
#[command(name = "spp", version, after_help = EXAMPLES)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub flags: CommonFlags,
}

// Listing the flags of every command would take a fifth of the time of a small problem.
#[derive(Debug, Subcommand)]
#[command(defer = true)]
pub enum Command {
    Solve(commands::solve::Solve),
    Check(commands::check::Check),
    Audit(commands::audit::Audit),
    Frontier(commands::frontier::Frontier),
    Cover(commands::cover::Cover),
    Verify(commands::verify::Verify),
    Info(commands::info::Info),
    Init(commands::init::Init),
    Convert(commands::convert::Convert),
    Reduce(commands::reduce::Reduce),
    Draw(commands::draw::Draw),
    Batch(commands::batch::Batch),
    Summary(commands::summary::Summarise),
    Completions(commands::completions::Completions),
}

impl CommandLine {
    /// Parses the arguments, or ends the process with help or a usage error.
    pub fn parse_or_exit() -> CommandLine {
        let mut all = CommandLine::command();
        if std::env::args_os().nth(1).is_none_or(|name| all.find_subcommand(name).is_none()) {
            // The help needs the commands' descriptions, which are deferred with their flags.
            all.build();
        }
        let parsed = all.try_get_matches().and_then(|mut it| Self::from_arg_matches_mut(&mut it));
        parsed.unwrap_or_else(|error| {
            let _ = error.print();
            if !error.use_stderr() {
                Exit::Yes.now();
            }
            if std::env::args_os().take_while(|arg| arg != "--").any(|arg| arg == "--json") {
                let text = error.to_string();
                let cause = text.split("\n\n").next().unwrap_or_default();
                printer::print_json_error(cause.trim_start_matches("error: "));
            }
            Exit::BadInput.now()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flags_are_consistent() {
        CommandLine::command().debug_assert();
    }
}
