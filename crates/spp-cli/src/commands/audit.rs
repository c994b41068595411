//! `spp audit`.

use std::path::PathBuf;

use clap::Args;
use spp::front::Reply;
use spp::{Load, Names, Question};

use crate::asking::{Asking, AttachmentFlags};
use crate::error::Error;
use crate::load_flags::InputFlags;
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  spp audit portal.ron
  spp audit claims.bpmn --secret-action 'Pay out' --must-pass Approve
  spp audit claims.bpmn --secret-action 'Pay out' --protect-all     the fewest tasks to it
  spp audit server.dot --secret-action 'DATA/*DATA*' --must-pass LOGIN --report audit.html";

/// Say whether each secret can be reached, with how little clearance, and past which events
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Audit {
    /// Problem files, models with a secret flag, or folders of them; no costs are needed
    #[arg(required = true, value_name = "PROBLEM")]
    files: Vec<PathBuf>,
    /// Events that every run to a secret must pass: each of a list, but any one of those that a
    /// pattern matches. A run that does not is shown
    #[arg(long, value_name = "EVENT,...")]
    must_pass: Vec<String>,
    /// Show a run to each secret with the least clearance
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    attachments: AttachmentFlags,
    #[command(flatten)]
    input: InputFlags,
}

impl Audit {
    pub fn run(self, session: &'static Session) -> Result<Reply<'static>, Error> {
        let asking = Asking::new(session).with(&self.attachments)?;
        let problem = session.load(self.input.load(&self.files), Load::problem)?;
        let must_pass = problem.actions("must_pass", &Names::lists(&self.must_pass))?;
        asking.ask("auditing", problem, Question::audit(must_pass).explained(self.explain))
    }
}
