//! `spp frontier`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use clap::{Args, value_parser};
use spp_core::{FrontierPoint, Query, Solution};

use crate::error::Error;
use crate::input::{InputFlags, QueryFlags};
use crate::limits::lock;
use crate::output::Output;
use crate::reply::frontier::FrontierSection;
use crate::reply::subject::Subject;
use crate::reply::{Reply, solution};
use crate::report::ReportFlag;
use crate::session::{Session, leak};
use crate::{files, followup};

const EXAMPLES: &str = "\
Examples:
  spp frontier portal.ron --up-to 5
  spp frontier claims.bpmn --secret-action 'Pay out' --events costs.csv --up-to 4
  spp frontier portal.ron --up-to 5 --csv frontier.csv --plot frontier.svg";

/// Find the cheapest valid policy for each requirement 1, 2, ... on all secrets
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Frontier {
    /// A problem file, or a model with a secret flag
    #[arg(value_name = "PROBLEM")]
    file: PathBuf,
    /// The highest requirement; it stops earlier at one that no policy meets
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    #[arg(conflicts_with = "requirement")]
    up_to: u64,
    #[command(flatten)]
    query: QueryFlags,
    /// Also write the points as a table
    #[arg(long, value_name = "FILE.csv")]
    csv: Option<PathBuf>,
    /// Also draw cost against requirement
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    report: ReportFlag,
    #[command(flatten)]
    input: InputFlags,
}

impl Frontier {
    pub fn run(self, session: &'static Session) -> Result<Reply, Error> {
        let csv = output(self.csv.as_deref(), "csv", "table", "csv", session)?;
        let plot = output(self.plot.as_deref(), "plot", "plot", "svg", session)?;
        let report = self.report.output(&self.file, session)?;
        let subject = self.input.load_with_secrets(&self.file, session)?;
        let query = leak(self.query.query(subject.problem, &self.file)?);

        let points = self.search(subject, query, session)?;
        let section = FrontierSection { subject, query, points: points.iter().collect() };
        self.say(section.clone(), session);

        session.limits.extend_grace();
        if let Some(csv) = csv {
            csv.attach(|out| section.write_csv(out));
        }
        if let Some(plot) = plot {
            plot.attach_text(&spp_draw::frontier_plot(&self.file, subject.problem, points));
        }
        if let Some(report) = report {
            report.write(subject, None, |page| page.of_frontier(points));
        }
        Ok(Reply::default())
    }

    /// Finds the points, and keeps those found so far ready for a limit.
    fn search(
        &self,
        subject: Subject,
        query: &'static Query,
        session: &'static Session,
    ) -> Result<&'static [FrontierPoint], Error> {
        session.phase("solving");
        session.progress.show_bounds(subject.problem);
        let so_far = leak(Mutex::new(FrontierSection { subject, query, points: Vec::new() }));
        session.set_fallback(|stop, _| lock(so_far).clone().into_reply(Some(stop)));
        let on_point = |point: &FrontierPoint| {
            let point = leak(point.clone());
            lock(so_far).points.push(point);
        };
        let options = session.options();
        let points =
            spp_core::frontier_with(subject.problem, self.up_to, query, &options, on_point);
        Ok(points.map_err(|error| Error::unsuitable(&self.file, error))?.leak())
    }

    fn say(&self, section: FrontierSection, session: &Session) {
        let (subject, answers) = (section.subject, section.points.iter().map(|it| &it.answer));
        let unreachable =
            answers.clone().flat_map(|answer| answer.unreachable_secrets.iter().copied());
        let unreachable = Vec::from_iter(unreachable.collect::<BTreeSet<_>>());
        let stop = answers.clone().next_back().and_then(|last| match last.outcome {
            Solution::Unknown { reason, .. } => Some(session.limits.reason(reason)),
            _ => None,
        });
        followup::warn_of_unreachable(subject, &unreachable, &self.file, session);
        let reply = section.into_reply(stop);
        session.say(solution::with_unreachable(reply, subject, &unreachable, |_| true));
    }
}

fn output(
    path: Option<&Path>,
    key: &'static str,
    noun: &'static str,
    extension: &str,
    session: &Session,
) -> Result<Option<&'static Output>, Error> {
    let Some(path) = path else { return Ok(None) };
    if let Some(warning) = files::misnamed(path, noun, &[extension]) {
        session.warn(warning);
    }
    session.outputs.add(key, noun, path).map(Some)
}
