//! `--ignore`, `--relax` and `--start`.

use serde_json::json;

use crate::models::{GUARDED, SERVER, models};

#[test]
fn an_unknown_element_is_skipped_only_on_request() {
    let scratch = models();
    let net = GUARDED.replace(r#"<type value="inhibitor"/>"#, "<colour/>");
    scratch.write("n.pnml", &net);
    scratch.refuse("info n.pnml", &["colour", "--ignore"]);
    assert!(scratch.run("info n.pnml --ignore colour", 0).stderr.contains("colour"));
}

#[test]
fn a_relaxed_answer_says_so_in_text_json_and_its_claim() {
    let scratch = models();
    scratch.refuse("solve guarded.pnml --secret vault --protect-all", &["--relax"]);
    let problem = "guarded.pnml --secret vault --protect-all --relax";
    let text = scratch.run(&format!("solve {problem} --certificate c.json"), 0).stdout;
    assert!(text.lines().next().unwrap().contains("relaxed"), "{text}");
    for command in ["solve", "audit", "frontier --up-to 1", "check --policy door,sneak"] {
        assert_eq!(scratch.json(&format!("{command} {problem}"), 0)["relaxed"], true);
    }
    assert_eq!(scratch.json(&format!("verify {problem} c.json"), 0)["claim"]["relaxed"], true);
    assert!(scratch.run(&format!("verify {problem} c.json"), 0).stdout.contains("relaxed"));
}

#[test]
fn each_run_of_a_relaxed_net_is_replayed_under_the_true_arcs() {
    let scratch = models();
    let problem = "guarded.pnml --secret vault --protect-all --relax";
    for (closed, is_real, words) in [("door", false, "is not real"), ("sneak", true, "is real")] {
        let (check, audit) = (
            format!("check {problem} --policy {closed}"),
            format!("audit {problem} --must-pass {closed}"),
        );
        assert_eq!(scratch.json(&check, 1)["attack"]["real"], is_real);
        assert_eq!(scratch.json(&audit, 1)["bypasses"][0]["run"]["real"], is_real);
        assert!([check, audit].iter().all(|line| scratch.run(line, 1).stdout.contains(words)));
    }
    let events = &scratch.json(&format!("solve {problem} --explain"), 0)["explanation"]["events"];
    assert_eq!([&events[0]["attack"]["real"], &events[1]["attack"]["real"]], [true, false]);
    assert!(
        scratch.json("cover guarded.pnml --relax --target vault", 1)["run"]["real"].is_boolean()
    );
}

#[test]
fn a_place_s_name_stands_beside_its_id() {
    let scratch = models();
    for line in ["cover guarded.pnml --target vault", "solve guarded.pnml --secret vault"] {
        assert!(scratch.run(&format!("{line} --relax"), 1).stdout.contains("p3 (vault)"));
    }
}

#[test]
fn a_graph_with_no_start_needs_one_named() {
    let scratch = models();
    scratch.write("g.dot", &SERVER.replace("__start0 -> idle;", ""));
    scratch.refuse("info g.dot", &["--start"]);
    let reply = scratch.json("cover g.dot --start named --target ready", 1);
    assert_eq!(reply["run"]["length"], json!(1));
}

#[test]
fn a_composed_model_is_answered_in_whole_steps() {
    let scratch = models();
    let clock = "digraph { __start -> a; a -> b -> c -> a [label=tick] }";
    let names = ["u", "v", "w", "x", "y", "z"].map(|stem| format!("{stem}.dot"));
    for name in &names {
        scratch.write(name, clock);
    }
    let model = format!("--compose {}", names.join(" "));
    let reply = scratch.json(&format!("solve {model} --protect tick --secret w.c=3"), 1);
    let attack = &reply["attack"];
    let ids = ["t0", "t1"].map(|id| names.join("+").replace("dot", id));
    assert_eq!((&attack["transitions"], &attack["length"]), (&json!(ids), &json!(2)));
    let expected = json!({"component": "z", "transition": "t1", "from": ["b"], "to": ["c"]});
    assert_eq!(attack["steps"][1]["moves"][5], expected);
    assert_eq!(attack["steps"][1]["clearance"], json!(2));

    let problem = format!("{model} --protect tick --secret w.c=2");
    scratch.run(&format!("solve {problem} --certificate proof.json"), 0);
    scratch.run(&format!("verify {problem} proof.json"), 0);
    scratch.refuse(&format!("cover {model} --target __taken1.tick"), &["helper"]);
    scratch.run(&format!("init {model} -o all.ron"), 0);
    assert_eq!(scratch.json("info all.ron", 0)["components"], json!(6));
}
