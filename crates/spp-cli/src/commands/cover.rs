//! `spp cover`.

use std::path::PathBuf;

use clap::Args;
use spp::front::Reply;
use spp::{Load, Question};

use crate::asking::{Asking, CertificateFlag};
use crate::error::Error;
use crate::load_flags::ReadFlags;
use crate::query_flags::TargetFlag;
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  spp cover mutex.spec                            the file's own targets
  spp cover net.pnml --target p=2,q=1             both at once
  spp cover net.pnml --target p=2 --target q=1    either one";

/// Decide whether some run puts at least so many tokens in some places
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Cover {
    /// A net, or a problem file for its net; several with --compose
    #[arg(required = true, value_name = "NET")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    target: TargetFlag,
    #[command(flatten)]
    certificate: CertificateFlag,
    #[command(flatten)]
    read: ReadFlags,
}

impl Cover {
    pub fn run(self, session: &'static Session) -> Result<Reply<'static>, Error> {
        let asking = Asking::new(session).with_certificate(&self.certificate)?;
        let problem = session.load(self.read.load(&self.files), Load::any)?;
        asking.ask("searching", problem, Question::cover(self.target.target))
    }
}
