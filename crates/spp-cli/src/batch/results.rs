//! Reads a results file, without changing it.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use super::record::{Content, FORMAT, OPENING, Record};
use crate::error::Error;

/// The lines of a results file, in order. Only their lengths and records are held in memory.
#[derive(Default)]
pub struct Results {
    pub lines: Vec<Line>,
    /// Whether the file ends inside a line that a run was writing. That is not among `lines`.
    pub is_torn: bool,
    /// Whether the last byte is not a line feed.
    pub is_unterminated: bool,
}

pub struct Line {
    /// In bytes, with its line feed.
    pub length: u64,
    pub content: Content,
}

impl Results {
    /// Refuses a file that `spp batch` did not write, or that a later release did.
    pub fn read(file: impl Read, path: &Path) -> Result<Results, Error> {
        let (mut results, mut reader) = (Results::default(), BufReader::new(file));
        let (mut text, mut has_records) = (Vec::new(), false);
        let failed = |source| Error::Read { path: path.into(), source };
        while reader.read_until(b'\n', &mut text).map_err(failed)? > 0 {
            let content = Content::of(&text);
            results.is_unterminated = !text.ends_with(b"\n");
            let opens_like_ours = text.iter().zip(OPENING.as_bytes()).all(|(a, b)| a == b);
            match content {
                Content::Newer(format) => {
                    let line = results.lines.len() + 1;
                    let cause = format!(
                        "line {line} has format {format}, and this spp reads format {FORMAT}; \
                         use a later spp"
                    );
                    return Err(Error::unsuitable(path, cause));
                }
                Content::Damaged if results.is_unterminated && opens_like_ours => {
                    results.is_torn = true;
                }
                _ => {
                    has_records |= matches!(content, Content::Record(_));
                    results.lines.push(Line { length: text.len() as u64, content });
                }
            }
            text.clear();
        }
        if !has_records && results.lines.iter().any(|l| !matches!(l.content, Content::Blank)) {
            let cause = "none of its lines is a result of `spp batch`, so it is left as it is";
            return Err(Error::unsuitable(path, cause));
        }
        Ok(results)
    }

    /// The records, each with the index of its line.
    pub fn records(&self) -> impl Iterator<Item = (usize, &Record)> {
        self.lines.iter().enumerate().filter_map(|(index, line)| match &line.content {
            Content::Record(record) => Some((index, &**record)),
            _ => None,
        })
    }

    /// The indices of the lines that are not JSON.
    pub fn damaged(&self) -> impl Iterator<Item = usize> {
        (0..self.lines.len()).filter(|&at| matches!(self.lines[at].content, Content::Damaged))
    }
}
