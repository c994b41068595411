//! Each status, with its exit code and its fields.

use serde_json::json;

use crate::scratch::{BANK, BANK_NET, Scratch, corridor};

const TICKETS: &str = r#"Problem(
    net: Inline(places: {"users": 1, "tickets": 0, "vault": 0}, open: ["users"], transitions: [
        (id: "buy", consume: {"users": 1}, produce: {"tickets": 1}),
        (id: "enter", consume: {"tickets": 3}, produce: {"vault": 1}),
    ]),
    events: {"buy": (cost: 1)},
    secrets: {"vault": 4},
)"#;

#[test]
fn both_strategies_find_the_optimum() {
    for strategy in ["learn", "enumerate"] {
        let reply = Scratch::new().json(&format!("solve {BANK} --strategy {strategy}"), 0);
        assert_eq!(reply["status"], "optimal");
        assert_eq!(reply["policy"], json!(["login", "sms_code", "trust_payee"]));
        assert_eq!((&reply["cost"], &reply["lower_bound"]), (&json!(7.5), &json!(7.5)));
    }
}

#[test]
fn costs_and_budgets_are_exact() {
    let scratch = Scratch::new();
    scratch.write("p.ron", &corridor(&[("a", "0.1"), ("b", "0.2")], 2));
    assert_eq!(scratch.json("solve p.ron --budget 0.3", 0)["status"], "within_budget");
    assert_eq!(
        scratch.json("solve p.ron --budget 0.299999999999999999", 1)["status"],
        "over_budget"
    );
    let printed = scratch.run("solve p.ron --protect a=1e18 --protect b=1e-18 --json", 0).stdout;
    assert!(printed.contains(r#""cost": 1000000000000000000.000000000000000001,"#), "{printed}");
}

#[test]
fn an_infeasible_problem_comes_with_its_attack() {
    let scratch = Scratch::new();
    scratch.write("p.ron", TICKETS);
    for line in ["solve p.ron", "solve p.ron --budget 9", "check p.ron --policy buy"] {
        let reply = scratch.json(line, 1);
        assert_eq!(
            reply["status"],
            if line.starts_with("solve") { "infeasible" } else { "invalid" }
        );
        let expected = json!({
            "secret": "vault", "model": "p.ron", "required": 4, "clearance": 3, "length": 4,
            "transitions": ["buy", "buy", "buy", "enter"],
            "extra_tokens": {"users": 2},
            "steps": [
                {"transition": "buy", "event": "buy", "times": 3, "clearance": 3},
                {"transition": "enter", "event": "enter", "times": 1, "clearance": 3},
            ],
        });
        assert_eq!(reply["attack"], expected);
    }
    let text = scratch.run("solve p.ron", 1).stdout;
    assert!(text.contains("2 extra tokens in users") && text.contains("buy (3 times)"), "{text}");
}

#[test]
fn check_takes_the_empty_policy_and_several_lists() {
    let scratch = Scratch::new();
    assert_eq!(scratch.json(&format!("check {BANK} --policy ''"), 1)["attack"]["clearance"], 0);
    let reply =
        scratch.json(&format!("check {BANK} --policy 'login, sms_code' --policy trust_payee"), 0);
    assert_eq!((&reply["status"], &reply["cost"]), (&json!("valid"), &json!(7.5)));
}

#[test]
fn cover_takes_the_targets_of_a_spec_or_of_flags() {
    let scratch = Scratch::new();
    assert_eq!(scratch.json("cover fixtures/readers-writers.spec", 0)["status"], "uncoverable");
    assert_eq!(scratch.json("cover fixtures/double-spend.spec", 1)["status"], "coverable");
    scratch.run(&format!("cover {BANK_NET} --target start=1,overview=1"), 0);
    let reply = scratch.json(&format!("cover {BANK_NET} --target start=2 --target Overview"), 1);
    assert_eq!(reply["target"], json!({"overview": 1}));
    assert_eq!(reply["run"]["transitions"], json!(["login"]));
    scratch.refuse(&format!("cover {BANK_NET}"), &["no target", "--target"]);
}

#[test]
fn a_run_too_long_to_list_is_given_in_steps() {
    let scratch = Scratch::new();
    scratch.write("p.ron", TICKETS);
    let run = &scratch.json("cover p.ron --target tickets=5000000000 --timeout 60", 1)["run"];
    assert!(run["transitions"].is_null());
    assert_eq!(
        run["steps"],
        json!([{"transition": "buy", "event": "buy", "times": 5_000_000_000u64}])
    );
    assert_eq!(run["extra_tokens"], json!({"users": 4_999_999_999u64}));
}

#[test]
fn all_lists_the_optima_up_to_its_cap() {
    let scratch = Scratch::new();
    scratch.write("p.ron", &corridor(&[("a", "1"), ("b", "1"), ("c", "2"), ("d", "1")], 1));
    let reply = scratch.json("solve p.ron --all", 0);
    assert_eq!(reply["policies"], json!([["a"], ["b"], ["d"]]));
    assert_eq!(reply["policies_complete"], true);
    let reply = scratch.json("solve p.ron --all --max-policies 2", 0);
    assert_eq!(reply["policies"].as_array().unwrap().len(), 2);
    assert_eq!(reply["policies_complete"], false);
}

#[test]
fn require_and_forbid_narrow_the_policies() {
    let scratch = Scratch::new();
    scratch.write("p.ron", &corridor(&[("a", "1"), ("b", "2"), ("c", "4")], 1));
    assert_eq!(scratch.json("solve p.ron --forbid a", 0)["policy"], json!(["b"]));
    assert_eq!(scratch.json("solve p.ron --require c", 0)["cost"], 4);
    assert_eq!(scratch.json("solve p.ron --forbid a,b,c", 1)["attack"]["steps"][2]["clearance"], 0);
    scratch.refuse("solve p.ron --require a --forbid a", &["both required and forbidden"]);
}

#[test]
fn explain_gives_an_attack_for_each_needed_event() {
    let scratch = Scratch::new();
    scratch.write("p.ron", &corridor(&[("a", "1"), ("b", "2")], 2));
    let why = &scratch.json("solve p.ron --explain", 0)["explanation"];
    assert_eq!(why["events"][0]["event"], "a");
    assert_eq!(why["events"][0]["attack"]["steps"][0]["clearance"], 0);
    assert_eq!(why["events"][1]["attack"]["steps"][0]["clearance"], 1);
    let secret = json!({"secret": "vault", "required": 2, "status": "reachable", "clearance": 2});
    assert_eq!(why["secrets"], json!([secret]));
    let why =
        &scratch.json("solve p.ron --explain --secret vault=1 --require a,b", 0)["explanation"];
    assert_eq!(why["events"][0], json!({"event": "a", "status": "valid"}));
}

#[test]
fn info_counts_the_net() {
    let scratch = Scratch::new();
    scratch.write("p.ron", TICKETS);
    let expected = json!({
        "places": 3, "transitions": 2, "arcs": 4, "weight_sum": 6, "tokens": 1,
        "open_places": 1, "events": 1, "secrets": 1,
    });
    assert_eq!(scratch.json("info p.ron", 0), expected);
}

#[test]
fn one_job_repeats_itself_to_the_byte() {
    let scratch = Scratch::new();
    for name in ["hospital-records", "office-building", "release-pipeline"] {
        let line = format!("solve fixtures/{name}.ron --jobs 1 --all --json --certificate c.json");
        let once = || (scratch.run(&line, 0).stdout, scratch.read("c.json"));
        assert_eq!(once(), once());
    }
}
