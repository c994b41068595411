//! XML as text that is edited in place, and that goes back into the encoding it came in.

use std::io::Read;
use std::ops::Range;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use quick_xml::events::Event;
use quick_xml::{Reader, XmlVersion};

use crate::error::{Error, ErrorKind, Result};
use crate::printable::is_unprintable;
use crate::source::{Source, offset_in};

/// How a file spells its text.
pub struct Text<'a> {
    byte_order_mark: &'a [u8],
    encoding: &'static Encoding,
}

impl Text<'_> {
    pub fn decode(bytes: &[u8]) -> Result<(Text<'_>, String)> {
        let (source, mut decoded) = (Source::Bytes(bytes.into()), String::new());
        let mut stream = source.stream()?;
        stream.read_to_string(&mut decoded).map_err(Error::io)?;
        let byte_order_mark = &bytes[..Encoding::for_bom(bytes).map_or(0, |(_, length)| length)];
        let text = Text { byte_order_mark, encoding: stream.encoding() };
        if text.encode(&decoded) != bytes {
            let name = text.encoding.name();
            let message = format!("the file cannot be written again in {name}; save it as UTF-8");
            return Err(Error::new(ErrorKind::Encoding(message)));
        }
        Ok((text, decoded))
    }

    /// A character that the encoding lacks becomes a reference.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let mut bytes = self.byte_order_mark.to_vec();
        match self.encoding {
            it if it == UTF_16LE => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            it if it == UTF_16BE => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            it => bytes.extend_from_slice(&it.encode(text).0),
        }
        bytes
    }
}

/// Text that stays text in an element or an attribute. It is ASCII, which every encoding has.
pub fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        _ if is_unprintable(c) && c != '\n' => " ".into(),
        '<' | '>' | '&' | '"' | '\n' | '\u{80}'.. => format!("&#{};", u32::from(c)),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

/// An element. The root is the first, and is its own parent.
#[derive(Clone, Copy)]
pub struct Node(usize);

struct Span<'t> {
    full_name: &'t str,
    range: Range<usize>,
    attributes: Vec<Attribute<'t>>,
    parent: Node,
    children: Vec<Node>,
}

struct Attribute<'t> {
    key: &'t str,
    value: String,
    /// From the key to the closing quote.
    range: Range<usize>,
}

pub struct Markup<'t> {
    text: &'t str,
    spans: Vec<Span<'t>>,
    /// The prefixes and namespaces that the root declares, or will.
    namespaces: Vec<(String, String)>,
    edits: Vec<(Range<usize>, String)>,
}

impl<'t> Markup<'t> {
    pub fn parse(text: &'t str) -> Result<Markup<'t>> {
        let fault = |cause: quick_xml::Error| {
            Error::new(ErrorKind::Malformed(format!("this is not well-formed XML: {cause}")))
        };
        let range_of = |part: &str| {
            offset_in(text, part) as usize..offset_in(text, part) as usize + part.len()
        };
        let (mut reader, mut spans) = (Reader::from_str(text), Vec::<Span>::new());
        let mut open: Vec<Node> = Vec::new();
        loop {
            let (start, event) =
                (reader.buffer_position() as usize, reader.read_event().map_err(fault)?);
            let end = reader.buffer_position() as usize;
            match &event {
                Event::Start(tag) | Event::Empty(tag) => {
                    let mut attributes = Vec::new();
                    for attribute in tag.attributes() {
                        let attribute = attribute.map_err(|cause| fault(cause.into()))?;
                        let value =
                            attribute.normalized_value(XmlVersion::Implicit1_0).map_err(fault)?;
                        let key = range_of(attribute.key.0);
                        let range = key.start..range_of(&attribute.value).end + 1;
                        attributes.push(Attribute {
                            key: &text[key],
                            value: value.trim().into(),
                            range,
                        });
                    }
                    let (node, parent) = (Node(spans.len()), open.last().copied());
                    parent.into_iter().for_each(|parent| spans[parent.0].children.push(node));
                    open.extend(matches!(event, Event::Start(_)).then_some(node));
                    let (full_name, parent) =
                        (&text[range_of(tag.name().0)], parent.unwrap_or(node));
                    spans.push(Span {
                        full_name,
                        range: start..end,
                        attributes,
                        parent,
                        children: Vec::new(),
                    });
                }
                Event::End(_) => open.pop().into_iter().for_each(|it| spans[it.0].range.end = end),
                Event::Eof => break,
                _ => {}
            }
        }
        let declarations = spans.iter().take(1).flat_map(|root| &root.attributes);
        let namespaces = declarations
            .filter_map(|it| Some((it.key.strip_prefix("xmlns:")?.into(), it.value.clone())))
            .collect();
        Ok(Markup { text, spans, namespaces, edits: Vec::new() })
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        (0..self.spans.len()).map(Node)
    }

    pub fn parent(&self, node: Node) -> Node {
        self.spans[node.0].parent
    }

    pub fn children(&self, node: Node) -> impl DoubleEndedIterator<Item = Node> {
        self.spans[node.0].children.iter().copied()
    }

    /// Without a prefix.
    pub fn name(&self, node: Node) -> &'t str {
        &self.spans[node.0].full_name[self.qualifier(node).len()..]
    }

