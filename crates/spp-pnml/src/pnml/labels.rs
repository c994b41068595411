//! The many ways in which tools attach a text, a number or a setting to a node.

use spp_core::Position;

use super::xml::Xml;
use crate::Error;
use crate::error::Result;

/// Reads labels into buffers that last for the whole file.
#[derive(Default)]
pub(super) struct Labels {
    text: String,
    value: String,
    loose: String,
    /// The id of the current arc, which only messages need.
    pub arc_id: String,
}

/// The content of a label such as `<name>` or `<inscription>`.
pub(super) struct Label<'a> {
    /// Trimmed.
    pub text: &'a str,
    /// Whether it has a child that is neither text nor decoration, such as a high-level term.
    pub structured: bool,
}

impl Labels {
    /// Leaves the current element. Its `<text>` counts first, then its `<value>`, then a `value`
    /// or `text` attribute or text that stands directly in it.
    pub fn read(&mut self, xml: &mut Xml) -> Result<Label<'_>> {
        let Labels { text, value, loose, .. } = self;
        [&mut *text, value, loose].into_iter().for_each(String::clear);
        for attribute in xml.attributes() {
            if let ("value" | "text", content) = attribute {
                loose.push_str(content);
            }
        }
        let mut structured = false;
        while xml.child_after_text(loose)? {
            match xml.name() {
                name @ ("text" | "value") => {
                    let buffer = if name == "text" { &mut *text } else { &mut *value };
                    if !buffer.is_empty() {
                        buffer.push(' '); // Two numbers must not run together into one.
                    }
                    xml.text(buffer)?;
                }
                "graphics" | "toolspecific" => xml.skip()?,
                _ => {
                    structured = true;
                    xml.skip()?;
                }
            }
        }
        let found =
            [text, value, loose].map(|text| text.trim()).into_iter().find(|t| !t.is_empty());
        Ok(Label { text: found.unwrap_or(""), structured })
    }

    /// Leaves the current element, whose grammar is unknown, and reports every setting in it.
    ///
    /// `<k>v</k>`, `<k><text>v</text></k>`, `<k value="v"/>`, `<property key="k">v</property>` and
    /// the attribute `k="v"` all give the key `k` and the value `v`.
    pub fn settings(
        &mut self,
        xml: &mut Xml,
        mut report: impl FnMut(Setting) -> Result<()>,
    ) -> Result<()> {
        let Labels { text: keys, value: values, loose, .. } = self;
        keys.clear();
        values.clear();
        let mut open: Vec<Open> = Vec::new();
        let mut entered = true;
        loop {
            if entered && !open.is_empty() && matches!(xml.name(), "text" | "value") {
                loose.clear();
                xml.text(loose)?;
                extend_value(values, loose, &open);
            } else if entered {
                let (offset, depth) = (xml.offset(), open.len());
                open.push(Open { key: keys.len(), value: values.len(), offset });
                let mut key = xml.name();
                for attribute in xml.attributes() {
                    match attribute {
                        ("key" | "name", name) if xml.name() == "property" => key = name,
                        ("value", value) => values.push_str(clip(value)),
                        (key, value) => {
                            report(Setting { key, value: value.trim(), depth: depth + 1, offset })?;
                        }
                    }
                }
                keys.push_str(clip(key));
            } else if let Some(Open { key, value, offset }) = open.pop() {
                let depth = open.len();
                report(Setting {
                    key: &keys[key..],
                    value: values[value..].trim(),
                    depth,
                    offset,
                })?;
                keys.truncate(key);
                values.truncate(value);
                if open.is_empty() {
                    return Ok(());
                }
            }
            loose.clear();
            entered = xml.child_after_text(loose)?;
            extend_value(values, loose, &open);
        }
    }
}

/// An open element of a setting: where its key and its value start in their buffers.
struct Open {
    key: usize,
    value: usize,
    offset: u64,
}

/// Only the start of a long setting can matter, and nested ones must not fill the memory.
const LONGEST_SETTING: usize = 256;

fn clip(text: &str) -> &str {
    &text[..text.floor_char_boundary(LONGEST_SETTING)]
}

fn extend_value(values: &mut String, part: &str, open: &[Open]) {
    if open.last().is_some_and(|element| values.len() - element.value < LONGEST_SETTING) {
        values.push_str(clip(part));
    }
}

/// One key with its value; see [`Labels::settings`].
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub key: &'a str,
    pub value: &'a str,
    /// 0 for the outermost element, 1 for its attributes and children, and so on.
    pub depth: usize,
    pub offset: u64,
}

impl<'a> Setting<'a> {
    /// An attribute of the node itself.
    pub fn attribute(key: &'a str, value: &'a str, offset: u64) -> Self {
        Setting { key, value: value.trim(), depth: 0, offset }
    }

    pub fn is(&self, keys: &[&str]) -> bool {
        is_any(self.key, keys)
    }

    /// Whether it turns something on. An empty element does.
    pub fn is_on(&self) -> bool {
        !is_any(self.value, &["false", "0", "0.0", "no", "none", "null"])
    }
}

pub(super) fn is_any(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// Whether `text` holds `word`, in any letter case.
pub(super) fn mentions(text: &str, word: &str) -> bool {
    text.as_bytes().windows(word.len()).any(|part| part.eq_ignore_ascii_case(word.as_bytes()))
}

/// Leaves a `<graphics>` element, and gives its position.
pub(super) fn position(xml: &mut Xml) -> Result<Option<Position>> {
    let mut position = None;
    while xml.child()? {
        if xml.name() == "position" {
            let mut point = Point::default();
            for attribute in xml.attributes() {
                match attribute {
                    ("x", x) => point.x = coordinate(x),
                    ("y", y) => point.y = coordinate(y),
                    _ => {}
                }
            }
            position = position.or(point.position());
        }
        xml.skip()?;
    }
    Ok(position)
}

#[derive(Default)]
pub(super) struct Point {
    pub x: Option<f64>,
    pub y: Option<f64>,
}

impl Point {
    pub fn position(&self) -> Option<Position> {
        Some(Position { x: self.x?, y: self.y? })
    }
}

/// A bad coordinate only costs the drawing, so it is no error.
pub(super) fn coordinate(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// A count of tokens, also when it is written as `2.0`. `1.000` could be a thousand.
pub(super) fn whole_number(text: &str) -> Option<u64> {
    let text = text.trim();
    text.strip_suffix(".0").unwrap_or(text).parse().ok()
}

pub(super) fn colours(offset: u64, subject: &str, evidence: &str) -> Error {
    let message = format!(
        "{subject} has {evidence}: this is a coloured net, and colours decide what can fire; \
         unfold it to a place/transition net first"
    );
    Error::unsupported(offset, message)
}
