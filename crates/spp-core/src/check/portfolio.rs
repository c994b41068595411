//! Runs the engines of several tasks side by side, in rounds of equal work.
//!
//! Work is counted, not timed, so one thread repeats itself. Backward search gets its share of
//! every round, so the portfolio ends whenever that engine alone would.

use rayon::prelude::*;

use super::backward::Backward;
use super::engine::{Engine, Path, Step, Task, Techniques};
use super::flow::Flow;
use super::forward::{Greedy, Sweep};
use crate::Stop;
use crate::certificate::invariant::Part;
use crate::watch::{Account, Watch};

const FIRST_TURN: u64 = 1 << 13;
/// Turns double up to this, a few milliseconds.
const LONGEST_TURN: u64 = 1 << 21;
/// Shorter turns are not worth handing to another thread.
const PARALLEL_TURN: u64 = 1 << 16;

/// What the caller wants of a check.
#[derive(Clone, Copy)]
pub struct Demand {
    /// The work for each engine, after which an open task stays open.
    pub effort: u64,
    /// Whether a task counts as safe only with a proof.
    pub proof: bool,
}

pub enum Finding {
    Open,
    Attack(Path),
    Safe(Option<Part>),
}

type Start<'a> = fn(&'a Task<'a>) -> Box<dyn Engine + 'a>;

struct Runner<'a> {
    task: usize,
    start: Start<'a>,
    /// Started at its first turn.
    engine: Option<Box<dyn Engine + 'a>>,
    account: Account<'a>,
    step: Step,
}

impl<'a> Runner<'a> {
    fn take_turn(&mut self, tasks: &'a [Task<'a>], work: u64) {
        self.step =
            self.engine.get_or_insert_with(|| (self.start)(&tasks[self.task])).advance(work);
    }

    fn bytes(&self) -> usize {
        self.engine.as_ref().map_or(0, |engine| engine.bytes())
    }
}

/// One finding for each task. It ends with the round that finds an attack, so others may be open.
pub fn race<'a>(
    tasks: &'a [Task<'a>],
    demand: Demand,
    watch: &'a Watch,
) -> Result<Vec<Finding>, Stop> {
    let engines: [(Techniques, Start<'a>); 4] = [
        (Techniques::GREEDY, |task| Box::new(Greedy::new(task))),
        (Techniques::BACKWARD, |task| Box::new(Backward::new(task))),
        (Techniques::FLOW, |task| Box::new(Flow::new(task))),
        (Techniques::SWEEP, |task| Box::new(Sweep::new(task))),
    ];
    let mut runners = Vec::new();
    for (technique, start) in engines {
        for task in (0..tasks.len()).filter(|&task| tasks[task].techniques.has(technique)) {
            runners.push(Runner {
                task,
                start,
                engine: None,
                account: watch.account(),
                step: Step::Working,
            });
        }
    }
    let mut findings: Vec<_> = tasks.iter().map(|_| Finding::Open).collect();
    let mut turn =
        tasks.first().map_or(0, |task| 16 * task.system.size()).clamp(FIRST_TURN, LONGEST_TURN);
    let (mut spent, mut reason) = (0u64, Stop::Overflow);
    while spent < demand.effort && !runners.is_empty() {
        let parallel = turn >= PARALLEL_TURN && rayon::current_num_threads() > 1;
        if parallel {
            runners
                .par_iter_mut()
                .with_max_len(1)
                .try_for_each(|runner| watch.poll().map(|()| runner.take_turn(tasks, turn)))?;
        }
        for runner in runners.iter_mut() {
            if !matches!(findings[runner.task], Finding::Open) {
                continue;
            }
            if !parallel {
                watch.poll()?;
                runner.take_turn(tasks, turn);
            }
            findings[runner.task] = conclude(runner, demand, spent);
        }
        if findings.iter().any(|finding| matches!(finding, Finding::Attack(_))) {
            return Ok(findings);
        }
        runners.retain(|r| matches!((&r.step, &findings[r.task]), (Step::Working, Finding::Open)));
        if shed_memory(&mut runners) {
            reason = Stop::Memory;
        }
        spent = spent.saturating_add(turn);
        turn = (2 * turn).min(LONGEST_TURN);
    }
    let open = findings.iter().any(|finding| matches!(finding, Finding::Open));
    if open && runners.is_empty() {
        watch.poll()?;
        Err(reason)
    } else {
        Ok(findings)
    }
}

fn conclude(runner: &mut Runner, demand: Demand, spent: u64) -> Finding {
    let Some(engine) = &runner.engine else { return Finding::Open };
    let finding = match &mut runner.step {
        Step::Working | Step::GaveUp => return Finding::Open,
        Step::Found(path) => Finding::Attack(std::mem::take(path)),
        Step::Safe if !demand.proof => Finding::Safe(None),
        Step::Safe => engine.proof().map_or(Finding::Open, |part| Finding::Safe(Some(part))),
    };
    let attack = matches!(finding, Finding::Attack(_));
    tracing::trace!(engine = engine.name(), task = runner.task, attack, work = spent, "decided");
    finding
}

/// Ends the largest engines until the rest fit the memory limit. Returns whether it ended any.
fn shed_memory(runners: &mut Vec<Runner>) -> bool {
    let before = runners.len();
    let mut at = 0;
    while let Some(runner) = runners.get_mut(at) {
        let bytes = runner.bytes();
        if runner.account.hold(bytes).is_ok() {
            at += 1;
        } else if let Some(largest) = (0..runners.len()).max_by_key(|&at| runners[at].bytes()) {
            runners.remove(largest);
            at = 0;
        }
    }
    runners.len() < before
}
