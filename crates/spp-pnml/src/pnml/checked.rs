//! The allow-list inside a marking, an inscription, a capacity or a type.

use super::counts::{colours, whole_number};
use super::elements::Element;
use super::labels::{self, Extras, Labels, Skipped};
use super::statement::{Origin, Statement, Subject};
use super::vocabulary::{ArcKind, Owner, Part, is_any, keeps_behaviour, local_name};
use crate::error::{Error, Result};
use crate::unknown::Unknown;
use crate::xml::Xml;

/// Reads what such a label holds beside its text.
pub(super) struct Checked<'a, 'u, S> {
    unknown: &'a mut Unknown<'u>,
    subject: &'a mut S,
    part: Part,
    pub structure: Option<Element>,
    /// A value that is given by an element, such as `<token><value>2</value></token>` or `<read/>`.
    word: Option<String>,
}

impl<'a, 'u, S: Subject> Checked<'a, 'u, S> {
    pub fn new(unknown: &'a mut Unknown<'u>, subject: &'a mut S, part: Part) -> Self {
        Checked { unknown, subject, part, structure: None, word: None }
    }

    /// The label's value, if an element gives one. A text that differs is joined to it, which is
    /// then no number and no type.
    pub fn combined_with(&self, text: &str) -> Option<String> {
        let word = self.word.as_deref()?;
        Some(if text.is_empty() || text == word { word.into() } else { format!("{word} {text}") })
    }

    /// One `<token>` with one `<value>` gives the number of tokens. Others carry data.
    fn token(&mut self, xml: &mut Xml) -> Result<String> {
        let (offset, mut value) = (xml.offset(), String::new());
        let is_bare = self.word.is_none() && xml.attributes().next().is_none();
        if is_bare && xml.child()? && xml.name() == "value" {
            xml.text(&mut value)?;
            if !xml.child()? && whole_number(value.trim()).is_some() {
                return Ok(value.trim().into());
            }
        }
        Err(self.colours(offset, "a <token> with data"))
    }

    fn colours(&self, offset: u64, evidence: &str) -> Error {
        colours(offset, &self.subject.describe(), evidence)
    }
}

impl<S: Subject> Extras for Checked<'_, '_, S> {
    fn attribute(&mut self, key: &str, value: &str, offset: u64) -> Result<()> {
        match (local_name(key), self.subject.owner()) {
            ("key", _) => Ok(()),
            ("type", _) if is_any(value, &["int", "integer"]) => Ok(()),
            ("type", Owner::Arc) => self.subject.take(Statement::new(
                Part::Type,
                value.trim(),
                offset,
                Origin::Attribute,
            )),
            ("domain", Owner::Place) => Err(self.colours(offset, "a domain of values")),
            _ => self.unknown.attribute(key, offset, self.subject.describe()),
        }
    }

    fn element(&mut self, xml: &mut Xml) -> Result<()> {
        let (offset, is_type) = (xml.offset(), self.part == Part::Type);
        match xml.name() {
            "toolspecific" if !xml.attribute("tool").is_some_and(keeps_behaviour) => xml.skip()?,
            "structure" if self.structure.is_none() => {
                self.structure = Some(Element::read(xml, self.unknown)?)
            }
            "token" if !is_type => self.word = Some(self.token(xml)?),
            "colors" => {
                let (mut labels, mut skipped) = (Labels::default(), Skipped::default());
                if !labels.read(xml, labels::TEXT, &mut skipped)?.is_empty() || skipped.any {
                    return Err(self.colours(offset, "<colors>"));
                }
            }
            name if is_type && self.word.is_none() && ArcKind::named(name).is_some() => {
                self.word = Some(name.into());
                xml.skip()?;
            }
            _ => self.unknown.element(xml, self.subject.describe())?,
        }
        Ok(())
    }
}
