//! What is printed: a status and a list of sections, each with a form in text and one in JSON.

use std::io::{self, Write};

use anstyle::AnsiColor;
use serde::Serialize;
use spp_core::Stop;

use super::json::Object;
use super::table::TextOut;
use super::text::Safe;
use crate::status::{Status, stop_sentence, stop_word};

/// A piece of a reply. It is written as it is made, so it can be larger than memory.
pub trait Section: Send {
    /// Adds its fields to the reply's object.
    fn json(&self, object: &mut Object) -> io::Result<()>;
    /// Writes whole lines for a person to read.
    fn text(&self, out: &mut TextOut) -> io::Result<()>;
}

/// An answer laid out for printing, or a stretch of one.
#[derive(Default)]
pub struct Reply<'a> {
    /// What answers no question has none.
    headline: Option<Headline>,
    sections: Vec<Box<dyn Section + 'a>>,
}

struct Headline {
    status: Status,
    sentence: String,
    /// What the sentence gains when it is repeated at the end.
    recap: String,
}

impl<'a> Reply<'a> {
    pub fn new(status: Status, sentence: impl Into<String>) -> Self {
        let headline = Headline { status, sentence: sentence.into(), recap: String::new() };
        Reply { headline: Some(headline), sections: Vec::new() }
    }

    pub fn unknown(stop: Stop) -> Self {
        Reply::new(Status::Unknown, stop_sentence(stop)).field("reason", stop_word(stop))
    }

    pub fn status(&self) -> Option<Status> {
        self.headline.as_ref().map(|headline| headline.status)
    }

    /// The first line, after its status.
    pub fn sentence(&self) -> Option<&str> {
        self.headline.as_ref().map(|headline| headline.sentence.as_str())
    }

    /// Adds a remark to the first line.
    pub fn remark(mut self, remark: &str) -> Self {
        self.headline.iter_mut().for_each(|headline| headline.sentence.extend(["; ", remark]));
        self
    }

    /// Adds figures to the last line of a long reply, which repeats the first.
    pub fn recap(mut self, figures: &str) -> Self {
        self.headline.iter_mut().for_each(|headline| headline.recap.extend(["; ", figures]));
        self
    }

    pub fn with(mut self, section: impl Section + 'a) -> Self {
        self.sections.push(Box::new(section));
        self
    }

    /// Adds a field that shows only in JSON.
    pub fn field(self, key: &'static str, value: impl Serialize + Send + 'a) -> Self {
        self.with(Field { key, value })
    }

    /// Like [`Reply::field`], and adds nothing for an empty list.
    pub fn list(self, key: &'static str, items: Vec<impl Serialize + Send + 'a>) -> Self {
        if items.is_empty() { self } else { self.field(key, items) }
    }

    /// Adds a line that shows only in text.
    pub fn line(self, line: impl Into<String>) -> Self {
        self.with(Line(line.into()))
    }

    /// Adds another reply's sections, and takes its first line if there is none yet.
    pub fn and(mut self, rest: Reply<'a>) -> Self {
        self.sections.extend(rest.sections);
        Reply { headline: self.headline.or(rest.headline), ..self }
    }

    /// Writes one JSON object on one line.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        Object::write_line(out, |object| {
            self.status().iter().try_for_each(|status| object.field("status", &status.word()))?;
            self.sections.iter().try_for_each(|section| section.json(object))
        })
    }

    pub fn write_text(&self, out: &mut TextOut) -> io::Result<()> {
        self.headline.iter().try_for_each(|headline| headline.write(out, ""))?;
        self.sections.iter().try_for_each(|section| section.text(out))
    }

    /// Repeats the first line after an empty one.
    pub fn write_recap(&self, out: &mut TextOut) -> io::Result<()> {
        let Some(headline) = &self.headline else { return Ok(()) };
        writeln!(out)?;
        headline.write(out, &headline.recap)
    }
}

impl Headline {
    fn write(&self, out: &mut TextOut, recap: &str) -> io::Result<()> {
        let colour = match self.status.is_positive() {
            Some(true) => AnsiColor::Green,
            Some(false) => AnsiColor::Red,
            None => AnsiColor::Yellow,
        };
        let (word, look) = (self.status, out.look(colour.on_default().bold()));
        writeln!(out, "{look}{word}{look:#}: {}{}", Safe(&self.sentence), Safe(recap))
    }
}

struct Field<T> {
    key: &'static str,
    value: T,
}

impl<T: Serialize + Send> Section for Field<T> {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        object.field(self.key, &self.value)
    }

    fn text(&self, _: &mut TextOut) -> io::Result<()> {
        Ok(())
    }
}

struct Line(String);

impl Section for Line {
    fn json(&self, _: &mut Object) -> io::Result<()> {
        Ok(())
    }

    fn text(&self, out: &mut TextOut) -> io::Result<()> {
        writeln!(out, "{}", Safe(&self.0))
    }
}
