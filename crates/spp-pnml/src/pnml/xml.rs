//! A cursor over streamed XML, which enforces the limits and expands no declared entity.
//!
//! After [`Xml::child`] returns `true` the cursor is inside that child, and the caller must read
//! to its end: with `child` until that returns `false`, or with `skip` or `text`.

use std::borrow::Cow;
use std::io::BufRead;

use quick_xml::errors::IllFormedError;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesRef, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::Result;
use crate::source::Decoded;
use crate::{Error, ErrorKind, ReadOptions};

/// The parser keeps the name of every open element.
const MAX_NAME: usize = 1024;

pub(super) struct Xml<'a> {
    reader: Reader<Decoded<'a>>,
    options: &'a ReadOptions,
    buffer: Vec<u8>,
    /// The latest start tag, without its brackets, and where its local name lies in it.
    tag: String,
    name: std::ops::Range<usize>,
    offset: u64,
    /// Whether that tag closed itself, and its end is still to be reported.
    closes_itself: bool,
    depth: usize,
}

impl<'a> Xml<'a> {
    pub fn new(text: Decoded<'a>, options: &'a ReadOptions) -> Self {
        let reader = Reader::from_reader(text);
        let (buffer, tag) = Default::default();
        Xml { reader, options, buffer, tag, name: 0..0, offset: 0, closes_itself: false, depth: 0 }
    }

    /// The name of the latest start tag, without a namespace prefix.
    pub fn name(&self) -> &str {
        &self.tag[self.name.clone()]
    }

    /// Where the latest start tag begins.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// How many elements are open.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The attributes of the latest start tag.
    pub fn attributes(&self) -> impl Iterator<Item = Result<(&str, Cow<'_, str>)>> {
        let mut attributes = Attributes::new(&self.tag, self.name.end);
        // The parser's own checks cost more than the parsing, so they run only where they can matter.
        attributes.with_checks(false);
        let is_special = |byte: u8| byte == b'&' || byte < b' ';
        let is_plain = !self.tag.bytes().fold(false, |found, byte| found | is_special(byte));
        let (mut seen, mut checked) = (0u64, false);
        attributes.map(move |attribute| {
            let attribute = attribute.map_err(|error| fault(error.into(), self.offset))?;
            let key = attribute.key.0;
            let bit = 1 << (key.bytes().fold(0, u8::wrapping_add) % 64);
            if seen & bit != 0 && !std::mem::replace(&mut checked, true) {
                self.check_attributes()?;
            }
            seen |= bit;
            if is_plain {
                return Ok((key, attribute.value));
            }
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            Ok((key, value.map_err(|error| fault(error, self.offset))?))
        })
    }

    /// Refuses an attribute that is given twice.
    fn check_attributes(&self) -> Result<()> {
        match Attributes::new(&self.tag, self.name.end).find_map(Result::err) {
            Some(error) => Err(fault(error.into(), self.offset)),
            None => Ok(()),
        }
    }

