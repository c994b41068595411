//! `spp verify`.

use std::path::PathBuf;

use clap::Args;
use spp::front::Reply;
use spp::{CertificateFile, Load, Question};

use crate::asking::Asking;
use crate::error::Error;
use crate::flags::models_and_last;
use crate::load_flags::InputFlags;
use crate::query_flags::TargetFlag;
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  spp verify portal.ron proof.json
  spp verify net.pnml proof.json --secret vault=2 --protect-all    as it was solved
  spp verify mutex.spec proof.json                 for the file's own targets
  spp verify net.pnml proof.json --target p=2      for this target

Read the claim that is printed: it is what has been proved.";

/// Check a certificate, without a search, and print the claim that it proves
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES, override_usage = "spp verify [OPTIONS] <PROBLEM>... <CERTIFICATE>")]
pub struct Verify {
    /// The files that the question was asked of, and last the one that --certificate wrote
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    target: TargetFlag,
    #[command(flatten)]
    input: InputFlags,
}

impl Verify {
    pub fn run(self, session: &'static Session) -> Result<Reply<'static>, Error> {
        let (files, certificate) = models_and_last(&self.files, "the certificate")?;
        let problem = session.load(self.input.load(files), Load::any)?;
        let question = Question::verify(CertificateFile::read(certificate)?, self.target.target);
        Asking::new(session).ask("checking the certificate", problem, question)
    }
}
