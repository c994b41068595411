//! Attributes, ranges, and the allow-list of the sections that hold no state and no transition.

use std::ops::RangeInclusive;

use super::tokens::{Tag, Token, Tokens};
use crate::error::Result;
use crate::unknown::Unknown;
use crate::warning::{Warning, WarningKind, warn_once};

/// The owner of a section, in messages.
pub(super) const STATE: &str = "a state";

/// Sections that have no bearing on the runs: acceptance, the flags of supervisory control, and
/// data that matter only to guards and invariants.
#[rustfmt::skip]
const HARMLESS: &[&str] = &[
    "Marked", "Colors", "RabinAcceptance", "FairnessConstraints",
    "Controllable", "Observable", "Forcible", "Preemptible", "HighLevel", "LowLevel", "Flags",
    "EventAttributes", "StateAttributes", "Stochastic",
    "Clocks", "Resets", "Reset", "Rate", "InitialConstraint", "LhaStateSpace",
];

pub(super) struct Sections<'a> {
    pub tokens: Tokens<'a>,
    unknown: Unknown<'a>,
    warnings: Vec<Warning>,
}

impl<'a> Sections<'a> {
    pub fn new(tokens: Tokens<'a>, unknown: Unknown<'a>) -> Self {
        Sections { tokens, unknown, warnings: Vec::new() }
    }

    pub fn into_warnings(self) -> impl Iterator<Item = Warning> {
        self.warnings.into_iter().chain(self.unknown.into_warnings())
    }

    /// Leaves a `<Consecutive>`, which has its bounds in attributes or as its content.
    pub fn range(&mut self, tag: &Tag) -> Result<RangeInclusive<u64>> {
        self.check_attributes(tag, &["from", "to"])?;
        let mut bounds = Vec::new();
        if !tag.attributes.is_empty() {
            bounds.extend([self.number(tag, "from")?, self.number(tag, "to")?]);
        }
        loop {
            match (self.tokens.next()?, &bounds[..]) {
                (Token::Number(bound, _), [] | [_]) => bounds.push(bound),
                (Token::End, &[first, last]) if first <= last => return Ok(first..=last),
                _ => return Err(self.tokens.fault("expected the first and the last of a range")),
            }
        }
    }

    /// Leaves an element of the XML style. Gives for each of the `marks`, such as `<Initial/>`,
    /// whether the element has it.
    pub fn inner<const N: usize>(&mut self, owner: &str, marks: [&str; N]) -> Result<[bool; N]> {
        let mut has = [false; N];
        loop {
            match self.tokens.next()? {
                Token::End => return Ok(has),
                Token::Begin(tag) => match marks.iter().position(|&mark| mark == tag.name) {
                    Some(mark) => {
                        self.check_attributes(&tag, &["value"])?;
                        has[mark] |=
                            !matches!(tag.attribute("value"), Some("0" | "false" | "False"));
                        self.tokens.skip()?;
                    }
                    None => self.other(&tag, owner)?,
                },
                Token::Flags { .. } => {}
                _ => return Err(self.tokens.fault(format!("expected a section inside {owner}"))),
            }
        }
    }

    /// Leaves a section that holds no state and no transition, or refuses it.
    pub fn other(&mut self, &Tag { name, .. }: &Tag, owner: &str) -> Result<()> {
        let mut warn =
            |kind| warn_once(&mut self.warnings, kind, || format!("<{name}> of {owner}"));
        match name {
            "Timing" | "Invariant" => warn(WarningKind::Time),
            "Guard" => warn(WarningKind::Guards),
            "Priority" => warn(WarningKind::Priorities),
            "Generator" => return Err(self.tokens.fault("the file has a second <Generator>")),
            _ if HARMLESS.contains(&name) => {}
            _ => {
                let sections = ["Alphabet", "States", "TransRel", "InitStates", "MarkedStates"];
                let what = format_args!("section <{name}>");
                let unknown = self.unknown.part(name, what, self.tokens.offset(), owner);
                unknown.map_err(|error| error.near(name, sections))?;
            }
        }
        self.tokens.skip()
    }

    pub fn check_attributes(&mut self, tag: &Tag, known: &[&str]) -> Result<()> {
        for (key, _) in tag.attributes.iter().filter(|it| !known.contains(&it.0.as_str())) {
            self.unknown.attribute(
                key,
                self.tokens.offset(),
                format_args!("this <{}>", tag.name),
            )?;
        }
        Ok(())
    }

    pub fn required<'t>(&self, tag: &'t Tag, key: &str) -> Result<&'t str> {
        let missing = || self.tokens.fault(format!("this <{}> has no `{key}`", tag.name));
        tag.attribute(key).ok_or_else(missing)
    }

    pub fn number(&self, tag: &Tag, key: &str) -> Result<u64> {
        let number = self.required(tag, key)?.trim().parse();
        number.map_err(|_| self.tokens.fault(format!("`{key}` must be a whole number")))
    }
}
