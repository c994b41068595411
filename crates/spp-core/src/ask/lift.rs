//! From what a search says of the plain problem to what it means for the given one.

use std::sync::Arc;

use crate::plain::Lowering;
use crate::{Answer, Cost, Optima, Options, Policy, Progress, Solution, Verdict};

/// The answer with a lifted `outcome`, and no certificate yet.
pub(super) fn answer<T>(lowering: &Lowering, plain: &Answer<T>, outcome: T) -> Answer<T> {
    let mut answer = Answer::new(outcome, plain.statistics);
    let unreachable = plain.unreachable_secrets.iter().map(|&key| lowering.lift_secret(key));
    answer.unreachable_secrets.extend(unreachable);
    answer.unreachable_secrets.sort_unstable();
    answer.unreachable = answer.unreachable_secrets.iter().map(|&key| (0, key)).collect();
    answer
}

pub(super) fn verdict(lowering: &Lowering, plain: &Verdict, policy: &Policy) -> Verdict {
    match plain {
        Verdict::Invalid(attack) => {
            lowering.lift_attack(attack, policy).map_or_else(Verdict::Unknown, Verdict::Invalid)
        }
        Verdict::Valid | Verdict::Unknown(_) => plain.clone(),
    }
}

pub(super) fn solution(lowering: &Lowering, plain: &Solution, forbid: &Policy) -> Solution {
    let lift = |policy: &mut Policy| *policy = lowering.lift_policy(policy);
    let mut solution = plain.clone();
    match &mut solution {
        Solution::Optimal { policy, all } => {
            lift(policy);
            if let Some(Optima { policies, .. }) = all {
                policies.iter_mut().for_each(lift);
                policies.sort();
            }
        }
        Solution::WithinBudget { policy, .. } | Solution::WithinGap { policy, .. } => lift(policy),
        Solution::Unknown { best, .. } => best.iter_mut().for_each(lift),
        Solution::OverBudget { .. } => {}
        Solution::Infeasible { attack } => {
            let allowed = lowering.given.policy_where(|key, _| !forbid.contains(key));
            match lowering.lift_attack(attack, &allowed) {
                Ok(lifted) => *attack = lifted,
                Err(reason) => {
                    return Solution::Unknown { reason, lower_bound: Cost::ZERO, best: None };
                }
            }
        }
    }
    solution
}

/// Options whose progress handler never hears of an event that the reduction added.
pub(super) fn progress(lowering: &Lowering, mut options: Options) -> Options {
    let given = lowering.given.events().len();
    if lowering.plain.events().len() > given
        && let Some(handler) = options.progress.take()
    {
        options.progress = Some(Arc::new(move |progress: &Progress| {
            let lift = |best: &Policy| best.iter().filter(|key| key.index() < given).collect();
            handler(&Progress { best: progress.best.as_ref().map(lift), ..progress.clone() });
        }));
    }
    options
}
