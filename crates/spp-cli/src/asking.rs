//! Runs a question in a session: the answer is printed as soon as it is known, and the files that
//! come with it are written afterwards.

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use spp::front::{self, ProofFile, Reply};
use spp::{Answer, Problem, Question, Stage, Stop};

use crate::error::Error;
use crate::output::{Output, paths};
use crate::session::{Session, leak};

#[derive(Debug, Args)]
pub struct CertificateFlag {
    /// Write a proof of the answer, for `spp verify`
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
}

/// The files that any question about policies can write.
#[derive(Debug, Args)]
pub struct AttachmentFlags {
    #[command(flatten)]
    proof: CertificateFlag,
    /// Write a page that shows the answer on the model and steps through the attacks
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Write the BPMN diagram again, with the answer marked in it; for several, give a folder
    #[arg(long, value_name = "OUT.bpmn")]
    annotate: Option<PathBuf>,
}

/// One question's run, with the files that it has claimed.
pub struct Asking {
    session: &'static Session,
    certificate: Option<&'static Output>,
    lp: Option<&'static Output>,
    csv: Option<&'static Output>,
    plot: Option<&'static Output>,
    report: Option<&'static Output>,
    annotated: Option<&'static Output>,
}

impl Asking {
    pub fn new(session: &'static Session) -> Asking {
        let (certificate, lp, csv, plot, report, annotated) = Default::default();
        Asking { session, certificate, lp, csv, plot, report, annotated }
    }

    pub fn with(self, flags: &AttachmentFlags) -> Result<Asking, Error> {
        let asking = self.with_certificate(&flags.proof)?;
        let advice =
            ". For PDF, print it from a browser; for SVG (.svg) or DOT (.dot), use `spp draw`";
        asking.warn_if_misnamed(flags.report.as_deref(), "report", &["html", "htm"], advice);
        let report = asking.claim("report", "report", flags.report.as_deref())?;
        let outputs = &asking.session.outputs;
        let claim = |path| outputs.add_file_or_folder("annotate", "annotated diagram", path);
        let annotated = flags.annotate.as_deref().map(claim).transpose()?;
        Ok(Asking { report, annotated, ..asking })
    }

    pub fn with_certificate(self, flag: &CertificateFlag) -> Result<Asking, Error> {
        let certificate = self.claim("certificate", "certificate", flag.certificate.as_deref())?;
        Ok(Asking {
            certificate: certificate.inspect(|it| it.supersedes(ProofFile::Certificate)),
            ..self
        })
    }

    pub fn with_lp(self, path: Option<&Path>) -> Result<Asking, Error> {
        let lp = self.claim("lp", "0-1 problem", path)?;
        Ok(Asking { lp: lp.inspect(|it| it.supersedes(ProofFile::Lp)), ..self })
    }

    pub fn with_points(self, csv: Option<&Path>, plot: Option<&Path>) -> Result<Asking, Error> {
        self.warn_if_misnamed(csv, "table", &["csv"], "");
        self.warn_if_misnamed(plot, "plot", &["svg"], "");
        let (csv, plot) = (self.claim("csv", "table", csv)?, self.claim("plot", "plot", plot)?);
        Ok(Asking { csv, plot, ..self })
    }

    fn claim(
        &self,
        key: &'static str,
        noun: &'static str,
        path: Option<&Path>,
    ) -> Result<Option<&'static Output>, Error> {
        path.map(|path| self.session.outputs.add(key, noun, path)).transpose()
    }

    fn warn_if_misnamed(&self, path: Option<&Path>, noun: &str, extensions: &[&str], advice: &str) {
        if let Some(warning) = path.and_then(|path| paths::misnamed(path, noun, extensions)) {
            self.session.warn(warning + advice);
        }
    }

    /// Asks, prints and writes. `phase` names the search on the progress line.
    pub fn ask(
        self,
        phase: &'static str,
        problem: &'static Problem,
        question: Question,
    ) -> Result<Reply<'static>, Error> {
        let session = self.session;
        let diagrams = self.annotated.map(|output| front::annotation_files(problem, output.path()));
        let diagrams = diagrams.transpose()?.unwrap_or_default();
        self.annotated.iter().flat_map(|_| front::undrawn(problem)).for_each(|it| session.warn(it));
        session.phase(phase);
        session.progress.show_bounds(problem, &question);
        let mut options = session.options();
        options.certify = self.certificate.or(self.lp).is_some();
        let listener = |stage, answer: &Answer| match stage {
            Stage::Provisional => self.hold(answer.clone()),
            Stage::Answered => self.say(leak(answer.clone())),
            _ => self.write_proofs(answer),
        };
        let answer = leak(spp::ask_with(problem, question, &options, listener)?);
        session.say(front::explanation(answer));
        self.write_views(answer, diagrams);
        Ok(Reply::default())
    }

    /// Keeps what is known so far ready for a limit.
    fn hold(&self, answer: Answer) {
        self.session.set_fallback(move |stop, progress| {
            front::reply(leak(answer.clone().cut_short(stop, progress)))
        });
    }

    fn say(&self, answer: &'static Answer) {
        let session = self.session;
        front::warnings(answer, &session.style).into_iter().for_each(|it| session.warn(it));
        session.say(front::reply(answer));
        if front::awaits_explanation(answer) {
            session.set_fallback(|stop, _| {
                let line = format!("there is no explanation: {}", front::stop_sentence(stop));
                Reply::default().field("explanation", ()).line(line)
            });
        }
        if self.certificate.or(self.lp).is_some() {
            session.phase("proving the answer");
        }
    }

    fn write_proofs(&self, answer: &Answer) {
        let proof = |output: &'static Output| {
            let certificate = answer.certificate().unwrap_or(Err(Stop::Cancelled));
            Some((output, certificate.inspect_err(|&stop| output.stopped(stop)).ok()?))
        };
        if let Some((output, certificate)) = self.certificate.and_then(proof) {
            output.attach(|out| spp::write_certificate(out, certificate));
        }
        if let Some((output, certificate)) = self.lp.and_then(proof) {
            match answer.problem().set().to_lp(certificate).transpose() {
                Some(text) => {
                    output.attach(|out| out.write_all(text.map_err(io::Error::other)?.as_bytes()))
                }
                None => output.not_applicable("this answer rests on no lower bound"),
            }
        }
        if front::awaits_explanation(answer) {
            self.session.phase("explaining");
        }
    }

    /// They are written after a limit too if that is quick, and then say how far the search got.
    fn write_views(&self, answer: &Answer, diagrams: Vec<(usize, PathBuf)>) {
        let session = self.session;
        if self.csv.or(self.plot).or(self.report).or(self.annotated).is_some() {
            session.limits.extend_grace();
        }
        if let Some(csv) = self.csv {
            csv.attach(|out| answer.write_csv(out));
        }
        if let Some((plot, svg)) = self.plot.and_then(|plot| Some((plot, answer.plot()?))) {
            plot.attach_text(&svg);
        }
        if let Some(annotated) = self.annotated {
            let bytes = |model| answer.annotated(model).map_err(io::Error::other);
            annotated.attach_files(diagrams.into_iter().map(|(model, path)| (path, bytes(model))));
        }
        if let Some(report) = self.report {
            session.phase("writing the report");
            report.attach_text(&front::page(answer, &session.options(), &session.style));
        }
    }
}
