//! Stdout, stderr and the exit code.

use std::io::{self, BufWriter, Write};
use std::sync::atomic::{AtomicU64, Ordering};

use anstyle::AnsiColor;
use spp::Status;
use spp::front::text::Lines;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Yes = 0,
    No = 1,
    BadInput = 2,
    Unknown = 3,
}

impl Exit {
    /// Ends the process without waiting for threads or freeing anything.
    pub fn now(self) -> ! {
        std::process::exit(self as i32)
    }

    pub fn of(status: Status) -> Exit {
        match status.is_positive() {
            Some(true) => Exit::Yes,
            Some(false) => Exit::No,
            None if status == Status::Error => Exit::BadInput,
            None => Exit::Unknown,
        }
    }
}

static BYTES_PRINTED: AtomicU64 = AtomicU64::new(0);

/// How much stdout has taken so far. It stands still while nobody reads the pipe.
pub fn bytes_printed() -> u64 {
    BYTES_PRINTED.load(Ordering::Relaxed)
}

/// Writes to stdout, with colour only where it is wanted. A reader that has gone is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Exit> {
    print_to(anstream::stdout().lock(), write)
}

/// Like [`print`], and faster for long output that has no colour to strip.
pub fn print_plain(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Exit> {
    print_to(io::stdout().lock(), write)
}

fn print_to(
    stdout: impl Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Exit> {
    let mut out = BufWriter::with_capacity(1 << 16, Counted(stdout));
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            error_line(&format!("cannot write to stdout: {error}"));
            Err(Exit::BadInput)
        }
        _ => Ok(()),
    }
}

struct Counted<W>(W);

impl<W: Write> Write for Counted<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.0.write(bytes)?;
        BYTES_PRINTED.fetch_add(written as u64, Ordering::Relaxed);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub fn warning_line(message: &str) {
    notice("warning", AnsiColor::Yellow, message);
}

pub fn assumption_line(message: &str) {
    notice("assumes", AnsiColor::Yellow, message);
}

pub fn error_line(message: &str) {
    notice("error", AnsiColor::Red, message);
}

fn notice(kind: &str, colour: AnsiColor, message: &str) {
    let style = colour.on_default().bold();
    let notice = format!("{style}{kind}{style:#}: {}\n", Lines(message.trim_end()));
    // With stderr gone there is nowhere left to complain.
    let _ = anstream::stderr().write_all(notice.as_bytes());
}
