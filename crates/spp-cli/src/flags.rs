//! The flags that every command takes.

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bytesize::ByteSize;
use clap::{ArgAction, Args};
use spp::front::{Length, Style};

use crate::load_flags;

const MOST_JOBS: usize = 4096;

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Common options")]
pub struct CommonFlags {
    /// Print the result as one line of JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// Print every row of a long table, also on a terminal
    #[arg(long, global = true)]
    pub full: bool,
    /// Stop with `unknown` after this long, reading included
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    #[arg(allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    /// Use this many threads; with 1 a run repeats itself exactly [default: one a core]
    #[arg(short, long, global = true, value_name = "N", value_parser = jobs)]
    pub jobs: Option<NonZeroUsize>,
    /// Stop with `unknown` at this much memory, such as 500MB or 2GiB [default: half of the
    /// machine's, the container's or `ulimit -v`]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    pub memory: Option<u64>,
    /// Log to stderr; repeat for more detail
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub verbose: u8,
}

impl CommonFlags {
    /// What suits stdout. Colour is stripped on the way out where it is not wanted.
    pub fn style(&self) -> Style {
        let length = match (self.full, std::io::stdout().is_terminal()) {
            (true, _) => Length::Full,
            (false, true) => Length::Terminal,
            (false, false) => Length::Capped,
        };
        Style { length, is_coloured: true, spell: load_flags::spell }
    }
}

/// Takes the last path off a command's list. clap would do so only if no flag stood before it.
pub fn models_and_last<'a>(
    paths: &'a [PathBuf],
    last: &str,
) -> Result<(&'a [PathBuf], &'a Path), spp::Error> {
    match paths {
        [models @ .., path] if !models.is_empty() => Ok((models, path)),
        _ => Err(spp::Error::new(format!("give a model, and then {last}"))),
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds.is_finite() && seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("give a number of seconds, such as 10 or 0.5"),
    }
}

fn jobs(text: &str) -> Result<NonZeroUsize, String> {
    let jobs = text.parse::<NonZeroUsize>().ok().filter(|jobs| jobs.get() <= MOST_JOBS);
    jobs.ok_or_else(|| format!("give a number of threads from 1 to {MOST_JOBS}"))
}

fn size(text: &str) -> Result<u64, &'static str> {
    let bytes = text.parse::<ByteSize>().ok().map(|size| size.as_u64());
    bytes.filter(|&bytes| bytes > 0).ok_or("give a size above 0, such as 500MB or 2GiB")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_decimal_and_binary_units() {
        assert_eq!(size("500M"), Ok(500_000_000));
        assert_eq!(size("1.5 gib"), Ok(3 << 29));
        assert_eq!(size("4096"), Ok(4096));
        assert!(size("0").is_err() && size("much").is_err() && size("-1G").is_err());
    }
}
