//! The token game on the sliced net, steered by a plan.

use crate::check::sliced::{Charges, Marking, Slack, SlicedNet, Tokens, Trace, covers};

/// A plan is gone through at most so often before a new one is made.
const PASSES: usize = 64;

#[derive(Clone)]
pub struct Simulation {
    pub marking: Marking,
    pub slack: Slack,
    pub trace: Trace,
}

impl Simulation {
    pub fn new(net: &SlicedNet, requirement: u64) -> Simulation {
        Simulation {
            marking: net.initial.clone(),
            slack: Slack::new(requirement),
            trace: Trace::new(),
        }
    }

    /// The longest start of a run that stays below the requirement.
    pub fn affordable_start(
        net: &SlicedNet,
        charges: &Charges,
        requirement: u64,
        run: &Trace,
    ) -> Simulation {
        let mut start = Simulation::new(net, requirement);
        for &(transition, times) in run {
            if start.slack.affords(charges.of[transition]) < times {
                break;
            }
            // With its detours left out, a run may pile up more tokens than it did.
            if !net.fire(&mut start.marking, transition, times) {
                return Simulation::new(net, requirement);
            }
            start.slack.pay(charges.of[transition], times);
            start.trace.push((transition, times));
        }
        start
    }

    /// Fires as much of `plan` as is enabled and affordable, until `target` is covered. Returns
    /// `false` if a count passed 64 bits, which spoils the simulation.
    #[must_use]
    pub fn follow(
        &mut self,
        net: &SlicedNet,
        charges: &Charges,
        target: &Tokens,
        plan: &mut Trace,
    ) -> bool {
        for _ in 0..PASSES {
            let fired = self.trace.len();
            for (transition, left) in plan.iter_mut() {
                let possible = net.most_firings(&self.marking, *transition);
                let times = possible.min(*left).min(self.slack.affords(charges.of[*transition]));
                if times > 0 {
                    if !net.fire(&mut self.marking, *transition, times) {
                        return false;
                    }
                    self.slack.pay(charges.of[*transition], times);
                    self.trace.push((*transition, times));
                    *left -= times;
                    if covers(&self.marking, target) {
                        return true;
                    }
                }
            }
            plan.retain(|step| step.1 > 0);
            if self.trace.len() == fired {
                break;
            }
        }
        true
    }
}
