//! The policies that a search may choose from, as a 0-1 problem.

use num_integer::Integer;

use crate::model::Demand;
use crate::zero_one::Constraint;
use crate::{Cost, EventId, Policy, ProblemSet};

/// Validity is monotone, so a search protects every free event and chooses among the others.
pub(super) struct Variables {
    /// The events that are required or free, and not forbidden.
    pub base: Policy,
    pub base_cost: Cost,
    /// The event and the cost, in [`Cost::units`], of each variable.
    pub events: Vec<EventId>,
    pub costs: Vec<u128>,
    roles: Vec<Role>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Always,
    Never,
    Variable(usize),
}

impl Variables {
    pub fn new(problems: &ProblemSet, require: &Policy, forbid: &Policy) -> Self {
        let (mut base, mut events, mut costs) = (Policy::new(), Vec::new(), Vec::new());
        let roles = problems.events().map(|(key, event)| {
            if forbid.contains(key) {
                Role::Never
            } else if require.contains(key) || event.cost == Cost::ZERO {
                base.insert(key);
                Role::Always
            } else {
                events.push(key);
                costs.push(event.cost.units());
                Role::Variable(events.len() - 1)
            }
        });
        let roles = roles.collect();
        Variables { base_cost: problems.cost(&base), base, events, costs, roles }
    }

    pub fn role(&self, event: EventId) -> Role {
        self.roles[event.index()]
    }

    pub fn forbidden(&self) -> Policy {
        (0..self.roles.len()).map(EventId::new).filter(|&it| self.role(it) == Role::Never).collect()
    }

    /// The policy of every allowed event.
    pub fn full(&self) -> Policy {
        self.base.iter().chain(self.events.iter().copied()).collect()
    }

    pub fn policy(&self, chosen: &[bool]) -> Policy {
        let chosen = self.events.iter().zip(chosen).filter(|entry| *entry.1);
        self.base.iter().chain(chosen.map(|entry| *entry.0)).collect()
    }

    /// The variables of the policy's events, or `None` if it has a forbidden one.
    pub fn choice(&self, policy: &Policy) -> Option<Vec<bool>> {
        let mut chosen = vec![false; self.events.len()];
        for event in policy.iter() {
            match self.role(event) {
                Role::Always => {}
                Role::Never => return None,
                Role::Variable(variable) => chosen[variable] = true,
            }
        }
        Some(chosen)
    }

    /// What the chosen variables cost, in units.
    pub fn units(&self, chosen: &[bool]) -> u128 {
        self.costs.iter().zip(chosen).filter(|entry| *entry.1).map(|entry| entry.0).sum()
    }

    /// The cost of a policy whose variables cost `units`.
    pub fn cost(&self, units: u128) -> Cost {
        Cost::from_units(self.base_cost.units().saturating_add(units))
    }

    /// What a budget leaves for the variables.
    pub fn spare(&self, budget: Cost) -> Option<u128> {
        budget.units().checked_sub(self.base_cost.units())
    }

    /// A policy that costs more than `budget` costs at least this.
    pub fn next_above(&self, budget: Cost) -> Cost {
        let step = self.costs.iter().fold(0, |common, cost| cost.gcd(&common)).max(1);
        self.cost(self.spare(budget).map_or(0, |spare| (spare / step + 1) * step))
    }

    /// How far each event is protected at a fractional point, but for those that are not at all.
    pub fn shares(&self, point: &[f64]) -> Vec<(EventId, f64)> {
        let shares = self.events.iter().copied().zip(point.iter().copied()).filter(|it| it.1 > 0.0);
        let mut shares: Vec<_> = shares.chain(self.base.iter().map(|event| (event, 1.0))).collect();
        shares.sort_by_key(|share| share.0);
        shares
    }

    /// What a demand asks of the variables.
    pub fn constraint(&self, demand: &Demand, tag: usize) -> Constraint {
        let (mut terms, mut least) = (Vec::with_capacity(demand.gains.len()), demand.least);
        for &(event, gain) in &demand.gains {
            match self.role(event) {
                Role::Always => least = least.saturating_sub(gain),
                Role::Never => {}
                Role::Variable(variable) => terms.push((variable, gain)),
            }
        }
        Constraint { terms, least, tag }
    }
}
