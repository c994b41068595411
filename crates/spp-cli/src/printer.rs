//! Prints the one reply of a process.

use std::io::{self, Write};

use spp::Status;
use spp::front::{Reply, Style, TextOut};

use crate::console::{self, Exit};
use crate::flags::CommonFlags;

/// After more lines than this the first may be off the screen, so the verdict is repeated.
const SCREEN_LINES: usize = 20;

/// The reply may come in stretches. Text is printed as it comes; JSON is one line, and waits for
/// the end.
pub struct Printer {
    /// `None` for JSON.
    style: Option<Style>,
    reply: Reply<'static>,
    /// What went wrong after the answer, which must not cost the answer.
    failure: Option<String>,
    lines: usize,
    printed: Result<(), Exit>,
}

impl Printer {
    pub fn new(flags: &CommonFlags) -> Printer {
        Printer { style: (!flags.json).then(|| flags.style()), ..Printer::json() }
    }

    fn json() -> Printer {
        Printer { style: None, reply: Reply::default(), failure: None, lines: 0, printed: Ok(()) }
    }

    /// The status, once a stretch has given it.
    pub fn status(&self) -> Option<Status> {
        self.reply.status()
    }

    pub fn add(&mut self, stretch: Reply<'static>) {
        self.print_text(|out| stretch.write_text(out));
        self.reply = std::mem::take(&mut self.reply).and(stretch);
    }

    /// Keeps the answer, but reports `error` after it and exits with code 2.
    pub fn note_failure(&mut self, error: String) {
        self.failure.get_or_insert(error);
    }

    /// Prints what is still to come, and gives the exit code.
    pub fn finish(&mut self) -> Exit {
        let reply = std::mem::take(&mut self.reply);
        if self.style.is_none() {
            self.printed = console::print_plain(|out| reply.write_json(out));
        } else if self.lines > SCREEN_LINES {
            self.print_text(|out| reply.write_recap(out));
        }
        if let Some(failure) = &self.failure {
            console::error_line(failure);
            return Exit::BadInput;
        }
        self.printed.err().unwrap_or(reply.status().map_or(Exit::Yes, Exit::of))
    }

    fn print_text(&mut self, write: impl FnOnce(&mut TextOut) -> io::Result<()>) {
        if let (Some(style), Ok(())) = (self.style, self.printed) {
            self.printed = console::print(|out| {
                let mut out = TextOut::new(out, style);
                write(&mut out).and_then(|()| out.flush()).inspect(|()| self.lines += out.lines())
            });
        }
    }
}

/// Reports bad input on stderr, and on stdout too if that is to hold JSON, and ends the process.
pub fn fail(message: &str, json: bool) -> ! {
    console::error_line(message);
    if json {
        print_json_error(message);
    }
    Exit::BadInput.now()
}

pub fn print_json_error(message: &str) {
    let mut printer = Printer::json();
    printer.add(Reply::new(Status::Error, "").field("message", message.to_owned()));
    printer.finish();
}
