//! MIST's language.

use spp_pnml::Format::Spec;
use spp_pnml::WarningKind;

use crate::{accept, refuse, sketch, warnings, weights};

pub const LOCK: &str = "# A lock.
vars idle lock busy
rules
  idle >= 1, lock >= 1 -> idle' = idle - 1, lock' = lock-1, busy' = busy + 1;
  busy >= 1 -> busy' = busy - 1, lock'=lock+1;
init idle >= 2, lock = 1, busy = 0
target
  busy >= 2
invariants
  lock = 1, busy = 1
";

#[test]
fn rules_become_transitions() {
    assert_eq!(
        sketch(&accept(Spec, LOCK)),
        "idle>=2 lock=1 busy=0; t0: idle+lock -> busy; t1: busy -> lock"
    );
    for (rule, effect) in [
        ("true -> x' = x + 2", " -> 2*x"),
        ("x >= 3 -> x' = x - 1", "3*x -> 2*x"),
        ("x >= 2 -> y' = y + 1", "2*x -> 2*x+y"),
        ("y >= 1 -> x' = x - 2, y' = y", "2*x+y -> y"),
        ("x >= 0 ->", " -> "),
    ] {
        let document =
            accept(Spec, format!("vars x y rules {rule}; init x = 1, y = 0 target y >= 1"));
        assert_eq!(sketch(&document), format!("x=1 y=0; t0: {effect}"));
    }
}

#[test]
fn a_comma_continues_an_alternative_over_a_line_break() {
    let text = LOCK
        .replace("busy >= 2", "busy >= 2, # and\n idle >= 1\n lock >= 2\n , idle >= 3\n busy >= 5");
    let document = accept(Spec, text);
    let targets = document.targets.iter().map(|target| weights(document.net(), target.tokens()));
    assert_eq!(targets.collect::<Vec<_>>(), ["idle+2*busy", "3*idle+2*lock", "5*busy"]);
}

#[test]
fn a_variable_missing_from_init_is_open() {
    let document = accept(Spec, "vars x y rules init x in [1, 4] target y >= 1");
    assert_eq!(sketch(&document), "x=4 y>=0");
    assert_eq!(warnings(&document), [WarningKind::Uninitialised]);
}

#[test]
fn what_is_no_petri_net_or_no_coverability_is_refused_by_name() {
    for (old, new, cause, line) in [
        ("lock+1", "lock + busy", "transfer", 5),
        ("lock+1", "busy + 1", "transfer", 5),
        ("lock+1", "0", "reset", 5),
        ("busy >= 1", "busy = 0", "zero test", 5),
        ("busy >= 1", "busy in [1, 2]", "zero test", 5),
        ("busy >= 2", "busy = 2", "reachability", 8),
        ("busy >= 2", "busy >= 2 lock >= 1", "a new line for \"or\"", 8),
        ("lock+1", "lock + 1, lock' = lock", "twice", 5),
        ("busy = 0", "busy = 0, busy = 1", "twice", 6),
        ("lock busy", "lock busy lock", "twice", 2),
        ("busy >= 2", "busy >= 18446744073709551616", "whole number", 8),
        ("lock+1", "lock + 1.5", "expected `;`", 5),
    ] {
        assert_eq!(refuse(Spec, LOCK.replace(old, new), cause).line(), Some(line), "{new}");
    }
    assert_eq!(
        refuse(Spec, LOCK.replace("busy >= 2", "bsuy >= 2"), "no place").suggestion(),
        Some("busy")
    );
    refuse(Spec, "vars x y rules init x = 1", "the file ends");
}

#[test]
fn a_comment_may_hold_any_bytes_but_a_name_may_not() {
    assert_eq!(
        accept(Spec, [b"# caf\xe9\n", LOCK.as_bytes()].concat()).content,
        accept(Spec, LOCK).content
    );
    refuse(Spec, b"vars caf\xe9 rules init target", "not UTF-8");
}
