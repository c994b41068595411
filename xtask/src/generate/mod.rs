//! `cargo xtask generate`: seeded suites of problems that `regress` and `bench` can run.

mod automata;
mod nets;
mod protection;
mod rings;
mod secrets;

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{Args, Subcommand};

/// Write a suite of random problems; the same seed gives the same suite
#[derive(Args)]
pub struct Generate {
    #[command(subcommand)]
    source: Source,
    /// The folder to write. It must be new or empty
    #[arg(long, value_name = "FOLDER", global = true, default_value = "target/suite")]
    out: PathBuf,
    /// Decides every random choice
    #[arg(long, value_name = "N", global = true, default_value = "1")]
    seed: u64,
}

#[derive(Subcommand)]
enum Source {
    /// Two problems over each net: NAME.deep has a few far secrets, NAME.many has many near ones
    Nets {
        /// Holds NAME.pnml files, or NAME/model.pnml as the Model Checking Contest publishes them
        folder: PathBuf,
    },
    /// Random automata of three shapes that are hard for the 0-1 solver
    Automata {
        /// The problems of each shape
        #[arg(long, value_name = "N", default_value = "4")]
        count: u64,
    },
    /// Rings of 10, 100 and 1,000 composed automata of 10 states, each with a secret
    Rings {
        /// The problems of each size
        #[arg(long, value_name = "N", default_value = "4")]
        count: u64,
    },
    /// Four easy problems with many secrets or steps: a star, a fork, a chain and one deep secret
    Secrets {
        /// The number of secrets, or of steps
        #[arg(long, value_name = "N", default_value = "100000")]
        size: NonZeroUsize,
    },
}

impl Generate {
    pub fn run(self) -> Result<()> {
        let out = &self.out;
        fs::create_dir_all(out).with_context(|| format!("cannot create {}", out.display()))?;
        ensure!(out.read_dir()?.next().is_none(), "{} is not empty", out.display());
        let problems = match &self.source {
            Source::Nets { folder } => nets::write(folder, out, self.seed)?,
            Source::Automata { count } => automata::write(*count, out, self.seed)?,
            Source::Rings { count } => rings::write(*count, out, self.seed)?,
            Source::Secrets { size } => secrets::write(size.get(), out, self.seed)?,
        };
        write_table(out, &problems)?;
        println!("wrote {} problems to {}", problems.len(), out.display());
        Ok(())
    }
}

/// Lists the problems as open, since nobody has their answers yet.
fn write_table(out: &Path, problems: &[String]) -> Result<()> {
    let rows: String = problems.iter().map(|file| format!("{file}\topen\t-\t-\n")).collect();
    Ok(fs::write(out.join("expected.tsv"), format!("file\tstatus\tcost\tlower_bound\n{rows}"))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn generate(source: Source, seed: u64) -> Vec<String> {
        let out = tempfile::tempdir().unwrap();
        Generate { source, out: out.path().into(), seed }.run().unwrap();
        let text = |case: &crate::suite::Case| {
            let document = spp_pnml::read(&case.file, &Default::default()).unwrap();
            assert!(document.problem().unwrap().all_secrets().len() > 0, "{}", case.name);
            fs::read_to_string(&case.file).unwrap()
        };
        crate::suite::load(out.path(), "").unwrap().iter().map(text).collect()
    }

    #[test]
    fn a_suite_of_nets_can_be_read_and_depends_on_its_seed_alone() {
        let nets = tempfile::tempdir().unwrap();
        fs::create_dir(nets.path().join("large")).unwrap();
        for (name, transitions) in [("small.pnml", 20), ("large/model.pnml", 400)] {
            let mut file = fs::File::create(nets.path().join(name)).unwrap();
            crate::growth::generate::net(&mut file, transitions).unwrap();
        }
        let [first, again, other] =
            [1, 1, 2].map(|seed| generate(Source::Nets { folder: nets.path().into() }, seed));
        assert_eq!(first.len(), 4);
        assert!(first == again && first != other);
    }

    #[test]
    fn the_suites_of_automata_and_of_many_secrets_can_be_read() {
        assert_eq!(generate(Source::Secrets { size: 30.try_into().unwrap() }, 1).len(), 4);
        assert_eq!(generate(Source::Automata { count: 1 }, 1).len(), 3);
    }
}
