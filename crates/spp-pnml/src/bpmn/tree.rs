//! The XML of a BPMN file as a tree, in which every element and attribute is a known one.

use std::fmt;

use compact_str::{CompactString, CompactStringExt, format_compact};
use rustc_hash::FxHashMap;

use super::schema::{Class, is_drawing, is_harmless_extension};
use crate::error::{Error, Result};
use crate::options::ReadOptions;
use crate::source::Source;
use crate::unknown::Unknown;
use crate::xml::Xml;

/// The tree and the subprocesses in it are walked by recursion.
const MAX_DEPTH: usize = 100;

/// An element with its content, less documentation and nearly all of the vendors' extensions.
///
/// Names, ids and values are many and short, so here and in all that is made from the tree they are
/// strings that need no allocation.
pub struct Tag {
    pub class: Class,
    /// Without a namespace prefix.
    pub name: CompactString,
    pub offset: u64,
    pub text: String,
    pub children: Vec<Tag>,
    attributes: Vec<(CompactString, CompactString)>,
}

/// Tells an element from all others, in whichever file, as long as the trees are there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TagKey(usize);

impl Tag {
    pub fn key(&self) -> TagKey {
        TagKey(std::ptr::from_ref(self).addr())
    }

    /// The trimmed value of an attribute, unless that is empty.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(key, _)| key == name)?;
        Some(value.trim()).filter(|value| !value.is_empty())
    }

    pub fn flag(&self, name: &str, default: bool) -> Result<bool> {
        match self.attribute(name).map(str::to_ascii_lowercase).as_deref() {
            None => Ok(default),
            Some("true" | "1") => Ok(true),
            Some("false" | "0") => Ok(false),
            Some(_) => Err(self.bad_value(name, "true or false")),
        }
    }

    pub fn number(&self, name: &str) -> Result<Option<u32>> {
        let number = self.attribute(name).map(str::parse).transpose();
        number.map_err(|_| self.bad_value(name, "a whole number below 2^32"))
    }

    pub fn bad_value(&self, name: &str, expected: &str) -> Error {
        let value = self.attribute(name).unwrap_or_default();
        Error::malformed(self.offset, format!("`{name}` of {self} is {value:?}, not {expected}"))
    }

    /// Its id. BPMN needs none on an element that nothing refers to, so one may be made up.
    pub fn id(&self) -> CompactString {
        let made_up = || format_compact!("{}@{}", self.name, self.offset);
        self.attribute("id").map_or_else(made_up, CompactString::from)
    }

    /// Its name on one line, which may be empty.
    pub fn label(&self) -> CompactString {
        one_line(self.attribute("name").unwrap_or_default())
    }

    /// Its name, else its id.
    pub fn title(&self) -> CompactString {
        Some(self.label()).filter(|name| !name.is_empty()).unwrap_or_else(|| self.id())
    }

    pub fn children<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Tag> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Tag> {
        self.children.iter().find(|child| child.name == name)
    }
}

/// Names the element in a message, such as `the userTask "Pay out"`.
impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.attribute("name").or(self.attribute("id")) {
            Some(name) => write!(f, "the {} {:?}", self.name, one_line(name)),
            None => write!(f, "the {}", self.name),
        }
    }
}

/// Editors store the line breaks of a shape in its name.
pub(super) fn one_line(text: &str) -> CompactString {
    text.split_whitespace().join_compact(" ")
}

/// Looks up an id, which a reference may give with a namespace prefix.
pub(super) fn find<'m, T>(
    by_id: &'m FxHashMap<CompactString, T>,
    reference: &str,
) -> Option<&'m T> {
    by_id.get(reference).or_else(|| by_id.get(reference.split_once(':')?.1))
}

pub(super) fn unprefixed(reference: &str) -> &str {
    reference.split_once(':').map_or(reference, |(_, id)| id)
}

/// Whether a name is computed when the process runs, in the spelling of any engine.
pub(super) fn is_expression(name: &str) -> bool {
    name.starts_with('=') || name.contains("${") || name.contains("#{")
}

/// Reads the root element, `definitions`.
pub(super) fn read(source: &Source, options: &ReadOptions, unknown: &mut Unknown) -> Result<Tag> {
    let xml = Xml::new(source.stream()?, options);
    let mut reader = Reader { xml, unknown, prefixes: FxHashMap::default(), bpmn: String::new() };
    if !reader.xml.child()? {
        return Err(Error::malformed(0, "the file holds no XML element"));
    }
    reader.declare_prefixes();
    reader.bpmn = reader.namespace(reader.xml.full_name()).into();
    let is_bpmn = reader.bpmn.is_empty() || reader.bpmn.to_ascii_lowercase().contains("bpmn");
    if reader.xml.name() != "definitions" || !is_bpmn {
        let message = "this is not BPMN 2.0, whose root is <definitions> in BPMN's namespace";
        return Err(Error::malformed(reader.xml.offset(), message));
    }
    let definitions = reader.element(Class::Definitions)?;
    if reader.xml.child()? {
        return Err(Error::malformed(reader.xml.offset(), "an element follows </definitions>"));
    }
    reader.refuse_needed_extensions(&definitions)?;
    Ok(definitions)
}

