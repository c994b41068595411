//! Remembers which engines have lately done well on one net, and on each of its secrets, and gives
//! them more of the work. A secret is mostly settled by the same engine from one policy to the
//! next.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::check::engines::KINDS;

/// What a secret's own credit and a job's clock count for, against the credit on the whole net.
const OWN_WEIGHT: f64 = 64.0;
const CLOCK_WEIGHT: f64 = 0.25;
/// What a proof for another secret in the same race counts for. The net and the charges are the same.
const SIBLING_WEIGHT: f64 = 16.0;
/// A shorter proof says too little about the other secrets, which often have attacks.
const LONG_PROOF: u64 = 1 << 24;
const FIRST_CREDIT: f64 = 65_536.0;
const LEAST_SHARE: f64 = 1.0 / 12.0;

/// For each kind of engine, the clocks at which it has settled tasks, the older ones fading.
#[derive(Default)]
pub struct Credit([AtomicU64; KINDS.len()]);

impl Credit {
    fn of(&self, kind: usize) -> u64 {
        self.0[kind].load(Relaxed)
    }

    /// Notes a proof in the race that this credit belongs to.
    pub fn note_proof(&self, kind: usize, clock: u64) {
        if clock >= LONG_PROOF {
            self.0[kind].fetch_max(clock, Relaxed);
        }
    }

    /// Threads that meet here may lose an update, which does no harm.
    fn add(&self, kind: usize, amount: u64, memory: u64) {
        self.0.iter().for_each(|it| it.store(it.load(Relaxed) / memory * (memory - 1), Relaxed));
        self.0[kind].fetch_add(amount, Relaxed);
    }
}

pub struct Shares {
    overall: Credit,
    by_secret: Vec<Credit>,
}

impl Shares {
    pub fn new(secrets: usize) -> Self {
        Shares {
            overall: Credit::default(),
            by_secret: (0..secrets).map(|_| Credit::default()).collect(),
        }
    }

    /// Notes that a kind has settled so many tasks at this clock, or just the one of a `secret`.
    pub fn reward(&self, kind: usize, secret: Option<usize>, tasks: usize, clock: u64) {
        self.overall.add(kind, clock.saturating_mul(tasks as u64), 64);
        if let Some(secret) = secret {
            self.by_secret[secret].add(kind, clock, 4);
        }
    }

    /// A kind's share, at most 1. Short races say little about a long one, so the shares even out
    /// as the clock runs. No kind goes without: that is why a race ends whenever backward search
    /// alone would.
    pub fn of(&self, kind: usize, secret: Option<usize>, clock: u64, race: &Credit) -> f64 {
        let credit = |kind: usize| {
            let own = secret.map_or(0, |secret| self.by_secret[secret].of(kind));
            OWN_WEIGHT * own as f64
                + self.overall.of(kind) as f64
                + SIBLING_WEIGHT * race.of(kind) as f64
                + CLOCK_WEIGHT * clock as f64
                + FIRST_CREDIT
        };
        let most = (0..KINDS.len()).map(credit).fold(0.0, f64::max);
        (credit(kind) / most).max(LEAST_SHARE)
    }
}
