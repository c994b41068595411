//! What a batch asks of each of its problems.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::paths;
use crate::output::paths::has_extension;

/// The flags that only turn a refusal into an answer, and change no answer.
const LENIENT_FLAGS: [&str; 2] = ["--ignore=", "--relax"];
/// The flags whose files count by their content, in the digest, and not by their paths.
const FILE_FLAGS: [&str; 3] = ["--events=", "--catalogue=", "--with="];
/// The flag that changes no status and no cost.
const NEUTRAL_FLAG: &str = "--strategy=";

#[derive(Clone, Default)]
pub struct Question {
    /// `audit` in place of `solve`.
    pub is_audit: bool,
    /// Whether the flags name a secret, which makes a problem of every model.
    pub names_a_secret: bool,
    /// The flags for `solve` or `audit` alone.
    pub problem_flags: Vec<OsString>,
    /// The flags for `cover` too.
    pub read_flags: Vec<OsString>,
    /// The tables of events and the files of `--with`, whose content bears on every answer.
    pub tables: Vec<PathBuf>,
    pub called: Vec<PathBuf>,
}

impl Question {
    /// Whether the file is a coverability question, and not a protection problem.
    pub fn is_for_cover(&self, file: &Path) -> bool {
        !self.names_a_secret && has_extension(file, &["spec"])
    }

    /// The command for this file, with its flags.
    pub fn arguments(&self, file: &Path) -> Vec<OsString> {
        let (command, flags) = match (self.is_for_cover(file), self.is_audit) {
            (true, _) => ("cover", &[][..]),
            (false, true) => ("audit", &self.problem_flags[..]),
            (false, false) => ("solve", &self.problem_flags[..]),
        };
        [&[command.into()], flags, &self.read_flags].concat()
    }

    /// The flags that bear on this file's answer, as its line records them.
    pub fn flags(&self, file: &Path) -> Vec<String> {
        let arguments = self.arguments(file).into_iter().map(|it| paths::text(it.as_ref()));
        let flags = arguments.filter_map(|argument| match argument.as_str() {
            "audit" => Some("--audit".into()),
            "solve" | "cover" => None,
            flag if FILE_FLAGS.iter().any(|it| flag.starts_with(it)) => {
                flag.split('=').next().map(String::from)
            }
            flag if flag.starts_with(NEUTRAL_FLAG) => None,
            _ => Some(argument),
        });
        flags.collect()
    }

    /// Whether an answer under the `earlier` flags is one under the present flags too.
    pub fn is_answered_by(&self, earlier: &[String], file: &Path) -> bool {
        let is_lenient = |flag: &String| LENIENT_FLAGS.iter().any(|it| flag.starts_with(it));
        let mut flags = self.flags(file);
        flags.retain(|flag| earlier.contains(flag) || !is_lenient(flag));
        flags == earlier
    }
}