    /// The prefix of its name with the colon, or nothing.
    pub fn qualifier(&self, node: Node) -> &'t str {
        let name = self.spans[node.0].full_name;
        &name[..name.find(':').map_or(0, |colon| colon + 1)]
    }

    pub fn keys(&self, node: Node) -> Vec<&'t str> {
        self.spans[node.0].attributes.iter().map(|attribute| attribute.key).collect()
    }

    pub fn attribute(&self, node: Node, key: &str) -> Option<&str> {
        self.find(node, key).map(|attribute| attribute.value.as_str())
    }

    fn find(&self, node: Node, key: &str) -> Option<&Attribute<'t>> {
        self.spans[node.0].attributes.iter().find(|attribute| attribute.key == key)
    }

    /// The prefix that the root has for a namespace.
    pub fn declared(&self, namespace: &str) -> Option<&str> {
        self.namespaces.iter().find(|it| it.1 == namespace).map(|it| it.0.as_str())
    }

    /// Like [`Markup::declared`], and declares the usual prefix, or one like it, if there is none.
    pub fn prefix(&mut self, (usual, namespace): (&str, &str)) -> String {
        if let Some(prefix) = self.declared(namespace) {
            return prefix.into();
        }
        let mut prefix = usual.to_owned();
        while self.text.contains(&format!("xmlns:{prefix}")) {
            prefix.push('_');
        }
        self.add_attributes(Node(0), format!(r#" xmlns:{prefix}="{namespace}""#));
        self.namespaces.push((prefix.clone(), namespace.into()));
        prefix
    }

    /// Adds text, which starts with a space, after the last attribute.
    pub fn add_attributes(&mut self, node: Node, text: String) {
        let span = &self.spans[node.0];
        let after_name = span.range.start + "<".len() + span.full_name.len();
        let at = span.attributes.last().map_or(after_name, |last| last.range.end);
        self.edits.push((at..at, text));
    }

    pub fn rename(&mut self, node: Node, key: &str, new: String) {
        let start = self.find(node, key).map(|attribute| attribute.range.start);
        self.edits.extend(start.map(|start| (start..start + key.len(), new)));
    }

    pub fn remove_attribute(&mut self, node: Node, key: &str) {
        let range = self.find(node, key).map(|it| self.with_indent(&it.range));
        self.edits.extend(range.map(|range| (range, String::new())));
    }

    /// Adds an element after `node`, indented like it.
    pub fn add_after(&mut self, node: Node, element: &str) {
        let range = &self.spans[node.0].range;
        let indent = &self.text[self.with_indent(range).start..range.start];
        self.edits.push((range.end..range.end, format!("{indent}{element}")));
    }

    pub fn remove(&mut self, node: Node) {
        self.edits.push((self.with_indent(&self.spans[node.0].range), String::new()));
    }

    fn with_indent(&self, range: &Range<usize>) -> Range<usize> {
        self.text[..range.start].trim_ascii_end().len()..range.end
    }

    /// The text with all edits. One inside a part that is removed has no effect.
    pub fn edited(mut self) -> String {
        self.edits.sort_by_key(|(range, _)| range.start);
        let (mut edited, mut copied) = (String::with_capacity(self.text.len()), 0);
        for (range, text) in &self.edits {
            if range.start >= copied {
                edited.extend([&self.text[copied..range.start], text]);
                copied = range.end;
            }
        }
        edited + &self.text[copied..]
    }
}
