//! What a file states about a place, transition or arc, whatever its spelling.

use super::elements::Element;
use super::vocabulary::{Owner, Part, is_any};
use crate::error::Result;
use crate::xml::Xml;

/// What one attribute or child states.
#[derive(Clone, Copy)]
pub(super) struct Statement<'a> {
    pub part: Part,
    /// Trimmed.
    pub text: &'a str,
    pub offset: u64,
    pub origin: Origin,
    /// Whether it holds more than its text, where that is allowed.
    pub has_more: bool,
    pub has_comment: bool,
}

/// Where a statement stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Attribute,
    Child,
    /// Under the `toolspecific` of a tool that is known to keep behaviour there.
    KnownTool,
    /// Under any other `toolspecific`, where what is unknown is skipped.
    OtherTool,
}

impl<'a> Statement<'a> {
    /// `text` must be trimmed.
    pub fn new(part: Part, text: &'a str, offset: u64, origin: Origin) -> Self {
        Statement { part, text, offset, origin, has_more: false, has_comment: false }
    }

    pub fn is_from_tool(&self) -> bool {
        matches!(self.origin, Origin::KnownTool | Origin::OtherTool)
    }

    /// Whether it turns something on. An empty element does.
    pub fn is_on(&self) -> bool {
        !is_any(self.text, &["false", "0", "0.0", "no", "none", "null"])
    }

    /// Whether it is on, and not empty.
    pub fn is_set(&self) -> bool {
        self.is_on() && (self.has_more || !self.text.is_empty())
    }

    /// Whether it is a guard that can fail.
    pub fn can_fail(&self) -> bool {
        if self.text.is_empty() { self.has_more } else { !is_any(self.text, &["true"]) }
    }
}

/// The place, transition or arc that is being read.
pub(super) trait Subject {
    fn owner(&self) -> Owner;

    /// Such as `the place "p1"`.
    fn describe(&self) -> String;

    /// Whether it has already read this attribute.
    fn has_read(&self, key: &str) -> bool;

    fn take(&mut self, statement: Statement) -> Result<()>;

    /// Keeps the `<structure>` of a label.
    fn take_structure(&mut self, part: Part, structure: Element) -> Result<()>;

    /// Leaves this program's own `<toolspecific>`.
    fn read_extension(&mut self, xml: &mut Xml) -> Result<()>;
}
