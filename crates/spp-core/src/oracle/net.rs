//! The oracle for any one net. It has the plain problem checked, and hides the events that only
//! the plain problem has.

use std::sync::OnceLock;

use super::{Effort, Finding, Lesson, Oracle, Shares};
use crate::certificate::{NamedAttack, Protection};
use crate::check::Checker;
use crate::plain::Lowering;
use crate::watch::Watch;
use crate::{Attack, Policy, SecretId, Stop};

pub(super) struct NetOracle<'a> {
    pub lowering: &'a Lowering<'a>,
    pub watch: &'a Watch<'a>,
    /// Made when it is first needed, which for an automaton is only for a proof.
    checker: OnceLock<Result<Checker<'a>, Stop>>,
}

impl<'a> NetOracle<'a> {
    pub fn new(lowering: &'a Lowering<'a>, watch: &'a Watch<'a>) -> Self {
        NetOracle { lowering, watch, checker: OnceLock::new() }
    }

    fn checker(&self) -> Result<&Checker<'a>, Stop> {
        let checker =
            self.checker.get_or_init(|| Checker::new(self.lowering.as_plain()?, self.watch));
        checker.as_ref().map_err(|&stop| stop)
    }

    fn lessons(&self, attacks: Vec<Attack>) -> Vec<Lesson> {
        let lesson = |attack: Attack| {
            let (secret, run) = (attack.secret_id(), attack.run().clone());
            Lesson::new(self.lowering.demand(&run, secret), secret, run)
        };
        attacks.into_iter().map(lesson).collect()
    }

    /// The given secrets for some of the plain problem's.
    pub fn lift_secrets(&self, plain: impl Iterator<Item = SecretId>) -> Vec<(usize, SecretId)> {
        let mut given: Vec<_> = plain.map(|key| (0, self.lowering.lift_secret(key))).collect();
        given.sort_unstable();
        given
    }
}

impl Oracle for NetOracle<'_> {
    fn check(&self, policy: &Policy, effort: Effort) -> Result<Finding, Stop> {
        Ok(match self.checker()?.attacks_within(&self.lowering.with_helpers(policy), effort)? {
            None => Finding::Undecided(Vec::new()),
            Some(attacks) if attacks.is_empty() => Finding::Valid,
            Some(attacks) => Finding::Attacked(self.lessons(attacks)),
        })
    }

    fn prove(&self, policy: &Policy) -> Result<Vec<Protection>, Stop> {
        Ok(vec![self.checker()?.prove(&self.lowering.with_helpers(policy))?.into()])
    }

    fn attack(&self, lesson: &Lesson, policy: &Policy) -> Result<Attack, Stop> {
        let (plain, plain_policy) = (&self.lowering.plain, self.lowering.with_helpers(policy));
        let attack = Attack::replay_on(plain, &plain_policy, lesson.run.clone(), lesson.secret);
        self.lowering.lift_attack(&attack.map_err(Stop::fault)?, policy)
    }

    fn name(&self, lesson: &Lesson) -> NamedAttack {
        NamedAttack::new(&self.lowering.plain, lesson.secret, &lesson.run)
    }

    fn unreachable_secrets(&self) -> Vec<(usize, SecretId)> {
        let places = self.checker().map_or(Vec::new(), Checker::unreachable_secrets);
        self.lift_secrets(self.lowering.plain.secrets_at(places).into_iter())
    }

    fn size(&self) -> u64 {
        self.checker().map_or(0, Checker::size)
    }

    fn appraise(&self, policy: &Policy) -> Result<Finding, Stop> {
        let spots = self.checker()?.weak_spots(&self.lowering.with_helpers(policy));
        let spots: Vec<_> = spots.into_iter().map(|it| self.lowering.lift_demand(it)).collect();
        Ok(if spots.is_empty() { Finding::Valid } else { Finding::Undecided(spots) })
    }

    fn separate(&self, shares: &Shares, effort: Effort) -> Result<Vec<Lesson>, Stop> {
        let shares = shares.iter().copied().chain(self.lowering.helpers().map(|it| (it, 1.0)));
        Ok(self.lessons(self.checker()?.attacks_on_shares(shares, effort)?))
    }

    fn trim(&self, policy: &Policy) -> Result<Policy, Stop> {
        let near = self.checker()?.near_events(&self.lowering.with_helpers(policy));
        Ok(self.lowering.lift_policy(&near))
    }
}
