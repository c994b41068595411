//! From files and terms to a problem.

mod composed;
mod models;
mod policies;
mod terms;

use std::fs;
use std::path::PathBuf;

use spp::{Error, Load, Problem};

/// A folder with these files in it.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| _ = folder.write(name, text));
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn load(&self, names: &[&str]) -> Load {
        Load::many(names.iter().map(|name| self.path(name)))
    }
}

/// An automaton that passes these events in turn, from `s0` on.
fn chain(events: &[&str]) -> String {
    let edge = |(at, event)| format!("s{at} -> s{} [label=\"{event}\"];\n", at + 1);
    format!(
        "digraph {{\n__start -> s0;\n{}}}",
        events.iter().enumerate().map(edge).collect::<String>()
    )
}

/// A problem file for a net, with these further fields.
fn problem_file(net: &str, fields: &str) -> String {
    format!("Problem(net: File({net:?}), resets: [],\n{fields})")
}

/// Each event as `name=cost:clearance`, with `@group` and `!` if it is installed.
fn events(problem: &Problem) -> String {
    let set = problem.set();
    let events = set.events().map(|(key, event)| {
        let group = event.group.as_ref().map(|group| format!("@{group}")).unwrap_or_default();
        let installed = if set.installed().contains(key) { "!" } else { "" };
        format!("{}={}:{}{group}{installed}", event.name, event.cost, event.clearance)
    });
    events.collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn refuse(load: Load, parts: &[&str]) -> Error {
    let error = load.problem().expect_err("it was accepted");
    assert!(parts.iter().all(|part| error.to_string().contains(part)), "{error}");
    assert!(!error.to_string().contains(" --"), "it names a flag: {error}");
    error
}