    pub fn attribute(&self, name: &str) -> Result<Option<Cow<'_, str>>> {
        let mut found = None;
        for attribute in self.attributes() {
            let (key, value) = attribute?;
            if key == name {
                found = Some(value);
            }
        }
        Ok(found)
    }

    pub fn required(&self, name: &str) -> Result<Cow<'_, str>> {
        self.attribute(name)?.ok_or_else(|| self.missing(name))
    }

    pub fn missing(&self, attribute: &str) -> Error {
        Error::malformed(self.offset, format!("this <{}> has no `{attribute}`", self.name()))
    }

    /// Enters the next child of the current element, or leaves the element if it has no more.
    pub fn child(&mut self) -> Result<bool> {
        self.advance(None)
    }

    /// Like [`Xml::child`], and appends the text that it passes, less the blanks before it all.
    pub fn child_after_text(&mut self, text: &mut String) -> Result<bool> {
        self.advance(Some(text))
    }

    /// Leaves the current element.
    pub fn skip(&mut self) -> Result<()> {
        self.leave_to(self.depth.saturating_sub(1))
    }

    /// Reads on until only `depth` elements are open.
    pub fn leave_to(&mut self, depth: usize) -> Result<()> {
        while self.depth > depth {
            self.advance(None)?;
        }
        Ok(())
    }

    /// Leaves the current element, and appends all the text in it.
    pub fn text(&mut self, text: &mut String) -> Result<()> {
        let depth = self.depth;
        while self.depth >= depth {
            self.advance(Some(text))?;
        }
        Ok(())
    }

    fn advance(&mut self, mut text: Option<&mut String>) -> Result<bool> {
        if std::mem::take(&mut self.closes_itself) {
            self.depth -= 1;
            return Ok(false);
        }
        let most = self.options.max_token_bytes;
        loop {
            let stream = self.reader.get_mut();
            // Indentation is most of the text in a file, and passing it here saves an event.
            if text.as_ref().is_none_or(|text| text.is_empty()) {
                let ahead = stream.fill_buf().map_err(Error::io)?;
                let blanks = ahead.len() - ahead.trim_ascii_start().len();
                stream.consume(blanks);
            }
            let offset = stream.start_token(most);
            self.buffer.clear();
            let event = self.reader.read_event_into(&mut self.buffer);
            let event = event.map_err(|error| fault(error, offset))?;
            match (&event, &mut text) {
                (Event::Start(tag) | Event::Empty(tag), _) => {
                    self.tag.clear();
                    self.tag.push_str(tag);
                    let name = tag.name().0;
                    if name.len() > MAX_NAME {
                        let message =
                            format!("a tag's name is longer than the limit of {MAX_NAME} bytes");
                        return Err(Error::limit(message).at(offset));
                    }
                    self.name =
                        name.bytes().position(|b| b == b':').map_or(0, |at| at + 1)..name.len();
                    self.closes_itself = matches!(event, Event::Empty(_));
                    self.offset = offset;
                    self.depth += 1;
                    if self.depth > self.options.max_depth {
                        let most = self.options.max_depth;
                        let message =
                            format!("the nesting is deeper than the limit of {most} elements");
                        return Err(Error::limit(message).at(offset));
                    }
                    return Ok(true);
                }
                (Event::End(_), _) => {
                    self.depth = self.depth.saturating_sub(1);
                    return Ok(false);
                }
                (Event::Eof, _) if self.depth == 0 => return Ok(false),
                (Event::Eof, _) => {
                    let message = "the file ends early, after this tag; it may have been cut short";
                    return Err(Error::malformed(self.offset, message));
                }
                (Event::Text(part), Some(text)) => text.push_str(&part.xml10_content()),
                (Event::CData(part), Some(text)) => text.push_str(&part.xml10_content()),
                (Event::GeneralRef(reference), text) => {
                    // Checked in skipped text too, since an entity can stand for whole elements.
                    let character = resolve(reference, offset)?;
                    text.iter_mut().for_each(|text| text.push(character));
                }
                (Event::DocType(declaration), _) if declaration.contains("<!ATTLIST") => {
                    let message = "the DOCTYPE declares attributes, whose defaults are not applied";
                    return Err(Error::unsupported(offset, message));
                }
                _ => {}
            }
            if text.as_ref().is_some_and(|text| text.len() as u64 > most) {
                let message = format!("a text is longer than the limit of {most} bytes");
                return Err(Error::limit(message).at(self.offset));
            }
        }
    }
}

fn resolve(reference: &BytesRef, offset: u64) -> Result<char> {
    let numbered = reference.resolve_char_ref().map_err(|error| fault(error, offset))?;
    let character = numbered.or_else(|| resolve_xml_entity(reference)?.chars().next());
    character.ok_or_else(|| unknown_entity(reference, offset))
}

fn unknown_entity(name: &str, offset: u64) -> Error {
    let message = format!("the entity &{name}; is not one of XML's own, and no other is expanded");
    Error::malformed(offset, message)
}

#[cold]
fn fault(error: quick_xml::Error, offset: u64) -> Error {
    use quick_xml::Error::{Escape, IllFormed, Io};
    use quick_xml::escape::EscapeError::{UnrecognizedEntity, UnterminatedEntity};

    match error {
        Io(error) => match std::sync::Arc::try_unwrap(error) {
            Ok(error) => Error::io(error),
            Err(shared) => Error::new(ErrorKind::Io(shared.kind().into())),
        },
        Escape(UnrecognizedEntity(_, name)) => unknown_entity(&name, offset),
        Escape(UnterminatedEntity(_)) | IllFormed(IllFormedError::UnclosedReference) => {
            Error::malformed(offset, "this is not well-formed XML: write & as &amp;")
        }
        IllFormed(error) => {
            Error::malformed(offset, format!("this is not well-formed XML: {error}"))
        }
        other => Error::malformed(offset, format!("this is not well-formed XML: {other}")),
    }
}
