//! Runs another solver from a command template.

use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result};

use crate::answer::{Answer, Attempt};
use crate::process;
use crate::suite::Case;

/// The attempt's time is the peer's own `seconds`, which leaves out the start of an interpreter.
pub fn ask(template: &str, case: &Case, limit: Duration) -> Result<Attempt> {
    let mut words = template.split_whitespace().map(|word| {
        word.replace("{timeout}", &limit.as_secs_f64().to_string())
            .replace("{target}", case.target.as_deref().unwrap_or_default())
            .replace("{file}", &case.file.to_string_lossy())
    });
    let mut command = Command::new(words.next().context("the peer's command is empty")?);
    let finished = process::run(command.args(words), limit)?;
    let printed = std::io::read_to_string(finished.stdout).unwrap_or_default();
    let line = printed.lines().rfind(|line| line.starts_with('{')).unwrap_or_default();
    let answer = serde_json::from_str::<Answer>(line).map_err(|error| {
        format!("no JSON reply: {error} ({}) {}", finished.status, finished.stderr.trim())
    });
    let own = answer.as_ref().ok().and_then(|answer| answer.seconds);
    Ok(Attempt {
        answer,
        seconds: own.unwrap_or(finished.seconds),
        peak_bytes: finished.peak_bytes,
    })
}
