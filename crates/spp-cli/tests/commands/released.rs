//! `tests/format-1` and `tests/format-1-extended` hold files as releases wrote them. They must open
//! in every later release, so they are never edited or written again.

use std::fs;

use crate::scratch::{Scratch, root};

/// A copy of the files, with their names.
fn format_1() -> (Scratch, Vec<String>) {
    copy_of("format-1")
}

fn copy_of(folder: &str) -> (Scratch, Vec<String>) {
    let scratch = Scratch::new();
    let files = fs::read_dir(root().join("crates/spp-cli/tests").join(folder)).unwrap();
    let copy = |entry: fs::DirEntry| {
        let name = entry.file_name().into_string().unwrap();
        fs::copy(entry.path(), scratch.path(&name)).unwrap();
        name
    };
    let names = files.map(Result::unwrap).map(copy).collect();
    (scratch, names)
}

/// Each is named `PROBLEM.STATUS.json`.
#[test]
fn certificates_verify_against_their_problems() {
    for (folder, count) in [("format-1", 11), ("format-1-extended", 6)] {
        let (scratch, names) = copy_of(folder);
        let certificates = names.iter().filter_map(|it| it.strip_suffix(".json")?.rsplit_once('.'));
        assert_eq!(certificates.clone().count(), count);
        for (problem, status) in certificates {
            let verdict = scratch.json(&format!("verify {problem} {problem}.{status}.json"), 0);
            assert_eq!(verdict["claim"]["status"], status);
        }
    }
}

#[test]
fn problems_keep_their_optima() {
    let (scratch, _) = format_1();
    for (problem, cost) in [
        ("bank.pnml", 7.5),
        ("hospital-records.ron", 9.5),
        ("release-pipeline.ron", 6.0),
        ("triangles.ron", 125.0),
    ] {
        assert_eq!(scratch.json(&format!("solve {problem}"), 0)["cost"], cost);
    }
}

#[test]
fn batch_results_are_summarised_and_continued() {
    let (scratch, _) = format_1();
    let statuses = &scratch.json("summary results.jsonl", 0)["statuses"];
    assert_eq!([&statuses["optimal"], &statuses["infeasible"], &statuses["error"]], [2, 1, 1]);
    let before = scratch.read("results.jsonl");
    let batch = "batch triangles.ron bank.pnml password-reset.ron --out results.jsonl";
    assert_eq!(scratch.json(batch, 0)["skipped"], 3);
    assert_eq!(scratch.read("results.jsonl"), before);
}
