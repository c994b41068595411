//! The commands that write files: `init`, `convert` and `reduce`.

use std::fs;

use crate::scratch::{BANK, BANK_NET, Scratch};

#[test]
fn init_writes_a_problem_to_fill_in_and_overwrites_nothing() {
    let scratch = Scratch::new();
    let before = scratch.read(BANK);
    scratch.refuse(&format!("init {BANK_NET}"), &["bank-portal.ron", "exists"]);
    assert_eq!(scratch.read(BANK), before);

    fs::create_dir(scratch.path("my problems")).unwrap();
    scratch.run(&format!("init {BANK_NET} -o 'my problems/p.ron'"), 0);
    let template = scratch.read("my problems/p.ron");
    assert!(template.contains(r#"File("../fixtures/bank-portal.pnml")"#), "{template}");
    assert!(scratch.run("solve 'my problems/p.ron'", 0).stderr.contains("every policy is valid"));
    let filled =
        template.replace(r#"// "login""#, r#""login""#).replace(r#"// "Review""#, r#""Review""#);
    scratch.write("my problems/p.ron", &filled);
    assert_eq!(scratch.json("solve 'my problems/p.ron'", 0)["policy"][0], "login");
}

#[test]
fn convert_keeps_the_problem_both_ways() {
    let scratch = Scratch::new();
    scratch.run(&format!("convert {BANK} a.PNML"), 0);
    scratch.run("convert a.PNML b.ron", 0);
    scratch.run(&format!("convert {BANK} c.ron"), 0);
    assert_eq!(scratch.read("b.ron"), scratch.read("c.ron"));
    assert_eq!(scratch.json("solve a.PNML", 0)["cost"], 7.5);
    scratch.run("convert fixtures/double-spend.spec d.pnml", 0);
    scratch.run("cover d.pnml", 1);
    scratch.refuse(&format!("convert {BANK} e.spec"), &["e.spec", ".pnml"]);
}

#[test]
fn no_output_replaces_an_input() {
    let scratch = Scratch::new();
    fs::hard_link(scratch.path(BANK_NET), scratch.path("link.pnml")).unwrap();
    let before = [BANK, BANK_NET].map(|file| scratch.read(file));
    for line in [
        format!("convert {BANK} {BANK}"),
        format!("convert {BANK} fixtures/../{BANK_NET}"),
        format!("convert {BANK} link.pnml"),
        format!("solve {BANK} --certificate {BANK_NET}"),
        format!("solve {BANK} --lp {BANK}"),
        format!("reduce uniform {BANK} -o {BANK}"),
        format!("reduce monitor {BANK} --policy login -o m.pnml --formula {BANK_NET}"),
    ] {
        scratch.refuse(&line, &["is an input"]);
    }
    assert_eq!([BANK, BANK_NET].map(|file| scratch.read(file)), before);
    assert!(!scratch.path("m.pnml").exists());
}

#[test]
fn a_hopeless_output_is_refused_before_the_search() {
    let scratch = Scratch::new();
    scratch
        .refuse(&format!("solve {BANK} --certificate absent/c.json"), &["folder does not exist"]);
    scratch.refuse(&format!("solve {BANK} --certificate fixtures"), &["is a folder"]);
    scratch.refuse(&format!("solve {BANK} --certificate x --lp ./x"), &["goes there too"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_does_not_cost_the_answer() {
    let reply = Scratch::new().json(&format!("solve {BANK} --certificate /dev/full"), 2);
    assert_eq!(reply["cost"], 7.5);
    assert_eq!(reply["certificate"]["reason"], "error");
}

#[test]
fn uniform_keeps_the_optimum() {
    let scratch = Scratch::new();
    for (counting, construction, cost) in [("parikh", "chains", 7.5), ("indicator", "twins", 10.0)]
    {
        let reply =
            scratch.json(&format!("reduce uniform {BANK} --counting {counting} -o u.ron"), 0);
        assert_eq!(reply["construction"], construction);
        assert_eq!(scratch.json("solve u.ron", 0)["cost"], cost);
    }
}

#[test]
fn hardness_has_no_valid_policy_exactly_when_the_target_is_coverable() {
    let scratch = Scratch::new();
    for (name, code) in [("readers-writers", 0), ("double-spend", 1)] {
        let reply = scratch.json(&format!("reduce hardness fixtures/{name}.spec -o h.ron"), 0);
        scratch.run(&format!("solve h.ron --budget {}", reply["budget"]), code);
    }
}

#[test]
fn monitor_writes_a_net_with_its_formula_beside_it() {
    let scratch = Scratch::new();
    let reply = scratch.json(&format!("reduce monitor {BANK} --policy login -o m.pnml"), 0);
    assert_eq!(reply["formula"]["file"], "m.xml");
    let formula = scratch.read("m.xml");
    assert!(
        formula.contains("<place>counter</place>")
            && formula.contains("<place>payment_sent</place>")
    );
    scratch.run("cover m.pnml --target payment_sent=1,counter=1", 1);
    scratch.run("cover m.pnml --target counter=2", 0);

    let again = format!("reduce monitor {BANK} --policy sms_code -o m.pnml");
    scratch.run(&again, 0);
    scratch.write("m.xml", "<pnml/>");
    scratch.refuse(&again, &["m.xml", "--formula"]);
    assert_eq!(scratch.read("m.xml"), "<pnml/>");
}
