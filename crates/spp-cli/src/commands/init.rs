//! `spp init`.

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use spp::Load;
use spp::front::Reply;
use spp_pnml::{Document, IfExists};

use crate::error::Error;
use crate::load_flags::ReadFlags;
use crate::output::paths;
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  spp init portal.pnml                     writes portal.ron
  spp init portal.pnml -o problems/a.ron
  spp init claims.bpmn -o costs.csv        a table of its events, for --events";

/// Write a problem file or a table of events to fill in; it overwrites nothing
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Init {
    /// The model; several with --compose
    #[arg(required = true, value_name = "NET")]
    files: Vec<PathBuf>,
    /// The file to write: a problem (.ron) or a table (.csv) [default: the model's name with .ron]
    #[arg(short, long, visible_alias = "events", value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    read: ReadFlags,
}

impl Init {
    pub fn run(self, session: &'static Session) -> Result<Reply<'static>, Error> {
        let first = &self.files[0];
        let extension = if paths::has_extension(first, &["ron"]) { "problem.ron" } else { "ron" };
        let path = self.output.clone().unwrap_or_else(|| first.with_extension(extension));
        if !paths::has_extension(&path, &["ron", "csv"]) {
            let cause = "the name of a problem file ends in .ron, and that of a table in .csv";
            return Err(Error::unsuitable(path, cause));
        }
        let load = self.read.load(&self.files);
        let problem = session.load(load.clone(), Load::any)?;
        let document = &problem.only()?.document;
        if paths::has_extension(&path, &["csv"]) {
            let output = session.outputs.add("output", "table of events", &path)?;
            output.write_if(IfExists::Refuse, |out| spp_pnml::write_events(out, document))?;
        } else {
            self.write_problem(document, load, path, session)?;
        }
        Ok(session.about(problem))
    }

    fn write_problem(
        &self,
        document: &Document,
        Load { mut options, compose, .. }: Load,
        path: PathBuf,
        session: &Session,
    ) -> Result<(), Error> {
        let output = session.outputs.add("output", "problem file", &path)?;
        let way = |file: &PathBuf| {
            seen_from(paths::folder(&path), file).map_err(|error| Error::refused(&path, error))
        };
        if let Some(folder) = self.files.iter().find(|file| file.is_dir()) {
            return Err(Error::unsuitable(folder.clone(), "a problem file cannot name a folder"));
        }
        let files = self.files.iter().map(way).collect::<Result<Vec<_>, _>>()?;
        options.with = options.with.paths().iter().map(way).collect::<Result<_, _>>()?;
        output.write_if(IfExists::Refuse, |out| match compose {
            true => spp_pnml::write_product_template(out, document.net(), &files, &options),
            false => spp_pnml::write_template_with(out, document.net(), &files[0], &options),
        })
    }
}

/// The way from `folder` to `file`, with the slashes that every system reads.
fn seen_from(folder: &Path, file: &Path) -> io::Result<String> {
    // Only the folders are resolved: a link to the net keeps its name and its extension.
    let file = paths::folder(file).canonicalize()?.join(file.file_name().unwrap_or_default());
    let way = pathdiff::diff_paths(&file, folder.canonicalize()?).unwrap_or(file);
    let way = way.to_str().ok_or_else(|| io::Error::other("the net's path is not Unicode"))?;
    Ok(way.replace(std::path::MAIN_SEPARATOR, "/"))
}
