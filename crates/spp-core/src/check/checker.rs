//! Checks any number of policies of one problem, and remembers what it has proved.

use std::cell::LazyCell;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::effort::{Effort, Techniques};
use super::engines::Purpose;
use super::pipeline::{Decision, decide, undecided};
use super::prepared::{Obligation, PreparedNet, Witness};
use super::sliced::{Charges, TransitionIx};
use super::weak_spots::{near_events, weak_spots};
use crate::certificate::invariant::Invariant;
use crate::model::Demand;
use crate::plain::{Plain, not_replayed};
use crate::watch::Watch;
use crate::{Attack, EventId, PlaceId, Policy, Problem, Stop, Target};

/// Shares of clearances are counted in so many parts of the highest requirement.
const FINENESS: f64 = 65_536.0;
/// So many policies that protect it are remembered for each secret.
const REMEMBERED: usize = 24;
/// The work of showing that no run reaches a secret: for each, and for all of them together.
const UNREACHABLE_WORK: (u64, u64) = (20_000, 300_000);
/// That is not worth working out the pairs of a net of more than this size.
const UNREACHABLE_SIZE: u64 = 5_000;

/// It can be shared between threads.
pub(crate) struct Checker<'a> {
    problem: &'a Problem,
    /// The places that have a requirement above 0, and an obligation for each.
    secrets: Vec<PlaceId>,
    obligations: Vec<Obligation>,
    highest_requirement: u64,
    prepared: PreparedNet<'a>,
    /// For each secret, policies that are proved to protect it, the last to have been of use first.
    /// Every superset protects it too.
    protected_by: Mutex<Vec<Vec<Arc<Policy>>>>,
    /// For each secret, whether a run to it has been seen.
    is_reached: Vec<AtomicBool>,
}

impl<'a> Checker<'a> {
    pub fn new(problem: Plain<'a>, watch: &'a Watch<'a>) -> Result<Self, Stop> {
        watch.poll()?;
        Ok(Self::with_techniques(*problem, Techniques::all(), watch))
    }

    pub(super) fn with_techniques(
        problem: &'a Problem,
        techniques: Techniques,
        watch: &'a Watch<'a>,
    ) -> Self {
        let guarded =
            problem.secret_places().filter(|&(_, requirement)| requirement > 0).enumerate();
        let (secrets, obligations): (Vec<_>, Vec<_>) = guarded
            .map(|(secret, (place, requirement))| (place, Obligation { secret, requirement }))
            .unzip();
        let targets = secrets.iter().map(|&place| vec![Target::from_iter([(place, 1)])]);
        Checker {
            problem,
            highest_requirement: obligations.iter().map(|it| it.requirement).max().unwrap_or(1),
            prepared: PreparedNet::new(problem.net(), targets.collect(), techniques, watch),
            protected_by: Mutex::new(vec![Vec::new(); secrets.len()]),
            is_reached: secrets.iter().map(|_| AtomicBool::new(false)).collect(),
            secrets,
            obligations,
        }
    }

    /// Replayed attacks on the policy, at most one for each secret. There is none if it is valid,
    /// and `None` says that the effort was spent in vain.
    pub fn attacks_within(
        &self,
        policy: &Policy,
        effort: Effort,
    ) -> Result<Option<Vec<Attack>>, Stop> {
        let open = self.unproved(policy);
        let asked = open.len();
        let decision =
            decide(&self.prepared, &self.charges(policy), open, effort, Purpose::Series)?;
        self.remember(policy, &decision);
        if decision.witnesses.is_empty() {
            return Ok((decision.safe.len() == asked).then(Vec::new));
        }
        self.replay(policy, decision.witnesses).map(Some)
    }

    /// Attacks on the empty policy that would also defeat one in which each event grants only a
    /// share of its clearance. They cut off a fractional point; finding none proves nothing.
    pub fn attacks_on_shares(
        &self,
        shares: impl Iterator<Item = (EventId, f64)>,
        effort: Effort,
    ) -> Result<Vec<Attack>, Stop> {
        let top = self.highest_requirement;
        let scale = |clearance: u64, share: f64| {
            (clearance.min(top) as f64 / top as f64 * share * FINENESS) as u64
        };
        let granted =
            shares.map(|(event, share)| (event, scale(self.problem.event(event).clearance, share)));
        let charges = Charges::new(&self.prepared.net, self.problem, granted, FINENESS as u64);
        let scaled =
            |it: &Obligation| Obligation { requirement: scale(it.requirement, 0.98).max(1), ..*it };
        let open = self.obligations.iter().map(scaled).collect();
        let decision = decide(&self.prepared, &charges, open, effort, Purpose::Series)?;
        self.replay(&Policy::new(), decision.witnesses)
    }

    /// Where the policy is not yet known to protect a secret, and the distances do not show that it
    /// does. If there is no such spot, it is valid.
    pub fn weak_spots(&self, policy: &Policy) -> Vec<Demand> {
        let (charges, open) = (self.charges(policy), self.unproved(policy));
        weak_spots(&self.prepared, (self.problem, policy), &charges, &open)
    }

