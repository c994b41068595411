//! A folder with a copy of the fixtures, and `spp` run in it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub const BANK: &str = "fixtures/bank-portal.ron";
pub const BANK_NET: &str = "fixtures/bank-portal.pnml";

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn copy(folder: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => _ = fs::copy(entry.path(), to.join(entry.file_name())).unwrap(),
        }
    }
}

pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        let scratch = Scratch(TempDir::new().unwrap());
        copy(&root().join("fixtures"), &scratch.path("fixtures"));
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `line` is split as a shell would split it.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_spp"));
        command.args(shlex::split(line).unwrap()).current_dir(self.0.path());
        command.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command
    }

    /// Like [`Scratch::command`], in a shell that runs `setup` first.
    #[cfg(unix)]
    pub fn in_shell(&self, setup: &str, line: &str) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", &format!("{setup}; exec \"$0\" {line}"), env!("CARGO_BIN_EXE_spp")]);
        command.current_dir(self.0.path());
        command
    }

    /// Runs `spp` and requires this exit code.
    #[track_caller]
    pub fn run(&self, line: &str, code: i32) -> Printed {
        Printed::of(self.command(line).output().unwrap(), code)
    }

    #[track_caller]
    pub fn json(&self, line: &str, code: i32) -> Value {
        self.run(&format!("{line} --json"), code).json()
    }

    /// Requires bad input, with each of `parts` in the message.
    #[track_caller]
    pub fn refuse(&self, line: &str, parts: &[&str]) {
        let Printed { stdout, stderr } = self.run(line, 2);
        assert_eq!(stdout, "");
        assert!(parts.iter().all(|part| stderr.contains(part)), "{line}: {stderr}");
    }
}

pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Printed {
    #[track_caller]
    pub fn of(output: Output, code: i32) -> Printed {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|out| String::from_utf8(out).unwrap());
        assert_eq!(output.status.code(), Some(code), "{stdout}{stderr}");
        Printed { stdout, stderr }
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        assert_eq!(self.stdout.lines().count(), 1, "{}", self.stdout);
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// A problem in which each of `events` leads one step along a corridor to `vault`.
pub fn corridor(events: &[(&str, &str)], requirement: u64) -> String {
    let room = |index| if index == events.len() { "vault".into() } else { format!("room{index}") };
    let (mut places, mut transitions, mut priced) = (String::new(), String::new(), String::new());
    for (index, (event, cost)) in events.iter().enumerate() {
        let (from, to) = (room(index), room(index + 1));
        places += &format!("{to:?}: 0, ");
        transitions += &format!(
            "(id: \"t{index}\", event: {event:?}, consume: {{{from:?}: 1}}, produce: {{{to:?}: 1}}), "
        );
        priced += &format!("{event:?}: (cost: {cost}), ");
    }
    format!(
        r#"Problem(net: Inline(places: {{{places}"room0": 1}}, transitions: [{transitions}]),
            events: {{{priced}}}, secrets: {{"vault": {requirement}}})"#
    )
}
