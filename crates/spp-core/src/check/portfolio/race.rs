//! Races the engines on several tasks.
//!
//! Each job has a clock, and a thread always gives the next turn to the job whose clock is behind.
//! Work is counted, not timed, so one thread repeats itself; and no thread waits for another.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::board::{Board, End, Order, Standing, Tasks};
use super::job::{Job, Settled};
use super::shares::{Credit, Shares};
use crate::Stop;
use crate::check::effort::Effort;
use crate::check::engines::{Finding, KINDS, Scope};
use crate::watch::Watch;

/// A shorter race is not worth waking another thread for.
const WORK_ALONE: u64 = 1 << 17;

/// Runs the engines until all tasks are safe, one has an attack, or the effort is spent.
pub fn race(tasks: &Tasks, shares: &Shares, effort: Effort) -> Result<Standing, Stop> {
    let race = Race {
        watch: tasks.joint.watch,
        shares,
        credit: Credit::default(),
        effort,
        board: Mutex::new(Board::new(tasks, shares)),
    };
    race.work_until(WORK_ALONE);
    let threads = if effort.parallel { rayon::current_num_threads() } else { 1 };
    if threads > 1 && !race.board().is_over() {
        rayon::scope(|scope| {
            (1..threads).for_each(|_| scope.spawn(|_| race.work_until(u64::MAX)));
            race.work_until(u64::MAX);
        });
    }
    race.work_until(u64::MAX);
    race.board.into_inner().unwrap_or_else(PoisonError::into_inner).finish(effort)
}

struct Race<'a> {
    watch: &'a Watch<'a>,
    shares: &'a Shares,
    credit: Credit,
    effort: Effort<'a>,
    board: Mutex<Board<'a>>,
}

impl<'a> Race<'a> {
    fn board(&self) -> MutexGuard<'_, Board<'a>> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives turns until no job waits for one, or this thread has done so much work.
    fn work_until(&self, most: u64) {
        let mut done = 0;
        while done < most {
            let Some((order, mut job, open)) = self.board().next(self.effort) else { return };
            let share = self.shares.of(job.kind, job.task.secret, job.clock, &self.credit);
            let weight = match KINDS[job.kind].scope {
                Scope::Each => 1.0,
                Scope::Joint(each) => (each * open as f64).ceil(),
            };
            let (finding, work) = job.take_turn(share * weight);
            done += work;
            self.file(order, job, finding);
            match self.watch.poll().and_then(|()| self.effort.report(work)) {
                Ok(flow) if flow.is_continue() => {}
                Ok(_) => self.board().end = Some(End::Abandoned),
                Err(stop) => self.board().end = Some(End::Stopped(stop)),
            }
        }
    }

    /// Puts a job back after its turn, or ends it.
    fn file(&self, order: Order, job: Job<'a>, finding: Finding) {
        if matches!(finding, Finding::Open) {
            return self.board().put_back(order, job);
        }
        let settled = job.conclude(finding);
        let mut board = self.board();
        board.retire(&job);
        if let Some(settled) = settled.filter(|_| board.is_open(job.position)) {
            let (engine, attack) =
                (KINDS[job.kind].technique, matches!(settled, Settled::Attacks(_)));
            tracing::trace!(?engine, secret = job.task.secret, attack, work = job.clock, "settled");
            let tasks = match &settled {
                Settled::Attacks(traces) => traces.len(),
                Settled::Safe(_) => job.position.map_or(board.open, |_| 1),
            };
            self.shares.reward(job.kind, job.task.secret, tasks, job.clock);
            if !attack {
                self.credit.note_proof(job.kind, job.clock);
            }
            board.settle(&job, settled);
        }
    }
}
