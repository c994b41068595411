//! The probe finds most attacks without a search: it makes a relaxed plan, fires as much of it as
//! the real net allows, and plans again from there.

use super::planner::Planner;
use super::simulation::Simulation;
use crate::check::sliced::{Charges, PlaceIx, SlicedNet, Tokens, Trace, covers};

/// A probe makes at most so many plans.
const PLANS: usize = 8;

pub struct Probe<'a> {
    net: &'a SlicedNet,
    charges: &'a Charges,
    /// Explored from the initial marking, once for all targets.
    from_start: Planner,
    later: Option<Planner>,
    pub work: u64,
}

impl<'a> Probe<'a> {
    pub fn new(net: &'a SlicedNet, charges: &'a Charges) -> Self {
        let mut from_start = Planner::new(net);
        from_start.explore(net, &net.initial, None, |transition| Some(charges.weights[transition]));
        Probe { net, charges, from_start, later: None, work: 2 * net.size() }
    }

    /// The target that looks easiest, and the relaxed plan for it.
    pub fn first_plan<'t>(
        &mut self,
        targets: &'t [Vec<(PlaceIx, u64)>],
    ) -> Option<(&'t Tokens, Trace)> {
        let target = self.from_start.easiest(targets, &self.net.initial)?;
        Some((target, self.from_start.plan(self.net, target, &self.net.initial)))
    }

    /// Makes an attack of the first plan for `target`, with further plans if `may_replan`. `None`
    /// proves nothing.
    pub fn attack(
        &mut self,
        (target, mut plan): (&Tokens, Trace),
        requirement: u64,
        may_replan: impl Fn() -> bool,
    ) -> Option<Trace> {
        let (net, charges) = (self.net, self.charges);
        let mut simulation = Simulation::new(net, requirement);
        self.work += net.places().len() as u64 / 4 + 20 * plan.len() as u64;
        for round in 0..PLANS {
            let fired = simulation.trace.len();
            if simulation.slack.total_due(charges, &plan) >= simulation.slack.left
                || !simulation.follow(net, charges, target, &mut plan)
            {
                return None;
            }
            if covers(&simulation.marking, target) {
                return Some(simulation.trace);
            }
            if simulation.trace.len() == fired || round == 0 && !may_replan() {
                return None;
            }
            self.work += 2 * net.size();
            let planner = self.later.get_or_insert_with(|| Planner::new(net));
            planner.explore(net, &simulation.marking, Some(target), |transition| {
                simulation.slack.weigh(charges.of[transition], charges.weights[transition])
            });
            plan = planner.plan(net, target, &simulation.marking);
        }
        None
    }
}
