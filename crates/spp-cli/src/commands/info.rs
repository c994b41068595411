//! `spp info`.

use std::path::PathBuf;

use clap::Args;
use spp::Load;
use spp::front::{self, Reply};

use crate::error::Error;
use crate::load_flags::ReadFlags;
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  spp info net.pnml
  spp info portal.ron --json
  spp info library.pnml --net checkout";

/// Read a net or a problem and print its size
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Info {
    /// A net or a problem file; several with --compose
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    read: ReadFlags,
}

impl Info {
    pub fn run(self, session: &'static Session) -> Result<Reply<'static>, Error> {
        let problem = session.load(self.read.load(&self.files), Load::any)?;
        Ok(front::info(problem)?.and(session.about(problem)))
    }
}
