//! `cargo xtask install`: packages the crates, and installs spp in both ways that users do.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use clap::Args;

use crate::binary::root;
use crate::tool;

const CRATES: [&str; 5] = ["spp-core", "spp-pnml", "spp-draw", "spp", "spp-cli"];
const LIBRARIES: [&str; 4] = ["spp-core", "spp-pnml", "spp-draw", "spp"];
const IN_EVERY_PACKAGE: [&str; 3] = ["README.md", "LICENSE-MIT", "LICENSE-APACHE"];
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Check that the packages build, and that spp installs from them and from git
///
/// The packages come from the working tree, and the git install from its last commit.
#[derive(Args)]
pub struct Install {}

impl Install {
    pub fn run(self) -> Result<()> {
        let outside = tempfile::tempdir()?;
        let outside = outside.path();
        for file in ["bank-portal.ron", "bank-portal.pnml"] {
            fs::copy(root().join("fixtures").join(file), outside.join(file))?;
        }

        package(outside)?;
        println!("ok: the packages build, and hold the README and the licences");

        let unpacked = |name: &str| outside.join(format!("{name}-{VERSION}"));
        let mut install = cargo("install");
        install.arg("--path").arg(unpacked("spp-cli"));
        for library in LIBRARIES {
            let patch = format!("patch.crates-io.{library}.path={:?}", unpacked(library));
            install.args(["--config", &patch]);
        }
        install_and_solve(install, outside, "from-packages")?;
        println!("ok: spp installed from the packages solves a problem");

        let mut install = cargo("install");
        install.args(["--locked", "--git", &file_url(root()), "spp-cli"]);
        install_and_solve(install, outside, "from-git")?;
        println!("ok: spp installed with --locked --git solves a problem");
        Ok(())
    }
}

/// All builds share the workspace's target directory, so that dependencies are built once.
fn cargo(subcommand: &str) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.arg(subcommand).env("CARGO_TARGET_DIR", root().join("target/install"));
    command
}

/// Packages the workspace, and unpacks the packages in `outside`.
fn package(outside: &Path) -> Result<()> {
    forget_earlier_packages()?;
    let flags = ["--workspace", "--exclude=spp-python", "--locked", "--allow-dirty"];
    tool::stdout(cargo("package").args(flags).current_dir(root()))?;
    for name in CRATES.map(|name| format!("{name}-{VERSION}")) {
        let archive = root().join(format!("target/install/package/{name}.crate"));
        tool::stdout(Command::new("tar").arg("-xzf").arg(archive).current_dir(outside))?;
        for file in IN_EVERY_PACKAGE {
            let packaged = fs::read(outside.join(&name).join(file)).unwrap_or_default();
            // Without symbolic links, git leaves a stub that holds only the link's target.
            ensure!(packaged.contains(&b'\n'), "the package {name} lacks {file}");
        }
    }
    let manifest = fs::read_to_string(root().join("xtask/Cargo.toml"))?;
    ensure!(manifest.contains("publish = false"), "xtask would be published");
    Ok(())
}

/// Cargo verifies the packages through a registry of its own, whose name starts with `-`. It takes
/// a version there never to change, so it would build against the libraries of an earlier run.
fn forget_earlier_packages() -> Result<()> {
    let home = std::env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.or_else(|| Some(std::env::home_dir()?.join(".cargo"))).unwrap_or_default();
    let registries = fs::read_dir(home.join("registry/src")).into_iter().flatten().flatten();
    for registry in registries.filter(|entry| entry.file_name().to_string_lossy().starts_with('-'))
    {
        for library in LIBRARIES {
            let _ = fs::remove_dir_all(registry.path().join(format!("{library}-{VERSION}")));
        }
    }
    let libraries = LIBRARIES.map(|library| format!("--package={library}"));
    tool::stdout(cargo("clean").args(libraries).current_dir(root())).map(drop)
}

fn install_and_solve(mut install: Command, outside: &Path, name: &str) -> Result<()> {
    let (prefix, report) = (outside.join(name), format!("{name}.html"));
    tool::stdout(install.args(["--debug", "--root"]).arg(&prefix).current_dir(outside))?;
    let mut solve = Command::new(prefix.join("bin/spp"));
    solve.args(["solve", "bank-portal.ron", "--json", "--report", &report]).current_dir(outside);
    let answer: serde_json::Value = serde_json::from_str(&tool::stdout(&mut solve)?)?;
    ensure!(answer["status"] == "optimal" && answer["cost"] == 7.5, "wrong answer: {answer}");
    ensure!(fs::read_to_string(outside.join(report))?.contains("<svg"), "the report has no net");
    Ok(())
}

fn file_url(folder: &Path) -> String {
    let encode = |&byte: &u8| match byte {
        b'/' | b'\\' => "/".into(),
        b'-' | b'.' | b'_' | b':' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let path: String = folder.as_os_str().as_encoded_bytes().iter().map(encode).collect();
    format!("file:///{}", path.trim_start_matches('/'))
}
