//! `spp check`.

use std::path::PathBuf;

use clap::Args;
use spp::front::Reply;
use spp::{Load, Names, Question};

use crate::asking::{Asking, AttachmentFlags};
use crate::error::Error;
use crate::load_flags::InputFlags;
use crate::session::Session;

const EXAMPLES: &str = r"Examples:
  spp check portal.ron --policy login,otp
  spp check portal.ron --policy ''              the empty policy
  spp check portal.ron --policy 'login,pay\, then sign'
  spp check net.pnml --secret vault=2 --protect-all --policy login,otp
  spp check processes/ --catalogue costs.csv --secret-action Pay=2 --policy-file policy.json";

/// Decide whether a policy is valid, and show an attack if it is not
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// Problem files, models with a secret flag, or folders of them
    #[arg(required = true, value_name = "PROBLEM")]
    files: Vec<PathBuf>,
    /// The events that have a check, besides the installed ones; '' for none
    #[arg(long, value_name = "EVENT,...", required_unless_present_any = ["policy_file", "installed"])]
    policy: Vec<String>,
    /// Take the policy from the JSON that `spp solve` printed, or from a file with one event a line
    #[arg(long, value_name = "FILE", conflicts_with = "policy")]
    policy_file: Option<PathBuf>,
    /// For a valid policy, show the attack that each event stops, and each secret's least clearance
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    attachments: AttachmentFlags,
    #[command(flatten)]
    input: InputFlags,
}

impl Check {
    pub fn run(self, session: &'static Session) -> Result<Reply<'static>, Error> {
        let asking = Asking::new(session).with(&self.attachments)?;
        session.outputs.spare(self.policy_file.as_slice())?;
        let problem = session.load(self.input.load(&self.files), Load::problem)?;
        let question = match &self.policy_file {
            Some(path) => Question::check_file(problem.policy_file(path)?),
            None => Question::check(problem.policy(&Names::lists(&self.policy))?),
        };
        asking.ask("checking the policy", problem, question.explained(self.explain))
    }
}
