//! `--certificate`, `--lp` and `spp verify`.

use serde_json::json;

use crate::scratch::{BANK, BANK_NET, Scratch, corridor};

#[test]
fn every_kind_of_answer_is_verified_as_what_it_is() {
    let scratch = Scratch::new();
    for (command, file, flags, code) in [
        ("solve", BANK, "", 0),
        ("solve", BANK, "--forbid trust_payee", 0),
        ("solve", BANK, "--budget 8", 0),
        ("solve", BANK, "--budget 7", 1),
        ("solve", "fixtures/password-reset.ron", "", 1),
        ("check", BANK, "--policy login,new_transfer", 0),
        ("check", BANK, "--policy login", 1),
        ("cover", "fixtures/readers-writers.spec", "", 0),
        ("cover", "fixtures/double-spend.spec", "", 1),
        ("cover", BANK_NET, "--target start=2", 0),
    ] {
        let reply = scratch.json(&format!("{command} {file} {flags} --certificate c.json"), code);
        assert_eq!(reply["certificate"], json!({"file": "c.json", "written": true}));
        let verdict = scratch.json(&format!("verify {file} c.json"), 0);
        assert_eq!(verdict["status"], "verified");
        assert_eq!(verdict["claim"]["status"], reply["status"]);
        assert_eq!(verdict["claim"]["budget"], reply["budget"]);
    }
}

#[test]
fn a_narrowed_claim_says_so() {
    let scratch = Scratch::new();
    scratch.run(&format!("solve {BANK} --forbid trust_payee --certificate c.json"), 0);
    assert!(
        scratch.run(&format!("verify {BANK} c.json"), 0).stdout.contains("without {trust_payee}")
    );
    assert_eq!(
        scratch.json(&format!("verify {BANK} c.json"), 0)["claim"]["forbid"],
        json!(["trust_payee"])
    );
}

#[test]
fn a_proof_of_another_question_is_rejected() {
    let scratch = Scratch::new();
    scratch.run(&format!("solve {BANK} --certificate c.json"), 0);
    for other in ["--counting indicator", "--protect new_transfer=1", "--target start=2"] {
        assert_eq!(scratch.json(&format!("verify {BANK} c.json {other}"), 1)["status"], "rejected");
    }
    scratch.run(&format!("cover {BANK_NET} --target start=2 --certificate c.json"), 0);
    scratch.run(&format!("verify {BANK_NET} c.json --target start=2"), 0);
    scratch.run(&format!("verify {BANK_NET} c.json --target review=1"), 1);
    let mut empty: serde_json::Value = serde_json::from_str(&scratch.read("c.json")).unwrap();
    empty["proof"]["uncoverable"]["targets"] = json!([]);
    scratch.write("c.json", &empty.to_string());
    scratch.run(&format!("verify {BANK} c.json"), 1);
}

#[test]
fn a_tampered_proof_is_rejected_and_another_file_is_bad_input() {
    let scratch = Scratch::new();
    scratch.run(&format!("solve {BANK} --certificate c.json"), 0);
    let (proof, verify) = (scratch.read("c.json"), format!("verify {BANK} c.json"));
    for (from, to) in [(r#""7.5""#, r#""7""#), (r#""7.5""#, r#""-1""#), (r#""policy""#, r#""x""#)] {
        assert!(proof.contains(from));
        scratch.write("c.json", &proof.replacen(from, to, 1));
        assert_eq!(scratch.json(&verify, 1)["status"], "rejected");
    }
    scratch.write("c.json", &proof.replace(r#""spp_certificate":1"#, r#""spp_certificate":2"#));
    scratch.refuse(&verify, &["c.json", "version 2"]);
    for text in ["", "{}", "[1]", "Problem()", &proof[..proof.len() / 2]] {
        scratch.write("c.json", text);
        scratch.refuse(&verify, &["c.json", "not a certificate"]);
    }
}

#[test]
fn bad_input_leaves_an_earlier_proof_alone() {
    let scratch = Scratch::new();
    scratch.run(&format!("solve {BANK} --certificate c.json"), 0);
    scratch.run(&format!("solve {BANK} --require logn --certificate c.json"), 2);
    scratch.run(&format!("verify {BANK} c.json"), 0);
}

#[test]
fn the_lp_file_holds_the_zero_one_problem() {
    let scratch = Scratch::new();
    scratch.write("p.ron", &corridor(&[("a", "1"), ("b", "2")], 1));
    assert_eq!(scratch.json("solve p.ron --lp p.lp", 0)["lp"]["written"], true);
    assert!(scratch.read("p.lp").to_lowercase().contains("minimize"));
    let reply = scratch.json("solve p.ron --secret vault=3 --lp p.lp", 1);
    assert_eq!(reply["lp"]["reason"], "not_applicable");
    assert!(!scratch.path("p.lp").exists());
}
