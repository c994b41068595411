//! A stream of UTF-8 from bytes in the encoding that they declare.

use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, ErrorKind, Result};

const CHUNK: usize = 1 << 15;

/// Decodes a chunk at a time. It gives all the text before a fault, and then the fault, as an
/// [`Error`] inside an [`io::Error`].
pub(crate) struct Decoded<'a> {
    input: Box<dyn Read + 'a>,
    decoder: Decoder,
    raw: Vec<u8>,
    text: String,
    /// How much of `text` has been consumed, and how much text came before it.
    used: usize,
    passed: u64,
    state: State,
    lossy: bool,
    /// Where the current token began, and how long it may be.
    token_start: u64,
    max_token_bytes: u64,
}

enum State {
    Open,
    Ended,
    Malformed,
    Binary,
}

impl<'a> Decoded<'a> {
    pub fn new(mut input: Box<dyn Read + 'a>) -> Result<Self> {
        let mut raw = Vec::with_capacity(CHUNK);
        input.by_ref().take(CHUNK as u64).read_to_end(&mut raw).map_err(Error::io)?;
        let decoder = detect(&raw)?.new_decoder_with_bom_removal();
        Ok(Decoded {
            input,
            decoder,
            raw,
            text: String::new(),
            used: 0,
            passed: 0,
            state: State::Open,
            lossy: false,
            token_start: 0,
            max_token_bytes: u64::MAX,
        })
    }

    pub fn encoding(&self) -> &'static Encoding {
        self.decoder.encoding()
    }

    /// Gives U+FFFD for bytes that are not in the encoding, instead of failing.
    pub fn replace_malformed(&mut self) {
        self.lossy = true;
    }

    /// Fails before much more than `most` further bytes are consumed, which caps the memory of a
    /// parser that collects a token. Returns the offset of the next byte.
    pub fn start_token(&mut self, most: u64) -> u64 {
        (self.token_start, self.max_token_bytes) = (self.passed + self.used as u64, most);
        self.token_start
    }

    /// What `fill_buf` would give, as text.
    #[inline]
    pub fn peek(&mut self) -> Result<&str> {
        if self.used == self.text.len() {
            self.refill()?;
        }
        Ok(self.text.get(self.used..).unwrap_or_default())
    }

    #[cold]
    fn refill(&mut self) -> Result<()> {
        self.passed += self.text.len() as u64;
        self.text.clear();
        self.used = 0;
        if self.passed - self.token_start > self.max_token_bytes {
            let most = self.max_token_bytes;
            let message = format!("a tag or text is longer than the limit of {most} bytes");
            return Err(Error::limit(message).at(self.token_start));
        }
        while self.text.is_empty() {
            let message = match self.state {
                State::Open => {
                    self.decode_chunk()?;
                    continue;
                }
                State::Ended => break,
                State::Binary => "this is not a text file: it has a zero byte; \
                                  if it is compressed, unpack it first"
                    .into(),
                State::Malformed => format!(
                    "these bytes are not {}; save the file as UTF-8 (XML may instead declare \
                     its encoding)",
                    self.decoder.encoding().name()
                ),
            };
            return Err(Error::new(ErrorKind::Encoding(message)).at(self.passed));
        }
        Ok(())
    }

    fn decode_chunk(&mut self) -> Result<()> {
        let last = self.raw.len() < CHUNK;
        if last {
            self.state = State::Ended;
        }
        self.text.reserve(self.decoder.max_utf8_buffer_length(self.raw.len()).unwrap_or(0));
        if self.lossy {
            let _ = self.decoder.decode_to_string(&self.raw, &mut self.text, last);
        } else if self
            .decoder
            .decode_to_string_without_replacement(&self.raw, &mut self.text, last)
            .0
            != DecoderResult::InputEmpty
        {
            self.state = State::Malformed;
        }
        if let Some(zero) = memchr::memchr(0, self.text.as_bytes()) {
            self.text.truncate(zero);
            self.state = State::Binary;
        }
        self.raw.clear();
        self.input.by_ref().take(CHUNK as u64).read_to_end(&mut self.raw).map_err(Error::io)?;
        Ok(())
    }
}

impl BufRead for Decoded<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.used == self.text.len() {
            self.refill().map_err(io::Error::other)?;
        }
        Ok(&self.text.as_bytes()[self.used..])
    }

    #[inline]
    fn consume(&mut self, amount: usize) {
        self.used += amount;
    }
}

impl Read for Decoded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(buffer)?;
        self.consume(amount);
        Ok(amount)
    }
}

/// A byte-order mark decides, then the zero bytes of UTF-16, then an XML declaration.
fn detect(start: &[u8]) -> Result<&'static Encoding> {
    let refuse = |message: String| Err(Error::new(ErrorKind::Encoding(message)));
    match start {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            refuse("the file is in UTF-32; save it as UTF-8".into())
        }
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => {
            refuse("the file is compressed; unpack it first".into())
        }
        _ if let Some((encoding, _)) = Encoding::for_bom(start) => Ok(encoding),
        [1..=0x7f, 0, ..] => Ok(UTF_16LE),
        [0, 1..=0x7f, ..] => Ok(UTF_16BE),
        _ => match declared_encoding(start) {
            None => Ok(UTF_8),
            // Editors leave such a declaration in place when they add other letters.
            Some(label) if label.to_ascii_lowercase().ends_with("ascii") => Ok(UTF_8),
            // A declaration that can be read byte by byte is not in UTF-16, whatever it says.
            Some(label) => match for_label(&label) {
                Some(encoding) => Ok(encoding.output_encoding()),
                None => refuse(format!(
                    "in line 1, the encoding {label:?} is unknown; save the file as UTF-8"
                )),
            },
        },
    }
}

/// The web's names of encodings, and the spellings of Java and Python, such as `ISO8859_1`.
fn for_label(label: &str) -> Option<&'static Encoding> {
    let label = label.to_ascii_lowercase().replace("macroman", "macintosh");
    let spellings = [label.replace('_', "-"), label.replace(['_', '-'], ""), label];
    spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
}

fn declared_encoding(start: &[u8]) -> Option<String> {
    match quick_xml::Reader::from_reader(start.trim_ascii_start()).read_event().ok()? {
        quick_xml::events::Event::Decl(declaration) => Some(declaration.encoding()?.ok()?.into()),
        _ => None,
    }
}
