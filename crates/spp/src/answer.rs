//! The one value that every question gives. Text, JSON and the page are views of it.

use std::collections::BTreeSet;
use std::sync::Arc;

use spp_core::{
    Alternative, Attack, Audit, Certificate, Claim, Cost, Coverability, Explanation, FrontierPoint,
    Policy, Progress, SecretId, Solution, Statistics, Stop, Target, Verdict,
};

use crate::question::{Kind, Question};
use crate::{Problem, Status};

/// An answer, with the problem and the question that it speaks of.
///
/// It displays as the `spp` command prints it. [`Answer::to_json`] and [`Answer::page`] are its
/// other views.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) problem: Problem,
    pub(crate) question: Question,
    pub(crate) outcome: Outcome,
    /// The secrets that no run reaches, each with its model. `None` if they were not looked for.
    pub(crate) unreachable: Option<Vec<(usize, SecretId)>>,
    pub(crate) statistics: Option<Statistics>,
    pub(crate) certificate: Option<Result<Arc<Certificate>, Stop>>,
    pub(crate) explanation: Option<Arc<Explanation>>,
}

/// What a search found, in the terms of `spp-core`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// Of [`Question::solve`].
    #[non_exhaustive]
    Solved {
        /// The policy, or why there is none.
        solution: Solution,
        /// The best answer without each of its events, if the query asked for those.
        alternatives: Vec<Alternative>,
    },
    /// Of [`Question::check`]: the verdict on each model.
    Checked(Vec<Verdict>),
    /// Of [`Question::audit`].
    Audited(Arc<Audit>),
    /// Of [`Question::frontier`].
    #[non_exhaustive]
    Frontier {
        /// One for each requirement from 1 on.
        points: Vec<Arc<FrontierPoint>>,
        /// The limit that cut the list short.
        stopped: Option<Stop>,
    },
    /// Of [`Question::cover`].
    #[non_exhaustive]
    Covered {
        /// What was asked for.
        targets: Vec<Target>,
        /// Whether a run covers one.
        coverability: Coverability,
    },
    /// Of [`Question::verify`]: what the certificate proves.
    Verified(Claim),
    /// Of [`Question::verify`]: why it proves nothing.
    Rejected(String),
    /// A limit came before the search could say more than how far it had come.
    #[non_exhaustive]
    Stopped {
        /// The limit.
        reason: Stop,
        /// The bounds so far, if it searched for a policy.
        progress: Progress,
    },
}

impl Answer {
    pub(crate) fn new(problem: &Problem, question: &Question, outcome: Outcome) -> Answer {
        Answer {
            problem: problem.clone(),
            question: question.clone(),
            outcome,
            unreachable: None,
            statistics: None,
            certificate: None,
            explanation: None,
        }
    }

    /// The first word of the answer.
    pub fn status(&self) -> Status {
        match &self.outcome {
            Outcome::Solved { solution, .. } => Status::of_solution(solution),
            Outcome::Checked(verdicts) => Status::of_verdict(worst(verdicts)),
            Outcome::Audited(audit) if !audit.bypasses.is_empty() => Status::Bypassed,
            Outcome::Audited(audit) if audit.stopped.is_none() => Status::Audited,
            Outcome::Frontier { stopped: None, .. } => Status::Complete,
            Outcome::Covered { coverability: Coverability::Uncoverable, .. } => Status::Uncoverable,
            Outcome::Covered { coverability: Coverability::Coverable { .. }, .. } => {
                Status::Coverable
            }
            Outcome::Verified(_) => Status::Verified,
            Outcome::Rejected(_) => Status::Rejected,
            Outcome::Audited(_)
            | Outcome::Frontier { .. }
            | Outcome::Covered { .. }
            | Outcome::Stopped { .. } => Status::Unknown,
        }
    }

    /// The problem that was asked about.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// All that the search found.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// The policy that was proved valid. After a limit it is the best so far.
    pub fn policy(&self) -> Option<&Policy> {
        match (&self.outcome, &self.question.kind) {
            (Outcome::Solved { solution, .. }, _) => policy_of(solution),
            (Outcome::Stopped { progress, .. }, Kind::Solve(_)) => progress.best.as_ref(),
            (_, Kind::Check { policy, .. }) if self.status() == Status::Valid => Some(policy),
            _ => None,
        }
    }

