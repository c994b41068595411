//! The state of a race: which jobs wait for a turn, and what is settled.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::job::{Job, Settled};
use super::shares::{Credit, Shares};
use crate::Stop;
use crate::check::effort::Effort;
use crate::check::engines::{KINDS, Kind, Scope, Task};

/// A task for each secret, and one with the targets of them all.
pub struct Tasks<'a> {
    pub each: Vec<Task<'a>>,
    pub joint: Task<'a>,
}

/// The answers so far to the [`Tasks`] of a race.
pub struct Standing {
    pub each: Vec<Option<Settled>>,
    pub joint: Option<Settled>,
    /// The sum of the clocks at which they were settled.
    pub work: u64,
}

/// Breaks ties between clocks: the kinds that have done well go first.
pub type Order = (Reverse<u64>, usize);

/// Why a race ended before its jobs did.
pub enum End {
    Abandoned,
    Stopped(Stop),
}

/// What the threads of a race share.
pub struct Board<'a> {
    /// The jobs that are not having a turn, by their clocks.
    waiting: BTreeMap<(u64, Order), Job<'a>>,
    standing: Standing,
    /// The number of secrets that are not settled.
    pub open: usize,
    /// The number of jobs that could still say "safe".
    provers: usize,
    /// Whether one of them ended only because it had had its work.
    is_spent: bool,
    /// The kind that found the first attack, and its clock then.
    attacker: Option<(usize, u64)>,
    pub end: Option<End>,
    /// What is to blame if no prover is left.
    obstacle: Stop,
}

impl<'a> Board<'a> {
    pub fn new(tasks: &'a Tasks<'a>, shares: &Shares) -> Self {
        let mut jobs = Vec::new();
        for (kind, Kind { technique, scope, .. }) in KINDS.iter().enumerate() {
            if !tasks.joint.techniques.contains(*technique) {
                continue;
            } else if let Scope::Joint(_) = scope {
                jobs.push(Job::new(&tasks.joint, None, kind));
            } else {
                jobs.extend(
                    tasks.each.iter().zip(0..).map(|(it, at)| Job::new(it, Some(at), kind)),
                );
            }
        }
        let provers = jobs.iter().filter(|job| KINDS[job.kind].can_prove).count();
        let place = |(job, at): (Job<'a>, usize)| {
            let share = shares.of(job.kind, job.task.secret, 0, &Credit::default());
            ((0, (Reverse((1024.0 * share) as u64), at)), job)
        };
        Board {
            waiting: jobs.into_iter().zip(0..).map(place).collect(),
            standing: Standing {
                each: tasks.each.iter().map(|_| None).collect(),
                joint: None,
                work: 0,
            },
            open: tasks.each.len(),
            provers,
            is_spent: false,
            attacker: None,
            end: None,
            obstacle: Stop::Overflow,
        }
    }

    pub fn is_open(&self, position: Option<usize>) -> bool {
        position.map_or(&self.standing.joint, |at| &self.standing.each[at]).is_none()
    }

    pub fn is_over(&self) -> bool {
        self.end.is_some() || self.open == 0 || self.waiting.is_empty()
    }

    /// The job to have the next turn, and the number of open secrets.
    pub fn next(&mut self, effort: Effort) -> Option<(Order, Job<'a>, usize)> {
        while !self.is_over() && (self.provers > 0 || !effort.needs_provers()) {
            let ((clock, order), job) = self.waiting.pop_first()?;
            if clock < effort.work && self.is_wanted(&job) {
                return Some((order, job, self.open));
            }
            self.is_spent |= KINDS[job.kind].can_prove && self.is_wanted(&job);
            self.retire(&job);
        }
        None
    }

    pub fn retire(&mut self, job: &Job) {
        self.provers -= usize::from(KINDS[job.kind].can_prove);
    }

    pub fn put_back(&mut self, order: Order, mut job: Job<'a>) {
        // At the memory limit, the largest engines end and the rest go on.
        while !job.fits() {
            self.obstacle = Stop::Memory;
            let largest = self.waiting.iter().max_by_key(|entry| entry.1.bytes());
            let larger =
                largest.filter(|entry| entry.1.bytes() > job.bytes()).map(|entry| *entry.0);
            let ended = larger.and_then(|key| self.waiting.remove(&key));
            self.retire(ended.as_ref().unwrap_or(&job));
            if ended.is_none() {
                return;
            }
        }
        self.waiting.insert((job.clock, order), job);
    }

    /// After an attack, the kind that found it still tries the other secrets for as long.
    fn is_wanted(&self, job: &Job) -> bool {
        self.is_open(job.position)
            && self.attacker.is_none_or(|(kind, clock)| job.kind == kind && job.clock < clock)
    }

    pub fn settle(&mut self, job: &Job, settled: Settled) {
        if matches!(settled, Settled::Attacks(_)) {
            self.attacker.get_or_insert((job.kind, job.clock));
        }
        self.standing.work += job.clock;
        match job.position {
            Some(at) => {
                (self.standing.each[at], self.open) = (Some(settled), self.open.saturating_sub(1))
            }
            None => (self.standing.joint, self.open) = (Some(settled), 0),
        }
    }

    /// What the race has settled. Without a limit on the `effort`, it is an error to settle
    /// nothing.
    pub fn finish(self, effort: Effort) -> Result<Standing, Stop> {
        match self.end {
            _ if self.attacker.is_some() || self.open == 0 => Ok(self.standing),
            Some(End::Stopped(stop)) => Err(stop),
            None if effort.needs_provers() && !self.is_spent => Err(self.obstacle),
            Some(End::Abandoned) | None => Ok(self.standing),
        }
    }
}
