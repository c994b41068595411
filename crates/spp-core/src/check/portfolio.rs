//! Runs the engines of several tasks side by side, in rounds.
//!
//! Work is counted, not timed, so one thread repeats itself. Backward search gets a share of
//! every round, so the portfolio ends whenever that engine alone would.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::backward::Backward;
use super::engine::{Engine, Path, Step, Task, Techniques};
use super::flow::Flow;
use super::forward::{Greedy, Sweep, Wander};
use crate::Stop;
use crate::certificate::invariant::Part;
use crate::watch::{Account, Watch};

const SHORTEST_TURN: u64 = 1 << 11;
/// Turns double up to this, a few milliseconds.
const LONGEST_TURN: u64 = 1 << 21;
/// Shorter turns are not worth handing to another thread.
const PARALLEL_TURN: u64 = 1 << 14;

/// No engine gets fewer sixteenths of a turn.
const LEAST_SHARE: u64 = 3;

/// About the work of starting an engine.
fn first_turn(task: &Task) -> u64 {
    (4 * task.system.size()).clamp(SHORTEST_TURN, LONGEST_TURN)
}

struct Kind {
    name: &'static str,
    technique: Techniques,
    /// Whether one engine takes all tasks together.
    joint: bool,
    start: for<'a> fn(&'a Task<'a>) -> Box<dyn Engine + 'a>,
}

#[rustfmt::skip]
const KINDS: [Kind; 7] = [
    Kind { name: "backward", technique: Techniques::BACKWARD, joint: false, start: |t| Box::new(Backward::new(t, false)) },
    Kind { name: "greedy", technique: Techniques::GREEDY, joint: false, start: |t| Box::new(Greedy::new(t)) },
    Kind { name: "abstract", technique: Techniques::ABSTRACT, joint: false, start: |t| Box::new(Backward::new(t, true)) },
    Kind { name: "sweep", technique: Techniques::SWEEP, joint: false, start: |t| Box::new(Sweep::new(t, false)) },
    Kind { name: "flow", technique: Techniques::FLOW, joint: false, start: |t| Box::new(Flow::new(t)) },
    Kind { name: "dive", technique: Techniques::DIVE, joint: true, start: |t| Box::new(Sweep::new(t, true)) },
    Kind { name: "wander", technique: Techniques::WANDER, joint: true, start: |t| Box::new(Wander::new(t)) },
];

/// How hard to search.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// The work for each task, after which it stays open.
    pub work: u64,
    /// Whether other threads of the pool may take part.
    pub parallel: bool,
}

impl Effort {
    pub const ALL: Effort = Effort { work: u64::MAX, parallel: true };

    pub fn alone(work: u64) -> Effort {
        Effort { work, parallel: false }
    }
}

/// What the caller wants of a check.
#[derive(Clone, Copy)]
pub struct Demand {
    pub effort: Effort,
    /// Whether a task counts as safe only with a proof.
    pub proof: bool,
    /// Whether more checks will follow, so that it pays to keep the attacks.
    pub again: bool,
}

pub enum Finding {
    Open,
    Attack(Path),
    Safe(Option<Part>),
}

/// Remembers which engines have done well on one net, and gives them more of the work.
#[derive(Default)]
pub struct Portfolio {
    /// For each kind, the work of the races that it has won.
    credit: [AtomicU64; KINDS.len()],
}

struct Runner<'a> {
    task: usize,
    kind: usize,
    /// Started at its first turn.
    engine: Option<Box<dyn Engine + 'a>>,
    /// Work that it has been given and has not yet had a turn for.
    due: u64,
    account: Account<'a>,
    step: Step,
}

impl<'a> Runner<'a> {
    fn take_turn(&mut self, tasks: &'a [Task<'a>], work: u64) {
        let task = &tasks[self.task];
        self.due += work;
        if self.engine.is_some() || self.due >= first_turn(task) {
            let engine = self.engine.get_or_insert_with(|| (KINDS[self.kind].start)(task));
            self.step = engine.advance(std::mem::take(&mut self.due));
        }
    }

    fn bytes(&self) -> usize {
        self.engine.as_ref().map_or(0, |engine| engine.bytes())
    }

    fn conclude(&mut self, demand: Demand) -> Finding {
        match (&mut self.step, &self.engine) {
            (Step::Found(path), _) => Finding::Attack(std::mem::take(path)),
            (Step::Safe, _) if !demand.proof => Finding::Safe(None),
            (Step::Safe, Some(engine)) => {
                engine.proof().map_or(Finding::Open, |part| Finding::Safe(Some(part)))
            }
            _ => Finding::Open,
        }
    }
}

