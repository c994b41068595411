//! Shares the time between the items of an explanation.
//!
//! Items start in two batches, since one checker serves many events and one check many secrets.
//! What holds a batch up is split off and tried again with a longer turn, once everything else
//! has had the shorter one.

use std::num::NonZeroUsize;
use std::time::Duration;

use rayon::prelude::*;

use super::secrets::{self, Bracket};
use super::{Explanation, events};
use crate::watch::Watch;
use crate::{EventId, Options, Policy, Problem, Stop, Verdict};

/// Each new try starts afresh, so turns grow quickly enough for the last to outweigh the rest.
const GROWTH: u32 = 4;

pub(super) enum Batch {
    Events(Vec<EventId>),
    Secrets(Vec<Bracket>),
}

impl Batch {
    fn is_empty(&self) -> bool {
        match self {
            Batch::Events(events) => events.is_empty(),
            Batch::Secrets(brackets) => brackets.is_empty(),
        }
    }

    fn give_up(self, reason: Stop, found: &mut Explanation) {
        match self {
            Batch::Events(events) => {
                found.events.extend(events.into_iter().map(|key| (key, Verdict::Unknown(reason))));
            }
            Batch::Secrets(brackets) => {
                found.secrets.extend(brackets.into_iter().map(|bracket| bracket.unknown(reason)));
            }
        }
    }
}

/// What came of one batch's turn.
#[derive(Default)]
pub(super) struct Turn {
    pub found: Explanation,
    /// These may well end in another turn of the same length.
    pub again: Vec<Batch>,
    /// These did not end, for this reason.
    pub stuck: Vec<(Batch, Stop)>,
}

/// The length of the first turns. It is endless with one thread and no time limit, where the clock
/// must not have a say in the result.
pub(super) fn first_turn(problem: &Problem, options: &Options) -> Duration {
    let to_prepare = Duration::from_micros(5 * problem.net().transitions().len() as u64);
    let usual = Duration::from_millis(250);
    match options.timeout {
        None if options.jobs == Some(NonZeroUsize::MIN) => Duration::MAX,
        None => to_prepare + usual,
        Some(timeout) => to_prepare + (timeout / 32).clamp(Duration::from_millis(1), usual),
    }
}

pub(super) fn run(
    problem: &Problem,
    policy: &Policy,
    mut now: Vec<Batch>,
    mut length: Duration,
    watch: &Watch,
) -> Explanation {
    let (mut found, mut later) = (Explanation::default(), Vec::new());
    loop {
        now.retain(|batch| !batch.is_empty());
        if let Err(reason) = watch.poll() {
            now.into_iter().chain(later).for_each(|batch| batch.give_up(reason, &mut found));
            return found;
        }
        if now.is_empty() {
            now = std::mem::take(&mut later);
            length = match &now[..] {
                [] => return found,
                [Batch::Events(last)] if last.len() == 1 => Duration::MAX,
                [Batch::Secrets(last)] if last.len() == 1 => Duration::MAX,
                _ => length.saturating_mul(GROWTH),
            };
        }
        let take_turn = |batch| match batch {
            Batch::Events(keys) => events::drop_each(problem, policy, keys, &watch.within(length)),
            Batch::Secrets(all) => secrets::narrow(problem, policy, all, &watch.within(length)),
        };
        let turns: Vec<Turn> = now.par_drain(..).map(take_turn).collect();
        for turn in turns {
            found.events.extend(turn.found.events);
            found.secrets.extend(turn.found.secrets);
            now.extend(turn.again);
            for (batch, reason) in turn.stuck {
                match reason {
                    Stop::Timeout => later.push(batch),
                    _ => batch.give_up(reason, &mut found),
                }
            }
        }
    }
}
