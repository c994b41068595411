//! `spp solve`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use spp::front::{self, Reply};
use spp::{Cost, Goal, Load, Question};

use crate::asking::{Asking, AttachmentFlags};
use crate::error::Error;
use crate::load_flags::InputFlags;
use crate::query_flags::{GapFlag, QueryFlags};
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  spp solve portal.ron
  spp solve net.pnml --secret vault=2 --protect login=3 --protect otp=5
  spp solve claims.bpmn --secret-action 'Pay out=3' --events costs.csv
  spp solve processes/ --catalogue costs.csv --secret-action 'Pay*=2'
  spp solve portal.ron --tolerate 1             valid even if any one check fails
  spp solve portal.ron --budget 7.5             is there a valid policy this cheap?
  spp solve portal.ron --gap 5                  at most 5% above the optimum
  spp solve portal.ron --all --explain          every optimum, and why this one
  spp solve portal.ron --require login --forbid sms
  spp solve portal.ron --certificate proof.json --timeout 60 --json";

/// Find the cheapest valid policy, or one that fits a budget
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Solve {
    /// Problem files, models with a secret flag, or folders of them
    #[arg(required = true, value_name = "PROBLEM")]
    files: Vec<PathBuf>,
    /// Ask only whether a valid policy costs at most this
    #[arg(long, value_name = "COST", allow_negative_numbers = true)]
    #[arg(conflicts_with_all = ["all", "gap"])]
    budget: Option<Cost>,
    /// List every optimal policy that has no superfluous event, up to --max-policies
    #[arg(long, conflicts_with = "gap")]
    all: bool,
    /// The most policies that --all lists
    #[arg(long, value_name = "N", default_value = "1000", requires = "all")]
    max_policies: NonZeroUsize,
    /// For each chosen event, also find the best policy without it
    #[arg(long)]
    alternatives: bool,
    /// Show the attack that each chosen event stops, and each secret's least clearance
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    gap: GapFlag,
    #[command(flatten)]
    query: QueryFlags,
    /// Write the 0-1 problem behind the lower bound in LP format, for any MILP solver
    #[arg(long, value_name = "FILE")]
    lp: Option<PathBuf>,
    #[command(flatten)]
    attachments: AttachmentFlags,
    #[command(flatten)]
    input: InputFlags,
}

impl Solve {
    pub fn run(self, session: &'static Session) -> Result<Reply<'static>, Error> {
        session.set_fallback(|stop, _| front::unknown_without_policy(stop, Cost::ZERO));
        let asking = Asking::new(session).with(&self.attachments)?.with_lp(self.lp.as_deref())?;
        let problem = session.load(self.input.load(&self.files), Load::problem)?;
        let mut query = self.query.query(problem)?;
        query.alternatives = self.alternatives;
        query.goal = match self.budget {
            Some(budget) => Goal::Budget(budget),
            None if self.all => Goal::AllOptima(self.max_policies),
            None => self.gap.gap.map_or(Goal::Optimum, Goal::WithinGap),
        };
        asking.ask("solving", problem, Question::solve(query).explained(self.explain))
    }
}
