//! Finds the `spp` to run.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde::Deserialize;

/// The root of the workspace.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

#[derive(Args)]
pub struct Binary {
    /// The spp to run [default: build one with --release]
    #[arg(long, value_name = "BINARY")]
    spp: Option<PathBuf>,
}

impl Binary {
    pub fn path(&self) -> Result<PathBuf> {
        match &self.spp {
            Some(path) if path.is_file() => Ok(std::path::absolute(path)?),
            // Perhaps it is on the PATH.
            Some(name) => Ok(name.clone()),
            None => build(),
        }
    }
}

fn build() -> Result<PathBuf> {
    #[derive(Deserialize)]
    struct Message {
        executable: Option<PathBuf>,
    }

    let output = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["build", "--release", "--bin", "spp", "--message-format=json-render-diagnostics"])
        .current_dir(root())
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo")?;
    ensure!(output.status.success(), "spp does not build");
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Message>();
    let mut executables = messages.map_while(Result::ok).filter_map(|message| message.executable);
    executables.next().context("cargo built no executable")
}
