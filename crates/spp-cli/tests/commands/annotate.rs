//! The answer in the user's own diagram.

use crate::scratch::Scratch;

const BANK: &str = "--catalogue fixtures/bank/checks.csv --secret-action 'Release funds=2'";

#[test]
fn annotating_twice_changes_nothing_and_keeps_the_answer() {
    let scratch = Scratch::new();
    let solve = |from: &str, to: &str| {
        scratch.json(&format!("solve fixtures/bank/{from} {BANK} --annotate fixtures/bank/{to}"), 0)
    };
    let (first, second) = (solve("transfer.bpmn", "once.bpmn"), solve("once.bpmn", "twice.bpmn"));
    assert_eq!(first["policy"], second["policy"]);
    assert_eq!(first["annotate"]["written"], true);
    let once = scratch.read("fixtures/bank/once.bpmn");
    assert_eq!(once, scratch.read("fixtures/bank/twice.bpmn"));
    for part in [r#""screen" spp:mark="check""#, r#""release" spp:mark="secret""#, "Show passport"]
    {
        assert!(once.contains(part), "no {part} in {once}");
    }
}

#[test]
fn each_model_gets_its_own_attack_in_a_folder() {
    let scratch = Scratch::new();
    let check = format!("check fixtures/bank {BANK} --policy 'Approve payment,Score credit'");
    scratch.refuse(&format!("{check} --annotate one.bpmn"), &["several", "folder"]);
    scratch.refuse(&format!("{check} --annotate fixtures/bank"), &["an input"]);
    std::fs::create_dir(scratch.path("out")).unwrap();
    scratch.run(&format!("{check} --annotate out"), 1);
    assert!(!scratch.read("out/loan.bpmn").contains("attack"));
    let refund = scratch.read("out/refund.bpmn");
    assert!(refund.contains(r#""approve" spp:mark="check attack""#), "{refund}");
    assert!(refund.contains(r#""fraud-judged" spp:mark="attack""#), "{refund}");
}

#[test]
fn only_bpmn_is_annotated() {
    Scratch::new().refuse("solve fixtures/two-factor.ron --annotate out.bpmn", &["only a BPMN"]);
}
