//! *Lowers* any problem to a *plain* one, which is all that the searches and the invariants know:
//! its secrets are places, it has no resets, and each event counts by itself.
//!
//! Three steps each remove one feature by adding places and transitions. Under every policy, each
//! secret keeps its least clearance as far as a requirement can tell, so the valid policies stay
//! the same. `docs/theory.md` has the proofs. The verifier relies on this module, so nothing
//! here searches.

mod goals;
mod once;
mod plan;
mod resets;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Deref;

use self::plan::{Phase, Plan, Provenance, Relation};
use crate::model::{Demand, ReplayError, weight_of};
use crate::{
    Attack, EventId, Firing, ModelError, PlaceId, Policy, Problem, Run, Secret, SecretId,
    SecretKind, Stop,
};

/// A problem that is known to be plain.
#[derive(Clone, Copy)]
pub(crate) struct Plain<'a>(&'a Problem);

impl<'a> Plain<'a> {
    pub fn new(problem: &'a Problem) -> Option<Self> {
        let is_place = |secret: &Secret| matches!(secret.kind, SecretKind::Place(_));
        let is_plain = !problem.net().is_coloured()
            && problem.all_secrets().all(|(_, secret)| is_place(secret))
            && problem.resets().is_empty()
            && once::pools(problem).is_empty();
        is_plain.then_some(Plain(problem))
    }
}

impl<'a> Deref for Plain<'a> {
    type Target = &'a Problem;

    fn deref(&self) -> &&'a Problem {
        &self.0
    }
}

/// A problem with its plain form. Places, transitions and events keep their keys in it.
pub(crate) struct Lowering<'a> {
    pub given: &'a Problem,
    /// The events that it adds are installed.
    pub plain: Cow<'a, Problem>,
    /// For each given secret, the secret place that stands for it.
    goals: Vec<PlaceId>,
    /// For each plain secret, the given one that it stands for.
    secrets: Vec<SecretId>,
    /// For each plain transition; empty if the problem was plain already.
    provenances: Vec<Provenance>,
    /// With resets, the free phase's copy of each given place. They are sorted.
    copies: Vec<PlaceId>,
}

impl<'a> Lowering<'a> {
    /// Borrows a problem that is plain. It fails only if the result is too large for a net.
    pub fn new(given: &'a Problem) -> Result<Self, ModelError> {
        if Plain::new(given).is_none() {
            return Self::rebuilt(given);
        }
        Ok(Self::unchanged(given))
    }

    /// A coloured problem has no plain form, and stands for itself.
    pub fn unless_coloured(given: &'a Problem) -> Result<Self, ModelError> {
        if given.net().is_coloured() { Ok(Self::unchanged(given)) } else { Self::new(given) }
    }

    fn unchanged(given: &'a Problem) -> Self {
        Lowering {
            given,
            plain: Cow::Borrowed(given),
            goals: given.secret_places().map(|(place, _)| place).collect(),
            secrets: given.all_secrets().map(|(key, _)| key).collect(),
            provenances: Vec::new(),
            copies: Vec::new(),
        }
    }

    /// Always makes a new problem, in which a transition's label tells its event.
    pub fn rebuilt(given: &'a Problem) -> Result<Self, ModelError> {
        Self::build(given, highest_requirement(given), once::MOST_CASES)
    }

    fn build(given: &'a Problem, ceiling: u64, most_cases: usize) -> Result<Self, ModelError> {
        given.net().require_ordinary()?;
        let source = given.net().without_capacities();
        let mut plan = Plan::new(given, &source)?;
        let pools = once::pools(given);
        let cases = once::separate(&mut plan, &pools, ceiling, most_cases)?;
        let goals = goals::add(&mut plan, !cases.is_empty())?;
        let copies = resets::remove(&mut plan)?;
        if !cases.is_empty() {
            once::add_cases(&mut plan, &pools, &cases, &goals)?;
        }
        let (plain, provenances) = plan.build(&goals)?;
        let mut secrets: Vec<SecretId> = given.all_secrets().map(|(key, _)| key).collect();
        secrets.sort_by_key(|key| goals[key.index()]);
        Ok(Lowering { given, plain: Cow::Owned(plain), goals, secrets, provenances, copies })
    }

