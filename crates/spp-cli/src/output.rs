//! Output files: written whole or not at all, never over an input, and always accounted for.
//!
//! A command names its outputs before it reads anything. The reply then says of each whether it
//! was written, however the process ends.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use serde_json::json;
use spp_core::Stop;
use spp_pnml::IfExists;

use crate::error::Error;
use crate::limits::{Session, lock};
use crate::reply::json::Object;
use crate::reply::text::Safe;
use crate::reply::{self, Part, Reply};

/// A file that the command has been asked to write.
pub struct Output {
    session: &'static Session,
    /// The field of the JSON reply that says what became of it.
    key: &'static str,
    /// What text calls it.
    noun: &'static str,
    path: PathBuf,
    fate: OnceLock<Fate>,
    /// Tells an earlier file of this kind by its start.
    is_stale: OnceLock<fn(&str) -> bool>,
}

enum Fate {
    Written,
    Stopped(Stop),
    /// The answer has nothing of this kind, for this reason.
    Needless(&'static str),
    Failed(String),
}

/// The outputs of one session.
#[derive(Default)]
pub struct Outputs(Mutex<Vec<&'static Output>>);

impl Output {
    /// Fails now, and not after a long search, if `path` is plainly no place for a file.
    pub fn new(
        session: &'static Session,
        key: &'static str,
        noun: &'static str,
        path: &Path,
    ) -> Result<&'static Output, Error> {
        check_place(path)?;
        let mut outputs = lock(&session.outputs.0);
        if let Some(other) = outputs.iter().find(|other| is_same(&other.path, path)) {
            return Err(refuse(path, &format!("the {} goes there too", other.noun)));
        }
        let (fate, is_stale) = Default::default();
        let output = Output { session, key, noun, path: path.into(), fate, is_stale };
        let output = &*Box::leak(Box::new(output));
        outputs.push(output);
        Ok(output)
    }

    /// If there is an answer and this file is not written, an earlier one of its kind is removed,
    /// since it could be taken for this answer's. Bad input removes nothing.
    pub fn supersedes(&self, is_of_its_kind: fn(&str) -> bool) {
        self.is_stale.get_or_init(|| is_of_its_kind);
    }

    fn remove_stale(&self) -> io::Result<()> {
        if let Some(is_stale) = self.is_stale.get()
            && self.excuse().is_some()
            && start_of(&self.path).is_some_and(|start| is_stale(&start))
        {
            fs::remove_file(fs::canonicalize(&self.path)?)?;
        }
        Ok(())
    }

    /// Writes the file. A limit or Ctrl-C ends the write and leaves no trace of it.
    pub fn write(&self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
        self.write_if(IfExists::Replace, fill)
    }

    /// Like [`Output::write`], with a say in what happens to a file that is already there.
    pub fn write_if(
        &self,
        exists: IfExists,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        self.session.phase("writing");
        let _floor = self.session.hold();
        let written = spp_pnml::write_file(&self.path, exists, |file| {
            let watched = Watched { file, session: self.session };
            // The buffer keeps the clock from being read for every small piece.
            let mut out = BufWriter::with_capacity(1 << 16, watched);
            fill(&mut out).and_then(|()| out.flush())
        });
        let (fate, result) = match (written, self.session.overdue()) {
            (Ok(()), _) => (Fate::Written, Ok(())),
            (Err(_), Some(stop)) => (Fate::Stopped(stop), Err(Error::Stopped(stop))),
            (Err(error), None) => (Fate::Failed(error.to_string()), Err(error.into())),
        };
        self.fate.get_or_init(|| fate);
        result
    }

    /// Like [`Output::write`], for a file that comes along with an answer. If it cannot be
    /// written, the reply still gives the answer and then says so.
    pub fn attach(&self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        let _ = self.write(fill);
    }

    /// Like [`Output::attach`], for a small file that is written after a limit too. `make` must
    /// itself hurry once a limit is reached.
    pub fn attach_last(&self, make: impl FnOnce() -> String) {
        let _floor = self.session.hold();
        let text = make();
        let fill = |out: &mut dyn Write| out.write_all(text.as_bytes());
        let written = spp_pnml::write_file(&self.path, IfExists::Replace, fill);
        let failed = |error: spp_pnml::Error| Fate::Failed(error.to_string());
        self.fate.get_or_init(|| written.map_or_else(failed, |()| Fate::Written));
    }

    /// Records that a limit came before the content was ready.
    pub fn stopped(&self, stop: Stop) {
        self.fate.get_or_init(|| Fate::Stopped(self.session.reason(stop)));
    }

    /// Records why this answer has no such file.
    pub fn needless(&self, why: &'static str) {
        self.fate.get_or_init(|| Fate::Needless(why));
    }

    /// Nothing if it was written; else the reason as a word and as a sentence.
    fn excuse(&self) -> Option<(&'static str, String)> {
        match self.fate.get_or_init(|| Fate::Needless("there was nothing to write")) {
            Fate::Written => None,
            Fate::Stopped(stop) => Some((reply::stop_word(*stop), reply::stop_sentence(*stop))),
            Fate::Needless(why) => Some(("not_applicable", (*why).into())),
            Fate::Failed(message) => Some(("error", message.clone())),
        }
    }
}

impl Outputs {
    /// Fails if an output would replace one of these files, under any of its names.
    pub fn spare(&self, inputs: &[impl AsRef<Path>]) -> Result<(), Error> {
        let is_input = |path| inputs.iter().any(|input| is_same(input.as_ref(), path));
        match lock(&self.0).iter().find(|output| is_input(&output.path)) {
            Some(output) => Err(refuse(&output.path, "it is an input of this command")),
            None => Ok(()),
        }
    }

