//! Runs the commands in the manual's `console` blocks and compares what they print. With
//! `SPP_UPDATE_MANUAL` set, it writes that into the pages instead.
//!
//! The commands of one page run in order in one folder. `spp` runs with one job, since the attack
//! that it finds first can depend on the threads. `cat > FILE <<END` writes a file.

use std::fs;

use crate::scratch::{Scratch, root};

fn follow(page: &str) {
    let text = fs::read_to_string(root().join(page)).unwrap().replace("\r\n", "\n");
    let mut pieces = text.split("```console");
    let mut updated = pieces.next().unwrap().to_owned();
    assert!(updated != text, "{page} has no commands");
    let scratch = Scratch::new();
    for (block, prose) in pieces.map(|piece| piece.split_once("\n```").unwrap()) {
        let examples = block.split("\n$ ").skip(1);
        let examples: String =
            examples.map(|example| format!("\n$ {}", rerun(&scratch, example))).collect();
        updated += &format!("```console{examples}\n```{prose}");
    }
    if std::env::var_os("SPP_UPDATE_MANUAL").is_some() {
        return fs::write(root().join(page), updated).unwrap();
    }
    for (shown, printed) in text.split("\n$ ").zip(updated.split("\n$ ")) {
        let [shown, printed] = [shown, printed].map(|piece| piece.split("```").next().unwrap());
        assert!(shown == printed, "{page} shows\n$ {shown}\nbut the truth is\n$ {printed}");
    }
}

/// A command with its output, as the page should show them.
fn rerun(scratch: &Scratch, example: &str) -> String {
    if let Some((file, text)) =
        example.strip_prefix("cat > ").and_then(|rest| rest.split_once(" <<END\n"))
    {
        scratch.write(file, text.strip_suffix("END").unwrap());
        return example.into();
    }
    let lines = example.lines().position(|line| !line.ends_with('\\')).unwrap() + 1;
    let command = example.lines().take(lines).collect::<Vec<_>>().join("\n");
    let arguments = command.strip_prefix("spp ").expect("the command is spp").replace("\\\n", "");
    let output = scratch.command(&arguments).args(["--jobs", "1"]).output().unwrap();
    let printed = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1)), "{command}: {printed}");
    format!("{command}\n{printed}").trim_end().into()
}

#[test]
fn the_readme_is_true() {
    follow("README.md");
}

#[test]
fn the_tutorial_is_true() {
    follow("docs/tutorial.md");
}

#[test]
fn the_reference_is_true() {
    for page in ["algorithms", "automata", "bpmn", "coloured", "commands", "flags", "json"] {
        follow(&format!("docs/{page}.md"));
    }
}
