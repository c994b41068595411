//! `spp frontier`.

use std::path::PathBuf;

use clap::{Args, value_parser};
use spp::front::Reply;
use spp::{Load, Question};

use crate::asking::{Asking, AttachmentFlags};
use crate::error::Error;
use crate::load_flags::InputFlags;
use crate::query_flags::QueryFlags;
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  spp frontier portal.ron --up-to 5
  spp frontier claims.bpmn --secret-action 'Pay out' --events costs.csv --up-to 4
  spp frontier portal.ron --up-to 5 --csv frontier.csv --plot frontier.svg";

/// Find the cheapest valid policy for each requirement 1, 2, ... on all secrets
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Frontier {
    /// Problem files, models with a secret flag, or folders of them
    #[arg(required = true, value_name = "PROBLEM")]
    files: Vec<PathBuf>,
    /// The highest requirement; it stops earlier at one that no policy meets
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    #[arg(conflicts_with = "requirement")]
    up_to: u64,
    #[command(flatten)]
    query: QueryFlags,
    /// Also write the points as a table
    #[arg(long, value_name = "FILE.csv")]
    csv: Option<PathBuf>,
    /// Also draw cost against requirement
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    attachments: AttachmentFlags,
    #[command(flatten)]
    input: InputFlags,
}

impl Frontier {
    pub fn run(self, session: &'static Session) -> Result<Reply<'static>, Error> {
        let asking = Asking::new(session).with_points(self.csv.as_deref(), self.plot.as_deref())?;
        let asking = asking.with(&self.attachments)?;
        let problem = session.load(self.input.load(&self.files), Load::problem)?;
        asking.ask("solving", problem, Question::frontier(self.up_to, self.query.query(problem)?))
    }
}