    /// The names of the events of [`Answer::policy`].
    pub fn events(&self) -> Option<Vec<&str>> {
        let set = self.problem.set();
        Some(self.policy()?.iter().map(|key| set.event(key).name.as_str()).collect())
    }

    /// What [`Answer::policy`] costs.
    pub fn cost(&self) -> Option<Cost> {
        self.policy().map(|policy| self.problem.set().cost(policy))
    }

    /// The attack on one model, if the answer has one.
    pub(crate) fn attack_on(&self, model: usize) -> Option<&Attack> {
        match &self.outcome {
            Outcome::Checked(verdicts) => match verdicts.get(model)? {
                Verdict::Invalid(attack) => Some(attack),
                _ => None,
            },
            _ => self.attack().filter(|attack| attack.model() == model),
        }
    }

    /// The attack that makes a policy invalid or a problem infeasible: with several, the first.
    pub fn attack(&self) -> Option<&Attack> {
        match &self.outcome {
            Outcome::Solved { solution: Solution::Infeasible { attack, .. }, .. } => Some(attack),
            Outcome::Checked(verdicts) => match worst(verdicts) {
                Verdict::Invalid(attack) => Some(attack),
                _ => None,
            },
            _ => None,
        }
    }

    /// `None` unless [`Options::certify`](crate::Options::certify) was set; then the proof of the
    /// answer, or the limit that came first.
    pub fn certificate(&self) -> Option<Result<&Certificate, Stop>> {
        Some(self.certificate.as_ref()?.as_deref().map_err(|&stop| stop))
    }

    /// The explanation of a valid policy, if the question was [explained](Question::explained).
    pub fn explanation(&self) -> Option<&Explanation> {
        self.explanation.as_deref()
    }

    /// What a [provisional](crate::Stage::Provisional) answer becomes if the caller stops waiting,
    /// given the search's last progress.
    #[must_use]
    pub fn cut_short(mut self, reason: Stop, progress: &Progress) -> Answer {
        match &mut self.outcome {
            Outcome::Frontier { stopped, .. } => *stopped = Some(reason),
            outcome => *outcome = Outcome::Stopped { reason, progress: progress.clone() },
        }
        if let Kind::Solve(_) = self.question.kind {
            self.statistics = Some(progress.statistics);
        }
        self
    }

    /// The policy that an explanation is due for.
    pub(crate) fn policy_to_explain(&self) -> Option<&Policy> {
        self.policy().filter(|_| self.question.is_explained && self.status() != Status::Unknown)
    }

    /// The secrets that are known to be unreachable, each with its model.
    pub(crate) fn unreachable(&self) -> BTreeSet<(usize, SecretId)> {
        self.unreachable.iter().flatten().copied().collect()
    }
}

/// The valid policy of a solution, if it has one.
pub(crate) fn policy_of(solution: &Solution) -> Option<&Policy> {
    match solution {
        Solution::Optimal { policy, .. }
        | Solution::WithinBudget { policy, .. }
        | Solution::WithinGap { policy, .. } => Some(policy),
        Solution::Unknown { best, .. } => best.as_ref(),
        _ => None,
    }
}

/// The policy for the highest requirement that has one, with that requirement.
pub(crate) fn strongest(points: &[Arc<FrontierPoint>]) -> Option<(&Policy, u64)> {
    points.iter().rev().find_map(|it| Some((policy_of(&it.answer.outcome)?, it.requirement)))
}

/// The verdict on all models together: the first attack, else the first limit.
pub(crate) fn worst(verdicts: &[Verdict]) -> &Verdict {
    let attack = verdicts.iter().find(|it| matches!(it, Verdict::Invalid(_)));
    attack.or(verdicts.iter().find(|it| **it != Verdict::Valid)).unwrap_or(&Verdict::Valid)
}
