//! Seeded problems go through the public API, and the answers are compared with a naive search.

#[path = "../../src/testing/mod.rs"]
mod testing;

mod auditing;
mod checking;
mod combining;
mod constructions;
mod explaining;
mod extremes;
mod generator;
mod limits;
mod meaning;
mod relaxing;
mod solving;

use std::num::NonZeroUsize;
use std::time::Duration;

use spp_core::*;

/// Each shape meets one and two threads, with and without a certificate. The time limit only turns
/// a search that never ends into a failure.
fn options(seed: u64) -> Options {
    let mut options = Options::default();
    options.jobs = NonZeroUsize::new(1 + (seed / 4 % 2) as usize);
    options.certify = seed / 8 % 2 == 1;
    options.timeout = Some(Duration::from_secs(60));
    options
}

fn certified() -> Options {
    options(12)
}

/// The certificate that `options` asked for, after a round trip through JSON.
#[track_caller]
fn stored<T>(seed: u64, answer: &Answer<T>, options: &Options) -> Option<Certificate> {
    assert_eq!(answer.certificate.is_some(), options.certify, "seed {seed}");
    let certificate = match answer.certificate.as_ref()? {
        Ok(certificate) => certificate,
        Err(reason) => panic!("seed {seed}: no certificate, since {reason}"),
    };
    let read = serde_json::from_str(&serde_json::to_string(certificate).unwrap()).unwrap();
    assert_eq!(*certificate, read, "seed {seed}");
    Some(read)
}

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
    fn record(&mut self, answer: Option<bool>) {
        match answer {
            None => self.skipped += 1,
            Some(true) => self.yes += 1,
            Some(false) => self.no += 1,
        }
    }

    #[track_caller]
    fn compare(&mut self, seed: u64, found: Option<bool>, expected: Option<bool>) {
        if let Some((found, expected)) = found.zip(expected) {
            assert_eq!(found, expected, "seed {seed}");
        }
        self.record(found.and(expected));
    }

    #[track_caller]
    fn require_both_answers(&self) {
        let all = self.yes + self.no + self.skipped;
        assert!(self.yes.min(self.no) > all / 16 && self.skipped < all / 10, "{self:?}");
    }
}
