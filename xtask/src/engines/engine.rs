//! A workflow engine in a process of its own, which answers one line of JSON with another.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::json;

use super::draw::Process;
use crate::tool;

/// An engine that takes longer over one process is caught in a loop.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Kind {
    SpiffWorkflow,
    BpmnEngine,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reply {
    /// The tasks that each run completed, in order.
    Traces(Vec<Vec<String>>),
    /// The engine lacks an element, or did not answer.
    Refused(String),
}

pub struct Engine {
    program: PathBuf,
    script: PathBuf,
    running: Option<Running>,
}

struct Running {
    child: Child,
    requests: ChildStdin,
    replies: Receiver<String>,
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Engine {
    /// Installs the engine from its registry, unless the folder has it already.
    pub fn install(kind: Kind, folder: &Path) -> Result<Engine> {
        std::fs::create_dir_all(folder)?;
        let folder = &std::path::absolute(folder)?;
        let (program, name, text) = match kind {
            Kind::SpiffWorkflow => {
                let python = folder.join("venv/bin/python");
                if !python.exists() {
                    tool::stdout(
                        Command::new("python3").args(["-m", "venv"]).arg(folder.join("venv")),
                    )?;
                }
                let install = ["-m", "pip", "install", "--quiet", "SpiffWorkflow==3.2.0"];
                tool::stdout(Command::new(&python).args(install))?;
                (python, "spiff.py", include_str!("spiff.py"))
            }
            Kind::BpmnEngine => {
                if !folder.join("node_modules/bpmn-engine").exists() {
                    let install = ["install", "bpmn-engine@25.0.1", "--prefix"];
                    tool::stdout(Command::new("npm").args(install).arg(folder))?;
                }
                ("node".into(), "bpmn-engine.mjs", include_str!("bpmn-engine.mjs"))
            }
        };
        std::fs::write(folder.join(name), text)?;
        Ok(Engine { program, script: folder.join(name), running: None })
    }

    pub fn play(&mut self, process: &Process, seed: u64, runs: u32) -> Result<Reply> {
        let mut running = self.running.take().map_or_else(|| self.start(), Ok)?;
        let request =
            json!({"xml": process.xml, "served": process.served, "seed": seed, "runs": runs});
        writeln!(running.requests, "{request}")?;
        let Ok(reply) = running.replies.recv_timeout(PATIENCE) else {
            return Ok(Reply::Refused("no answer in time".into()));
        };
        self.running = Some(running);
        serde_json::from_str(&reply).with_context(|| format!("the engine answered {reply:?}"))
    }

    fn start(&self) -> Result<Running> {
        let mut command = Command::new(&self.program);
        let child = command.arg(&self.script).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = child.with_context(|| format!("cannot run {:?}", self.program))?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (requests, output) = pipes.context("the engine has no pipes")?;
        let (sender, replies) = channel();
        let mut lines = BufReader::new(output).lines().map_while(Result::ok);
        std::thread::spawn(move || lines.try_for_each(|line| sender.send(line)));
        Ok(Running { child, requests, replies })
    }
}
