//! The `<structure>` of a label or a declaration, kept as a tree until the whole net is read. A
//! sort may be declared after its use.

use std::num::NonZeroU32;

use spp_core::Term;

use super::vocabulary::is_decoration;
use crate::error::{Error, Result};
use crate::unknown::Unknown;
use crate::xml::Xml;

/// Whatever walks a tree may recurse.
const MAX_DEPTH: usize = 100;

/// Elements that only wrap their children.
const WRAPPERS: [&str; 3] = ["structure", "subterm", "declarations"];
/// Tools nest long sums in pairs.
const ASSOCIATIVE: [&str; 3] = ["add", "and", "or"];
const ATTRIBUTES: [&str; 8] =
    ["id", "name", "declaration", "refvariable", "refpartition", "value", "start", "end"];

pub(super) struct Element {
    pub name: Box<str>,
    pub offset: u64,
    pub children: Vec<Element>,
    attributes: Vec<(&'static str, Box<str>)>,
    /// What is wrong with it, which matters only if the net uses it.
    fault: Option<Box<(u64, String)>>,
    depth: usize,
}

impl Element {
    /// Leaves the element that `xml` has just entered.
    pub fn read(xml: &mut Xml, unknown: &mut Unknown) -> Result<Element> {
        let (mut current, mut open) = (Element::start(xml, unknown), Vec::new());
        loop {
            if !xml.child()? {
                let Some(parent) = open.pop() else { return Ok(current) };
                let child = std::mem::replace(&mut current, parent);
                current.adopt(child)?;
            } else if matches!(xml.name(), "toolspecific" | "graphics" | "text") {
                xml.skip()?;
            } else {
                open.push(std::mem::replace(&mut current, Element::start(xml, unknown)));
            }
        }
    }

    fn start(xml: &Xml, unknown: &mut Unknown) -> Element {
        let (name, offset, mut attributes, mut fault) =
            (xml.name(), xml.offset(), Vec::new(), None);
        for (key, value) in xml.attributes() {
            if let Some(key) = ATTRIBUTES.iter().find(|known| **known == key) {
                attributes.push((*key, value.into()));
            } else if !is_decoration(key) && unknown.attribute(key, offset, "a term").is_err() {
                fault = Some((offset, key.into()).into());
            }
        }
        Element { name: name.into(), offset, children: Vec::new(), attributes, fault, depth: 0 }
    }

    fn adopt(&mut self, mut child: Element) -> Result<()> {
        if !WRAPPERS.contains(&&*child.name) {
            self.depth = self.depth.max(child.depth + 1);
            self.children.push(child);
        } else {
            self.fault = self.fault.take().or(child.fault);
            for mut inner in child.children.drain(..) {
                if inner.name == self.name
                    && ASSOCIATIVE.contains(&&*inner.name)
                    && inner.fault.is_none()
                {
                    self.depth = self.depth.max(inner.depth);
                    self.children.append(&mut inner.children);
                } else {
                    self.depth = self.depth.max(inner.depth + 1);
                    self.children.push(inner);
                }
            }
        }
        if self.depth > MAX_DEPTH {
            let message = format!("this term is nested deeper than the limit of {MAX_DEPTH}");
            return Err(Error::limit(message).at(self.offset));
        }
        Ok(())
    }

    /// Its owner may have only one of its kind.
    pub fn put_in(self, slot: &mut Option<Element>) -> Result<()> {
        slot.replace(self).map_or(Ok(()), |first| Err(first.malformed("is given twice")))
    }

    pub fn attribute(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|it| it.0 == key).map(|it| &*it.1)
    }

    pub fn required(&self, key: &str) -> Result<&str> {
        self.attribute(key).ok_or_else(|| self.malformed(format_args!("has no `{key}`")))
    }

    /// Its one child.
    pub fn only(&self) -> Result<&Element> {
        match &self.children[..] {
            [only] => Ok(only),
            all => Err(self.malformed(format_args!("has {} parts, not one", all.len()))),
        }
    }

    /// Refuses an attribute that is neither known nor ignored.
    pub fn check(&self) -> Result<()> {
        let Some((offset, key)) = self.fault.as_deref() else { return Ok(()) };
        Unknown::new(&Default::default()).attribute(
            key,
            *offset,
            format_args!("this <{}>", self.name),
        )
    }

    pub fn malformed(&self, fault: impl std::fmt::Display) -> Error {
        Error::malformed(self.offset, format!("this <{}> of a coloured net {fault}", self.name))
    }

    /// `what` is such as `sort`.
    pub fn unsupported(&self, what: &str) -> Error {
        let message = format!(
            "<{}> is no {what} of a symmetric net, which is the one kind of coloured net that is read",
            self.name
        );
        Error::unsupported(self.offset, message)
    }
}

/// The `<structure>`s of a net.
#[derive(Default)]
pub(super) struct Structures {
    pub declarations: Vec<Element>,
    /// Each with the number that its owner states beside it, if it does.
    pub labels: Vec<(Element, Option<u64>)>,
}

/// A position among the labels, from 1.
pub(super) type Label = NonZeroU32;

impl Structures {
    pub fn add(&mut self, structure: Option<Element>, number: Option<u64>) -> Option<Label> {
        self.labels.push((structure?, number));
        Label::new(self.labels.len() as u32)
    }

    /// The tokens of a label's term, if it has no variable. A number beside it must say the same,
    /// unless that is the `placeholder`.
    pub fn count(
        &self,
        label: Option<Label>,
        term: &Term,
        placeholder: Option<u64>,
    ) -> Result<Option<u64>> {
        let count = term.count();
        match label.map(|label| self.get(label)) {
            Some((structure, stated @ Some(number))) if ![count, placeholder].contains(stated) => {
                let other = count.map_or("a term with variables".into(), |it| it.to_string());
                let message = format!("these tokens are given twice, as {number} and as {other}");
                Err(Error::malformed(structure.offset, message))
            }
            _ => Ok(count),
        }
    }

    pub fn get(&self, label: Label) -> &(Element, Option<u64>) {
        &self.labels[label.get() as usize - 1]
    }
}
