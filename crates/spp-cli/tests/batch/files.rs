//! Which files a batch reads, and which it writes.

use serde_json::json;

use super::*;

#[test]
fn a_folder_gives_its_problems_and_questions_but_not_their_nets() {
    let study = Study::of(1);
    study.write("problems/deep/er/UPPER.RON", &easy(7));
    study.write("problems/question.spec", SPEC);
    study.write("problems/over.ron", OVER_SPEC);
    study.write("problems/net.spec", SPEC);
    study.write("problems/.hidden/p.ron", &easy(1));
    study.write("problems/bare.pnml", "<pnml><net id='n'/></pnml>");
    study.write("problems/notes.txt", "");
    study.spp("convert problems/p1.ron problems/carried.pnml", 0);
    study.batch("--strict");
    let found: Vec<_> = study.lines("out.jsonl").into_keys().collect();
    let expected = ["carried.pnml", "deep/er/UPPER.RON", "over.ron", "p1.ron", "question.spec"];
    assert_eq!(found, expected.map(|name| format!("problems/{name}")));
    assert_eq!(study.line("deep/er/UPPER.RON")["cost"], 7);
    assert_eq!(study.line("question.spec")["status"], "coverable");
}

#[test]
fn a_bad_file_costs_its_own_line() {
    let study = Study::of(2);
    study.write("problems/bad.ron", "Problem(nett: 1)");
    let summary = study.spp("batch problems missing.ron --out out.jsonl", 0);
    assert_eq!([&summary["statuses"]["optimal"], &summary["statuses"]["error"]], [2, 2]);
    assert!(study.line("bad.ron")["message"].as_str().unwrap().contains("bad.ron:1"));
    assert_eq!(study.line("p2.ron")["policy"], json!(["e0"]));
    study.spp("summary out.jsonl --strict", 2);
}

#[test]
fn nothing_to_solve_is_an_error_and_writes_nothing() {
    let study = Study::new();
    study.write("problems/notes.txt", "");
    study.spp("batch problems --out out.jsonl", 2);
    study.spp("batch porblems --out out.jsonl", 2);
    assert!(!study.path("out.jsonl").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn each_file_counts_once_however_it_is_reached_or_named() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::symlink;

    let study = Study::of(1);
    symlink("p1.ron", study.path("problems/same.ron")).unwrap();
    symlink(".", study.path("problems/circle")).unwrap();
    for name in [b"\xfe.ron", b"\xff.ron", b"-.ron"] {
        fs::write(study.path("problems").join(OsStr::from_bytes(name)), easy(2)).unwrap();
    }
    assert_eq!(study.batch("problems/p1.ron --strict"), 0);
    assert_eq!(study.line("\\xff.ron")["cost"], 2);
    assert_eq!(study.spp("batch ./problems/../problems --out ./out.jsonl", 0)["skipped"], 4);
    assert_eq!(study.lines("out.jsonl").len(), 4);
}

#[test]
fn no_output_replaces_somebody_elses_file() {
    let study = Study::of(1);
    for text in
        ["my notes", "{\"my\": \"data\"}\n", "{\"my\": ", "{\"file\": \"a\", \"format\": 2}\n"]
    {
        study.write("mine", text);
        study.spp("batch problems --out mine", 2);
        assert_eq!(study.read("mine"), text);
    }
    for flags in ["--out problems/p1.ron", "--out x --csv problems/p1.ron", "--out x --csv ./x"] {
        study.spp(&format!("batch problems {flags}"), 2);
    }
    assert_eq!(study.read("problems/p1.ron"), easy(1));
    for shard in ["a.jsonl", "b.jsonl"] {
        study.spp(&format!("batch problems --out {shard}"), 0);
    }
    study.spp("summary --csv a.jsonl b.jsonl", 2);
    assert_eq!(study.lines("a.jsonl").len(), 1);
}

#[test]
fn no_name_becomes_a_formula() {
    let study = Study::new();
    study.write("=1+1.ron", &easy(3).replace("e0", "@SUM(A1)"));
    study.spp("batch =1+1.ron --out out.jsonl --csv out.csv", 0);
    let csv = study.read("out.csv");
    assert!(csv.lines().nth(1).unwrap().starts_with("'=1+1.ron,optimal,3,3,'@SUM(A1),"), "{csv}");
}