impl Portfolio {
    /// The work of all races that have been won, for each engine and task.
    pub fn work(&self) -> u64 {
        self.credit.iter().map(|credit| credit.load(Ordering::Relaxed)).sum()
    }

    /// Each kind's part of a turn, in sixteenths. Short races say little about a long one.
    fn shares(&self, spent: u64) -> [u64; KINDS.len()] {
        let credit = self
            .credit
            .each_ref()
            .map(|credit| credit.load(Ordering::Relaxed) + LONGEST_TURN / 256 + spent / 8);
        let most = credit.into_iter().max().unwrap_or(1);
        credit.map(|credit| (16 * credit / most).max(LEAST_SHARE))
    }

    /// One finding for each task, the last of which has the goals of all the others. It ends soon after the first attack, so others may be open.
    pub fn race<'a>(
        &self,
        tasks: &'a [Task<'a>],
        demand: Demand,
        watch: &'a Watch,
    ) -> Result<Vec<Finding>, Stop> {
        let mut runners = Vec::new();
        let all = tasks.len().saturating_sub(1);
        for (kind, Kind { technique, joint, .. }) in KINDS.iter().enumerate() {
            for task in (0..tasks.len())
                .filter(|&t| tasks[t].techniques.has(*technique) && *joint == (t == all))
            {
                runners.push(Runner {
                    task,
                    kind,
                    engine: None,
                    due: 0,
                    account: watch.account(),
                    step: Step::Working,
                });
            }
        }
        let mut findings: Vec<_> = tasks.iter().map(|_| Finding::Open).collect();
        let mut turn = tasks.first().map_or(0, first_turn);
        let (mut spent, mut reason) = (0u64, Stop::Overflow);
        let open = |findings: &[Finding]| match findings.split_last() {
            Some((Finding::Open, others)) => {
                others.iter().filter(|it| matches!(it, Finding::Open)).count() as u64
            }
            _ => 0,
        };
        while spent < demand.effort.work && open(&findings) > 0 {
            let shares = self.shares(spent);
            runners.sort_by_key(|runner| std::cmp::Reverse(shares[runner.kind]));
            let joint_turn = (turn * open(&findings).div_ceil(2)).min(4 * LONGEST_TURN);
            let take_turn = |runner: &mut Runner<'a>| {
                let turn = if KINDS[runner.kind].joint { joint_turn } else { turn };
                watch.poll().map(|()| runner.take_turn(tasks, turn / 16 * shares[runner.kind]))
            };
            let parallel =
                demand.effort.parallel && turn >= PARALLEL_TURN && rayon::current_num_threads() > 1;
            if parallel {
                runners.par_iter_mut().with_max_len(1).try_for_each(take_turn)?;
            }
            spent = spent.saturating_add(turn);
            let mut attacker = None;
            for runner in &mut runners {
                // The engine that found an attack still tries the other tasks.
                let is_late = !parallel && attacker.is_some_and(|kind| kind != runner.kind);
                if is_late
                    || open(&findings) == 0
                    || !matches!(findings[runner.task], Finding::Open)
                {
                    continue;
                }
                if !parallel {
                    take_turn(runner)?;
                }
                findings[runner.task] = runner.conclude(demand);
                let attack = matches!(findings[runner.task], Finding::Attack(_));
                if !matches!(findings[runner.task], Finding::Open) {
                    self.credit[runner.kind].fetch_add(spent, Ordering::Relaxed);
                    attacker = attacker.or(attack.then_some(runner.kind));
                    tracing::trace!(
                        engine = KINDS[runner.kind].name,
                        task = runner.task,
                        attack,
                        work = spent,
                        "decided"
                    );
                }
            }
            if attacker.is_some() {
                return Ok(findings);
            }
            runners
                .retain(|r| matches!((&r.step, &findings[r.task]), (Step::Working, Finding::Open)));
            if shed_memory(&mut runners) {
                reason = Stop::Memory;
            }
            let is_stuck =
                runners.iter().all(|r| r.engine.as_ref().is_some_and(|it| !it.can_exhaust()));
            if is_stuck
                && open(&findings) > 0
                && (demand.effort.work == u64::MAX || runners.is_empty())
            {
                watch.poll()?;
                return Err(reason);
            }
            turn = (2 * turn).min(LONGEST_TURN);
        }
        Ok(findings)
    }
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
