//! `--report`: the flag, and the writing of its page.

use std::path::{Path, PathBuf};

use clap::Args;
use spp_core::Explanation;
use spp_draw::Report;

use crate::error::Error;
use crate::files;
use crate::output::Output;
use crate::reply::subject::Subject;
use crate::session::Session;

#[derive(Debug, Args)]
pub struct ReportFlag {
    /// Write a page that shows the answer on the model and steps through the attacks
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

/// A report that is waiting for its answer.
pub struct ReportFile {
    session: &'static Session,
    output: &'static Output,
    /// The problem's.
    file: PathBuf,
}

impl ReportFlag {
    /// Claims the report's file, if one was asked for. `file` is the problem's.
    pub fn output(
        &self,
        file: &Path,
        session: &'static Session,
    ) -> Result<Option<ReportFile>, Error> {
        let Some(path) = &self.report else { return Ok(None) };
        let output = session.outputs.add("report", "report", path)?;
        if let Some(warning) = files::misnamed(path, "report", &["html", "htm"]) {
            session.warn(format!(
                "{warning}. For PDF, print it from a browser; for SVG (.svg) or DOT (.dot), use \
                 `spp draw`"
            ));
        }
        Ok(Some(ReportFile { session, output, file: file.into() }))
    }
}

impl ReportFile {
    /// Writes the page, after a limit too if it is quickly made: it then says how far the search
    /// got.
    pub fn write(
        self,
        subject: Subject,
        explanation: Option<&Explanation>,
        page: impl FnOnce(Report) -> String,
    ) {
        let ReportFile { session, output, file } = self;
        session.limits.extend_grace();
        session.phase("writing the report");
        output.attach_text(&page(Report {
            file: &file,
            document: subject.document,
            problem: subject.problem,
            warnings: &session.warnings(),
            options: session.options(),
            reason: &|stop| session.limits.reason(stop),
            explanation,
        }));
    }
}
