//! A run under way: following relaxed plans, which finds most attacks without any search.

use super::charge::{Charges, Purse};
use super::engine::Path;
use super::relaxed::Planner;
use super::system::{Marking, Rule, Slot, System, Tokens, covers};

/// A plan is gone through at most so often before a new one is made.
const PASSES: usize = 64;

/// A probe makes at most so many plans.
const PLANS: usize = 8;

pub struct Walk {
    pub marking: Marking,
    pub purse: Purse,
    pub path: Path,
}

impl Walk {
    pub fn new(system: &System, requirement: u64) -> Walk {
        Walk { marking: system.initial.clone(), purse: Purse::new(requirement), path: Path::new() }
    }

    /// Fires as much of `plan` as is enabled and affordable, until `goal` is covered. Returns
    /// `false` if a count passed 64 bits, which spoils the walk.
    #[must_use]
    pub fn follow(
        &mut self,
        system: &System,
        charges: &Charges,
        goal: &Tokens,
        plan: &mut Path,
    ) -> bool {
        for _ in 0..PASSES {
            let fired = self.path.len();
            for (rule, left) in plan.iter_mut() {
                let possible = system.most_firings(&self.marking, *rule);
                let times = possible.min(*left).min(self.purse.affords(charges.of[*rule]));
                if times > 0 {
                    if !system.fire(&mut self.marking, *rule, times) {
                        return false;
                    }
                    self.purse.pay(charges.of[*rule], times);
                    self.path.push((*rule, times));
                    *left -= times;
                    if covers(&self.marking, goal) {
                        return true;
                    }
                }
            }
            plan.retain(|step| step.1 > 0);
            if self.path.len() == fired {
                break;
            }
        }
        true
    }
}

/// Looks for attacks by planning, following the plan as far as it goes, and planning again.
pub struct Probe<'a, W> {
    system: &'a System,
    charges: &'a Charges,
    weight: W,
    /// Explored from the initial marking, once for all goals.
    from_start: Planner,
    later: Option<Planner>,
}

impl<'a, W: Fn(Rule) -> Option<u32>> Probe<'a, W> {
    pub fn new(system: &'a System, charges: &'a Charges, weight: W) -> Self {
        let mut from_start = Planner::new(system);
        from_start.explore(system, &system.initial, &weight);
        Probe { system, charges, weight, from_start, later: None }
    }

    /// A path that covers a goal below the requirement. `None` proves nothing.
    pub fn attack(&mut self, goals: &[Vec<(Slot, u64)>], requirement: u64) -> Option<Path> {
        let (system, charges) = (self.system, self.charges);
        let goal = self.from_start.easiest(goals, &system.initial)?;
        let mut plan = self.from_start.plan(system, goal, &system.initial);
        let mut walk = Walk::new(system, requirement);
        for _ in 0..PLANS {
            let fired = walk.path.len();
            if walk.purse.price_of(charges, &plan) >= walk.purse.slack
                || !walk.follow(system, charges, goal, &mut plan)
            {
                return None;
            }
            if covers(&walk.marking, goal) {
                return Some(walk.path);
            }
            if walk.path.len() == fired {
                return None;
            }
            let planner = self.later.get_or_insert_with(|| Planner::new(system));
            planner.explore(system, &walk.marking, |rule| {
                walk.purse.weigh(charges.of[rule], (self.weight)(rule)?)
            });
            plan = planner.plan(system, goal, &walk.marking);
        }
        None
    }
}
