//! The flags that say what is looked for, and how.

use clap::{Args, ValueEnum};
use spp::{Gap, Names, Objective, Problem, Query, Strategy};

use crate::error::Error;

/// What is minimised, and how. These flags name nothing in a model.
#[derive(Debug, Args)]
pub struct SearchFlags {
    /// What to minimise
    #[arg(long, value_enum, default_value_t)]
    objective: ObjectiveFlag,
    /// How to choose the policies to check; the status and the cost do not depend on it
    #[arg(long, value_enum, default_value_t)]
    strategy: StrategyFlag,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum ObjectiveFlag {
    /// The sum of the costs
    #[default]
    Total,
    /// The cost of the dearest check, and then the sum
    Highest,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum StrategyFlag {
    /// Learn a constraint from each attack
    #[default]
    Learn,
    /// Check policies in order of cost: the plain reference, for a few events
    Enumerate,
}

#[derive(Debug, Args)]
pub struct GapFlag {
    /// Stop at a valid policy that is proved to cost at most this many percent above the optimum
    #[arg(long, value_name = "PERCENT", allow_negative_numbers = true, value_parser = percent)]
    pub gap: Option<Gap>,
}

fn percent(text: &str) -> Result<Gap, &'static str> {
    text.parse().or(Err("give a percentage of 0 or more, such as 5 or 0.5"))
}

#[derive(Debug, Args)]
pub struct QueryFlags {
    /// Events that the policy must have; their costs count
    #[arg(long, value_name = "EVENT,...")]
    require: Vec<String>,
    /// Events that the policy may not have
    #[arg(long, value_name = "EVENT,...")]
    forbid: Vec<String>,
    #[command(flatten)]
    search: SearchFlags,
}

impl QueryFlags {
    /// The query for one optimal policy.
    pub fn query(&self, problem: &Problem) -> Result<Query, Error> {
        let mut query = Query::default();
        query.objective = match self.search.objective {
            ObjectiveFlag::Total => Objective::Total,
            ObjectiveFlag::Highest => Objective::Highest,
        };
        query.strategy = match self.search.strategy {
            StrategyFlag::Learn => Strategy::Learn,
            StrategyFlag::Enumerate => Strategy::Enumerate,
        };
        query.require = problem.events("require", &Names::lists(&self.require))?;
        query.forbid = problem.events("forbid", &Names::lists(&self.forbid))?;
        Ok(query)
    }
}

#[derive(Debug, Args)]
pub struct TargetFlag {
    /// Tokens to cover at once, such as p=2,q=1; repeat it for alternatives [default: the
    /// targets of a .spec]
    #[arg(long, value_name = "PLACE=N,...")]
    pub target: Vec<String>,
}
