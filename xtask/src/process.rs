//! Runs a program and measures it.

use std::fs::File;
use std::io::{Read, Seek};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use wait4::Wait4;

/// How long a program may run past its own time limit before it is killed.
const OVERTIME: Duration = Duration::from_secs(10);

pub struct Finished {
    pub status: ExitStatus,
    /// From before the process started until it was gone.
    pub seconds: f64,
    pub peak_bytes: u64,
    /// A file, so that a long output neither blocks the program nor swells this one.
    pub stdout: File,
    pub stderr: String,
}

/// Runs a program that has been told to end within `limit`.
pub fn run(command: &mut Command, limit: Duration) -> Result<Finished> {
    let (mut stdout, mut errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(errors.try_clone()?);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);

    // The timer starts first, to keep its cost out of the measurement.
    let (running, started) = mpsc::channel();
    let timer = std::thread::spawn(move || {
        if let Ok(id) = started.recv()
            && started.recv_timeout(limit.saturating_add(OVERTIME))
                == Err(RecvTimeoutError::Timeout)
        {
            kill_group(id);
        }
    });
    let start = Instant::now();
    let child =
        command.spawn().with_context(|| format!("cannot run {:?}", command.get_program()))?;
    running.send(child.id())?;
    let usage = child.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    drop(running);
    timer.join().expect("the timer does not panic");

    let mut stderr = Vec::new();
    errors.rewind()?;
    errors.take(1 << 20).read_to_end(&mut stderr)?;
    stdout.rewind()?;
    let stderr = String::from_utf8_lossy(&stderr).into_owned();
    Ok(Finished { status: usage.status, seconds, peak_bytes: usage.rusage.maxrss, stdout, stderr })
}

#[cfg(unix)]
fn kill_group(id: u32) {
    use rustix::process::{Pid, Signal, kill_process_group};

    if let Some(group) = i32::try_from(id).ok().and_then(Pid::from_raw) {
        // It may have ended in this very moment.
        let _ = kill_process_group(group, Signal::KILL);
    }
}

#[cfg(not(unix))]
fn kill_group(id: u32) {
    eprintln!("process {id} is past its time limit; end it to go on");
}

/// Reads the value of a `--timeout` flag.
pub fn seconds(text: &str) -> Result<Duration> {
    Ok(Duration::try_from_secs_f64(text.parse()?)?)
}
