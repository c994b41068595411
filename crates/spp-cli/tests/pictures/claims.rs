//! A page says what the terminal says, and all that it depends on.

use std::fs;

use tempfile::TempDir;

use crate::support::{between, file, in_repository, report, spp};

/// The page for `fixtures/claims.ron`.
#[track_caller]
fn claims(command: &str, code: i32) -> String {
    report(command, &in_repository("fixtures/claims.ron"), code)
}

fn header(page: &str) -> &str {
    between(page, "<header", "</header>")
}

#[test]
fn the_first_screen_has_the_whole_question() {
    let page = claims("frontier --up-to 6 --forbid 'Confirm identity'", 0);
    assert!(
        header(&page).contains("No policy without {Confirm identity} meets a requirement of 3.")
    );
    assert!(header(&page).contains("forbidden: Confirm identity"));

    let flags = "--require 'Pay out' --installed 'Assess damage' --objective highest";
    for command in ["solve", "frontier --up-to 2"] {
        let page = claims(&format!("{command} {flags}"), 0);
        for term in ["required: Pay out", "installed: Assess damage", "objective: the dearest"] {
            assert!(header(&page).contains(term), "{command}: {term}");
        }
    }
    assert!(header(&claims("solve --budget 7", 1)).contains("budget: 7"));
}

#[test]
fn a_policy_that_may_not_be_optimal_has_its_gap() {
    let (problem, folder) = (in_repository("fixtures/claims.ron"), TempDir::new().unwrap());
    let json = spp("solve --budget 100 --json --report page.html", &problem, &folder, 0);
    let gap = serde_json::from_str::<serde_json::Value>(&json).unwrap()["gap"].as_f64();
    let page = fs::read_to_string(folder.path().join("page.html")).unwrap();
    let shown = gap.map_or("unbounded".into(), |gap| format!("{gap}%"));
    assert_eq!(between(&page, "<dt>Gap</dt><dd>", "<"), shown);
    assert!(header(&claims("solve --gap 25", 0)).contains("gap allowed: 25%"));
}

#[test]
fn the_attack_of_a_frontier_is_drawn_against_its_own_requirement() {
    let page = claims("frontier --up-to 6", 0);
    for (figure, needs) in [("opening", "needs 4"), ("own-0", "needs 5"), ("order-0", "needs 5")] {
        let figure = between(&page, &format!("id=\"{figure}\""), "</figure>");
        assert_eq!(figure.matches(needs).count(), figure.matches("needs ").count());
        assert!(figure.contains(needs));
    }
}

#[test]
fn an_audit_marks_what_must_be_passed_and_no_check() {
    let page = claims("audit --must-pass 'Approve claim'", 1);
    let picture = between(&page, r#"id="opening""#, "</svg>");
    assert_eq!(picture.matches(" checkpoint\"").count(), 1);
    assert!(!picture.contains("data-checks") && !page.contains(r#"class="tag check""#));
    assert!(page.contains(">if checked<"));
}

#[test]
fn a_run_has_the_steps_of_the_terminal() {
    let (problem, folder) = (in_repository("fixtures/claims.ron"), TempDir::new().unwrap());
    let text = spp("check --policy= --report page.html", &problem, &folder, 1);
    let numbers = text.lines().filter_map(|line| line.split_whitespace().next()?.parse().ok());
    let page = fs::read_to_string(folder.path().join("page.html")).unwrap();
    let attack = between(&page, r#"id="run-0""#, "</article>");
    assert_eq!(Some(attack.matches("<tr data-fired").count() - 1), numbers.max());
    assert!(attack.contains("lane: Finance"));
}

#[test]
fn failed_checks_groups_and_alternatives_are_shown() {
    let problem = r#"Problem(net: Inline(places: {"a": 1, "b": 0, "c": 0, "s": 0}, transitions: [
        (id: "pin", consume: {"a": 1}, produce: {"b": 1}), (id: "word", consume: {"b": 1}, produce: {"c": 1}),
        (id: "phone", consume: {"c": 1}, produce: {"s": 1})]), secrets: {"s": 1}, events: {
        "pin": (group: "known"), "word": (cost: 2, group: "known"), "phone": (cost: 5)})"#;
    let problem = file(".ron", problem);
    let page = report("check --policy pin --tolerate 1", &problem, 1);
    assert!(header(&page).contains("any 1 check may fail") && header(&page).contains("known"));
    assert!(header(&page).contains("when the check on pin fails"));
    assert!(between(&page, r#"id="run-0""#, "</article>").contains(">check fails<"));

    let page = report("solve --alternatives", &problem, 0);
    assert!(between(&page, r#"id="policy""#, "</table>").contains("<td>known</td>"));
    let alternatives = between(&page, r#"id="alternatives""#, "</table>");
    assert!(alternatives.contains(r#"<td>pin</td><td class="number">2</td>"#));
}

#[test]
fn assumptions_stand_open_under_the_verdict() {
    let process = r#"<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"><process id="p">
        <callActivity id="a" name="Run KYC" calledElement="kyc"/><task id="b" name="Pay"/>
        <sequenceFlow id="f" sourceRef="a" targetRef="b"/></process></definitions>"#;
    let process = file(".bpmn", process);
    let page = report("solve --protect-all --secret-action Pay", &process, 0);
    let assumptions = between(&page, r#"id="assumptions" open"#, "</details>");
    assert!(assumptions.contains("Run KYC") && assumptions.contains("--with"));
    assert!(!page.contains(process.parent().unwrap().join(".tmp").to_str().unwrap()));
}

#[test]
fn many_models_open_on_the_policy_and_lead_to_each_picture() {
    let folder = TempDir::new().unwrap();
    for (name, first) in [("loans", "sign"), ("cards", "sign"), ("vault", "key")] {
        let net = format!(
            r#"Inline(places: {{"a": 1, "s": 0}}, transitions: [(id: "{first}", consume: {{"a": 1}}, produce: {{"s": 1}})])"#
        );
        let problem =
            format!(r#"Problem(net: {net}, events: {{"{first}": ()}}, secrets: {{"s": 1}})"#);
        fs::write(folder.path().join(format!("{name}.ron")), problem).unwrap();
    }
    let page = report("solve", folder.path(), 0);
    let policy = between(&page, r#"id="policy""#, "</table>");
    let row = between(policy, "<td>sign</td>", "</tr>");
    assert!(
        row.contains(r##""#m0-sheet">cards.ron<"##) && row.contains(r##""#m1-sheet">loans.ron<"##)
    );
    assert!(!row.contains("vault") && page.contains(r#"id="m2-opening""#));

    let page = report("check --policy sign", folder.path(), 1);
    let first = between(between(&page, r#"id="index""#, "</table>"), "<tbody>", "</tr>");
    assert!(first.contains("vault.ron") && first.contains("#m2-run-0"));
    assert!(!page.contains(folder.path().to_str().unwrap()));
}
