//! What a command says: a status and a list of parts, each with a form in text and one in JSON.

pub mod explanation;
pub mod json;
pub mod policy;
pub mod run;
mod status;
pub mod text;

use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use serde::Serialize;
use spp_core::{Statistics, Stop};

use self::json::Object;
pub use self::status::{Exit, Status};
use self::text::{Lines, Safe};

/// A piece of a reply. It is written straight to stdout, so it can be larger than memory.
pub trait Part: Send + Sync {
    /// Adds its fields to the reply's object.
    fn json(&self, object: &mut Object) -> io::Result<()>;
    /// Writes whole lines for a person to read.
    fn text(&self, out: &mut dyn Write) -> io::Result<()>;
}

/// The result of a command. Cloning it is cheap.
#[derive(Clone, Default)]
pub struct Reply {
    /// With the sentence that follows it in text. A command that asks no question has none.
    status: Option<(Status, String)>,
    parts: Vec<Arc<dyn Part>>,
    /// An output file that could not be written, which must not cost the answer.
    failure: Option<String>,
}

impl Reply {
    pub fn new(status: Status, headline: impl Into<String>) -> Reply {
        Reply { status: Some((status, headline.into())), ..Reply::default() }
    }

    pub fn unknown(stop: Stop) -> Reply {
        Reply::new(Status::Unknown, stop_sentence(stop)).field("reason", stop_word(stop))
    }

    pub fn with(mut self, part: impl Part + 'static) -> Reply {
        self.parts.push(Arc::new(part));
        self
    }

    /// Adds a field that shows only in JSON.
    pub fn field(self, key: &'static str, value: impl Serialize + Send + Sync + 'static) -> Reply {
        self.with(Field { key, value })
    }

    /// Adds a line that shows only in text.
    pub fn line(self, line: impl Into<String>) -> Reply {
        self.with(Line(line.into()))
    }

    pub fn statistics(self, statistics: Statistics) -> Reply {
        let Statistics { checks, attacks, .. } = statistics;
        tracing::info!(checks, attacks, "the search ended");
        self.field("statistics", serde_json::json!({ "checks": checks, "attacks": attacks }))
    }

    /// Keeps the answer, but reports `error` after it and exits with code 2.
    pub fn failed(self, error: &str) -> Reply {
        Reply { failure: Some(error.into()), ..self }
    }

    /// Prints the reply on stdout.
    pub fn print(&self, json: bool) -> Exit {
        let printed = match json {
            // JSON has no colour to strip, and can be very long.
            true => print_to(io::stdout().lock(), |out| self.json(out)),
            false => print(|out| self.text(out)),
        };
        if let Some(failure) = &self.failure {
            print_error(failure);
            return Exit::BadInput;
        }
        printed.err().unwrap_or(self.status.as_ref().map_or(Exit::Yes, |(status, _)| status.exit()))
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        Object::write_line(out, |object| {
            if let Some((status, _)) = &self.status {
                object.field("status", &status.word())?;
            }
            self.parts.iter().try_for_each(|part| part.json(object))
        })
    }

    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        if let Some((status, headline)) = &self.status {
            let style = text::bold(status.exit().colour());
            writeln!(out, "{style}{}{style:#}: {}", status.word(), Safe(headline))?;
        }
        self.parts.iter().try_for_each(|part| part.text(out))
    }
}

struct Field<T> {
    key: &'static str,
    value: T,
}

impl<T: Serialize + Send + Sync> Part for Field<T> {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        object.field(self.key, &self.value)
    }

    fn text(&self, _: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }
}

struct Line(String);

impl Part for Line {
    fn json(&self, _: &mut Object) -> io::Result<()> {
        Ok(())
    }

    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", Safe(&self.0))
    }
}

/// The `reason` in JSON.
pub fn stop_word(stop: Stop) -> &'static str {
    match stop {
        Stop::Timeout => "timeout",
        Stop::Memory => "memory",
        Stop::Cancelled => "interrupted",
        Stop::Overflow => "overflow",
        _ => "limit",
    }
}

pub fn stop_sentence(stop: Stop) -> String {
    if stop == Stop::Cancelled { "interrupted by Ctrl-C".into() } else { stop.to_string() }
}

/// Writes to stdout, with colour only where it is wanted. A reader that has gone is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Exit> {
    print_to(anstream::stdout().lock(), write)
}

fn print_to(
    stdout: impl Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Exit> {
    let mut out = BufWriter::with_capacity(1 << 16, stdout);
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            print_error(&format!("cannot write to stdout: {error}"));
            Err(Exit::BadInput)
        }
        _ => Ok(()),
    }
}

/// Reports bad input on stderr, and on stdout too if that is to hold JSON, and ends the process.
pub fn fail(message: &str, json: bool) -> ! {
    print_error(message);
    if json {
        print_json_error(message);
    }
    Exit::BadInput.now()
}

pub fn print_json_error(message: &str) {
    Reply::new(Status::Error, "").field("message", message.to_owned()).print(true);
}

pub fn print_warning(message: &str) {
    print_notice("warning", Exit::Unknown, message);
}

fn print_error(message: &str) {
    print_notice("error", Exit::BadInput, message);
}

fn print_notice(kind: &str, like: Exit, message: &str) {
    let style = text::bold(like.colour());
    let notice = format!("{style}{kind}{style:#}: {}\n", Lines(message.trim_end()));
    // With stderr gone there is nowhere left to complain.
    let _ = anstream::stderr().write_all(notice.as_bytes());
}
