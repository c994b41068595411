//! The tokens of libFAUDES, which reads its XML style with them too.

use std::borrow::Cow;
use std::collections::BTreeMap;

use quick_xml::escape::unescape;

use crate::error::{Error, ErrorKind, Result};

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Begin(Tag<'a>),
    /// The end of the innermost section, or of the file if none is open.
    End,
    /// A bare whole number, with its spelling.
    Number(u64, &'a str),
    Name(Cow<'a, str>),
    /// Such as `+C+` or `0x1f`, which say of an event whether it is controllable, and the like.
    Flags {
        is_controllable: bool,
    },
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Tag<'a> {
    pub name: &'a str,
    pub attributes: Vec<(String, String)>,
}

impl Tag<'_> {
    pub fn attribute(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|it| it.0 == key).map(|it| it.1.as_str())
    }
}

pub(super) struct Tokens<'a> {
    length: usize,
    rest: &'a str,
    /// Where the latest token begins.
    offset: u64,
    open: Vec<&'a str>,
    /// Whether the latest token is a tag that closes itself.
    is_closing: bool,
    max_depth: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, max_depth: usize) -> Self {
        let open = Vec::new();
        Tokens { length: text.len(), rest: text, offset: 0, open, is_closing: false, max_depth }
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    pub fn fault(&self, message: impl Into<String>) -> Error {
        Error::malformed(self.offset, message)
    }

    /// How many sections are open.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// Leaves the innermost section.
    pub fn skip(&mut self) -> Result<()> {
        let depth = self.depth();
        while self.depth() >= depth.max(1) {
            self.next()?;
        }
        Ok(())
    }

    pub fn next(&mut self) -> Result<Token<'a>> {
        if std::mem::take(&mut self.is_closing) {
            self.open.pop();
            return Ok(Token::End);
        }
        self.pass_comments()?;
        match self.rest.chars().next() {
            None => self.end(None),
            Some('<') => self.tag(),
            Some('+') => self.until(1, "+").map(|flags| Token::Flags {
                is_controllable: flags.contains('C') && !flags.contains('c'),
            }),
            Some('"') => self.until(1, "\"").and_then(|text| self.name(text)),
            Some('\'') => self.until(1, "'").and_then(|text| self.name(text)),
            Some(_) => self.word(),
        }
    }

    fn pass_comments(&mut self) -> Result<()> {
        loop {
            self.rest = self.rest.trim_start();
            self.offset = (self.length - self.rest.len()) as u64;
            match self.rest.as_bytes() {
                [b'%', ..] => self.rest = self.rest.split_once('\n').unwrap_or_default().1,
                [b'<', b'!', b'-', b'-', ..] => _ = self.until(4, "-->")?,
                [b'<', b'?', ..] => _ = self.until(2, "?>")?,
                _ if self.rest.starts_with("<!DOCTYPE") => {
                    if self.until(2, ">")?.contains('[') {
                        return Err(
                            self.fault("the DOCTYPE has declarations, which are not applied")
                        );
                    }
                }
                _ => return Ok(()),
            }
        }
    }

    /// Passes an opening of `length` bytes and all up to `closing`, and gives what is between.
    fn until(&mut self, length: usize, closing: &str) -> Result<&'a str> {
        let parts = self.rest[length..].split_once(closing);
        let inner;
        (inner, self.rest) =
            parts.ok_or_else(|| self.fault(format!("the closing {closing} is missing")))?;
        Ok(inner)
    }

    fn word(&mut self) -> Result<Token<'a>> {
        let end = self.rest.find(|c: char| c.is_whitespace() || c == '<');
        let word;
        (word, self.rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        let bits = word.strip_prefix("0x").and_then(|hex| u64::from_str_radix(hex, 16).ok());
        match (word.parse(), bits) {
            (Ok(number), _) => Ok(Token::Number(number, word)),
            (_, Some(bits)) => Ok(Token::Flags { is_controllable: bits & 1 == 1 }),
            _ => self.name(word),
        }
    }

    fn name(&self, text: &'a str) -> Result<Token<'a>> {
        if text.contains('\n') {
            return Err(self.fault("this name has no closing quote on its line"));
        }
        self.check_encoding(text)?;
        Ok(Token::Name(unescape(text).unwrap_or(text.into())))
    }

    /// Only a comment may hold bytes of another encoding.
    fn check_encoding(&self, text: &str) -> Result<()> {
        if text.contains('\u{fffd}') {
            let message = "this has bytes that are not UTF-8; save the file as UTF-8";
            return Err(Error::new(ErrorKind::Encoding(message.into())).at(self.offset));
        }
        Ok(())
    }

    fn tag(&mut self) -> Result<Token<'a>> {
        let mut quote = None;
        let end = self.rest.find(|c| {
            match (quote, c) {
                (None, '"' | '\'') => quote = Some(c),
                (Some(open), _) if open == c => quote = None,
                _ => {}
            }
            c == '>' && quote.is_none()
        });
        let end = end.ok_or_else(|| self.fault("the closing > is missing"))?;
        let content = self.rest[1..end].trim_end();
        self.rest = &self.rest[end + 1..];
        self.check_encoding(content)?;
        if let Some(name) = content.strip_prefix('/') {
            return self.end(Some(name));
        }
        if self.depth() >= self.max_depth {
            let message =
                format!("the nesting is deeper than the limit of {} sections", self.max_depth);
            return Err(Error::limit(message).at(self.offset));
        }
        self.is_closing = content.ends_with('/');
        let content = content.strip_suffix('/').unwrap_or(content);
        let name = content.split(char::is_whitespace).next().unwrap_or("");
        let attributes = attributes(&content[name.len()..]).ok_or_else(|| {
            self.fault("expected attributes of the form `key=\"value\"`, each once")
        })?;
        self.open.push(name);
        Ok(Token::Begin(Tag { name, attributes }))
    }

    /// An end tag, or with `None` the end of the file.
    fn end(&mut self, name: Option<&str>) -> Result<Token<'a>> {
        match (self.open.pop(), name) {
            (open, _) if open == name => Ok(Token::End),
            (Some(open), None) => {
                Err(self
                    .fault(format!("the file ends inside <{open}>; it may have been cut short")))
            }
            (Some(open), _) => Err(self.fault(format!("expected </{open}>"))),
            (None, _) => Err(self.fault("this ends a section that is not open")),
        }
    }
}

/// libFAUDES also takes a value without quotes, and a bare `&`.
fn attributes(mut rest: &str) -> Option<Vec<(String, String)>> {
    let mut attributes = BTreeMap::new();
    while !rest.trim_start().is_empty() {
        let (key, after) = rest.split_once('=')?;
        let after = after.trim_start();
        let value;
        (value, rest) = match after.chars().next()? {
            quote @ ('"' | '\'') => after[1..].split_once(quote)?,
            _ => after.split_once(char::is_whitespace).unwrap_or((after, "")),
        };
        let value = unescape(value).unwrap_or(value.into());
        if attributes.insert(key.trim().into(), value.into()).is_some() {
            return None;
        }
    }
    Some(attributes.into_iter().collect())
}
