//! Solves one problem in a process of its own, so that nothing it does can harm the batch.
//!
//! The child is this program, run as `spp solve`, `audit` or `cover`, and it keeps its own limits.
//! Its stdin is a pipe that only the parent holds open, and it ends when that closes.

use std::io::{self, Read};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Output, Stdio};
use std::time::Instant;

use serde::Deserialize;
use spp::front::Object;

use super::find::Task;
use super::paths;
use super::question::Question;
use super::record::{ProblemLimits, Record, Stamp};
use crate::console::Exit;

/// Set in a child's environment.
const IS_CHILD: &str = "SPP_BATCH_CHILD";

/// In a child, starts the thread that ends the process when its parent has gone.
pub fn follow_parent() {
    if std::env::var_os(IS_CHILD).is_some() {
        std::thread::spawn(|| {
            let _ = io::stdin().read_to_end(&mut Vec::new());
            Exit::Unknown.now()
        });
    }
}

/// This program. On Linux it is the very file that runs, even if an upgrade has replaced it.
pub fn program() -> io::Result<PathBuf> {
    let running = PathBuf::from("/proc/self/exe");
    if running.is_file() { Ok(running) } else { std::env::current_exe() }
}

/// How the problems of one batch are run.
pub struct Launcher {
    pub program: PathBuf,
    /// The folder of the results file.
    pub folder: PathBuf,
    pub limits: ProblemLimits,
    pub threads: usize,
    pub question: Question,
}

/// How a child ended.
enum Ending {
    /// With this JSON object, which holds as long as the files do not change.
    Answered(Vec<u8>),
    OutOfMemory,
    /// For a cause that the next run may not meet.
    Failed(String),
    Interrupted,
}

impl Launcher {
    /// The problem's line and its record, or `None` if Ctrl-C ended it.
    pub fn solve(&self, task: &Task) -> io::Result<Option<(Vec<u8>, Box<Record>)>> {
        let (file, before, started) =
            (paths::text(&task.file), task.digest(&self.question), Instant::now());
        let ending = match &task.fault {
            Some(fault) => Ending::Failed(fault.clone()),
            None => self.run(task).map_or_else(
                |error| Ending::Failed(format!("cannot run {}: {error}", self.program.display())),
                Ending::of,
            ),
        };
        let elapsed = started.elapsed();
        let is_lasting =
            !matches!(ending, Ending::Failed(_)) && task.digest(&self.question) == before;
        let result = match ending {
            Ending::Answered(result) => result,
            Ending::OutOfMemory => result("unknown", "reason", "memory")?,
            Ending::Failed(cause) => result("error", "message", &format!("{file}: {cause}"))?,
            Ending::Interrupted => return Ok(None),
        };
        let path = paths::relative(&self.folder, &task.identity);
        let digest = is_lasting.then_some(before);
        let flags = self.question.flags(&task.file);
        let line =
            Stamp { file, path, digest, flags, limits: self.limits, elapsed }.line(&result)?;
        let record = serde_json::from_slice(&line)?;
        Ok(Some((line, record)))
    }

    fn run(&self, task: &Task) -> io::Result<Output> {
        let mut command = Command::new(&self.program);
        command.args(self.question.arguments(&task.file));
        command.args(["--json".into(), format!("--jobs={}", self.threads)]);
        command.args(self.limits.timeout.map(|seconds| format!("--timeout={seconds}")));
        command.args(self.limits.memory.map(|bytes| format!("--memory={bytes}")));
        command.arg("--").arg(&task.file).env(IS_CHILD, "1").env("RUST_BACKTRACE", "0");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn()?;
        let _lifeline = child.stdin.take();
        child.wait_with_output()
    }
}

impl Ending {
    fn of(Output { status, stdout, stderr }: Output) -> Ending {
        #[derive(Deserialize)]
        struct Reply {
            #[serde(rename = "status")]
            _status: String,
            reason: Option<String>,
        }
        let complaint = String::from_utf8_lossy(&stderr);
        match serde_json::from_slice::<Reply>(&stdout) {
            Ok(reply) if reply.reason.as_deref() == Some("interrupted") => Ending::Interrupted,
            Ok(_) if matches!(status.code(), Some(0..=3)) => Ending::Answered(stdout),
            _ if matches!(signal(status), Some(SIGHUP | SIGINT | SIGTERM)) => Ending::Interrupted,
            _ if status.code() == Some(Exit::Unknown as i32) => Ending::Interrupted,
            // What Rust prints before it aborts.
            _ if complaint.contains("memory allocation of") => Ending::OutOfMemory,
            _ if signal(status) == Some(SIGKILL) => {
                Ending::Failed("the solver was killed, perhaps for lack of memory".into())
            }
            _ => {
                let cause = format!("the solver crashed ({status})\n{}", complaint.trim());
                Ending::Failed(cause.trim_end().chars().take(2000).collect())
            }
        }
    }
}

fn result(status: &str, key: &'static str, value: &str) -> io::Result<Vec<u8>> {
    let mut result = Vec::new();
    Object::write_line(&mut result, |object| {
        object.field("status", &status)?;
        object.field(key, &value)
    })?;
    Ok(result)
}

const SIGHUP: i32 = 1;
const SIGINT: i32 = 2;
const SIGKILL: i32 = 9;
const SIGTERM: i32 = 15;

#[cfg(unix)]
fn signal(status: ExitStatus) -> Option<i32> {
    std::os::unix::process::ExitStatusExt::signal(&status)
}

#[cfg(not(unix))]
fn signal(_: ExitStatus) -> Option<i32> {
    None
}
