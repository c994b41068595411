//! The results file of a running batch, which can be killed at any moment.
//!
//! The file changes in two ways only: a line is appended, or a finished copy takes its name. The
//! lock is the operating system's and lies on the file itself, so it ends with the process and
//! holds for every spelling of the path. A copy is locked before it takes the name.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use spp::front::text;

use super::record::{Content, Record};
use super::results::{Line, Results};
use crate::console;
use crate::error::Error;

pub struct Journal {
    /// With links resolved, so that a copy replaces the file and not a link to it.
    path: PathBuf,
    file: File,
    results: Results,
    /// The lines that [`Journal::tidy`] will drop.
    retired: BTreeSet<usize>,
}

impl Journal {
    /// Opens or creates the file, locks it, and repairs it.
    pub fn open(path: &Path) -> Result<Journal, Error> {
        let failed = |source| Error::Write { path: path.into(), source };
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return Err(Error::unsuitable(path, "--out must be a regular file"));
        }
        let file = loop {
            let file = appending().create(true).open(path).map_err(failed)?;
            match file.try_lock() {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => {
                    return Err(Error::unsuitable(path, "it is locked: another run is writing it"));
                }
                Err(TryLockError::Error(error)) => {
                    return Err(Error::unsuitable(path, format!("cannot lock it: {error}")));
                }
            }
            // Another run may have replaced the file between our opening and locking it.
            if is_at(&file, path).map_err(failed)? {
                break file;
            }
        };
        let results = Results::read(&file, path)?;
        let real = path.canonicalize().map_err(failed)?;
        let mut journal = Journal { path: real, file, results, retired: BTreeSet::new() };
        journal.repair().map_err(failed)?;
        Ok(journal)
    }

    /// The folder that the paths of the lines start from.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// The records, each with an index for [`Journal::retire`] that holds until the next tidying.
    pub fn records(&self) -> impl Iterator<Item = (usize, &Record)> {
        self.results.records()
    }

    /// Adds a line, which is on the disk when this returns.
    pub fn append(&mut self, line: &[u8], record: Box<Record>) -> Result<(), Error> {
        let written = self.file.write_all(line).and_then(|()| self.file.sync_data());
        written.map_err(|source| Error::Write { path: self.path.clone(), source })?;
        let content = Content::Record(record);
        self.results.lines.push(Line { length: line.len() as u64, content });
        Ok(())
    }

    /// Marks a line as out of date.
    pub fn retire(&mut self, index: usize) {
        self.retired.insert(index);
    }

    /// Takes out answers that were given under other flags, and keeps them in a file of their own.
    pub fn set_aside(&mut self, lines: BTreeSet<usize>) -> Result<(), Error> {
        let moved = self.move_aside(lines, ".other-flags", "answer");
        moved.map_err(|source| Error::Write { path: self.path.clone(), source })
    }

    /// Drops the retired lines from the file.
    pub fn tidy(&mut self) -> Result<(), Error> {
        self.rewrite().map_err(|source| Error::Write { path: self.path.clone(), source })
    }

    fn repair(&mut self) -> io::Result<()> {
        if self.results.is_torn {
            self.file.set_len(self.results.lines.iter().map(|line| line.length).sum())?;
            console::warning_line(&format!("{}: removed a torn last line", self.path.display()));
        } else if let Some(last) = self.results.lines.last_mut()
            && self.results.is_unterminated
        {
            self.file.write_all(b"\n")?;
            last.length += 1;
        }
        self.move_aside(self.results.damaged().collect(), ".damaged", "damaged line")
    }

    /// Moves lines to the end of a file beside this one, whose name has `suffix`, and says so.
    fn move_aside(&mut self, lines: BTreeSet<usize>, suffix: &str, noun: &str) -> io::Result<()> {
        let Some(first) = lines.first() else { return Ok(()) };
        let aside = self.beside("", suffix);
        self.copy_lines(&appending().create(true).open(&aside)?, |index| lines.contains(&index))?;
        let (path, count) = (self.path.display(), text::count(lines.len(), noun));
        console::warning_line(&format!(
            "{path}:{}: moved {count} to {}",
            first + 1,
            aside.display()
        ));
        self.retired.extend(lines);
        self.rewrite()
    }

    fn rewrite(&mut self) -> io::Result<()> {
        if self.retired.is_empty() {
            return Ok(());
        }
        // The lock makes this name ours, and whatever has it was left by a run that was killed.
        let name = self.beside(".", ".spp-copy");
        let _ = fs::remove_file(&name);
        let copy = appending().create_new(true).open(&name)?;
        let replace = || {
            copy.try_lock()?;
            copy.set_permissions(self.file.metadata()?.permissions())?;
            self.copy_lines(&copy, |index| !self.retired.contains(&index))?;
            fs::rename(&name, &self.path)
        };
        replace().inspect_err(|_| drop(fs::remove_file(&name)))?;
        self.file = copy;
        let (retired, mut indices) = (std::mem::take(&mut self.retired), 0..);
        self.results.lines.retain(|_| indices.next().is_some_and(|at| !retired.contains(&at)));
        Ok(())
    }

    fn copy_lines(&self, to: &File, wanted: impl Fn(usize) -> bool) -> io::Result<()> {
        let (mut reader, mut writer) = (BufReader::new(&self.file), BufWriter::new(to));
        let known: u64 = self.results.lines.iter().map(|line| line.length).sum();
        if self.file.metadata()?.len() != known {
            return Err(io::Error::other("another program changed it; run the batch again"));
        }
        reader.rewind()?;
        for (index, line) in self.results.lines.iter().enumerate() {
            let out: &mut dyn Write = if wanted(index) { &mut writer } else { &mut io::sink() };
            io::copy(&mut reader.by_ref().take(line.length), out)?;
        }
        writer.flush()?;
        to.sync_data()
    }

    fn beside(&self, prefix: &str, suffix: &str) -> PathBuf {
        let mut name = OsString::from(prefix);
        name.extend([self.path.file_name().unwrap_or_default(), suffix.as_ref()]);
        self.path.with_file_name(name)
    }
}

fn appending() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).append(true);
    options
}

fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    Ok(Handle::from_file(file.try_clone()?)? == Handle::from_path(path)?)
}
