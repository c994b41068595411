//! `spp convert`.

use std::path::{Path, PathBuf};

use clap::Args;
use spp_pnml::{Format, Model};

use crate::error::Error;
use crate::input::ProblemArgs;
use crate::limits::Session;
use crate::output::Output;
use crate::reply::Reply;

const EXAMPLES: &str = "\
Examples:
  spp convert portal.ron whole.pnml      PNML that carries the problem
  spp convert whole.pnml inline.ron      and back, with the net inline
  spp convert mutex.spec mutex.pnml
  spp convert net.pnml problem.ron --secret vault=2 --protect-all";

/// Write a net or a problem as PNML or RON, losing nothing
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Convert {
    /// A net or a problem, in any format
    #[arg(value_name = "IN")]
    file: PathBuf,
    /// The file to write: .pnml, .xml or .ron
    #[arg(value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    problem: ProblemArgs,
}

impl Convert {
    pub fn run(self, session: &'static Session) -> Result<Reply, Error> {
        let output = ModelFile::new(session, "converted file", &self.output)?;
        output.write(self.problem.load_any(&self.file, session)?)?;
        Ok(Reply::default())
    }
}

/// An output for a net or a problem, in the format of its extension.
pub struct ModelFile {
    output: &'static Output,
    format: Format,
}

impl ModelFile {
    pub fn new(session: &'static Session, noun: &'static str, path: &Path) -> Result<Self, Error> {
        match Format::from_path(path) {
            Some(format @ (Format::Ron | Format::Pnml)) => {
                Ok(ModelFile { output: Output::new(session, "output", noun, path)?, format })
            }
            _ => Err(Error::unsuitable(path, "spp writes only .ron, .pnml and .xml files")),
        }
    }

    pub fn write<'a>(&self, model: impl Into<Model<'a>>) -> Result<(), Error> {
        self.output.write(|out| match self.format {
            Format::Ron => spp_pnml::write_ron(out, model),
            _ => spp_pnml::write_pnml(out, model),
        })
    }
}
