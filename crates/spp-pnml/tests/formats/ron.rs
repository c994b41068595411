//! Problem files.

use spp_core::{Counting, Event, SecretKind};
use spp_pnml::Format::Ron;

use crate::{accept, refuse, sketch};

pub const PORTAL: &str = r#"// A portal.
Problem(
    net: Inline(
        places: {"start": 1, "hall": 0, "vault": 0},
        open: ["start"],
        transitions: [
            (id: "t0", event: "login", consume: {"start": 1}, produce: {"hall": 2}),
            (id: "enter", consume: {"hall": 1}, produce: {"vault": 1}),
        ],
    ),
    counting: Indicator,
    events: {
        "login": (cost: 2.5),
        "otp": (clearance: 2, counting: Parikh, transitions: ["enter"]),
    },
    secrets: {"vault": 3},
)
"#;

#[test]
fn a_problem_is_read_with_its_defaults() {
    let document = accept(Ron, PORTAL);
    assert_eq!(
        sketch(&document),
        "start>=1 hall=0 vault=0; login: start -> 2*hall; enter: hall -> vault"
    );
    let problem = document.problem().unwrap();
    let login = Event::new("login").with_cost("2.5".parse::<spp_core::Cost>().unwrap());
    let events: Vec<_> = problem.events().map(|(_, event)| event.clone()).collect();
    assert_eq!(
        events,
        [login.with_counting(Counting::Indicator), Event::new("otp").with_clearance(2)]
    );
    assert_eq!(problem.label(problem.net().find_transition("enter").unwrap()), "otp");
    let vault = problem.secret_at(problem.net().find_place("vault").unwrap()).unwrap();
    assert_eq!(problem.secret(vault).requirement, 3);
}

