//! Output files: written whole or not at all, never over an input, and always accounted for.
//!
//! A command names its outputs before it reads anything. The reply then says of each whether it
//! was written, however the process ends.

pub mod paths;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};

use serde_json::json;
use spp::Stop;
use spp::front::text::Safe;
use spp::front::{self, Object, ProofFile, Reply, Section, TextOut};
use spp_pnml::{Format, IfExists, Model};

use crate::error::Error;
use crate::limits::{Limits, lock};
use crate::printer::Printer;

/// The files that one command has been asked to write.
pub struct Outputs {
    limits: &'static Limits,
    files: Mutex<Vec<&'static Output>>,
}

pub struct Output {
    limits: &'static Limits,
    /// The field of the JSON reply that says what became of it.
    key: &'static str,
    /// What text calls it.
    noun: &'static str,
    path: PathBuf,
    has_temporary_file: AtomicBool,
    outcome: OnceLock<Result<(), NotWritten>>,
    superseded: OnceLock<ProofFile>,
}

enum NotWritten {
    Stopped(Stop),
    /// The answer has nothing of this kind, for this reason.
    NotApplicable(&'static str),
    Failed(String),
}

impl Outputs {
    pub fn new(limits: &'static Limits) -> Outputs {
        Outputs { limits, files: Mutex::default() }
    }

    /// Fails now, and not after a long search, if `path` is plainly no place for a file.
    pub fn add(
        &self,
        key: &'static str,
        noun: &'static str,
        path: &Path,
    ) -> Result<&'static Output, Error> {
        paths::check_place(path)?;
        self.add_anywhere(key, noun, path)
    }

    /// Like [`Outputs::add`], and `path` may be a folder, for [`Output::attach_files`].
    pub fn add_file_or_folder(
        &self,
        key: &'static str,
        noun: &'static str,
        path: &Path,
    ) -> Result<&'static Output, Error> {
        if path.is_dir() { self.add_anywhere(key, noun, path) } else { self.add(key, noun, path) }
    }

    fn add_anywhere(
        &self,
        key: &'static str,
        noun: &'static str,
        path: &Path,
    ) -> Result<&'static Output, Error> {
        let mut outputs = lock(&self.files);
        if let Some(other) = outputs.iter().find(|other| paths::is_same(&other.path, path)) {
            return Err(Error::refused(path, format!("the {} goes there too", other.noun)));
        }
        let (has_temporary_file, outcome, superseded) = Default::default();
        let (limits, path) = (self.limits, path.into());
        let output = Output { limits, key, noun, path, has_temporary_file, outcome, superseded };
        let output = &*Box::leak(Box::new(output));
        outputs.push(output);
        Ok(output)
    }

    /// Like [`Outputs::add`], for a net or a problem in the format of its extension.
    pub fn add_model(&self, noun: &'static str, path: &Path) -> Result<&'static Output, Error> {
        match Format::from_path(path) {
            Some(Format::Ron | Format::Pnml) => self.add("output", noun, path),
            _ => Err(Error::unsuitable(path, "spp writes only .ron, .pnml and .xml files")),
        }
    }

    /// Fails if an output would replace one of these files, under any of its names.
    pub fn spare(&self, inputs: &[impl AsRef<Path>]) -> Result<(), Error> {
        let is_input = |path| inputs.iter().any(|input| paths::is_same(input.as_ref(), path));
        match self.all().into_iter().find(|output| is_input(&output.path)) {
            Some(output) => Err(Error::refused(&output.path, "it is an input of this command")),
            None => Ok(()),
        }
    }

    /// Whether ending the process now would leave a temporary file behind.
    pub fn is_writing(&self) -> bool {
        self.all().iter().any(|output| output.has_temporary_file.load(Ordering::SeqCst))
    }

    /// Adds to the reply what became of each output.
    pub fn account(&self, printer: &mut Printer) {
        for output in self.all() {
            match self.limits.reached() {
                Some(stop) => output.stopped(stop),
                None => output.not_applicable("there was nothing to write"),
            }
            if let Some(NotWritten::Failed(message)) = output.not_written() {
                printer.note_failure(message.clone());
            }
            if let Err(error) = output.remove_stale() {
                let (path, noun) = (output.path.display(), output.noun);
                printer.note_failure(format!("{path} still holds an earlier {noun}: {error}"));
            }
            printer.add(Reply::default().with(output));
        }
    }

    fn all(&self) -> Vec<&'static Output> {
        lock(&self.files).clone()
    }
}

impl Output {
    /// If there is an answer and this file is not written, an earlier one of its kind is removed.
    /// Bad input removes nothing.
    pub fn supersedes(&self, kind: ProofFile) {
        self.superseded.get_or_init(|| kind);
    }

