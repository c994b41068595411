//! Compares the BPMN reader with two workflow engines.

mod draw;
mod engine;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use spp_core::{Coverability, NetBuilder, Options, Target};
use spp_pnml::{Document, Format, ReadOptions};

use self::engine::{Engine, Kind, Reply};

/// Run seeded BPMN processes in SpiffWorkflow and bpmn-engine, and demand that the net has each
/// trace or that an assumption is stated
#[derive(clap::Args)]
pub struct Engines {
    /// How many processes to draw
    #[arg(long, default_value_t = 1000)]
    count: u64,
    /// The seed of the first
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How often each engine runs each of them
    #[arg(long, default_value_t = 3)]
    runs: u32,
    /// Use only this engine
    #[arg(long)]
    only: Option<Kind>,
    /// Where to install the engines, and to write the processes that lose a trace
    #[arg(long, default_value = "target/engines")]
    folder: PathBuf,
}

/// What became of a trace.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Finding {
    Run,
    RunWithCaveat,
    Assumed,
    Undecided,
    Lost,
}

impl Finding {
    fn words(self) -> &'static str {
        match self {
            Finding::Run => "traces that are runs of the net",
            Finding::RunWithCaveat => "traces that are runs with a caveat",
            Finding::Assumed => "traces left to an assumption",
            Finding::Undecided => "traces not decided in time",
            Finding::Lost => "traces lost in silence",
        }
    }
}

impl Engines {
    pub fn run(self) -> Result<()> {
        let kinds = [Kind::SpiffWorkflow, Kind::BpmnEngine].into_iter();
        let mut failures = 0;
        for kind in kinds.filter(|&kind| self.only.is_none_or(|only| only == kind)) {
            failures += self.compare(kind)?;
        }
        ensure!(failures == 0, "{failures} traces are lost or undecided");
        Ok(())
    }

    /// Prints the counts for one engine, and returns that of the failures.
    fn compare(&self, kind: Kind) -> Result<usize> {
        let mut engine = Engine::install(kind, &self.folder)?;
        let (mut played, mut assuming, mut findings) = (0, 0, BTreeMap::new());
        let mut refusals = BTreeMap::new();
        for seed in self.seed..self.seed + self.count {
            let process = draw::process(seed);
            let xml = process.xml.as_bytes();
            let document = spp_pnml::read_bytes(xml, Format::Bpmn, &ReadOptions::default())?;
            let mut traces = match engine.play(&process, seed, self.runs)? {
                Reply::Traces(traces) => traces,
                Reply::Refused(cause) => {
                    *refusals.entry(cause).or_insert(0) += 1;
                    continue;
                }
            };
            played += 1;
            assuming += usize::from(!document.assumptions.is_empty());
            traces.sort();
            traces.dedup();
            for trace in traces.iter().filter(|trace| !trace.is_empty()) {
                let finding = judge(&document, trace)?;
                *findings.entry(finding).or_insert(0) += 1;
                if finding > Finding::Assumed {
                    let path = self.folder.join(format!("{seed}.bpmn"));
                    std::fs::write(&path, xml)?;
                    println!("{}: {}: {}", path.display(), finding.words(), trace.join(" "));
                }
            }
        }
        println!("{kind:?} took {played} of {} processes, {assuming} with assumptions", self.count);
        refusals.iter().for_each(|(cause, count)| println!("{count:>8} refused: {cause}"));
        findings.iter().for_each(|(finding, count)| println!("{count:>8} {}", finding.words()));
        Ok(findings.range(Finding::Undecided..).map(|(_, count)| count).sum())
    }
}

fn judge(document: &Document, trace: &[String]) -> Result<Finding> {
    for (finding, with_caveats) in [(Finding::Run, false), (Finding::RunWithCaveat, true)] {
        match replay(document, trace, with_caveats)? {
            Coverability::Coverable { .. } => return Ok(finding),
            Coverability::Uncoverable => {}
            _ => return Ok(Finding::Undecided),
        }
    }
    Ok(if document.assumptions.is_empty() { Finding::Lost } else { Finding::Assumed })
}

/// Asks whether the net can perform these tasks, and no others, in this order. A token moves along
/// a row of further places with each of them.
fn replay(document: &Document, trace: &[String], with_caveats: bool) -> Result<Coverability> {
    let (net, mut product) = (document.net(), NetBuilder::new());
    let places = net.places().map(|place| product.place(place.id(), place.tokens()));
    let places = places.collect::<Result<Vec<_>, _>>()?;
    let row = (0..=trace.len()).map(|at| product.place(&format!("at {at}"), u64::from(at == 0)));
    let row = row.collect::<Result<Vec<_>, _>>()?;
    for transition in net.transitions() {
        let caveat = document.diagram.as_ref().and_then(|it| it.caveat(transition.key()));
        let [consume, produce] = [transition.consume(), transition.produce()].map(|arcs| {
            arcs.iter().map(|&(place, weight)| (places[place.index()], weight)).collect::<Vec<_>>()
        });
        if !draw::is_task(transition.label()) && (with_caveats || caveat.is_none()) {
            product.transition(transition.id(), None, &consume, &produce)?;
        }
        for at in (0..trace.len()).filter(|&at| trace[at] == transition.label()) {
            let consume = [&consume[..], &[(row[at], 1)]].concat();
            let produce = [&produce[..], &[(row[at + 1], 1)]].concat();
            product.transition(&format!("step {at}"), None, &consume, &produce)?;
        }
    }
    let mut options = Options::default();
    (options.jobs, options.timeout) = (Some(NonZeroUsize::MIN), Some(Duration::from_secs(10)));
    let end = Target::from_iter([(row[trace.len()], 1)]);
    Ok(spp_core::cover(&product.build(), &[end], &options)?.outcome)
}