    /// Adds to the reply what became of each output. `stop` is the limit that was reached.
    pub fn account(&self, mut reply: Reply, stop: Option<Stop>) -> Reply {
        for &output in lock(&self.0).iter() {
            if let Some(stop) = stop {
                output.stopped(stop);
            }
            if let Some(Fate::Failed(message)) = output.fate.get() {
                reply = reply.failed(message);
            }
            if let Err(error) = output.remove_stale() {
                let (path, noun) = (output.path.display(), output.noun);
                reply = reply.failed(&format!("{path} still holds an earlier {noun}: {error}"));
            }
            reply = reply.with(output);
        }
        reply
    }
}

impl Part for &'static Output {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        let file = self.path.to_string_lossy();
        let receipt = match self.excuse() {
            None => json!({ "file": file, "written": true }),
            Some((reason, message)) => {
                json!({ "file": file, "written": false, "reason": reason, "message": message })
            }
        };
        object.field(self.key, &receipt)
    }

    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        match self.excuse() {
            None => {
                writeln!(out, "wrote the {} to {}", self.noun, Safe(&self.path.to_string_lossy()))
            }
            Some((_, why)) => writeln!(out, "no {} was written: {}", self.noun, Safe(&why)),
        }
    }
}

/// Fails once the process has to end.
struct Watched<'a> {
    file: &'a mut dyn Write,
    session: &'a Session,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.session.overdue() {
            Some(stop) => Err(io::Error::other(stop)),
            None => self.file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Fails if `path` is plainly no place for a file.
pub fn check_place(path: &Path) -> Result<(), Error> {
    if path.is_dir() {
        Err(refuse(path, "it is a folder"))
    } else if !folder(path).is_dir() {
        Err(refuse(path, "its folder does not exist"))
    } else {
        Ok(())
    }
}

/// The first bytes of a regular file.
pub fn start_of(path: &Path) -> Option<String> {
    let (file, mut start) = (path.is_file().then(|| File::open(path))?.ok()?, Vec::new());
    file.take(256).read_to_end(&mut start).ok()?;
    Some(String::from_utf8_lossy(&start).into())
}

pub fn refuse(path: &Path, why: &str) -> Error {
    Error::Write { path: path.into(), source: io::Error::other(why) }
}

pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether two paths lead to one file, which need not exist yet.
pub fn is_same(a: &Path, b: &Path) -> bool {
    let same = |a, b| same_file::is_same_file(a, b).unwrap_or(false);
    // Comparing opens both, which would block on a named pipe.
    (a.is_file() && b.is_file() && same(a, b))
        || (a.file_name() == b.file_name() && same(folder(a), folder(b)))
}