    /// Writes the file. A limit or Ctrl-C ends the write and leaves no trace of it. Whatever takes
    /// long without writing must be done before.
    pub fn write(&self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
        self.write_if(IfExists::Replace, fill)
    }

    /// Writes the file of [`Outputs::add_model`].
    pub fn write_model<'a>(&self, model: impl Into<Model<'a>>) -> Result<(), Error> {
        self.write(|out| match Format::from_path(&self.path) {
            Some(Format::Ron) => spp_pnml::write_ron(out, model),
            _ => spp_pnml::write_pnml(out, model),
        })
    }

    /// Like [`Output::write`], with a say in what happens to a file that is already there.
    pub fn write_if(
        &self,
        exists: IfExists,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        self.write_to(&self.path, exists, fill)?;
        self.outcome.get_or_init(|| Ok(()));
        Ok(())
    }

    /// Records only a failure.
    fn write_to(
        &self,
        path: &Path,
        exists: IfExists,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        // A pipe can block for ever, and has no temporary file to clear away.
        let is_stream = path.exists() && !path.is_file();
        let _exit = (!is_stream).then(|| self.limits.delay_exit());
        self.has_temporary_file.store(!is_stream, Ordering::SeqCst);
        let written = spp_pnml::write_file(path, exists, |file| {
            // The buffer keeps the clock from being read for every small piece.
            let mut out = BufWriter::with_capacity(1 << 16, Limited { file, limits: self.limits });
            fill(&mut out).and_then(|()| out.flush())
        });
        self.has_temporary_file.store(false, Ordering::SeqCst);
        let (why, error) = match (written, self.limits.overdue()) {
            (Ok(()), _) => return Ok(()),
            (Err(_), Some(stop)) => (NotWritten::Stopped(stop), Error::Stopped(stop)),
            (Err(error), None) => (NotWritten::Failed(error.to_string()), error.into()),
        };
        self.outcome.get_or_init(|| Err(why));
        Err(error)
    }

    /// Like [`Output::write`], for a file that comes along with an answer. If it cannot be
    /// written, the reply still gives the answer and then says so.
    pub fn attach(&self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        let _ = self.write(fill);
    }

    /// Like [`Output::attach`], for files in the output's folder. It stops at the first failure.
    pub fn attach_files(&self, files: impl Iterator<Item = (PathBuf, io::Result<Vec<u8>>)>) {
        let write = |(path, bytes): (PathBuf, io::Result<Vec<u8>>)| {
            self.write_to(&path, IfExists::Replace, |out| out.write_all(&bytes?))
        };
        if files.map(write).all(|written| written.is_ok()) {
            self.outcome.get_or_init(|| Ok(()));
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn attach_text(&self, text: &str) {
        self.attach(|out| out.write_all(text.as_bytes()));
    }

    /// Records that a limit came before the content was ready.
    pub fn stopped(&self, stop: Stop) {
        self.outcome.get_or_init(|| Err(NotWritten::Stopped(stop)));
    }

    /// Records why this answer has no such file.
    pub fn not_applicable(&self, why: &'static str) {
        self.outcome.get_or_init(|| Err(NotWritten::NotApplicable(why)));
    }

    fn not_written(&self) -> Option<&NotWritten> {
        self.outcome.get()?.as_ref().err()
    }

    fn remove_stale(&self) -> io::Result<()> {
        let kind = self.superseded.get().filter(|_| self.not_written().is_some());
        kind.map_or(Ok(()), |kind| kind.remove_stale(&self.path))
    }
}

impl NotWritten {
    /// The reason as a word and as a sentence.
    fn reason(&self) -> (&'static str, String) {
        match self {
            NotWritten::Stopped(stop) => (front::stop_word(*stop), front::stop_sentence(*stop)),
            NotWritten::NotApplicable(why) => ("not_applicable", (*why).into()),
            NotWritten::Failed(message) => ("error", message.clone()),
        }
    }
}

impl Section for &'static Output {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        let file = self.path.to_string_lossy();
        let receipt = match self.not_written().map(NotWritten::reason) {
            None => json!({ "file": file, "written": true }),
            Some((reason, message)) => {
                json!({ "file": file, "written": false, "reason": reason, "message": message })
            }
        };
        object.field(self.key, &receipt)
    }

    fn text(&self, out: &mut TextOut) -> io::Result<()> {
        let (noun, file) = (self.noun, self.path.to_string_lossy());
        match self.not_written().map(NotWritten::reason) {
            None => writeln!(out, "wrote the {noun} to {}", Safe(&file)),
            Some((_, why)) => writeln!(out, "no {noun} was written: {}", Safe(&why)),
        }
    }
}

/// Fails once the process has to end.
struct Limited<'a> {
    file: &'a mut dyn Write,
    limits: &'a Limits,
}

impl Write for Limited<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.limits.overdue() {
            Some(stop) => Err(io::Error::other(stop)),
            None => self.file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
