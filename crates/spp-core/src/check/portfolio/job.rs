//! One engine on one task.

use crate::certificate::invariant::Part;
use crate::check::engines::{Engine, Finding, KINDS, Purpose, Task};
use crate::check::sliced::Trace;
use crate::watch::Account;

const SHORTEST_TURN: u64 = 1 << 11;
/// Turns double up to this, a few milliseconds.
const LONGEST_TURN: u64 = 1 << 20;

/// The answer to a task.
pub enum Settled {
    Attacks(Vec<Trace>),
    /// With its proof, if one was asked for.
    Safe(Option<Part>),
}

pub struct Job<'a> {
    pub task: &'a Task<'a>,
    /// Its task's position in the race; `None` for the joint task.
    pub position: Option<usize>,
    /// A position in [`KINDS`].
    pub kind: usize,
    /// The work that it would have had so far with a full share.
    pub clock: u64,
    /// Started once it is due enough work to pay for that.
    engine: Option<Box<dyn Engine + 'a>>,
    /// Work that it has been given and has not yet had a turn for.
    due: u64,
    account: Account,
}

impl<'a> Job<'a> {
    pub fn new(task: &'a Task<'a>, position: Option<usize>, kind: usize) -> Self {
        Job { task, position, kind, clock: 0, engine: None, due: 0, account: task.watch.account() }
    }

    /// Works for one turn at `speed` times a full share. Returns the finding and the work done.
    pub fn take_turn(&mut self, speed: f64) -> (Finding, u64) {
        let start_up = (4 * self.task.net.size()).clamp(SHORTEST_TURN, LONGEST_TURN);
        let longest = (LONGEST_TURN as f64 / speed.max(0.5)) as u64;
        let turn = (self.clock + start_up).min(longest).max(1);
        self.clock += turn;
        self.due += (turn as f64 * speed) as u64 + 1;
        if self.engine.is_none() && self.due < start_up {
            return (Finding::Open, 0);
        }
        let engine = self.engine.get_or_insert_with(|| (KINDS[self.kind].start)(self.task));
        let work = std::mem::take(&mut self.due);
        (engine.advance(work), work)
    }

    /// What a finding settles.
    pub fn conclude(&self, finding: Finding) -> Option<Settled> {
        match finding {
            Finding::Attacks(traces) => Some(Settled::Attacks(traces)),
            Finding::Safe if self.task.purpose != Purpose::Proof => Some(Settled::Safe(None)),
            Finding::Safe => Some(Settled::Safe(Some(self.engine.as_ref()?.proof()?))),
            Finding::Open | Finding::GaveUp => None,
        }
    }

    pub fn bytes(&self) -> usize {
        self.engine.as_ref().map_or(0, |engine| engine.bytes())
    }

    /// Books its memory, and says whether that is within the limit.
    pub fn fits(&mut self) -> bool {
        let fits = self.account.hold(self.bytes()).is_ok();
        if !fits {
            // Only growth is refused, so the next try must start from nothing again.
            self.account = self.task.watch.account();
        }
        fits
    }
}
