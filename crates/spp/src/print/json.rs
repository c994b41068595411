//! JSON that is written as it is made, with exact numbers.

use std::io::{self, Write};

use serde::ser::Error;
use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;
use serde_json::value::RawValue;
use spp_core::Cost;

/// A JSON object that is open for more fields.
pub struct Object<'a> {
    out: &'a mut dyn Write,
    is_empty: bool,
}

impl Object<'_> {
    /// Writes one object on one line.
    pub fn write_line(
        out: &mut dyn Write,
        fill: impl FnOnce(&mut Object) -> io::Result<()>,
    ) -> io::Result<()> {
        out.write_all(b"{")?;
        fill(&mut Object { out, is_empty: true })?;
        out.write_all(b"}\n")
    }

    pub fn field(&mut self, key: &'static str, value: &impl Serialize) -> io::Result<()> {
        Spaced.begin_object_key(self.out, std::mem::take(&mut self.is_empty))?;
        write!(self.out, "\"{key}\": ")?;
        Ok(value.serialize(&mut serde_json::Serializer::with_formatter(&mut *self.out, Spaced))?)
    }
}

/// A cost as a JSON number with all of its digits.
#[derive(Clone, Copy)]
pub struct Exact(pub Cost);

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(self.0.to_string()).map_err(S::Error::custom)?.serialize(serializer)
    }
}

/// An array of an iterator's items, which are never all in memory.
pub struct Array<I>(pub I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Array<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

/// One line with a space after each separator, and nothing in it that a terminal would obey.
struct Spaced;

impl Formatter for Spaced {
    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        if first { Ok(()) } else { out.write_all(b", ") }
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.begin_array_value(out, first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if !text.contains(spp_pnml::is_unprintable) {
            return out.write_all(text.as_bytes());
        }
        text.chars().try_for_each(|c| match spp_pnml::is_unprintable(c) {
            true => write!(out, "\\u{:04x}", u32::from(c)),
            false => write!(out, "{c}"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn costs_keep_every_digit_and_names_stay_text() {
        let mut out = Vec::new();
        let cost = "99999999999999999999.000000000000000001".parse().unwrap();
        Object::write_line(&mut out, |object| {
            object.field("cost", &Exact(cost))?;
            object.field("policy", &Array(["é\u{1b}", "\u{9b}\u{202e}"].iter()))
        })
        .unwrap();
        assert_eq!(
            String::from_utf8(out).unwrap().trim_end(),
            r#"{"cost": 99999999999999999999.000000000000000001, "policy": ["é\u001b", "\u009b\u202e"]}"#
        );
    }
}
