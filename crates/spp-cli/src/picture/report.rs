//! `--report`, the flag that `solve` and `check` share.

use std::path::{Path, PathBuf};

use clap::Args;
use spp_core::Problem;

use super::finding::Finding;
use super::page::Page;
use super::viewer::Viewer;
use crate::error::Error;
use crate::limits::Session;
use crate::output::Output;

#[derive(Debug, Args)]
pub struct ReportFlag {
    /// Write a page that shows the answer on the net and steps through the attacks
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

/// A report that is waiting for its answer.
pub struct Report {
    session: &'static Session,
    output: &'static Output,
    title: String,
}

impl ReportFlag {
    /// Claims the report's file, if one was asked for. `file` is the problem's.
    pub fn claim(&self, file: &Path, session: &'static Session) -> Result<Option<Report>, Error> {
        let Some(path) = &self.report else { return Ok(None) };
        let output = Output::new(session, "report", "report", path)?;
        Ok(Some(Report { session, output, title: super::title(file) }))
    }
}

impl Report {
    /// Writes the page, after a limit too: it then says how far the search got.
    pub fn write(self, problem: &Problem, mut finding: Finding) {
        let Report { session, output, title } = self;
        session.phase("writing the report");
        output.attach_last(|| {
            finding.explain(problem, session);
            let viewer = Viewer::new(problem, &finding, &session.options().cancel);
            let warnings = &session.warnings();
            Page { title: &title, warnings, problem, finding: &finding, viewer }.to_string()
        });
    }
}
