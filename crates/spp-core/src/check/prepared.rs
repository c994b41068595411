//! A net with its secrets, and what the decisions about it have in common.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{OnceLock, RwLock};

use super::attacks::{AttackGraph, RareRuns, shorten};
use super::bounds::Pairs;
use super::effort::Techniques;
use super::portfolio::Shares;
use super::rationing::Backoff;
use super::sliced::{Charges, PlaceIx, Slack, SlicedNet, Trace, covers, to_run};
use crate::watch::Watch;
use crate::{Net, Run, Stop, Target};

/// After so many policies in a row for which a method was in vain on a secret, it is skipped ever
/// more often.
const PATIENCE: u32 = 1;
const LONGEST_PAUSE: u32 = 24;

/// What is to be shown: no run covers a target of this secret with less than this clearance.
#[derive(Clone, Copy)]
pub struct Obligation {
    /// Its position among those given to [`PreparedNet::new`].
    pub secret: usize,
    /// At least 1.
    pub requirement: u64,
}

/// A run that breaks an obligation. It is shortened, and not yet replayed.
pub struct Witness {
    pub secret: usize,
    /// The position, among the secret's targets, of the one that it covers.
    pub target: usize,
    pub run: Run,
    pub trace: Trace,
}

pub struct PreparedNet<'a> {
    /// Without capacities.
    pub original: Cow<'a, Net>,
    pub net: SlicedNet,
    /// For each secret, the alternatives by which a run reaches it; then the same in the sliced
    /// net.
    original_targets: Vec<Vec<Target>>,
    pub targets: Vec<Vec<Vec<(PlaceIx, u64)>>>,
    /// Worked out when the first search starts.
    pairs: OnceLock<Result<Option<Pairs>, Stop>>,
    pub shares: Shares,
    pub attack_graph: RwLock<AttackGraph>,
    pub rare_runs: RareRuns,
    /// For each secret.
    pub replanning: Vec<Backoff>,
    pub seeking_cores: Vec<Backoff>,
    /// `u64::MAX` until they are first made.
    pair_distances_due: AtomicU64,
    pub techniques: Techniques,
    pub watch: &'a Watch<'a>,
}

impl<'a> PreparedNet<'a> {
    pub fn new(
        original: &'a Net,
        secrets: Vec<Vec<Target>>,
        techniques: Techniques,
        watch: &'a Watch<'a>,
    ) -> Self {
        let original = original.without_capacities();
        let places = secrets.iter().flatten().flat_map(Target::tokens).map(|entry| entry.0);
        let net = SlicedNet::new(&original, places);
        tracing::debug!(places = net.places().len(), transitions = net.transitions().len(), "kept");
        let reduce = |targets: &Vec<Target>| targets.iter().map(|it| net.target(it)).collect();
        let backoffs = || secrets.iter().map(|_| Backoff::new(PATIENCE, LONGEST_PAUSE)).collect();
        PreparedNet {
            original,
            shares: Shares::new(secrets.len()),
            replanning: backoffs(),
            seeking_cores: backoffs(),
            pair_distances_due: u64::MAX.into(),
            targets: secrets.iter().map(reduce).collect(),
            original_targets: secrets,
            net,
            pairs: OnceLock::new(),
            attack_graph: RwLock::default(),
            rare_runs: RareRuns::default(),
            techniques,
            watch,
        }
    }

    /// `None` if they are switched off, or the net is too large for them.
    pub fn pairs(&self) -> Result<Option<&Pairs>, Stop> {
        if !self.techniques.contains(Techniques::PAIRS) {
            return Ok(None);
        }
        let pairs = self.pairs.get_or_init(|| Pairs::new(&self.net, self.watch));
        pairs.as_ref().map(Option::as_ref).map_err(|&stop| stop)
    }

    /// The pairs, if some search has needed them.
    pub fn known_pairs(&self) -> Option<&Pairs> {
        self.pairs.get()?.as_ref().ok()?.as_ref()
    }

    /// The work after which a race is stopped to make the pair distances.
    pub fn pair_distances_due(&self, pairs: &Pairs) -> u64 {
        Some(self.pair_distances_due.load(Relaxed))
            .filter(|&it| it < u64::MAX)
            .unwrap_or(2 * pairs.work)
    }

    pub fn set_pair_distances_due(&self, work: u64) {
        self.pair_distances_due.store(work, Relaxed);
    }

    /// Finds out which of the obligations a trace breaks, and shortens it.
    pub fn witness(
        &self,
        charges: &Charges,
        obligations: &[Obligation],
        trace: Trace,
    ) -> Result<Option<Witness>, Stop> {
        // Backward search does not track the counts that a trace builds up, so they may overflow.
        let marking = self.net.marking_after(&trace).ok_or(Stop::Overflow)?;
        let clearance = Slack::new(u64::MAX).total_due(charges, &trace);
        let broken = obligations.iter().filter(|it| clearance < it.requirement).find_map(|it| {
            let mut targets = self.targets[it.secret].iter();
            Some((it.secret, targets.position(|target| covers(&marking, target))?))
        });
        let Some((secret, target)) = broken else { return Ok(None) };
        let trace = shorten(&self.net, &self.targets[secret][target], trace);
        self.lift(secret, target, trace).map(Some)
    }

    /// The witness of a trace that covers this target of this secret.
    pub fn lift(&self, secret: usize, target: usize, trace: Trace) -> Result<Witness, Stop> {
        let run =
            to_run(&self.original, &self.net, &self.original_targets[secret][target], &trace)?;
        Ok(Witness { secret, target, run, trace })
    }
}
