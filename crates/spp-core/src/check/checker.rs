//! Checks any number of policies of one problem, and remembers what it has proved.

use std::sync::{Mutex, PoisonError};

use index_vec::IndexVec;

use super::charge::Charges;
use super::decider::{Decider, Decision, Group};
use super::engine::Techniques;
use super::portfolio::Demand;
use super::system::Rule;
use crate::certificate::invariant::Invariant;
use crate::watch::Watch;
use crate::{Attack, PlaceId, Policy, Problem, Stop, Target};

/// The weight, for planning, of a rule that is charged a whole requirement. A free rule weighs 1.
const FULL_WEIGHT: u128 = 1 << 12;
/// The weight of a rule that could be protected: an attack with few of them rules out more policies.
const PROTECTABLE_WEIGHT: u32 = 8;
/// So many valid policies are remembered for each secret.
const REMEMBERED: usize = 16;

/// It can be shared between threads.
pub(crate) struct Checker<'a> {
    problem: &'a Problem,
    /// One group for each of these.
    secrets: Vec<PlaceId>,
    decider: Decider<'a>,
    /// For each secret, policies that protect it. So does every superset.
    protected_by: Mutex<Vec<Vec<Policy>>>,
}

impl<'a> Checker<'a> {
    pub fn new(problem: &'a Problem, watch: &'a Watch<'a>) -> Result<Self, Stop> {
        watch.poll()?;
        let mask = std::env::var("SPP_T")
            .ok()
            .and_then(|m| m.parse().ok())
            .map_or(Techniques::ALL, |m: u32| Techniques(!m));
        Ok(Self::with_techniques(problem, mask, watch))
    }

    pub(super) fn with_techniques(
        problem: &'a Problem,
        techniques: Techniques,
        watch: &'a Watch<'a>,
    ) -> Self {
        let secrets = problem.secrets().filter(|&(_, requirement)| requirement > 0);
        let groups = secrets.clone().map(|(place, requirement)| Group {
            targets: vec![Target::from_iter([(place, 1)])],
            requirement,
        });
        let decider = Decider::new(problem.net(), groups.collect(), techniques, watch);
        let protected_by = Mutex::new(vec![Vec::new(); decider.groups.len()]);
        Checker {
            problem,
            secrets: secrets.map(|secret| secret.0).collect(),
            decider,
            protected_by,
        }
    }

    /// Replayed attacks on the policy, at most one for each secret; none if it is valid.
    pub fn attacks(&self, policy: &Policy) -> Result<Vec<Attack>, Stop> {
        self.attacks_within(policy, u64::MAX)?.ok_or(Stop::Overflow)
    }

    /// Like [`Checker::attacks`], but `None` if each engine has done `effort` work in vain.
    pub fn attacks_within(
        &self,
        policy: &Policy,
        effort: u64,
    ) -> Result<Option<Vec<Attack>>, Stop> {
        let lock = || self.protected_by.lock().unwrap_or_else(PoisonError::into_inner);
        let unproved = |known: &Vec<Policy>| !known.iter().any(|known| known.is_subset(policy));
        let open: Vec<usize> =
            lock().iter().enumerate().filter(|s| unproved(s.1)).map(|s| s.0).collect();
        let asked = open.len();
        let decision = self.decide(policy, open, Demand { effort, proof: false })?;
        for &secret in &decision.searched {
            let known = &mut lock()[secret];
            known.retain(|known| !policy.is_subset(known));
            known.truncate(REMEMBERED - 1);
            known.insert(0, policy.clone());
        }
        if decision.breaches.is_empty() {
            return Ok((decision.safe.len() == asked).then(Vec::new));
        }
        let replays = decision.breaches.into_iter().map(|breach| {
            Attack::replay(self.problem, policy, breach.run, self.secrets[breach.group])
        });
        replays.collect::<Result<_, _>>().map(Some).map_err(super::replay_failed)
    }

    /// The proof that a valid policy is valid.
    pub fn prove(&self, policy: &Policy) -> Result<Invariant, Stop> {
        let all = (0..self.secrets.len()).collect();
        let decision = self.decide(policy, all, Demand { effort: u64::MAX, proof: true })?;
        let mut invariant = decision.invariant.ok_or(Stop::Overflow)?;
        invariant.name_events(self.problem);
        Ok(invariant)
    }

    fn decide(&self, policy: &Policy, open: Vec<usize>, demand: Demand) -> Result<Decision, Stop> {
        let charges = Charges::new(&self.decider.system, self.problem, policy);
        self.decider.decide(&charges, &self.weights(&charges), open, demand)
    }

    fn weights(&self, charges: &Charges) -> IndexVec<Rule, u32> {
        let top = self.decider.groups.iter().map(|group| group.requirement).max().unwrap_or(1);
        let weight = |(rule, &transition)| match charges.of[rule as Rule].amount {
            0 if self.problem.event_of(transition).is_none() => 1,
            0 => PROTECTABLE_WEIGHT,
            amount => {
                let share = FULL_WEIGHT * u128::from(amount.min(top)) / u128::from(top);
                PROTECTABLE_WEIGHT + share as u32
            }
        };
        self.decider.system.transitions.iter_enumerated().map(weight).collect()
    }
}
