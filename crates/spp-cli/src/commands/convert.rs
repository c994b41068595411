//! `spp convert`.

use std::path::PathBuf;

use clap::Args;
use spp::Load;
use spp::front::Reply;

use crate::error::Error;
use crate::flags::models_and_last;
use crate::load_flags::InputFlags;
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  spp convert portal.ron whole.pnml      PNML that carries the problem
  spp convert whole.pnml inline.ron      and back, with the net inline
  spp convert mutex.spec mutex.pnml
  spp convert net.pnml problem.ron --secret vault=2 --protect-all";

/// Write a net or a problem as PNML or RON; a coloured net is unfolded
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES, override_usage = "spp convert [OPTIONS] <IN>... <OUT>")]
pub struct Convert {
    /// A net or a problem in any format, or several with --compose; last the file to write, which
    /// ends in .pnml, .xml or .ron
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    input: InputFlags,
}

impl Convert {
    pub fn run(self, session: &'static Session) -> Result<Reply<'static>, Error> {
        let (files, path) = models_and_last(&self.files, "the file to write")?;
        let output = session.outputs.add_model("converted file", path)?;
        let problem = session.load(self.input.load(files), Load::any)?;
        output.write_model(&session.unfolded(problem)?.only()?.document)?;
        Ok(session.about(problem))
    }
}
