//! `cargo xtask browser`: opens reports in headless Chromium and Firefox, works their controls,
//! and takes screenshots. `driver.js` steers the browsers through Puppeteer, which comes from npm.

mod cases;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde_json::json;

use self::cases::Case;
use crate::binary::{Binary, root};
use crate::{process, tool};

const PATIENCE: Duration = Duration::from_secs(90);
/// The bytes of a page of one model, and of a page of many.
const LARGEST_PAGE: [usize; 2] = [5_000_000, 20_000_000];
const SCRIPTS: [(&str, &str); 3] = [
    ("driver.js", include_str!("driver.js")),
    ("visits.js", include_str!("visits.js")),
    ("reader.js", include_str!("reader.js")),
];

/// Test the reports in headless browsers; the pages and screenshots go to target/browser
#[derive(Args)]
pub struct Browser {
    /// Problems to solve, or reports (.html) that are there already, in place of the built-in cases
    files: Vec<PathBuf>,
    /// The browsers to run, by their names on the PATH or their paths
    #[arg(long, value_delimiter = ',', default_value = "chromium,firefox-esr")]
    browsers: Vec<String>,
    /// Only the built-in cases of these names
    #[arg(long, value_delimiter = ',', value_name = "NAME")]
    only: Vec<String>,
    /// Take the screenshots in grey
    #[arg(long)]
    grey: bool,
    #[command(flatten)]
    binary: Binary,
    /// Flags for `spp solve`
    #[arg(last = true)]
    flags: Vec<String>,
}

impl Browser {
    pub fn run(self) -> Result<()> {
        let (spp, folder) = (self.binary.path()?, root().join("target/browser"));
        fs::create_dir_all(&folder)?;
        let mut cases = match &self.files[..] {
            [] => cases::built_in(&folder)?,
            files => files.iter().map(|file| Case::of_file(file, &self.flags)).collect(),
        };
        cases.retain(|case| self.only.is_empty() || self.only.contains(&case.name));
        ensure!(!cases.is_empty(), "no case has that name");
        for case in &cases {
            write_page(case, &spp, &folder).with_context(|| case.name.clone())?;
        }

        if !folder.join("node_modules/puppeteer-core").is_dir() {
            let install = ["install", "--no-audit", "--no-fund", "--prefix=.", "puppeteer-core@24"];
            tool::stdout(Command::new("npm").args(install).current_dir(&folder))?;
        }
        SCRIPTS.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))?;
        let plan = json!({
            "browsers": self.browsers,
            "isRoot": tool::is_root(),
            "isGrey": self.grey,
            "cases": cases,
        });
        fs::write(folder.join("plan.json"), plan.to_string())?;
        let status = Command::new("node").arg(folder.join("driver.js")).status();
        println!("the pages and screenshots are in {}", folder.display());
        ensure!(status.context("cannot run node")?.success(), "some pages failed");
        Ok(())
    }
}

/// Copies the case's file to `folder` if that is a report, and else has spp write one there.
fn write_page(case: &Case, spp: &Path, folder: &Path) -> Result<()> {
    let page = folder.join(format!("{}.html", case.name));
    let html = if case.file.extension().is_some_and(|extension| extension == "html") {
        fs::read_to_string(&case.file)?
    } else {
        let _ = fs::remove_file(&page);
        let mut command = Command::new(spp);
        command.args(&case.command).arg(&case.file).arg("--report").arg(&page);
        let finished = process::run(&mut command, PATIENCE)?;
        fs::read_to_string(&page).with_context(|| finished.stderr)?
    };
    let largest = LARGEST_PAGE[usize::from(html.contains(r#"id="index""#))];
    ensure!(html.len() < largest, "the page has {} bytes", html.len());
    Ok(fs::write(page, html)?)
}
