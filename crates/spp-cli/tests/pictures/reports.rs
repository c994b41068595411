//! `--report`.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::support::{between, fan, file, in_repository, portal, report};

#[test]
fn every_status_has_its_report() {
    let infeasible = in_repository("fixtures/password-reset.ron");
    for (command, file, code, title, attacks) in [
        ("solve", portal(), 0, "Optimal policy", 3),
        ("solve --budget 7.5", portal(), 0, "Within budget", 3),
        ("solve --budget 7", portal(), 1, "Over budget", 0),
        ("solve", infeasible, 1, "Infeasible", 1),
        ("check --policy login,sms_code", portal(), 1, "Invalid policy", 1),
        (
            "check --policy login,sms_code,trust_payee,view_statements",
            portal(),
            0,
            "Valid policy",
            3,
        ),
    ] {
        let page = report(command, &file, code);
        assert!(page.contains(&format!("{title}</h1>")), "{command}");
        assert_eq!(page.matches("<h2>The attack").count(), attacks, "{command}");
    }
}

#[test]
fn a_search_that_is_cut_short_has_its_report() {
    // The attack would need 2^128 firings.
    let problem = r#"Problem(net: Inline(places: {"coins": 0, "gems": 0, "s": 0}, transitions: [
        (id: "mint", produce: {"coins": 1}),
        (id: "buy", consume: {"coins": 18446744073709551615}, produce: {"gems": 1}),
        (id: "win", consume: {"gems": 18446744073709551615}, produce: {"s": 1})]),
        events: {}, secrets: {"s": 1})"#;
    // The command would give up on the page where a busy machine makes it late.
    let problem = spp::Load::new(&*file(".ron", problem)).problem().unwrap();
    let mut options = spp::Options::default();
    options.timeout = Some(Duration::from_millis(100));
    let page = spp::solve(&problem, &Default::default(), &options).unwrap().page(&options);
    assert!(page.contains("Unknown</h1>") && page.contains("no policy proved valid"));
}

#[test]
fn a_run_that_covers_a_target_has_its_report() {
    let problem = spp::Load::new(in_repository("fixtures/double-spend.spec")).any().unwrap();
    let (question, options) = (spp::Question::cover(Vec::new()), Default::default());
    let page = spp::ask(&problem, question, &options).unwrap().page(&options);
    assert!(page.contains("Coverable</h1>") && page.contains(r#"id="order-0""#));
}

#[test]
fn repeats_are_one_step_with_exact_counts() {
    let problem = r#"Problem(net: Inline(places: {"mint": 0, "coins": 0, "s": 0}, open: ["mint"],
        transitions: [(id: "press", consume: {"mint": 1}, produce: {"coins": 1}),
            (id: "buy", consume: {"coins": 9007199254740993}, produce: {"s": 1})]),
        events: {}, secrets: {"s": 1})"#;
    let page = report("check --policy= --timeout 20", &file(".ron", problem), 1);
    for text in ["× 9007199254740993", "mint:\u{a0}9007199254740993", "n0= n1=9e15"] {
        assert!(page.contains(text), "{text}");
    }
}

#[test]
fn each_secret_has_its_least_clearance() {
    let problem = r#"Problem(net: Inline(places: {"hall": 1, "safe": 0, "attic": 0}, transitions: [
        (id: "unlock", consume: {"hall": 1}, produce: {"safe": 1})]),
        events: {"unlock": (clearance: 5)}, secrets: {"attic": 1, "safe": 2})"#;
    let page = report("solve", &file(".ron", problem), 0);
    let rows: Vec<_> = between(&page, r#"id="secrets""#, "</table>").split("<tr data").collect();
    assert!(rows[0].contains("2 secrets, 1 unreachable"));
    assert!(rows[1].contains(">safe<") && rows[1].contains(">5</a>"));
    assert!(rows[2].contains(">attic<") && rows[2].contains("unreachable"));
}

#[test]
fn the_first_picture_has_or_counts_every_check_and_secret() {
    let page = report("solve", &fan(30, 5), 0);
    let opening = between(&page, r#"id="opening""#, "</figure>");
    for attribute in ["data-checks=\"", "data-secrets=\""] {
        let lists = opening.split(attribute).skip(1).map(|rest| rest.split_once('"').unwrap().0);
        assert_eq!(lists.flat_map(|list| list.split(' ')).collect::<BTreeSet<_>>().len(), 30);
    }
    assert!(opening.contains("more checks") && opening.contains("Only some ways"));
}

#[test]
fn parallel_firings_are_not_ordered() {
    let problem = r#"Problem(net: Inline(places: {"a": 1, "b": 1, "c": 0, "d": 0, "s": 0}, transitions: [
        (id: "left", consume: {"a": 1}, produce: {"c": 1}), (id: "right", consume: {"b": 1}, produce: {"d": 1}),
        (id: "join", consume: {"c": 1, "d": 1}, produce: {"s": 1})]), events: {}, secrets: {"s": 1})"#;
    let page = report("solve", &file(".ron", problem), 1);
    let order = between(&page, r#"id="order-0""#, "</figure>");
    let has_arrow = |from, to| order.contains(&format!(r#"data-ends="s{from}-{from} s{to}-{to}""#));
    assert!(has_arrow(0, 1) && has_arrow(0, 2) && has_arrow(1, 3) && has_arrow(2, 3));
    assert!(!has_arrow(1, 2) && !has_arrow(0, 3));
}

#[test]
fn a_page_stays_small_and_says_what_it_left_out() {
    let long = "&".repeat(400);
    let places: String = (0..3000).map(|i| format!(r#""{long}{i}": 0,"#)).collect();
    let secrets = places.replace(": 0", ": 1");
    let net = format!(r#"Inline(places: {{{places}}}, transitions: [(id: "t")])"#);
    let page = report(
        "solve",
        &file(".ron", &format!("Problem(net: {net}, events: {{}}, secrets: {{{secrets}}})")),
        0,
    );
    assert!(page.len() < 5_000_000, "{}", page.len());
    assert!(page.contains("more rows left out"));
}

#[test]
fn a_relaxed_answer_says_whether_its_attack_is_real() {
    let net = r#"<pnml><net id="n"><place id="guard"><initialMarking><text>1</text></initialMarking></place>
        <place id="s"/><transition id="t"/><arc id="a" source="t" target="s"/>
        <arc id="b" source="guard" target="t"><type value="inhibitor"/></arc></net></pnml>"#;
    let page = report("solve --relax --secret s", &file(".pnml", net), 1);
    assert!(between(&page, "<header", "</header>").contains(">relaxed<"));
    assert!(page.contains("This run is not real"));
}

#[test]
fn audit_and_frontier_have_reports() {
    let (claims, secret) = (in_repository("fixtures/claims.bpmn"), "--secret-action 'Pay out'");
    let page = report(&format!("audit {secret} --must-pass 'Approve claim'"), &claims, 1);
    assert!(page.contains("Bypassed</h1>") && page.contains("The way around “Approve claim”"));
    assert!(between(&page, r#"id="secrets""#, "</table>").contains("Confirm identity"));

    let page = report(&format!("frontier {secret} --protect-all --up-to 9"), &claims, 0);
    let plot = between(&page, r#"class="plot""#, "</svg>");
    assert!(plot.matches(r#"class="point""#).count() == 5 && plot.contains(">infeasible<"));
}
