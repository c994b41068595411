//! Checks the claims about policies.

use super::bound;
use super::claim::{Claim, Rejection, misfit};
use super::models::Models;
use crate::certificate::bound::LowerBound;
use crate::certificate::{Highest, Proof, Protections, Scope};
use crate::{Certificate, Cost, Policy};

pub(super) fn verify(models: &Models, certificate: &Certificate) -> Result<Claim, Rejection> {
    let problems = models.problems;
    let within = |scope| Scoped::new(models, scope);
    Ok(match &certificate.proof {
        Proof::Invalid { policy, attack } => {
            let policy = problems.policy(policy)?.union(problems.installed());
            models.attacks(&policy, attack)?;
            Claim::Invalid(policy)
        }
        Proof::Infeasible { forbid, attack } => {
            let forbid = forbidden(models, forbid)?;
            models.attacks(&problems.policy_where(|key, _| !forbid.contains(key)), attack)?;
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
            Claim::OverBudget { budget: *budget, require: scoped.require, forbid: scoped.forbid }
        }
        Proof::WithinGap { scope, policy, cost, lower_bound, invariant, bound } => {
            let scoped = within(scope)?;
            let policy = scoped.valid(policy, invariant, is_exactly(*cost))?;
            scoped.none_below(lower_bound.units(), bound)?;
            let Scoped { require, forbid, .. } = scoped;
            Claim::WithinGap { policy, lower_bound: *lower_bound, require, forbid }
        }
        Proof::Optimal { scope, policy, cost, invariant, bound } => {
            let scoped = within(scope)?;
            let policy = scoped.valid(policy, invariant, is_exactly(*cost))?;
            scoped.none_below(cost.units(), bound)?;
            match &certificate.highest {
                None => Claim::Optimal { policy, require: scoped.require, forbid: scoped.forbid },
                Some(highest) => {
                    let forbid = scoped.none_under(problems.highest_cost(&policy), highest)?;
                    Claim::OptimalHighest { policy, require: scoped.require, forbid }
                }
            }
        }
        Proof::Audit { .. } | Proof::Frontier { .. } => {
            return Err(misfit("an audit or a frontier is no part of another proof"));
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

fn forbidden(models: &Models, names: &[String]) -> Result<Policy, Rejection> {
    Ok(models.scope(&Scope { require: Vec::new(), forbid: names.to_vec() })?.1)
}

/// The policies that have all of `require` and none of `forbid`.
struct Scoped<'m, 'a> {
    models: &'m Models<'a>,
    require: Policy,
    forbid: Policy,
}

impl<'m, 'a> Scoped<'m, 'a> {
    fn new(models: &'m Models<'a>, scope: &Scope) -> Result<Self, Rejection> {
        let (require, forbid) = models.scope(scope)?;
        Ok(Scoped { models, require, forbid })
    }

    /// The policy, if it is in scope, has a fitting cost and is valid.
    fn valid(
        &self,
        names: &[String],
        proofs: &Protections,
        check_cost: impl Fn(Cost) -> Result<(), Rejection>,
    ) -> Result<Policy, Rejection> {
        let problems = self.models.problems;
        let policy = self.models.policy(names)?.union(problems.installed());
        if !self.require.is_subset(&policy) || self.forbid.iter().any(|key| policy.contains(key)) {
            return Err(misfit("the policy ignores a required or forbidden event"));
        }
        check_cost(problems.cost(&policy))?;
        self.models.valid(&policy, proofs)?;
        Ok(policy)
    }

    /// No valid policy in scope costs less than so many [units](Cost::units).
    fn none_below(&self, units: u128, proof: &LowerBound) -> Result<(), Rejection> {
        bound::verify(self.models, &self.require, &self.forbid, units, proof)
    }

    /// The scope is that of `highest` under this ceiling, and no lower ceiling leaves a valid
    /// policy. It returns the events that `highest` forbids.
    fn none_under(&self, ceiling: Cost, highest: &Highest) -> Result<Policy, Rejection> {
        let (problems, forbid) = (self.models.problems, forbidden(self.models, &highest.forbid)?);
        if self.forbid != problems.policy_where(|key, it| it.cost > ceiling || forbid.contains(key))
        {
            return Err(misfit(format!("its scope is not that of checks up to {ceiling}")));
        }
        if problems.highest_cost(&self.require) < ceiling {
            let cheaper =
                problems.policy_where(|key, it| it.cost < ceiling && !forbid.contains(key));
            let demand = highest.attack.as_ref().map(|it| self.models.demand(it)).transpose()?;
            if demand.is_none_or(|demand| demand.is_met_by(&cheaper)) {
                return Err(misfit("it does not rule out the policies with cheaper checks"));
            }
        }
        Ok(forbid)
    }
}