    /// The events of a policy that a run may reach with less than the highest requirement.
    pub fn near_events(&self, policy: &Policy) -> Policy {
        let charges = self.charges(policy);
        near_events(&self.prepared, (self.problem, policy), &charges, self.highest_requirement)
    }

    /// The work of one pass over the net.
    pub fn size(&self) -> u64 {
        self.prepared.net.size()
    }

    /// The secrets that a short search shows no run to reach.
    pub fn unreachable_secrets(&self) -> Vec<PlaceId> {
        let is_reached = |secret: usize| self.is_reached[secret].load(Relaxed);
        let unseen = self.obligations.iter().filter(|it| !is_reached(it.secret));
        let mut open: Vec<_> = unseen.map(|&it| Obligation { requirement: 1, ..it }).collect();
        let may_search = self.size() <= UNREACHABLE_SIZE || self.prepared.known_pairs().is_some();
        let (charges, spent) = (Charges::free(&self.prepared.net), AtomicU64::new(0));
        let listener = |work| {
            let is_spent = spent.fetch_add(work, Relaxed) > UNREACHABLE_WORK.1;
            Ok(if is_spent { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        let effort =
            Effort::alone(if may_search { UNREACHABLE_WORK.0 } else { 0 }).with_listener(&listener);
        let mut is_unreachable = vec![false; self.secrets.len()];
        while !open.is_empty()
            && let Ok(decision) =
                decide(&self.prepared, &charges, open.clone(), effort, Purpose::Answer)
        {
            decision.safe.iter().for_each(|&secret| is_unreachable[secret] = true);
            decision
                .witnesses
                .iter()
                .for_each(|it| self.is_reached[it.secret].store(true, Relaxed));
            let goes_on =
                !decision.witnesses.is_empty() && spent.load(Relaxed) <= UNREACHABLE_WORK.1;
            open.retain(|it| goes_on && !is_unreachable[it.secret] && !is_reached(it.secret));
        }
        self.secrets.iter().zip(is_unreachable).filter(|it| it.1).map(|it| *it.0).collect()
    }

    /// The proof that a valid policy is valid.
    pub fn prove(&self, policy: &Policy) -> Result<Invariant, Stop> {
        let (charges, open) = (self.charges(policy), self.obligations.clone());
        let decision = decide(&self.prepared, &charges, open, Effort::ALL, Purpose::Proof)?;
        let mut invariant = decision.invariant.ok_or_else(undecided)?;
        invariant.name_events(self.problem);
        Ok(invariant)
    }

    /// Lets the next decision make the pair distances before any engine has had a turn.
    #[cfg(test)]
    pub(super) fn hurry_pair_distances(&self) -> &Self {
        self.prepared.set_pair_distances_due(0);
        self
    }

    fn charges(&self, policy: &Policy) -> Charges {
        let granted = policy.iter().map(|event| (event, self.problem.event(event).clearance));
        Charges::new(&self.prepared.net, self.problem, granted, self.highest_requirement)
    }

    fn protected_by(&self) -> MutexGuard<'_, Vec<Vec<Arc<Policy>>>> {
        self.protected_by.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The obligations that no subset of the policy is known to meet.
    fn unproved(&self, policy: &Policy) -> Vec<Obligation> {
        let mut is_protected = vec![false; self.problem.events().len()];
        policy.iter().for_each(|event| is_protected[event.index()] = true);
        let mut protected_by = self.protected_by();
        let is_open = |it: &Obligation| {
            let known = &mut protected_by[it.secret];
            let subset =
                known.iter().position(|it| it.iter().all(|event| is_protected[event.index()]));
            subset.map(|at| known[..=at].rotate_right(1)).is_none()
        };
        self.obligations.iter().copied().filter(is_open).collect()
    }

    fn remember(&self, policy: &Policy, decision: &Decision) {
        let event_of = |&transition: &TransitionIx| {
            self.problem.event_of(self.prepared.net.transition_ids[transition])
        };
        let cores = decision.cores.iter().map(|(secret, transitions)| {
            (*secret, Arc::new(transitions.iter().filter_map(event_of).collect()))
        });
        let whole = LazyCell::new(|| Arc::new(policy.clone()));
        let mut protected_by = self.protected_by();
        for (secret, policy) in
            decision.searched.iter().map(|&it| (it, Arc::clone(&whole))).chain(cores)
        {
            let known = &mut protected_by[secret];
            known.retain(|known| !policy.is_subset(known));
            known.truncate(REMEMBERED - 1);
            known.insert(0, policy);
        }
    }

    fn replay(&self, policy: &Policy, witnesses: Vec<Witness>) -> Result<Vec<Attack>, Stop> {
        let replay = |it: Witness| {
            self.is_reached[it.secret].store(true, Relaxed);
            Attack::replay(self.problem, policy, it.run, self.secrets[it.secret])
        };
        witnesses.into_iter().map(replay).collect::<Result<_, _>>().map_err(not_replayed)
    }
}