#[test]
fn other_spellings_mean_the_same() {
    for (old, new) in [
        ("Problem(", "Problem(version: 1,"),
        ("Problem(", "("),
        ("Problem(", "#![enable(implicit_some)]\nProblem("),
        ("2.5", "Some(25e-1)"),
        ("2.5", "/* euro */ 2.50 // each\n"),
        (r#""vault": 3"#, r#""v\u{61}ult": 3"#),
        (r#""vault": 3"#, r##"r#"vault"#: 3"##),
        ("\n)\n", "\n) // the end"),
    ] {
        assert_eq!(
            accept(Ron, PORTAL.replace(old, new)).content,
            accept(Ron, PORTAL).content,
            "{new}"
        );
    }
}

const OTHER_SECRETS: &str = r#"secret_actions: {"log*": 2},
    secret_markings: [(name: "both", tokens: {"hall": 1, "vault": 2}, requirement: 4)],
    resets: ["otp"],"#;

#[test]
fn actions_markings_and_resets_need_no_secret_places() {
    let document = accept(Ron, PORTAL.replace(r#"secrets: {"vault": 3},"#, OTHER_SECRETS));
    let (problem, net) = (document.problem().unwrap(), document.net());
    let [login, enter] = ["t0", "enter"].map(|id| net.find_transition(id).unwrap());
    let [hall, vault] = ["hall", "vault"].map(|id| net.find_place(id).unwrap());
    let secrets = problem.all_secrets().map(|(_, it)| (&*it.name, it.requirement, it.kind.clone()));
    let both = SecretKind::Marking([(hall, 1), (vault, 2)].into_iter().collect());
    assert_eq!(
        secrets.collect::<Vec<_>>(),
        [("log*", 2, SecretKind::Action(vec![login])), ("both", 4, both)]
    );
    assert!(problem.is_reset(enter) && !problem.is_reset(login));
}

#[test]
fn a_bad_action_marking_or_reset_gets_its_place() {
    let fails = |old, new, cause, near| {
        fails(r#"secrets: {"vault": 3},"#, &OTHER_SECRETS.replace(old, new), cause, near);
    };
    fails(r#""log*""#, r#"§"logon""#, "no action matches", Some("login"));
    fails(r#""otp""#, r#"§"opt""#, "no action matches", Some("otp"));
    fails(r#""vault""#, r#"§"hall""#, "twice", None);
    fails(
        r#""both", tokens: {"hall": 1, "vault": 2}"#,
        r#"§"b", tokens: {"start": 5}"#,
        "covers",
        None,
    );
}

#[test]
fn a_pattern_takes_the_events_that_are_not_named() {
    let text = PORTAL.replace(r#"transitions: ["enter"]"#, "").replace(r#""otp""#, r#""*""#);
    let document = accept(Ron, text);
    let events = document.problem().unwrap().events().map(|(_, it)| (&*it.name, it.clearance));
    assert_eq!(events.collect::<Vec<_>>(), [("login", 1), ("enter", 2)]);
    let two = accept(Ron, PORTAL.replace(r#""login": ("#, r#""*": (), "l*": (clearance: 7, "#));
    assert_eq!(two.problem().unwrap().events().last().unwrap().1.clearance, 7);
    fails(r#""login": ("#, r#"§"x*": ("#, "labels no transition", None);
}

#[test]
fn costs_are_exact() {
    for (written, cost) in [
        ("4", "4"),
        ("1_000.0", "1000"),
        ("9007199254740993.000000000000000001", "9007199254740993.000000000000000001"),
        ("99999999999999999999", "99999999999999999999"),
    ] {
        let document = accept(Ron, PORTAL.replace("2.5", written));
        assert_eq!(document.problem().unwrap().events().next().unwrap().1.cost.to_string(), cost);
    }
}

/// In `new`, `§` marks where the error must point.
#[track_caller]
fn fails(old: &str, new: &str, cause: &str, near: Option<&str>) {
    // A backslash anywhere in the file selects the other way of reading strings.
    for comment in ["", "// \\\n"] {
        let marked = PORTAL.replacen(old, new, 1) + comment;
        let before = marked.split('§').next().unwrap();
        let (line, column) =
            (before.lines().count(), before.lines().last().unwrap().chars().count() + 1);
        let error = refuse(Ron, marked.replace('§', ""), cause);
        let expected = (Some(line as u64), Some(column as u64), near);
        assert_eq!((error.line(), error.column(), error.suggestion()), expected, "{error}");
    }
}

#[test]
fn a_misspelling_gets_its_place_and_a_near_name() {
    fails("secrets", "§secret", "unknown field `secret`", Some("secrets"));
    fails("clearance", "§clearence", "unknown field", Some("clearance"));
    fails("consume", "§consumes", "unknown field", Some("consume"));
    fails("Indicator", "§indicator", "unknown kind of counting", Some("Indicator"));
    fails(r#""vault": 3"#, r#"§"valut": 3"#, "no place", Some("vault"));
    fails(r#""vault": 3"#, r#"§"v\u{e4}ult": 3"#, "no place", Some("vault"));
    fails(r#""hall": 2"#, r#"§"hal": 2"#, "no place", Some("hall"));
    fails(r#"["start"]"#, r#"[§"Start"]"#, "no place", Some("start"));
    fails(r#"["enter"]"#, r#"[§"entr"]"#, "no transition", Some("enter"));
    fails(r#""login": ("#, r#"§"logon": ("#, "labels no transition", Some("login"));
}

#[test]
fn a_repeated_key_is_refused() {
    fails(r#""hall": 0"#, r#""hall": 0, §"hall": 0"#, "twice", None);
    fails(r#""hall": 2"#, r#""hall": 2, §"hall": 1"#, "twice", None);
    fails(r#""vault": 3"#, r#""vault": 3, §"vault": 3"#, "twice", None);
    fails(r#""otp""#, r#"§"login""#, "twice", None);
    fails(r#"id: "enter""#, r#"id: §"t0""#, "twice", None);
    fails(r#"["enter"]"#, r#"["enter", §"enter"]"#, "twice", None);
    fails("cost: 2.5", "cost: 2.5, §cost: 1", "twice", None);
}

#[test]
fn a_bad_value_is_refused() {
    fails("2.5", "§2,5", "decimal comma", None);
    fails("2.5", "§1.000,50", "decimal comma", None);
    fails("2.5", "§\"2,5\"", "decimal comma", None);
    fails("2.5", "§-1", "negative", None);
    fails("2.5", "§inf", "finite", None);
    fails("2.5", "§NaN", "finite", None);
    fails(r#""vault": 3"#, r#"§"start": 3"#, "open place", None);
    for count in ["-1", "1.5", "18446744073709551616"] {
        assert_eq!(
            refuse(Ron, PORTAL.replace(": 3}", &format!(": {count}}}")), "whole number").line(),
            Some(16)
        );
    }
    refuse(Ron, PORTAL.replace(r#"secrets: {"vault": 3},"#, ""), "`secrets` is missing");
    refuse(Ron, PORTAL.replace(r#""otp""#, "“otp”"), "plain double quotes");
    refuse(Ron, r#"Problem(net: File("a.pnml"), secrets: {})"#, "inline");
}

#[test]
fn a_later_version_is_refused_before_its_new_fields() {
    fails("Problem(", "Problem(§version: 2,", "version 2", None);
    fails("Problem(", "Problem(roles: [Admin(1)], §version: 2,", "version 2", None);
}

#[test]
fn no_part_of_a_file_passes_for_the_whole() {
    for length in 0..PORTAL.trim_end().len() {
        refuse(Ron, &PORTAL[..length], "");
    }
}

#[test]
fn an_error_shows_the_line_safely() {
    let error = refuse(Ron, PORTAL.replace("\"vault\": 3", "\"va\x1bult\": 3"), "no place");
    let expected = r#"16:15: there is no place "va\u{1b}ult"
  16 |     secrets: {"va\u{1b}ult": 3},
     |               ^
  did you mean "vault"?"#;
    assert_eq!(error.to_string(), expected);

    let padding = "/* é */".repeat(10_000);
    let long = PORTAL.replace("secrets", &format!("{padding}secret{padding}"));
    let error = refuse(Ron, long, "unknown field");
    assert_eq!(error.column(), Some(70_005));
    assert!(error.to_string().len() < 600, "{error}");
}
