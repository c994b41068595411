//! The words with which tools name the kinds of arc.

use super::draft::ArcKind;
use super::labels::{is_any, mentions};
use super::settings::Setting;

#[rustfmt::skip]
const ORDINARY: [&str; 11] = [
    "", "normal", "regular", "ordinary", "standard", "default", "plain", "timed", "input", "output", "pt",
];
const INHIBITOR: &str =
    "an inhibitor arc, which tests for zero; coverability is undecidable with those";
const RESET: &str = "a reset arc, which empties its place; a place/transition net cannot do that";

/// `Read` of `x:Read Arcs`. A prefix that is itself a kind stays.
fn stem(word: &str) -> &str {
    let word = word.split_once(':').filter(|it| !is_known(it.0)).map_or(word, |it| it.1);
    let without = |suffix: &str| {
        let (stem, end) = word.split_at_checked(word.len().checked_sub(suffix.len())?)?;
        end.eq_ignore_ascii_case(suffix).then_some(stem)
    };
    without("arcs").or_else(|| without("arc")).unwrap_or(word).trim_end_matches([' ', '_', '-'])
}

/// The kind that a word such as `normal` or `Read Arc` names, if it can be read.
pub(super) fn readable(word: &str) -> Option<ArcKind> {
    match stem(word) {
        stem if is_any(stem, &ORDINARY) => Some(ArcKind::Ordinary),
        stem if is_any(stem, &["test", "read", "isTest", "isRead"]) => Some(ArcKind::Test),
        stem if is_any(stem, &["biflow", "bidirectional"]) => Some(ArcKind::BothWays),
        _ => None,
    }
}

/// Why the kind of arc that `word` mentions cannot be read, if it is a known one.
pub(super) fn forbidden(word: &str) -> Option<&'static str> {
    let is_no_arc = || ["preset", "time", "clock"].iter().any(|other| mentions(word, other));
    if mentions(word, "inhib") {
        Some(INHIBITOR)
    } else {
        (mentions(word, "reset") && !is_no_arc()).then_some(RESET)
    }
}

/// Like [`forbidden`], for a word that is nothing but the kind, so that `resetView` is none.
pub(super) fn forbidden_alone(word: &str) -> Option<&'static str> {
    let kinds = ["inhibit", "inhibitor", "inhibitors", "tapnInhibitor", "reset", "resets"];
    forbidden(word).filter(|_| is_any(stem(word), &kinds))
}

/// Whether the word names a kind of arc other than the ordinary one.
pub(super) fn is_known(word: &str) -> bool {
    readable(word).is_some_and(|kind| kind != ArcKind::Ordinary)
        || forbidden(word).is_some()
        || is_any(stem(word), &["transport", "transfer", "flush"])
}

/// The word with which one of an arc's settings gives its kind, known or not.
pub(super) fn stated<'a>(setting: Setting<'a>) -> Option<&'a str> {
    let Setting { key, value, parent, depth, .. } = setting;
    let of_arcs = ["arcType", "arcKind", "arc_type", "arc-type"];
    let is_type = |key| is_any(key, &["type", "kind"]);
    let is_free_text = || {
        let words = ["name", "id", "label", "tool", "description", "comment", "note", "doc"];
        let has = |word: &&str| mentions(key, word);
        words.iter().any(has) && !["type", "kind"].iter().any(has)
    };
    let is_in_type = is_any(parent, &of_arcs) || is_type(parent) && depth <= 2;
    if setting.is(&of_arcs)
        || is_type(key) && (depth <= 1 || parent == "arc" || is_known(value))
        || is_in_type && setting.is_attribute && setting.is(&["name", "id", "ref", "idref"])
    {
        Some(value)
    } else if is_in_type && !setting.is_attribute && !setting.is(&["graphics", "toolspecific"]) {
        // `<type><read/></type>`.
        setting.is_on().then_some(key)
    } else if is_known(key) {
        setting.is_on().then_some(key)
    } else {
        (forbidden(value).is_some() && !is_free_text()).then_some(value)
    }
}