struct Reader<'a, 'u> {
    xml: Xml<'a>,
    unknown: &'a mut Unknown<'u>,
    /// The namespaces that each prefix has in the open elements, the innermost last.
    prefixes: FxHashMap<CompactString, Vec<String>>,
    /// The namespace of the root, which drafts of the standard spell in several ways.
    bpmn: String,
}

impl Reader<'_, '_> {
    /// Reads to the end of the element that the cursor has just entered.
    fn element(&mut self, class: Class) -> Result<Tag> {
        if self.xml.depth() > MAX_DEPTH {
            let message = format!("the nesting is deeper than the limit of {MAX_DEPTH} elements");
            return Err(Error::limit(message).at(self.xml.offset()));
        }
        let mut tag = Tag {
            class,
            name: self.xml.name().into(),
            offset: self.xml.offset(),
            text: String::new(),
            children: Vec::new(),
            attributes: self.xml.attributes().map(|(k, v)| (k.into(), v.into())).collect(),
        };
        self.check_attributes(&tag)?;
        while self.xml.child_after_text(&mut tag.text)? {
            let declared = self.declare_prefixes();
            let child = self.child(&tag)?;
            tag.children.extend(child);
            for prefix in declared {
                self.prefixes.entry(prefix).or_default().pop();
            }
        }
        tag.text = tag.text.trim().into();
        tag.children.shrink_to_fit();
        Ok(tag)
    }

    fn child(&mut self, parent: &Tag) -> Result<Option<Tag>> {
        let name = self.xml.name();
        let is_foreign = self.namespace(self.xml.full_name()) != self.bpmn;
        let class = match parent.class {
            _ if name == "documentation" => return self.xml.skip().map(|()| None),
            // Camunda 8 names a called process here.
            Class::Extensions if name == "calledElement" => Some(Class::Inert),
            Class::Extensions => return self.xml.skip().map(|()| None),
            Class::Inert => parent.class.child(name),
            _ if is_foreign && name != "BPMNDiagram" => None,
            class => class.child(name),
        };
        match class {
            Some(class) => self.element(class).map(Some),
            None if is_drawing(name, self.namespace(self.xml.full_name())) => {
                self.xml.skip().map(|()| None)
            }
            None if name == "choreography" && !is_foreign => {
                let what = "element <choreography> (only processes and pools are read)";
                self.unknown.part(name, what, self.xml.offset(), parent)?;
                self.xml.skip().map(|()| None)
            }
            None => self.unknown.element(&mut self.xml, parent).map(|()| None),
        }
    }

    fn check_attributes(&mut self, tag: &Tag) -> Result<()> {
        for (key, value) in &tag.attributes {
            let is_known = match key.split_once(':') {
                None => key == "xmlns" || tag.class.has_attribute(key) || is_drawing(key, ""),
                Some(("xmlns" | "xml", _)) => true,
                Some(_) if tag.class == Class::Inert => true,
                Some((_, name)) => {
                    self.namespace(key) != self.bpmn && is_harmless_extension(name, value)
                }
            };
            if !is_known {
                self.unknown.attribute(key, tag.offset, tag)?;
            }
        }
        Ok(())
    }

    fn refuse_needed_extensions(&mut self, definitions: &Tag) -> Result<()> {
        for extension in definitions.children("extension") {
            if extension.flag("mustUnderstand", false)? {
                let name = extension.attribute("definition").unwrap_or("extension");
                let what = format!("extension {name:?} with `mustUnderstand`");
                self.unknown.part(name, what, extension.offset, "the file")?;
            }
        }
        Ok(())
    }

    /// Takes the namespace declarations of the latest start tag, and returns their prefixes.
    fn declare_prefixes(&mut self) -> Vec<CompactString> {
        let mut declared = Vec::new();
        for (key, namespace) in self.xml.attributes() {
            if let Some(prefix) = key.strip_prefix("xmlns:").or((key == "xmlns").then_some("")) {
                self.prefixes.entry(prefix.into()).or_default().push(namespace.into());
                declared.push(prefix.into());
            }
        }
        declared
    }

    /// A prefix that is not declared has the empty namespace.
    fn namespace(&self, full_name: &str) -> &str {
        let prefix = full_name.split_once(':').map_or("", |(prefix, _)| prefix);
        self.prefixes.get(prefix).and_then(|stack| stack.last()).map_or("", String::as_str)
    }
}
