//! Checks the claims about policies.
//!
//! An attack that is the answer is replayed on the given problem. Invariants and lower bounds speak
//! of its plain form.

use super::claim::{Claim, Rejection, misfit};
use super::invariant::{self, Question};
use super::{bound, resolve};
use crate::certificate::bound::LowerBound;
use crate::certificate::invariant::Invariant;
use crate::certificate::{Highest, Proof, Scope};
use crate::plain::Lowering;
use crate::watch::Watch;
use crate::{Certificate, Cost, Policy, Problem};

pub(super) fn verify(
    problem: &Problem,
    certificate: &Certificate,
    watch: &Watch,
) -> Result<Claim, Rejection> {
    let within = |scope| Scoped::new(problem, scope, watch);
    Ok(match &certificate.proof {
        Proof::Invalid { policy, attack } => {
            let policy = problem.policy(policy)?.union(problem.installed());
            resolve::attack(problem, &policy, attack)?;
            Claim::Invalid(policy)
        }
        Proof::Infeasible { forbid, attack } => {
            let forbid = resolve::forbidden(problem, forbid)?;
            resolve::attack(
                problem,
                &problem.policy_where(|key, _| !forbid.contains(key)),
                attack,
            )?;
            Claim::Infeasible { forbid }
        }
        Proof::Valid { policy, invariant } => {
            Claim::Valid(within(&Scope::default())?.valid(policy, invariant, |_| Ok(()))?)
        }
        Proof::WithinBudget { scope, budget, policy, invariant } => {
            let fits = |cost| {
                let fits = cost <= *budget;
                fits.then_some(())
                    .ok_or_else(|| misfit(format!("the policy costs more than {budget}")))
            };
            let policy = within(scope)?.valid(policy, invariant, fits)?;
            Claim::WithinBudget { policy, budget: *budget }
        }
        Proof::OverBudget { scope, budget, bound } => {
            let scoped = within(scope)?;
            scoped.none_below(budget.units() + 1, bound)?;
            let (require, forbid) = scoped.lifted();
            Claim::OverBudget { budget: *budget, require, forbid }
        }
        Proof::WithinGap { scope, policy, cost, lower_bound, invariant, bound } => {
            let scoped = within(scope)?;
            let policy = scoped.valid(policy, invariant, is_exactly(*cost))?;
            scoped.none_below(lower_bound.units(), bound)?;
            let (require, forbid) = scoped.lifted();
            Claim::WithinGap { policy, lower_bound: *lower_bound, require, forbid }
        }
        Proof::Optimal { scope, policy, cost, invariant, bound } => {
            let scoped = within(scope)?;
            let policy = scoped.valid(policy, invariant, is_exactly(*cost))?;
            scoped.none_below(cost.units(), bound)?;
            let (require, forbid) = scoped.lifted();
            match &certificate.highest {
                None => Claim::Optimal { policy, require, forbid },
                Some(highest) => {
                    let forbid = scoped.none_under(problem.highest_cost(&policy), highest)?;
                    Claim::OptimalHighest { policy, require, forbid }
                }
            }
        }
        Proof::Coverable { .. } | Proof::Uncoverable { .. } => {
            return Err(misfit("it is about a bare net"));
        }
    })
}

fn is_exactly(stated: Cost) -> impl Fn(Cost) -> Result<(), Rejection> {
    move |cost| {
        let wrong = || misfit(format!("the policy costs {cost}, not {stated}"));
        (cost == stated).then_some(()).ok_or_else(wrong)
    }
}

/// The plain problem's policies that have all of `require` and none of `forbid`.
struct Scoped<'a> {
    lowering: Lowering<'a>,
    require: Policy,
    forbid: Policy,
    watch: &'a Watch<'a>,
}

impl<'a> Scoped<'a> {
    fn new(problem: &'a Problem, scope: &Scope, watch: &'a Watch<'a>) -> Result<Self, Rejection> {
        let lowering = Lowering::new(problem)?;
        let (require, forbid) = resolve::scope(&lowering.plain, scope)?;
        Ok(Scoped { lowering, require, forbid, watch })
    }

    /// What the given problem's policies must and must not have.
    fn lifted(&self) -> (Policy, Policy) {
        (self.lowering.lift_policy(&self.require), self.forbid.clone())
    }

    /// The given problem's policy, if it is in scope, has a fitting cost and is valid.
    fn valid(
        &self,
        names: &[String],
        invariant: &Invariant,
        check_cost: impl Fn(Cost) -> Result<(), Rejection>,
    ) -> Result<Policy, Rejection> {
        let plain = &self.lowering.plain;
        let policy = self.lowering.lower_policy(&plain.policy(names)?);
        if !self.require.is_subset(&policy) || self.forbid.iter().any(|key| policy.contains(key)) {
            return Err(misfit("the policy ignores a required or forbidden event"));
        }
        check_cost(plain.cost(&policy))?;
        invariant::verify(&Question::policy(plain, &policy, self.watch), invariant)?;
        Ok(self.lowering.lift_policy(&policy))
    }

    /// No valid policy in scope costs less than so many [units](Cost::units).
    fn none_below(&self, units: u128, proof: &LowerBound) -> Result<(), Rejection> {
        bound::verify(&self.lowering.plain, &self.require, &self.forbid, units, proof, self.watch)
    }

    /// The scope is that of `highest` under this ceiling, and no lower ceiling leaves a valid
    /// policy. It returns the events that `highest` forbids.
    fn none_under(&self, ceiling: Cost, highest: &Highest) -> Result<Policy, Rejection> {
        let plain = &self.lowering.plain;
        let forbid = resolve::forbidden(plain, &highest.forbid)?;
        if self.forbid != plain.policy_where(|key, it| it.cost > ceiling || forbid.contains(key)) {
            return Err(misfit(format!("its scope is not that of checks up to {ceiling}")));
        }
        if plain.highest_cost(&self.require) < ceiling {
            let lacks = || misfit("it does not rule out the policies with cheaper checks");
            let cheaper = plain.policy_where(|key, it| it.cost < ceiling && !forbid.contains(key));
            resolve::attack(plain, &cheaper, highest.attack.as_ref().ok_or_else(lacks)?)?;
        }
        Ok(forbid)
    }
}
