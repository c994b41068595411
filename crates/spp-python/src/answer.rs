//! An answer's views, as text for `python/spp` to hand out.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use spp::{Options, front};
use spp_pnml::IfExists;

use crate::error::{raised, refused, style};
use crate::waiting::wait_for;

/// The library's answer.
#[pyclass(frozen, module = "spp._native")]
pub struct Answer(pub spp::Answer);

#[pymethods]
impl Answer {
    fn json(&self) -> String {
        self.0.to_json()
    }

    fn text(&self) -> String {
        front::to_text(&self.0, style())
    }

    /// Like those of the JSON, each with the advice that goes with it.
    fn warnings(&self) -> Vec<String> {
        let of_files = self.0.problem().warnings().iter().map(|it| style().hinted(it, it.hint()));
        of_files.chain(front::warnings(&self.0, &style())).collect()
    }

    fn page(&self, py: Python, timeout: Option<f64>) -> PyResult<String> {
        let (answer, mut options) = (self.0.clone(), Options::default());
        options.timeout = timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let cancel = options.cancel.clone();
        wait_for(py, &cancel, move || front::page(&answer, &options, &style()), || Ok(()))
    }

    fn certificate(&self) -> PyResult<Option<String>> {
        let Some(Ok(certificate)) = self.0.certificate() else { return Ok(None) };
        Ok(Some(written(|out| spp::write_certificate(out, certificate))?))
    }

    fn lp(&self) -> PyResult<Option<String>> {
        let Some(Ok(certificate)) = self.0.certificate() else { return Ok(None) };
        self.0.problem().set().to_lp(certificate).map_err(refused)
    }

    fn csv(&self) -> PyResult<String> {
        written(|out| self.0.write_csv(out))
    }

    fn plot(&self) -> Option<String> {
        self.0.plot()
    }

    /// Writes the annotated diagrams to a file or a folder, and gives a warning if there is one.
    fn annotate(&self, out: PathBuf) -> PyResult<Option<String>> {
        for (model, path) in front::annotation_files(self.0.problem(), &out).map_err(raised)? {
            write(path, &self.0.annotated(model).map_err(raised)?)?;
        }
        Ok(front::undrawn(self.0.problem()))
    }

    /// Writes a file whole or not at all, and never over one that the problem was read from.
    fn save(&self, path: PathBuf, bytes: &[u8]) -> PyResult<()> {
        let real = path.canonicalize().ok();
        if real.is_some()
            && self.0.problem().files().iter().any(|it| it.canonicalize().ok() == real)
        {
            return Err(raised(spp::Error::new("it is an input of this question").in_file(path)));
        }
        write(path, bytes)
    }

    /// Removes the `certificate` or `lp` of an earlier answer, when this one has none.
    fn remove_stale(&self, key: &str, path: PathBuf) -> PyResult<()> {
        match key {
            "certificate" => Ok(front::ProofFile::Certificate.remove_stale(&path)?),
            "lp" => Ok(front::ProofFile::Lp.remove_stale(&path)?),
            _ => Ok(()),
        }
    }
}

fn write(path: PathBuf, bytes: &[u8]) -> PyResult<()> {
    spp_pnml::write_file(path, IfExists::Replace, |out| out.write_all(bytes)).map_err(raised)
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> PyResult<String> {
    let mut bytes = Vec::new();
    write(&mut bytes)?;
    Ok(String::from_utf8(bytes)?)
}
