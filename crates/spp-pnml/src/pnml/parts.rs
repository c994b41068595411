//! Walks the attributes and children of one place, transition or arc, by the allow-list.

use spp_core::Position;

use super::checked::Checked;
use super::counts::whole_number;
use super::elements::Element;
use super::extension::is_ours;
use super::labels::{self, Extras, Labels, Skipped};
use super::statement::{Origin, Statement, Subject};
use super::vocabulary::{Owner, Part, is_any, keeps_behaviour};
use crate::error::{Error, Result};
use crate::unknown::Unknown;
use crate::xml::Xml;

/// Elements that have their name in an attribute, as `<property key="priority">` does.
const PAIRS: [&str; 6] = ["property", "param", "parameter", "attribute", "option", "entry"];

/// The state of the walk, which lasts for the whole file.
pub(super) struct Parts<'a> {
    pub labels: Labels,
    pub unknown: Unknown<'a>,
}

impl Parts<'_> {
    /// Reads the attributes of `subject`, whose element `xml` has just entered.
    pub fn read_attributes(&mut self, xml: &Xml, subject: &mut impl Subject) -> Result<()> {
        self.attributes(xml, subject, Origin::Attribute)
    }

    /// Leaves the element of `subject`, and gives the position in its `<graphics>`.
    pub fn read_children(
        &mut self,
        xml: &mut Xml,
        subject: &mut impl Subject,
    ) -> Result<Option<Position>> {
        let (offset, mut position, mut loose) = (xml.offset(), None, String::new());
        while xml.child_after_text(&mut loose)? {
            match subject.owner().part(xml.name()) {
                Some(Part::Graphics) if subject.owner() != Owner::Arc => {
                    position = labels::position(xml)?.or(position);
                }
                Some(Part::ToolSpecific) if is_ours(xml)? => subject.read_extension(xml)?,
                Some(Part::ToolSpecific) => self.foreign_block(xml, subject)?,
                Some(part) => self.label(xml, subject, part, Origin::Child)?,
                None => self.unknown_child(xml, subject)?,
            }
        }
        if loose.trim_ascii_start().starts_with(|c: char| c.is_ascii_digit() || c == '[') {
            let message =
                format!("{} has the text {:?} outside a label", subject.describe(), loose.trim());
            return Err(Error::malformed(offset, message));
        }
        Ok(position)
    }

    fn attributes(&mut self, xml: &Xml, subject: &mut impl Subject, origin: Origin) -> Result<()> {
        let (owner, offset) = (subject.owner(), xml.offset());
        for (key, value) in xml.attributes() {
            let is_read = match origin {
                Origin::Attribute => subject.has_read(key),
                _ => matches!(key, "tool" | "version"),
            };
            if is_read {
                continue;
            }
            match owner.attribute(key) {
                Some(part) => subject.take(Statement::new(part, value.trim(), offset, origin))?,
                None if origin == Origin::OtherTool => {}
                None => {
                    let skipped = self.unknown.attribute(key, offset, subject.describe());
                    skipped.map_err(|error| error.near(key, owner.names()))?;
                }
            }
        }
        Ok(())
    }

    fn unknown_child(&mut self, xml: &mut Xml, subject: &impl Subject) -> Result<()> {
        let name = xml.name().to_owned();
        if matches!(&*name, "place" | "transition" | "arc" | "page") {
            let message = format!("{} has a <{name}> inside it", subject.describe());
            return Err(Error::unsupported(xml.offset(), message));
        }
        let skipped = self.unknown.element(xml, subject.describe());
        skipped.map_err(|error| error.near(&name, subject.owner().names()))
    }

    /// Another tool's block is read with the same vocabulary. Deeper down in it, a count or a
    /// switch is more likely about the drawing, and only what gets a warning is looked for.
    fn foreign_block(&mut self, xml: &mut Xml, subject: &mut impl Subject) -> Result<()> {
        let is_known = xml.attribute("tool").is_some_and(keeps_behaviour);
        let is_strict = is_known && subject.owner() != Owner::Transition;
        let origin = if is_strict { Origin::KnownTool } else { Origin::OtherTool };
        self.attributes(xml, subject, origin)?;
        let block = xml.depth();
        while xml.depth() >= block {
            if !xml.child()? {
                continue;
            }
            let key = || xml.attribute("key").or_else(|| xml.attribute("name"));
            let name = is_any(xml.name(), &PAIRS).then(key).flatten().unwrap_or(xml.name());
            let is_nested = xml.depth() > block + 1;
            match subject.owner().part(name) {
                Some(part @ (Part::Guard | Part::Condition | Part::TimeBound | Part::Priority)) => {
                    self.label(xml, subject, part, origin)?;
                }
                Some(part) if !is_nested => self.label(xml, subject, part, origin)?,
                // Whether a place is offered to other nets.
                None if name == "interface" => xml.skip()?,
                None if is_strict => self.unknown_child(xml, subject)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Leaves a child that is a known part.
    fn label<S: Subject>(
        &mut self,
        xml: &mut Xml,
        subject: &mut S,
        part: Part,
        origin: Origin,
    ) -> Result<()> {
        let (offset, comments) = (xml.offset(), xml.comments());
        // The extras of other labels cannot hide a token, a weight or a kind.
        let (holders, is_checked) = match part {
            Part::Harmless | Part::Graphics | Part::ToolSpecific => return xml.skip(),
            Part::Type if origin != Origin::OtherTool => (labels::TYPE, true),
            Part::Count | Part::OtherCount | Part::Term | Part::Inscription | Part::Capacity => {
                (labels::COUNT, origin != Origin::OtherTool)
            }
            _ => (labels::TEXT, false),
        };
        if (part, origin) == (Part::Condition, Origin::Child) {
            let (unknown, others) = (&mut self.unknown, Skipped::default());
            let mut condition = Condition { unknown, structure: None, others };
            let text = self.labels.read(xml, holders, &mut condition)?;
            let statement = Statement::new(part, text, offset, origin);
            return match (condition.structure, condition.others.any) {
                (Some(structure), false) => subject.take_structure(part, structure),
                (structure, any) => {
                    subject.take(Statement { has_more: any || structure.is_some(), ..statement })
                }
            };
        } else if !is_checked {
            let mut skipped = Skipped::default();
            let text = self.labels.read(xml, holders, &mut skipped)?;
            let statement = Statement::new(part, text, offset, origin);
            return subject.take(Statement { has_more: skipped.any, ..statement });
        }
        let Parts { labels, unknown } = self;
        let mut checked = Checked::new(unknown, subject, part);
        let text = labels.read(xml, holders, &mut checked)?;
        let combined = checked.combined_with(text);
        if let Some(structure) = checked.structure {
            subject.take_structure(part, structure)?;
            // The text is only a picture of it, unless it is a number.
            if part == Part::Type || combined.is_none() && whole_number(text).is_none() {
                return Ok(());
            }
        }
        let statement = Statement::new(part, combined.as_deref().unwrap_or(text), offset, origin);
        subject.take(Statement { has_comment: xml.comments() > comments, ..statement })
    }
}

/// What a `<condition>` holds beside its text.
struct Condition<'a, 'u> {
    unknown: &'a mut Unknown<'u>,
    structure: Option<Element>,
    others: Skipped,
}

impl Extras for Condition<'_, '_> {
    fn attribute(&mut self, key: &str, value: &str, offset: u64) -> Result<()> {
        self.others.attribute(key, value, offset)
    }

    fn element(&mut self, xml: &mut Xml) -> Result<()> {
        if xml.name() != "structure" || self.structure.is_some() {
            return self.others.element(xml);
        }
        self.structure = Some(Element::read(xml, self.unknown)?);
        Ok(())
    }
}
