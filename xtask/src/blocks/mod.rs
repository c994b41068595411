//! `cargo xtask blocks`.

mod draw;
mod write;

use std::ffi::OsStr;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use fastrand::Rng;

use self::draw::Shape;
use self::write::Twists;
use crate::answer::{self, Answer};
use crate::binary::Binary;
use crate::{process, tool};

/// Draw processes of nested blocks, and time spp beside HiGHS on their compact program
#[derive(Args)]
pub struct Blocks {
    #[arg(long, value_delimiter = ',', default_value = "row,plain,priced,shared,company,choice")]
    shapes: Vec<Shape>,
    /// The numbers of tasks in one process
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "300,1000,10000")]
    tasks: Vec<usize>,
    /// The numbers of processes in a company
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "30,100,300,1000")]
    processes: Vec<usize>,
    /// Each draws every shape and size once
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "1")]
    seeds: Vec<u64>,
    #[command(flatten)]
    twists: Twists,
    /// How often reading and solving are timed, in turn. The table has the medians
    #[arg(long, default_value = "1")]
    runs: NonZeroUsize,
    /// The limit for each solver
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = process::seconds)]
    timeout: Duration,
    /// Time spp alone. Otherwise python3 must have the package highspy
    #[arg(long)]
    no_highs: bool,
    /// Write the files to this folder, and leave them there
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
    #[command(flatten)]
    binary: Binary,
}

impl Blocks {
    pub fn run(self) -> Result<()> {
        let (spp, scratch) = (self.binary.path()?, tempfile::tempdir()?);
        println!(
            "| Shape | Size | Seed | Answer | Reading | One thread | Two | Certified | `verify` | Memory | HiGHS |"
        );
        println!("|---|--:|--:|---|--:|--:|--:|--:|--:|--:|--:|");
        let mut ratios = Vec::new();
        for &shape in &self.shapes {
            let is_company = matches!(shape, Shape::Company | Shape::Choice);
            for &size in if is_company { &self.processes } else { &self.tasks } {
                for &seed in &self.seeds {
                    let name = format!("{shape:?}").to_lowercase();
                    let folder = self.keep.as_deref().unwrap_or(scratch.path());
                    let folder = folder.join(format!("{name}-{size}-{seed}"));
                    let mut random = Rng::with_seed(seed << 32 ^ (size as u64) << 3 ^ shape as u64);
                    let instance = draw::instance(shape, size, &mut random);
                    fs::create_dir_all(&folder)?;
                    fs::write(folder.join("compact.lp"), write::program(&instance))?;
                    let files = write::problems(&instance, &self.twists, &folder, &mut random)?;
                    let (cells, ratio) = self.measure(&spp, &files, &folder)?;
                    println!("| {name} | {size} | {seed} | {cells} |");
                    ratios.extend(ratio);
                }
            }
        }
        if let Some(worst) = ratios.iter().copied().reduce(f64::max) {
            let mean = (ratios.iter().map(|it| it.ln()).sum::<f64>() / ratios.len() as f64).exp();
            println!(
                "\nOne thread over HiGHS plus reading: geometric mean {mean:.2}, at most {worst:.2}"
            );
        }
        Ok(())
    }

    /// The cells of a row from its answer on, and spp's time over that of HiGHS and reading.
    fn measure(
        &self,
        spp: &Path,
        files: &[PathBuf],
        folder: &Path,
    ) -> Result<(String, Option<f64>)> {
        let ask = |command: &str, flags: &[&OsStr]| {
            let files = files.iter().map(|file| file.as_os_str());
            let mut arguments: Vec<_> = [command.as_ref()].into_iter().chain(files).collect();
            arguments.extend(flags);
            if self.twists.tolerate && command == "solve" {
                arguments.push("--tolerate=1".as_ref());
            }
            let attempt = answer::ask(spp, &arguments, self.timeout)?;
            let answer = attempt.answer.map_err(|crash| anyhow!(crash))?;
            ensure!(answer.status != "error", "{}", answer.message);
            Ok((answer, attempt.seconds, attempt.peak_bytes))
        };
        let (one, proof) = (OsStr::new("--jobs=1"), folder.join("proof.json"));
        let (answer, _, bytes) = ask("solve", &[one])?;
        let mut times: [Vec<f64>; 3] = Default::default();
        for _ in 0..self.runs.get() {
            // `info` takes one file. For a company, a check that fails at once stands in for it.
            times[0].push(match files {
                [_] => ask("info", &[])?.1,
                _ => ask("check", &[one, "--policy=".as_ref()])?.1,
            });
            times[1].push(ask("solve", &[one])?.1);
            times[2].push(ask("solve", &["--jobs=2".as_ref()])?.1);
        }
        let [reading, seconds, two] = times.map(|mut times| {
            times.sort_by(f64::total_cmp);
            times[times.len() / 2]
        });
        let mut cells = format!("{} | {reading:.3} | {seconds:.3} | {two:.3}", answer.brief());
        if answer.status == "unknown" {
            cells += " | - | -";
        } else {
            let certified = ask("solve", &[one, "--certificate".as_ref(), proof.as_os_str()])?.1;
            let (verdict, verifying, _) = ask("verify", &[proof.as_os_str()])?;
            ensure!(verdict.status == "verified", "{}: {}", proof.display(), verdict.brief());
            cells += &format!(" | {certified:.3} | {verifying:.3}");
        }
        cells += &format!(" | {} MiB | ", bytes >> 20);
        if self.no_highs || self.twists != Twists::default() {
            return Ok((cells + "-", None));
        }
        let peer = self.highs(&folder.join("compact.lp"))?;
        let own = peer.seconds.context("HiGHS gave no time")?;
        if peer.status == "unknown" {
            return Ok((format!("{cells}over {own:.0}"), None));
        }
        let agree = answer.status == "unknown" || answer.brief() == peer.brief();
        ensure!(agree, "{}: spp says {}, HiGHS {}", folder.display(), answer.brief(), peer.brief());
        Ok((format!("{cells}{own:.3}"), Some(seconds / (own + reading))))
    }

    /// Its `seconds` leave out the start of Python and the reading of the program.
    fn highs(&self, program: &Path) -> Result<Answer> {
        let mut python = Command::new("python3");
        python.args(["-c", include_str!("highs.py")]).arg(program);
        Ok(serde_json::from_str(&tool::stdout(
            python.arg(self.timeout.as_secs_f64().to_string()),
        )?)?)
    }
}

#[cfg(test)]
mod tests {
    use spp_core::{Options, Query, Solution};

    use super::*;

    #[test]
    fn a_row_of_choices_costs_three_for_each_unit_of_its_requirement() {
        let (folder, mut random) = (tempfile::tempdir().unwrap(), Rng::with_seed(1));
        let instance = draw::instance(Shape::Row, 300, &mut random);
        let files = write::problems(&instance, &Twists::default(), folder.path(), &mut random);
        let problem = spp_pnml::read_problem(&files.unwrap()[0]).unwrap();
        let answer = spp_core::solve(&problem, &Query::default(), &Options::default()).unwrap();
        let Solution::Optimal { policy, .. } = answer.outcome else { panic!("{answer:?}") };
        assert_eq!(problem.cost(&policy), (3 * instance.processes[0].requirement).into());
        assert_eq!(write::program(&instance).matches(">=").count(), 301);
    }
}
