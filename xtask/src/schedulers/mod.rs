//! `cargo xtask schedulers`: runs the Slurm and GNU parallel lines of `docs/batch.md` for real.

mod slurm;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use serde_json::Value;

use self::slurm::Cluster;
use crate::binary::{Binary, root};
use crate::tool;

/// Solve the fixtures in shards under GNU parallel, and under a one-node Slurm on loopback
///
/// Needs Debian's `parallel` and `slurm-wlm`; Slurm's daemons need root.
#[derive(Args)]
pub struct Schedulers {
    /// Try only this one
    only: Option<Scheduler>,
    #[command(flatten)]
    binary: Binary,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Scheduler {
    Parallel,
    Slurm,
}

impl Schedulers {
    pub fn run(self) -> Result<()> {
        let spp = self.binary.path()?;
        if self.only != Some(Scheduler::Slurm) {
            let line = documented("seq 8 | parallel ")?;
            try_out(&spp, |shell| tool::stdout(shell.arg(&line)).map(drop))?;
            println!("ok: {line}");
        }
        if self.only != Some(Scheduler::Parallel) {
            let (line, cluster) = (documented("sbatch --array=1-8 ")?, Cluster::start()?);
            try_out(&spp, |shell| {
                tool::stdout(cluster.configure(shell).arg(&line))?;
                cluster.wait_for_jobs()
            })?;
            println!("ok: {line}");
        }
        Ok(())
    }
}

/// The line of the manual that starts like this.
fn documented(start: &str) -> Result<String> {
    let manual = fs::read_to_string(root().join("docs/batch.md"))?;
    let line = manual.lines().find(|line| line.starts_with(start));
    Ok(line.with_context(|| format!("no line of docs/batch.md starts with {start:?}"))?.into())
}

/// Lets `submit` run the shards twice. They must give the lines of one plain batch, and the second
/// run must only make up for a shard that was lost.
fn try_out(spp: &Path, submit: impl Fn(&mut Command) -> Result<()>) -> Result<()> {
    let folder = tempfile::Builder::new().prefix("spp shards ").tempdir()?;
    let folder = folder.path();
    for (from, to) in [("fixtures", "problems"), ("scripts", "scripts")] {
        tool::stdout(Command::new("cp").arg("-R").arg(root().join(from)).arg(folder.join(to)))?;
    }
    fs::create_dir(folder.join("results"))?;
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let folders = spp.parent().map(Path::to_owned).into_iter();
    let path = std::env::join_paths(folders.chain(std::env::split_paths(&inherited)))?;
    let shell = || {
        let mut shell = Command::new("sh");
        shell.arg("-c").current_dir(folder).env("PATH", &path);
        shell
    };
    let shards = || -> Result<Vec<String>> {
        let read =
            |shard| fs::read_to_string(folder.join(format!("results/shard-{shard}-of-8.jsonl")));
        (1..=8)
            .map(|shard| read(shard).with_context(|| format!("shard {shard} left no file")))
            .collect()
    };

    tool::stdout(shell().arg("spp batch problems --out whole.jsonl --strict"))?;
    let expected = answers(&fs::read_to_string(folder.join("whole.jsonl"))?)?;
    submit(&mut shell())?;
    let first = shards()?;
    ensure!(answers(&first.concat())? == expected, "the shards differ from one plain batch");

    let lost = first.iter().position(|lines| !lines.is_empty()).context("no shard has a line")?;
    fs::remove_file(folder.join(format!("results/shard-{}-of-8.jsonl", lost + 1)))?;
    submit(&mut shell())?;
    let second = shards()?;
    ensure!(answers(&second.concat())? == expected, "the lost shard was not made up for");
    ensure!((0..8).all(|at| at == lost || first[at] == second[at]), "finished work was redone");

    let summary = tool::stdout(shell().arg("spp summary results/*.jsonl --strict --json"))?;
    let summary: Value = serde_json::from_str(&summary)?;
    ensure!(summary["problems"] == expected.len(), "the summary miscounts: {summary}");
    Ok(())
}

/// The status and the cost of each file, which must have one line.
fn answers(lines: &str) -> Result<BTreeMap<String, [Value; 2]>> {
    let mut answers = BTreeMap::new();
    for line in lines.lines() {
        let line: Value = serde_json::from_str(line)?;
        let answer = [line["status"].clone(), line["cost"].clone()];
        let earlier = answers.insert(line["file"].to_string(), answer);
        ensure!(earlier.is_none(), "{} has two lines", line["file"]);
    }
    Ok(answers)
}
