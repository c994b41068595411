//! Checks a policy without each of its events.

use rayon::prelude::*;

use super::turns::{Batch, Turn};
use crate::check::Checker;
use crate::watch::Watch;
use crate::{Attack, EventId, Policy, Problem, Verdict};

/// An event whose check was cut short is stuck. Those that were not begun get another turn.
pub(super) fn drop_each(
    problem: &Problem,
    policy: &Policy,
    events: Vec<EventId>,
    watch: &Watch,
) -> Turn {
    let mut turn = Turn::default();
    let checker = match watch.poll().and_then(|()| Checker::new(problem, watch)) {
        Ok(checker) => checker,
        Err(reason) => return Turn { stuck: vec![(Batch::Events(events), reason)], ..turn },
    };
    // The first is always begun, so that every turn makes the batch smaller.
    let check = |&event: &EventId| {
        let begun = event == events[0] || watch.poll().is_ok();
        begun.then(|| checker.attacks(&policy.iter().filter(|&key| key != event).collect()))
    };
    let results: Vec<_> = events.par_iter().map(check).collect();
    let mut waiting = Vec::new();
    for (&event, result) in events.iter().zip(results) {
        match result {
            None => waiting.push(event),
            Some(Err(reason)) => turn.stuck.push((Batch::Events(vec![event]), reason)),
            Some(Ok(attacks)) => {
                let shortest = attacks.into_iter().min_by_key(|a: &Attack| a.run().firings().len());
                turn.found.events.push((event, shortest.map_or(Verdict::Valid, Verdict::Invalid)));
            }
        }
    }
    turn.again.push(Batch::Events(waiting));
    turn
}
