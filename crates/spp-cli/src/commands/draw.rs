//! `spp draw`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use spp::front::{Object, Reply, Section, TextOut};
use spp::{Load, Model, Names};
use spp_draw::Drawing;

use crate::error::Error;
use crate::load_flags::InputFlags;
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  spp draw net.pnml -o net.svg
  spp draw portal.ron --policy login,otp -o portal.svg
  spp draw portal.ron --format dot | dot -Tpdf -o portal.pdf";

/// Draw a net or a problem as SVG or DOT
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Draw {
    /// A net or a problem file; several with --compose
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Where to write the picture [default: stdout]
    #[arg(short, long, visible_alias = "out", value_name = "FILE")]
    output: Option<PathBuf>,
    /// The kind of picture [default: by the extension of --output, else svg]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Mark these events as protected; the policy is not checked
    #[arg(long, value_name = "EVENT,...")]
    policy: Vec<String>,
    /// Draw every node, however large the picture gets [default: fold what does not fit a screen]
    #[arg(long)]
    whole: bool,
    #[command(flatten)]
    input: InputFlags,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    Svg,
    Dot,
}

impl Draw {
    pub fn run(self, session: &'static Session) -> Result<Reply<'static>, Error> {
        let format = self.format()?;
        let output =
            self.output.as_ref().map(|path| session.outputs.add("output", "picture", path));
        let output = output.transpose()?;
        let problem = session.load(self.input.load(&self.files), Load::any)?;
        let Model { path: file, document, .. } = problem.only()?;
        if document.problem().is_none() && !self.policy.is_empty() {
            let cause = "--policy needs a problem; give a problem file, or --secret and --protect";
            return Err(Error::unsuitable(file, cause));
        }
        let policy = problem.policy(&Names::lists(&self.policy))?;

        session.phase("drawing");
        let drawing = Drawing { file, document, policy: &policy, whole: self.whole };
        let picture = match format {
            Format::Dot => drawing.dot(),
            Format::Svg => {
                let svg = drawing.svg();
                if let Some((warning, hint)) = svg.warning {
                    let warning = session.style.hinted(warning, Some(&hint));
                    session.warn(format!("{}: {warning}", file.display()));
                }
                svg.text
            }
        };
        let Some(output) = output else { return Ok(session.about(problem).with(Picture(picture))) };
        output.write(|out| out.write_all(picture.as_bytes()))?;
        Ok(session.about(problem))
    }

    fn format(&self) -> Result<Format, Error> {
        let (None, Some(path)) = (self.format, &self.output) else {
            return Ok(self.format.unwrap_or(Format::Svg));
        };
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("svg") => Ok(Format::Svg),
            Some("dot" | "gv") => Ok(Format::Dot),
            _ => Err(Error::unsuitable(
                path,
                "a picture ends in .svg, .dot or .gv, or needs --format",
            )),
        }
    }
}

/// A picture on stdout.
struct Picture(String);

impl Section for Picture {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        object.field("picture", &self.0)
    }

    fn text(&self, out: &mut TextOut) -> io::Result<()> {
        out.write_all(self.0.as_bytes())
    }
}
