//! `spp reduce`.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use spp::front::{Exact, Reply};
use spp::{Load, Names};
use spp_core::reduce::{self, Construction, Violation};
use spp_pnml::{Format, TokenBound};

use crate::error::Error;
use crate::load_flags::{InputFlags, ReadFlags};
use crate::query_flags::TargetFlag;
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  spp reduce uniform portal.ron -o uniform.ron
  spp reduce hardness mutex.spec -o hard.ron
  spp reduce hardness net.pnml --target p=2,q=1 -o hard.ron
  spp reduce monitor portal.ron --policy login,otp -o monitor.pnml";

/// Apply one of the paper's constructions
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Reduce {
    #[command(subcommand)]
    kind: Kind,
}

#[derive(Debug, Subcommand)]
enum Kind {
    Uniform(Uniform),
    Hardness(Hardness),
    Monitor(Monitor),
}

/// Write an equivalent problem in which every clearance is 1
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
struct Uniform {
    /// A problem file, or a model with a secret flag
    #[arg(value_name = "PROBLEM")]
    file: PathBuf,
    /// The problem to write, with its net inline
    #[arg(short, long, value_name = "OUT.ron")]
    output: PathBuf,
    #[command(flatten)]
    input: InputFlags,
}

/// Write a budget problem that has no valid policy exactly when a target is coverable
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
struct Hardness {
    /// A net, or a problem file for its net
    #[arg(value_name = "NET")]
    file: PathBuf,
    #[command(flatten)]
    target: TargetFlag,
    /// The problem to write, with its net inline
    #[arg(short, long, value_name = "OUT.ron")]
    output: PathBuf,
    #[command(flatten)]
    read: ReadFlags,
}

/// Write a net that counts a policy's clearance, and its violation as a formula for a model checker
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
struct Monitor {
    /// A problem file, or a model with a secret flag
    #[arg(value_name = "PROBLEM")]
    file: PathBuf,
    /// The events that have a check; '' for none
    #[arg(long, required = true, value_name = "EVENT,...")]
    policy: Vec<String>,
    /// The net to write
    #[arg(short, long, value_name = "OUT.pnml")]
    output: PathBuf,
    /// The Model Checking Contest formula to write [default: OUT.xml]
    #[arg(long, value_name = "FILE.xml")]
    formula: Option<PathBuf>,
    /// Keep the counter below the highest requirement, so that a bounded net stays bounded
    #[arg(long)]
    bounded: bool,
    #[command(flatten)]
    input: InputFlags,
}

impl Reduce {
    pub fn run(self, session: &'static Session) -> Result<Reply<'static>, Error> {
        match self.kind {
            Kind::Uniform(args) => args.run(session),
            Kind::Hardness(args) => args.run(session),
            Kind::Monitor(args) => args.run(session),
        }
    }
}

impl Uniform {
    fn run(self, session: &'static Session) -> Result<Reply<'static>, Error> {
        let output = session.outputs.add_model("uniform problem", &self.output)?;
        let problem = session.load(self.input.load(&[self.file]), Load::problem)?;
        let uniform = reduce::uniform(session.unfolded(problem)?.set().model(0))?;
        output.write_model(&uniform.problem)?;
        let name = if uniform.construction == Construction::Chains { "chains" } else { "twins" };
        let line = format!("every clearance is now 1, by the construction with {name}");
        Ok(session.about(problem).field("construction", name).line(line))
    }
}

impl Hardness {
    fn run(self, session: &'static Session) -> Result<Reply<'static>, Error> {
        let output = session.outputs.add_model("budget problem", &self.output)?;
        let problem = session.load(self.read.load(&[self.file]), Load::any)?;
        let (named, targets) = problem.with_targets(&self.target.target)?;
        let unfolded = session.unfolded(&named)?;
        let net = unfolded.only()?.document.net();
        let reduce::Hardness { problem: hard, budget, .. } = reduce::hardness(net, &targets)?;
        output.write_model(&hard)?;
        let line = format!(
            "a valid policy fits the budget of {budget} exactly when no target is coverable"
        );
        Ok(session.about(problem).field("budget", Exact(budget)).line(line))
    }
}

impl Monitor {
    fn run(self, session: &'static Session) -> Result<Reply<'static>, Error> {
        if Format::from_path(&self.output) != Some(Format::Pnml) {
            return Err(Error::unsuitable(self.output, "a monitor is PNML; end its name in .pnml"));
        }
        let is_xml = self.output.extension().is_some_and(|end| end.eq_ignore_ascii_case("xml"));
        let beside = self.output.with_extension(if is_xml { "formula.xml" } else { "xml" });
        let is_taken =
            spp::front::start_of(&beside).is_some_and(|it| !it.contains("<property-set"));
        if is_taken && self.formula.is_none() {
            let why = "it exists and is no formula; name the formula's file with --formula";
            return Err(Error::refused(&beside, why));
        }
        let output = session.outputs.add_model("monitor", &self.output)?;
        let formula = session.outputs.add("formula", "formula", &self.formula.unwrap_or(beside))?;
        let problem = session.load(self.input.load(&[self.file]), Load::problem)?;
        problem.only()?;
        let policy = problem.policy(&Names::lists(&self.policy))?;

        let monitor = reduce::monitor(session.unfolded(problem)?.set().model(0), &policy)?;
        let monitor = if self.bounded { monitor.bounded()? } else { monitor };
        if largest_number(&monitor) > i32::MAX as u64 {
            session.warn(
                "the monitor has numbers of 2^31 or more, which some model checkers misread".into(),
            );
        }
        let bounds = |&Violation { secret, at_most, .. }| {
            vec![TokenBound::AtLeast(secret, 1), TokenBound::AtMost(monitor.counter, at_most)]
        };
        let violations: Vec<_> = monitor.violations.iter().map(bounds).collect();
        output.write_model(&monitor.net)?;
        formula
            .write(|out| spp_pnml::write_formula(out, &monitor.net, "violation", &violations))?;
        Ok(session.about(problem).line("the policy is valid exactly when the formula is false"))
    }
}

fn largest_number(monitor: &reduce::Monitor) -> u64 {
    let tokens = monitor.net.places().map(|place| place.tokens());
    let arcs =
        monitor.net.transitions().flat_map(|view| [view.consume(), view.produce()]).flatten();
    let bounds = monitor.violations.iter().map(|violation| violation.at_most);
    tokens.chain(arcs.map(|arc| arc.1)).chain(bounds).max().unwrap_or(0)
}
