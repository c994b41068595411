//! What a second run skips, redoes and repairs.

use super::*;

#[test]
fn only_what_changed_is_redone() {
    let study = Study::of(2);
    study.write("problems/over.ron", OVER_SPEC);
    study.batch("");
    assert_eq!(study.line("over.ron")["status"], "error");
    let first = study.read("out.jsonl");
    assert_eq!(study.batch(""), 3);
    assert_eq!(study.read("out.jsonl"), first);

    study.write("problems/net.spec", SPEC);
    study.write("problems/p1.ron", &easy(9));
    assert_eq!(study.batch(""), 1);
    assert_eq!([&study.line("p1.ron")["cost"], &study.line("over.ron")["cost"]], [9, 1]);

    study.write("problems/net.spec", &SPEC.replace("a = 1", "a = 0"));
    assert_eq!(study.batch(""), 2);
    assert_eq!(study.line("over.ron")["cost"], 0);
}

/// Later releases must take this line as done.
#[test]
fn a_line_of_format_1_is_understood() {
    let study = Study::new();
    study.write("problems/abc.ron", "abc");
    let digest = "sha256:4f8b42c22dd3729b519ba6f68d2da7cc5b2d606d05daed5ad5128cc03e6c6358";
    let line = format!(
        r#"{{"file": "abc.ron", "status": "optimal", "policy": [], "cost": 0, "lower_bound": 0, "seconds": 0.1, "limits": {{"timeout": null, "memory": 1}}, "path": "problems/abc.ron", "digest": "{digest}", "spp": "0.1.0", "format": 1}}"#
    );
    study.write("out.jsonl", &line);
    assert_eq!(study.batch(""), 1);
    assert_eq!(study.read("out.jsonl"), line + "\n");
    let warnings = study.command("batch problems --out out.jsonl").output().unwrap().stderr;
    assert!(String::from_utf8(warnings).unwrap().contains("kept 1 answer of another release"));
}

#[test]
fn an_unknown_is_tried_again_only_with_more_room() {
    let study = Study::new();
    study.write("problems/endless.ron", &endless());
    let batch = |flags| study.batch(&format!("--strategy enumerate {flags}"));
    assert_eq!(batch("--timeout 0.05"), 0);
    assert_eq!(study.line("endless.ron")["reason"], "timeout");
    assert_eq!(batch("--timeout 0.05 --memory 100GB"), 1);
    assert_eq!(batch("--timeout 0.01 --retry"), 0);
    assert_eq!(batch("--memory 100KB"), 0);
    assert_eq!(study.line("endless.ron")["reason"], "memory");
    assert_eq!(batch("--memory 100KB"), 1);
    study.spp("summary out.jsonl --strict", 3);
    assert_eq!(study.batch("--strict"), 0);
    assert_eq!(study.line("endless.ron")["cost"], 60);
}

#[test]
fn a_file_that_is_torn_anywhere_is_repaired() {
    let study = Study::of(2);
    study.batch("");
    let whole = study.read("out.jsonl");
    let second = whole.find('\n').unwrap() + 1;
    for (cut, done) in [(1, 0), (40, 0), (second - 1, 1), (second + 3, 1), (whole.len() - 2, 1)] {
        study.write("out.jsonl", &whole[..cut]);
        assert_eq!(study.batch(""), done, "cut at {cut}");
        assert_eq!(study.lines("out.jsonl").len(), 2);
    }
    assert!(!study.path("out.jsonl.damaged").exists());
}

#[test]
fn other_lines_are_never_lost() {
    let study = Study::of(1);
    study.write("elsewhere.ron", &easy(5));
    study.batch("elsewhere.ron");
    let (lines, note) = (study.read("out.jsonl"), "{\"file\": \"a note\"}\n");
    study.write("out.jsonl", &format!("{note}{{\"file\": \"pro\0\0\n{lines}{lines}the end"));
    study.write("problems/p1.ron", &easy(2));
    study.batch("");
    assert_eq!(study.read("out.jsonl.damaged"), "{\"file\": \"pro\0\0\nthe end\n");
    let after = study.read("out.jsonl");
    assert!(after.starts_with(note));
    assert_eq!(after.matches("\"file\": \"problems/p1.ron\"").count(), 1);
    assert!(after.contains(lines.lines().find(|line| line.contains("elsewhere")).unwrap()));
}

#[test]
fn results_that_were_moved_still_count() {
    let study = Study::of(2);
    study.batch("");
    study.write("archive/out.jsonl", &study.read("out.jsonl"));
    assert_eq!(study.spp("batch problems --out archive/out.jsonl", 0)["skipped"], 2);
}
