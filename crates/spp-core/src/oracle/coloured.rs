//! The oracle for a coloured problem. Its lessons are runs of that problem itself.

use super::{Effort, Failures, Finding, Lesson, Oracle};
use crate::certificate::{NamedAttack, Protection, name_events};
use crate::coloured::ColouredChecker;
use crate::watch::Watch;
use crate::{Attack, Policy, Problem, SecretId, Stop};

pub(super) struct ColouredOracle<'a> {
    problem: &'a Problem,
    checker: ColouredChecker<'a>,
}

impl<'a> ColouredOracle<'a> {
    /// `None` unless the problem is coloured.
    pub fn new(problem: &'a Problem, watch: &'a Watch<'a>) -> Option<Self> {
        Some(ColouredOracle { problem, checker: ColouredChecker::new(problem, watch)? })
    }
}

impl Oracle for ColouredOracle<'_> {
    fn check(&self, policy: &Policy, effort: Effort) -> Result<Finding, Stop> {
        let lesson = |attack: Attack| {
            let (secret, run) = (attack.secret_id(), attack.run().clone());
            let passed =
                self.problem.shared_events(&run).iter().filter(|&it| policy.contains(it)).collect();
            Lesson::new(self.problem.demand(&run, secret, &passed), secret, run)
        };
        Ok(match self.checker.attacks_within(policy, effort)? {
            None => Finding::Undecided(Vec::new()),
            Some(attacks) if attacks.is_empty() => Finding::Valid,
            Some(attacks) => Finding::Attacked(attacks.into_iter().map(lesson).collect()),
        })
    }

    fn prove(&self, policy: &Policy) -> Result<Vec<Protection>, Stop> {
        Ok(vec![self.checker.prove(policy)?.into()])
    }

    fn attack(&self, lesson: &Lesson, policy: &Policy) -> Result<Attack, Stop> {
        Attack::replay_on(self.problem, policy, lesson.run.clone(), lesson.secret)
            .map_err(Stop::fault)
    }

    /// The shared events that its demand leaves out were passed, or gain nothing beside those.
    fn name(&self, lesson: &Lesson) -> NamedAttack {
        let mut passed = self.problem.shared_events(&lesson.run);
        lesson.demand.gains.iter().for_each(|gain| passed.remove(gain.0));
        if let Failures::Of(failed) = &lesson.failures {
            passed = passed.without(failed);
        }
        let named = NamedAttack::new(self.problem, lesson.secret, &lesson.run);
        NamedAttack { passed: name_events(self.problem, &passed), ..named }
    }

    fn unreachable_secrets(&self) -> Vec<(usize, SecretId)> {
        self.checker.unreachable_secrets().into_iter().map(|secret| (0, secret)).collect()
    }

    fn size(&self) -> u64 {
        let transitions = self.problem.net().transitions();
        transitions.map(|it| (1 + it.consume().len() + it.produce().len()) as u64).sum()
    }
}
