//! Flags that ask one question of many models.

use super::*;

fn door(event: &str) -> String {
    format!(r#"digraph {{ __start0 -> a; a -> b [label="{event}"]; b -> c [label="read"]; }}"#)
}

fn models() -> Study {
    let study = Study::new();
    study.write("problems/locked.dot", &door("login"));
    study.write("problems/open.gv", &door("knock"));
    study
}

#[test]
fn a_secret_flag_makes_a_problem_of_each_model() {
    let study = models();
    study.spp("batch problems --out out.jsonl", 2);
    study.batch("--secret-action read=2 --protect-all --objective highest --strict");
    assert_eq!(study.line("locked.dot")["highest_cost"], 1);
    assert_eq!(study.line("open.gv")["cost"], 2);
}

#[test]
fn a_process_that_another_imports_is_still_asked() {
    let study = Study::new();
    for (own, other) in [("a", "b"), ("b", "a"), ("c", "d"), ("d", "c")] {
        let text = format!(
            r#"<definitions><import location="{other}.bpmn"/><process id="{own}">
               <task id="t" name="Pay"/></process></definitions>"#
        );
        study.write(&format!("problems/{own}.bpmn"), &text);
    }
    study.write("problems/c.ron", r#"Problem(net: File("c.bpmn"), events: {}, secrets: {})"#);
    study.batch("--secret-action Pay");
    for file in ["a.bpmn", "b.bpmn", "c.ron", "d.bpmn"] {
        assert_eq!(study.line(file)["status"], "infeasible", "{file}");
    }
    assert_eq!(study.lines("out.jsonl").len(), 4);
}

#[test]
fn an_audit_of_many_models_counts_the_bypasses() {
    let line = "batch problems --out out.jsonl --audit --secret-action read --must-pass l*";
    let study = models();
    study.write("problems/open.gv", &door("knock").replace('}', r#"c -> a [label="leave"]; }"#));
    let statuses = &study.spp(line, 0)["statuses"];
    assert_eq!([&statuses["audited"], &statuses["bypassed"]], [1, 1]);
}

#[test]
fn answers_under_other_flags_are_neither_reused_nor_lost() {
    let study = models();
    study.batch("--secret-action read --protect-all");
    let before = study.read("out.jsonl");
    assert_eq!(study.batch("--secret-action read --protect-all --relax --strategy enumerate"), 2);
    assert_eq!(study.batch("--secret-action read=2 --protect-all"), 0);
    assert_eq!(study.line("open.gv")["cost"], 2);
    assert_eq!(study.read("out.jsonl.other-flags"), before);
}

#[test]
fn a_changed_table_makes_its_answers_stale() {
    let study = models();
    for (cost, skipped) in [(3, 0), (3, 2), (4, 0)] {
        study.write("costs.csv", &format!("event,cost\n*,{cost}\n"));
        assert_eq!(study.batch("--secret-action read --events costs.csv"), skipped);
        assert_eq!(study.line("open.gv")["cost"], cost);
    }
}
