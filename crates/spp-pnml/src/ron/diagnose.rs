//! Runs the RON parser, and puts its errors into the words of this format.

use ron::error::SpannedError;
use ron::extensions::Extensions;
use serde::{Deserialize, Deserializer};
use spp_core::ParseCostError;

use super::syntax::{ComponentName, NetName, OtherFiles, UpToNet, Versioned};
use crate::error::{Error, ErrorKind, Result};
use crate::near::nearest;
use crate::source::offset_in;

fn options() -> ron::Options {
    let extensions = Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES;
    ron::Options::default().with_default_extension(extensions)
}

/// The text after the opening comments and attributes.
fn body(text: &str) -> &str {
    ron::Deserializer::from_str(text).map_or(text, |parser| parser.remainder())
}

pub(crate) fn is_bare_net(text: &str) -> bool {
    body(text).starts_with("Inline")
}

/// The files that a problem names as its net or its components, whatever is in its other fields.
pub(crate) fn net_file_names(text: &str) -> Vec<String> {
    let file = |component| match component {
        ComponentName::File(name) => Some(name),
        ComponentName::Inline {} => None,
    };
    let mut net = None;
    if let Ok(mut parser) = ron::Deserializer::from_str_with_options(text, &options()) {
        let _ = parser.deserialize_struct("Problem", &["net"], UpToNet(&mut net));
    }
    match net {
        Some(NetName::File(name)) => vec![name],
        Some(NetName::Product(components)) => components.into_iter().filter_map(file).collect(),
        None => Vec::new(),
    }
}

/// The files that a problem names beside its net.
pub(crate) fn other_file_names(text: &str) -> Vec<String> {
    let may_name_one = ["with", "catalogue", "events_table"].iter().any(|it| text.contains(it));
    let files: Option<OtherFiles> = may_name_one.then(|| options().from_str(text).ok()).flatten();
    let OtherFiles { with, catalogue, events_table } = files.unwrap_or_default();
    with.into_iter().chain(catalogue).chain(events_table).collect()
}

pub(super) fn deserialize<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T> {
    options().from_str(text).or_else(|error| {
        // A later version may have fields that this one lacks, and that is the better message.
        if text.contains("version")
            && let Ok(Versioned::Problem { version } | Versioned::Inline { version }) =
                options().from_str(text)
        {
            check_version(text, Some(version))?;
        }
        Err(explain(text, error))
    })
}

pub(super) fn check_version(text: &str, version: Option<u64>) -> Result<()> {
    match version {
        None | Some(1) => Ok(()),
        Some(other) => {
            let body = body(text);
            let field = &body[body.find("version").unwrap_or(0)..];
            Err(Error::new(ErrorKind::Version(other)).at(offset_in(text, field)))
        }
    }
}

fn explain(text: &str, SpannedError { code, span }: SpannedError) -> Error {
    use ron::Error::*;

    let end = offset_of(text, span.end);
    let (before, after) = text.split_at(end);
    if let Some(cost) = cost_with_comma(text, end) {
        return Error::new(ErrorKind::Cost(ParseCostError::DecimalComma)).at(cost as u64);
    }
    let word_start = |word: &str| before.rfind(word).unwrap_or(end) as u64;
    let unknown = |what: &str, found: &str, known: &[&'static str]| {
        let mut message = format!("unknown {what} `{found}`");
        // A long list would bury the one name that is meant.
        if known.len() <= 12 || nearest(found, known.iter().copied()).is_none() {
            message += &format!("; expected one of: {}", known.join(", "));
        }
        Error::malformed(word_start(found), message).near(found, known.iter().copied())
    };
    let fault = |message: &str| Error::malformed(end as u64, message);
    let whole_number = "expected a whole number from 0 to 2^64 - 1";
    let in_number = before.ends_with(|c: char| c.is_ascii_digit()) && after.starts_with(['.', 'e']);
    match code {
        NoSuchStructField { expected, found, .. } => unknown("field", &found, expected),
        NoSuchEnumVariant { expected, found, outer } => {
            unknown(&format!("kind of {}", outer.as_deref().unwrap_or("value")), &found, expected)
        }
        ExpectedDifferentStructName { expected, found } => unknown("name", &found, &[expected]),
        DuplicateStructField { field, .. } => {
            Error::malformed(word_start(field), format!("the field `{field}` is given twice"))
        }
        MissingStructField { field, .. } => fault(&format!("the field `{field}` is missing")),
        ExceededRecursionLimit => {
            Error::limit("the nesting is deeper than the limit of RON".into()).at(end as u64)
        }
        ExpectedStringEnd => fault("this string has no closing quote"),
        _ if after.trim().is_empty() && !before.trim_end().ends_with(')') || code == Eof => {
            Error::malformed(text.trim_end().len() as u64, "the file ends too early")
        }
        _ if after.starts_with(['“', '”', '„', '‘', '’', '\'']) => {
            fault("expected a name in plain double quotes (\")")
        }
        ExpectedString => fault("expected a name in double quotes"),
        ExpectedInteger | IntegerOutOfBounds | InvalidIntegerDigit { .. } => fault(whole_number),
        ExpectedComma if in_number => fault(whole_number),
        ExpectedNamedStructLike("Event") => {
            fault("expected an event's fields, such as `(cost: 2)`")
        }
        ExpectedNamedStructLike("Problem") => fault("expected `Problem(` or `Inline(`"),
        other => {
            let mut message = other.to_string();
            if let Some(first) = message.get_mut(..1) {
                first.make_ascii_lowercase();
            }
            if message.to_lowercase().contains("escape") {
                message.push_str("; write a backslash as \\\\, and use / in a path");
            }
            fault(&message)
        }
    }
}

/// The parser counts lines and characters from 1.
fn offset_of(text: &str, position: ron::error::Position) -> usize {
    let lines = text.split_inclusive('\n').take(position.line.saturating_sub(1));
    let start: usize = lines.map(str::len).sum();
    let columns = text[start..].chars().take(position.col.saturating_sub(1));
    start + columns.map(char::len_utf8).sum::<usize>()
}

/// In `cost: 2,5` the parser stops at the 5, where it wants a field. Gives the offset of the 2.
fn cost_with_comma(text: &str, stop: usize) -> Option<usize> {
    let in_number = |c: char| c.is_ascii_digit() || ".,".contains(c);
    let head = text[..stop].trim_end_matches(in_number);
    let number = text[head.len()..].split(|c| !in_number(c)).next()?;
    let is_cost = head.trim_end().strip_suffix(':')?.trim_end().ends_with("cost");
    (is_cost && number.trim_matches(',').contains(',')).then_some(head.len())
}