    /// The plain problem, with the type that says so. To ask this of a coloured one is a fault.
    pub fn as_plain(&self) -> Result<Plain<'_>, Stop> {
        self.plain.net().require_ordinary().map_err(Stop::fault)?;
        Ok(Plain(&self.plain))
    }

    /// The plain problem's place for a given secret.
    pub fn goal(&self, secret: SecretId) -> PlaceId {
        self.goals[secret.index()]
    }

    /// The plain problem's policy for a given one: it also has every installed check.
    pub fn lower_policy(&self, policy: &Policy) -> Policy {
        policy.union(self.plain.installed())
    }

    /// The events that only the plain problem has. They are always protected, and never fail.
    pub fn helpers(&self) -> impl Iterator<Item = EventId> + Clone {
        (self.given.events().len()..self.plain.events().len()).map(EventId::new)
    }

    /// The plain problem's policy for exactly these given events, with or without installed ones.
    pub fn with_helpers(&self, policy: &Policy) -> Policy {
        let mut plain = policy.clone();
        self.helpers().for_each(|helper| plain.insert(helper));
        plain
    }

    /// What a run of the plain problem to one of its secrets asks of the given events.
    pub fn demand(&self, run: &Run, secret: SecretId) -> Demand {
        let least = self.plain.secret(secret).requirement;
        self.lift_demand(Demand { gains: run.gains(&self.plain), least })
    }

    pub fn lift_demand(&self, demand: Demand) -> Demand {
        demand.beside(|event| event.index() >= self.given.events().len())
    }

    pub fn lift_policy(&self, policy: &Policy) -> Policy {
        policy.iter().filter(|event| event.index() < self.given.events().len()).collect()
    }

    pub fn lift_secret(&self, secret: SecretId) -> SecretId {
        self.secrets[secret.index()]
    }

    /// The attack on a given policy for one on its plain form, replayed.
    pub fn lift_attack(&self, attack: &Attack, policy: &Policy) -> Result<Attack, Stop> {
        let secret = self.lift_secret(attack.secret_id());
        Attack::replay_on(self.given, policy, self.project(attack.run(), secret), secret)
            .map_err(not_replayed)
    }

    /// Puts each transition's original in its place, up to the firing that marks the goal. Firings
    /// that mark other goals only take tokens, and are left out.
    fn project(&self, run: &Run, secret: SecretId) -> Run {
        if self.provenances.is_empty() {
            return run.clone();
        }
        let mut firings = Vec::new();
        for Firing { transition, times } in self.in_order_of_phases(run) {
            let Provenance { relation, original, .. } = self.provenances[transition.index()];
            let original = |times| original.map(|transition| Firing { transition, times });
            let given = self.plain.net().transition(transition).produce();
            if relation != Relation::Goal {
                firings.extend(original(times));
            } else if weight_of(given, self.goal(secret)) > 0 {
                firings.extend(original(1));
                break;
            }
        }
        let mut extra_tokens = BTreeMap::<PlaceId, u64>::new();
        for &(place, extra) in run.extra_tokens() {
            let original = self.copies.binary_search(&place).map_or(place, PlaceId::new);
            let sum = extra_tokens.entry(original).or_default();
            *sum = sum.saturating_add(extra);
        }
        Run::new(firings, extra_tokens.into_iter().collect())
    }

    /// No token goes back to an earlier phase, so the phases can be played one after the other.
    /// Without a reset none leaves the free phase, and its firings are left out.
    fn in_order_of_phases(&self, run: &Run) -> Vec<Firing> {
        let phase = |firing: &Firing| self.provenances[firing.transition.index()].phase;
        let mut firings = run.firings().to_vec();
        if !firings.iter().any(|firing| phase(firing) == Phase::Reset) {
            firings.retain(|firing| phase(firing) == Phase::Charged);
        }
        firings.sort_by_key(phase);
        firings
    }
}

/// Clearance beyond this makes no difference. It is 0 if there is no secret.
pub(crate) fn highest_requirement(problem: &Problem) -> u64 {
    problem.all_secrets().map(|(_, secret)| secret.requirement).max().unwrap_or(0)
}

/// A run that does not replay is never reported. Short of a fault, its counts passed 128 bits.
pub(crate) fn not_replayed(error: ReplayError) -> Stop {
    match error {
        ReplayError::Overflow => Stop::Overflow,
        _ => Stop::fault(format_args!("a run did not replay: {error}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{self, Shape, naive};

    #[test]
    fn each_secret_keeps_its_least_clearance() {
        let mut compared = 0;
        for (seed, most_cases) in testing::seeds(200).flat_map(|it| [(it, 0), (it, 16)]) {
            let problem = testing::varied_problem(seed);
            if most_cases > 0 && !problem.has_groups() {
                continue;
            }
            let lowering = Lowering::build(&problem, u64::MAX, most_cases).unwrap();
            let policy = testing::some_policy(&problem, seed);
            assert!(Plain::new(&lowering.plain).is_some(), "seed {seed}");
            for (key, secret) in problem.all_secrets() {
                let goal = crate::SecretKind::Place(lowering.goal(key));
                let before = naive::least_clearance(&problem, &policy, &secret.kind);
                let after =
                    naive::least_clearance(&lowering.plain, &lowering.lower_policy(&policy), &goal);
                if before.is_some() && after.is_some() {
                    assert_eq!(before, after, "seed {seed}");
                    compared += 1;
                }
            }
        }
        assert!(compared > 200, "only {compared} secrets were compared");
    }

    #[test]
    fn an_automaton_stays_one_and_a_plain_problem_is_borrowed() {
        let mut grouped = 0;
        for seed in testing::seeds(200).filter(|&seed| Shape::of_seed(seed) == Shape::Automaton) {
            let (plain, varied) = (testing::problem(seed), testing::varied_problem(seed));
            assert!(matches!(Lowering::new(&plain).unwrap().plain, Cow::Borrowed(_)));
            let is_automaton = plan::is_automaton(Lowering::new(&varied).unwrap().plain.net());
            assert!(
                is_automaton || varied.is_per_transition() || varied.has_groups(),
                "seed {seed}"
            );
            grouped += usize::from(is_automaton && varied.has_groups());
        }
        assert!(grouped >= 10, "only {grouped} stayed automata with groups");
    }
}
