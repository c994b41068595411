//! Reads a problem and prints its cheapest valid policy.
//!
//! ```text
//! cargo run -p spp-pnml --example solve_file -- fixtures/bank-portal.ron
//! ```

use std::error::Error;
use std::process::ExitCode;

use spp_core::{Options, Query, Solution, solve};
use spp_pnml::{ReadOptions, read};

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: solve_file PROBLEM")?;
    let document = read(path, &ReadOptions::default())?;
    for warning in &document.warnings {
        eprintln!("warning: {warning}");
    }
    let problem = document.problem().ok_or("the file holds a net, but no problem")?;

    match solve(problem, &Query::default(), &Options::default())?.outcome {
        Solution::Optimal { policy, .. } => {
            for event in policy.iter().map(|event| problem.event(event)) {
                println!("protect {:?} for {}", event.name, event.cost);
            }
            println!("total: {}", problem.cost(&policy));
        }
        Solution::Infeasible { .. } => println!("no policy is valid"),
        _ => println!("the search ended without an answer"),
    }
    Ok(())
}
