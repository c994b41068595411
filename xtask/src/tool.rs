//! Runs the outside programs that a task needs.

use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// Runs a program that must succeed, and returns its stdout.
pub fn stdout(command: &mut Command) -> Result<String> {
    let output = command.stdin(Stdio::null()).output();
    let output = output.with_context(|| format!("cannot run {:?}", command.get_program()))?;
    let (stdout, stderr) = (output.stdout, String::from_utf8_lossy(&output.stderr));
    ensure!(output.status.success(), "{command:?} failed with {}:\n{stderr}", output.status);
    Ok(String::from_utf8(stdout)?)
}

#[cfg(unix)]
pub fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

#[cfg(not(unix))]
pub fn is_root() -> bool {
    false
}
