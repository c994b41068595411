//! The one place where bytes become text, and where offsets become lines and columns.

mod decode;

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufRead, Read, Seek};
use std::path::Path;

use encoding_rs::{Encoding, WINDOWS_1252};

pub(crate) use decode::Decoded;

use crate::error::{Error, Result};
use crate::location::Location;
use crate::options::ReadOptions;

/// Bytes that can be read more than once: a second pass finds the line of an error.
pub(crate) enum Source<'a> {
    File { file: File, size: u64 },
    Bytes(Cow<'a, [u8]>),
}

impl Source<'_> {
    /// A pipe or a device cannot be read twice, so it is held in memory.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self> {
        let file = File::open(path).map_err(Error::io)?;
        let metadata = file.metadata().map_err(Error::io)?;
        if metadata.is_file() {
            return Ok(Source::File { file, size: metadata.len() });
        }
        let mut bytes = Vec::new();
        while (&file).take(1 << 16).read_to_end(&mut bytes).map_err(Error::io)? > 0 {
            check_size(bytes.len() as u64, options.max_text_bytes)?;
            if bytes.starts_with(&[0; 4]) {
                break; // No text starts like this, as the decoder will say.
            }
        }
        Ok(Source::Bytes(bytes.into()))
    }

    pub fn size(&self) -> u64 {
        match self {
            Source::File { size, .. } => *size,
            Source::Bytes(bytes) => bytes.len() as u64,
        }
    }

    pub fn bytes(&self) -> Result<Box<dyn Read + '_>> {
        Ok(match self {
            Source::File { file, size } => {
                let mut file: &File = file;
                file.rewind().map_err(Error::io)?;
                Box::new(file.take(*size))
            }
            Source::Bytes(bytes) => Box::new(&bytes[..]),
        })
    }

    /// The text from its start, as a stream.
    pub fn stream(&self) -> Result<Decoded<'_>> {
        Decoded::new(self.bytes()?)
    }

    /// The whole text, with every line ending in `\n`.
    pub fn text(&self) -> Result<String> {
        self.collect(self.stream()?, usize::MAX)
    }

    /// Like [`Source::text`], with U+FFFD for bytes that are not in the encoding.
    pub fn lossy_text(&self) -> Result<String> {
        self.head(usize::MAX)
    }

    /// The start of [`Source::lossy_text`]: at least `length` bytes, if there are so many.
    pub fn head(&self, length: usize) -> Result<String> {
        let mut stream = self.stream()?;
        stream.replace_malformed();
        self.collect(stream, length)
    }

    fn collect(&self, mut stream: Decoded, enough: usize) -> Result<String> {
        let mut text = String::with_capacity(enough.min(self.size().min(1 << 26) as usize));
        while text.len() < enough
            && let chunk = stream.peek()?
            && let length @ 1.. = chunk.len()
        {
            text.push_str(chunk);
            stream.consume(length);
        }
        Ok(with_line_feeds(text))
    }

    /// The whole text in Windows-1252, unless its bytes show that it is something else.
    pub fn legacy_text(&self) -> Option<String> {
        let mut bytes = Vec::new();
        self.bytes().ok()?.read_to_end(&mut bytes).ok()?;
        let is_other = bytes.contains(&0) || Encoding::for_bom(&bytes).is_some();
        (!is_other).then(|| with_line_feeds(WINDOWS_1252.decode(&bytes).0.into_owned()))
    }

    /// Where an offset into [`Source::stream`] lies.
    pub fn locate(&self, offset: u64) -> Option<Location> {
        let mut stream = self.stream().ok()?;
        stream.replace_malformed();
        Some(Location::find(stream, offset))
    }
}

fn with_line_feeds(text: String) -> String {
    match memchr::memchr(b'\r', text.as_bytes()) {
        Some(_) => text.replace("\r\n", "\n").replace('\r', "\n"),
        None => text,
    }
}

pub(crate) fn check_size(size: u64, most: u64) -> Result<()> {
    if size > most {
        return Err(Error::limit(format!("the file is larger than the limit of {most} bytes")));
    }
    Ok(())
}

/// Where `part`, which is a slice of `text`, starts.
pub(crate) fn offset_in(text: &str, part: &str) -> u64 {
    part.as_ptr().addr().saturating_sub(text.as_ptr().addr()).min(text.len()) as u64
}
