//! The rule for what a reader does not know: it is refused by name, unless the user ignores it.

use std::collections::BTreeMap;
use std::fmt::Display;

use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::options::ReadOptions;
use crate::warning::{Warning, WarningKind};
use crate::xml::Xml;

/// Refuses the unknown names of one file, or notes that they were skipped.
pub(crate) struct Unknown<'a> {
    ignore: &'a [String],
    /// For each ignored name that was met, its first occurrence in words.
    skipped: BTreeMap<&'a str, String>,
}

impl<'a> Unknown<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Unknown { ignore: &options.ignore, skipped: BTreeMap::new() }
    }

    /// Refuses the element that `xml` has just entered, or leaves it. `owner` is what it stands
    /// in, such as `the place "p"`.
    pub fn element(&mut self, xml: &mut Xml, owner: impl Display) -> Result<()> {
        let name = xml.name();
        self.part(name, format_args!("element <{name}>"), xml.offset(), owner)?;
        xml.skip()
    }

    pub fn attribute(&mut self, name: &str, offset: u64, owner: impl Display) -> Result<()> {
        self.part(name, format_args!("attribute `{name}`"), offset, owner)
    }

    /// Refuses any named part of a file, unless it is ignored. `what` is such as `column "x"`.
    pub fn part(
        &mut self,
        name: &str,
        what: impl Display,
        offset: u64,
        owner: impl Display,
    ) -> Result<()> {
        let Some(ignored) = self.ignore.iter().find(|ignored| is_same(ignored, name)) else {
            let message = format!("{owner} has the unknown {what}, which may change the answer");
            let hint = Hint::new("skip it if it is harmless", "ignore").with_value(name);
            return Err(Error::unsupported(offset, message).with_hint(hint));
        };
        self.skipped.entry(ignored).or_insert_with(|| format!("the {what} (first in {owner})"));
        Ok(())
    }

    /// One warning for each name that was skipped.
    pub fn into_warnings(self) -> impl Iterator<Item = Warning> {
        self.skipped.into_values().map(|example| Warning::new(WarningKind::Ignored, example))
    }
}

/// A name may be given with or without its namespace prefix.
fn is_same(ignored: &str, name: &str) -> bool {
    ignored.rsplit(':').next() == name.rsplit(':').next()
}
