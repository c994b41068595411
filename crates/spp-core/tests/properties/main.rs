//! Seeded problems go through the public API, and the answers are compared with a naive search.

#[path = "../../src/testing/mod.rs"]
mod testing;

mod constructions;
mod generator;

use spp_core::*;

/// One token walks through `events` in turn, and ends in the secret.
fn corridor(events: &[Event], requirement: u64) -> Problem {
    let mut net = NetBuilder::new();
    let mut last = net.place("start", 1).unwrap();
    for event in events {
        let next = net.place(&format!("after_{}", event.name), 0).unwrap();
        net.transition(&event.name, None, &[(last, 1)], &[(next, 1)]).unwrap();
        last = next;
    }
    let mut problem = ProblemBuilder::new(net.build());
    for event in events {
        problem.event(event.clone()).unwrap();
    }
    problem.secret(last, requirement).unwrap();
    problem.build().unwrap()
}

/// Compares yes-or-no answers, and guards against a test that skips most of its cases.
#[derive(Debug, Default)]
struct Tally {
    yes: u64,
    no: u64,
    skipped: u64,
}

impl Tally {
    /// `None` is a case that was too large for the naive search.
    #[track_caller]
    fn compare(&mut self, seed: u64, found: Option<bool>, expected: Option<bool>) {
        match found.zip(expected) {
            None => self.skipped += 1,
            Some((true, true)) => self.yes += 1,
            Some((false, false)) => self.no += 1,
            Some((found, expected)) => panic!("seed {seed}: {found}, but it should be {expected}"),
        }
    }

    #[track_caller]
    fn require_both_answers(&self) {
        let tenth = (self.yes + self.no + self.skipped) / 10;
        assert!(self.yes > tenth && self.no > tenth && self.skipped < tenth, "{self:?}");
    }
}
