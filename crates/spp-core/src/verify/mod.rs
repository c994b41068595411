//! The certificate checker. It uses the model and the certificate's content, and nothing from
//! any search.

mod bound;
#[cfg(test)]
mod bound_tests;
mod export;
mod invariant;
mod resolve;
mod rows;

use self::invariant::Question;
use crate::certificate::Proof;
use crate::{Certificate, Cost, ModelError, Net, Policy, Problem, Target};

/// What a verified certificate proves.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// This policy is valid.
    Valid(Policy),
    /// This policy has an attack.
    Invalid(Policy),
    /// No run covers any of these targets.
    Uncoverable(Vec<Target>),
    /// A run covers this target.
    Coverable(Target),
    /// No policy is valid.
    #[non_exhaustive]
    Infeasible {
        /// The claim leaves out the policies with any of these events.
        forbid: Policy,
    },
    /// A policy is valid and no valid one is cheaper.
    #[non_exhaustive]
    Optimal {
        /// The policy.
        policy: Policy,
        /// The claim leaves out the policies that lack any of these events.
        require: Policy,
        /// The claim leaves out the policies with any of these events.
        forbid: Policy,
    },
    /// A policy is valid and fits a budget.
    #[non_exhaustive]
    WithinBudget {
        /// The policy.
        policy: Policy,
        /// The budget.
        budget: Cost,
    },
    /// No valid policy fits a budget.
    #[non_exhaustive]
    OverBudget {
        /// The budget.
        budget: Cost,
        /// The claim leaves out the policies that lack any of these events.
        require: Policy,
        /// The claim leaves out the policies with any of these events.
        forbid: Policy,
    },
}

/// Why a certificate does not prove its claim.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// It names something that the problem does not have.
    #[error("{0}")]
    Name(#[from] ModelError),
    /// It claims something other than what was asked, or its claim contradicts itself.
    #[error("the claim does not fit: {0}")]
    Claim(String),
    /// One of its runs is not possible, or does not do what it is said to.
    #[error("a run does not replay: {0}")]
    Run(String),
    /// Its invariant does not hold, or does not keep runs from the goal.
    #[error("the invariant fails: {0}")]
    Invariant(String),
    /// Its proof of the lower bound has a gap.
    #[error("the lower bound fails: {0}")]
    Bound(String),
}

impl From<crate::model::ReplayError> for Rejection {
    fn from(error: crate::model::ReplayError) -> Self {
        Rejection::Run(error.to_string())
    }
}

/// Checks a certificate from [`solve`](crate::solve) or [`check`](crate::check), and says what
/// it proves. One from [`cover`](crate::cover) is checked against the problem's net.
pub fn verify(problem: &Problem, certificate: &Certificate) -> Result<Claim, Rejection> {
    let valid = |policy: &Policy, invariant| {
        invariant::verify(&Question::policy(problem, policy), invariant)
    };
    match &certificate.proof {
        Proof::Coverable { .. } | Proof::Uncoverable { .. } => {
            verify_cover(problem.net(), None, certificate)
        }
        Proof::Valid { policy, invariant } => {
            let policy = problem.policy(policy)?;
            valid(&policy, invariant)?;
            Ok(Claim::Valid(policy))
        }
        Proof::Invalid { policy, attack } => {
            let policy = problem.policy(policy)?;
            resolve::attack(problem, &policy, attack)?;
            Ok(Claim::Invalid(policy))
        }
        Proof::Infeasible { forbid, attack } => {
            let forbid = problem.policy(forbid)?;
            let allowed = problem.events().map(|(key, _)| key).filter(|&key| !forbid.contains(key));
            resolve::attack(problem, &allowed.collect(), attack)?;
            Ok(Claim::Infeasible { forbid })
        }
        Proof::Optimal { scope, policy, cost, invariant, bound } => {
            let (require, forbid) = resolve::scope(problem, scope)?;
            let policy = resolve::allowed_policy(problem, policy, &require, &forbid)?;
            if problem.cost(&policy) != *cost {
                let actual = problem.cost(&policy);
                return Err(Rejection::Claim(format!("the policy costs {actual}, not {cost}")));
            }
            bound::verify(problem, &require, &forbid, cost.units(), bound)?;
            valid(&policy, invariant)?;
            Ok(Claim::Optimal { policy, require, forbid })
        }
        Proof::WithinBudget { scope, budget, policy, invariant } => {
            let (require, forbid) = resolve::scope(problem, scope)?;
            let policy = resolve::allowed_policy(problem, policy, &require, &forbid)?;
            if problem.cost(&policy) > *budget {
                return Err(Rejection::Claim(format!("the policy costs more than {budget}")));
            }
            valid(&policy, invariant)?;
            Ok(Claim::WithinBudget { policy, budget: *budget })
        }
        Proof::OverBudget { scope, budget, bound } => {
            let (require, forbid) = resolve::scope(problem, scope)?;
            bound::verify(problem, &require, &forbid, budget.units() + 1, bound)?;
            Ok(Claim::OverBudget { budget: *budget, require, forbid })
        }
    }
}

/// Checks a certificate from [`cover`](crate::cover), and says what it proves.
///
/// With `targets`, the certificate must answer that question. Without, it is checked for the
/// targets that it names.
pub fn verify_cover(
    net: &Net,
    targets: Option<&[Target]>,
    certificate: &Certificate,
) -> Result<Claim, Rejection> {
    for &(place, _) in targets.into_iter().flatten().flat_map(Target::tokens) {
        net.owns_place(place)?;
    }
    match &certificate.proof {
        Proof::Coverable { target, run } => {
            let target = resolve::target(net, target)?;
            if targets.is_some_and(|asked| !asked.contains(&target)) {
                return Err(Rejection::Claim("it covers a target that was not asked for".into()));
            }
            resolve::run(net, run)?.replay(net, &target)?;
            Ok(Claim::Coverable(target))
        }
        Proof::Uncoverable { targets: named, invariant } => {
            let named = named.iter().map(|target| resolve::target(net, target));
            let named = named.collect::<Result<Vec<_>, _>>()?;
            if targets.is_none() && named.is_empty() {
                return Err(Rejection::Claim("it names no target".into()));
            }
            let targets = targets.map_or(named, <[Target]>::to_vec);
            invariant::verify(&Question::cover(net, &targets), invariant)?;
            Ok(Claim::Uncoverable(targets))
        }
        _ => Err(Rejection::Claim("it is about a problem with secrets, not a bare net".into())),
    }
}
