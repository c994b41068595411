//! Greedy best-first search, for attacks that lie deep.
//!
//! It expands the state whose relaxed plan looks best, and also jumps along that plan, after Vidal,
//! "A lookahead strategy for heuristic search planning" (2004). The plan only orders states. So it
//! may say "safe" when none is left: it drops a state only if a bound shows the targets too dear.

use super::open_list::{OpenList, StateId};
use super::states::{NewState, StateSpace};
use crate::certificate::invariant::Part;
use crate::check::attacks::{Planner, Simulation};
use crate::check::bounds::{Distances, NEVER};
use crate::check::effort::Techniques;
use crate::check::engines::interface::{Engine, Finding, Purpose, Task};
use crate::check::sliced::{Marking, Slack, Tokens, Trace};

/// How bad a state looks: by how much its plan overspends, how many of the target's tokens are
/// missing, and how long the plan is. A state waits in the queue with its parent's estimate.
type Estimate = (u32, u64, u64);

pub struct BestFirst<'a> {
    task: &'a Task<'a>,
    space: StateSpace<'a>,
    planner: Planner,
    distances: Distances,
    /// All states, those reached by following a plan, and the novel ones.
    open_list: OpenList<Estimate, 3>,
}

impl<'a> BestFirst<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        BestFirst {
            task,
            space: StateSpace::new(task),
            planner: Planner::new(task.net),
            distances: Distances::new(task.net),
            open_list: OpenList::new(),
        }
    }

    fn expand(&mut self, state: StateId) {
        let Task { net, charges, targets, .. } = *self.task;
        let (marking, slack) = (&self.space.marking, self.space.states[state].slack.clone());
        self.space.work += 2 * net.size();
        self.planner.explore_within(self.task.charged(), marking, &slack, targets);
        let Some(target) = self.planner.easiest(targets, marking) else { return };
        let plan = self.planner.plan(net, target, marking);
        let excess = slack.total_due(charges, &plan).saturating_sub(slack.left - 1);
        let estimate = estimate(excess, target, marking, &plan);
        if excess > 0 && self.is_too_dear(state, &slack) {
            return;
        }
        // A proof has no use for jumps, since every enabled transition is tried anyway.
        if self.task.purpose != Purpose::Proof {
            self.jump(state, slack, (target, &plan), estimate);
        }
        for transition in self.space.moves(state) {
            if let Some(NewState { state, novel }) = self.space.fire(state, transition) {
                let is_planned = plan.iter().any(|step| step.0 == transition);
                self.open_list.push(state, estimate, &[is_planned, novel]);
            }
        }
    }

    /// Whether the distances from the current state show that no attack passes through it.
    fn is_too_dear(&mut self, state: StateId, slack: &Slack) -> bool {
        let Task { net, charges, targets, usable, techniques, purpose, .. } = *self.task;
        if !techniques.contains(Techniques::DISTANCES) {
            return false;
        }
        self.space.work += net.size();
        let marking = &self.space.marking;
        self.distances.compute(net, marking, |transition| {
            if usable[transition] { charges.of[transition].each_time() } else { NEVER }
        });
        targets.iter().all(|target| self.distances.to(target, marking) >= slack.left)
            // A proof states that bound as landmarks, which the verifier need not search for.
            && (purpose != Purpose::Proof || self.space.is_refuted_by_landmarks(state))
    }

    /// Offers the state that firing as much as possible of the plan leads to.
    fn jump(
        &mut self,
        from: StateId,
        slack: Slack,
        (target, plan): (&Tokens, &Trace),
        estimate: Estimate,
    ) {
        let marking = self.space.marking.clone();
        let mut simulation = Simulation { marking, slack, trace: Trace::new() };
        let fits = simulation.follow(self.task.net, self.task.charges, target, &mut plan.clone());
        let Simulation { marking, slack, trace } = simulation;
        if fits
            && !trace.is_empty()
            && let Some(new) = self.space.jump(from, &trace, &marking, slack)
        {
            let hope = (estimate.0, estimate.1, estimate.2.saturating_sub(trace.len() as u64));
            self.open_list.push(new.state, hope, &[true, false]);
        }
    }
}

fn estimate(excess: u64, target: &Tokens, marking: &Marking, plan: &Trace) -> Estimate {
    let missing = target.iter().map(|&(place, count)| count.saturating_sub(marking[place]));
    let missing = missing.fold(0, u64::saturating_add);
    let length = plan.iter().fold(0, |sum: u64, step| sum.saturating_add(step.1));
    let excess = u32::try_from(excess).unwrap_or(u32::MAX);
    (excess, if missing > target.len() as u64 { missing } else { 0 }, length)
}

impl Engine for BestFirst<'_> {
    fn advance(&mut self, work: u64) -> Finding {
        let until = self.space.work + work;
        while self.space.reached.goes_on(self.space.work, until) {
            let Some(state) = self.open_list.next() else { return self.space.exhausted() };
            if self.space.open(state) {
                self.expand(state);
            }
        }
        self.space.reached.or(Finding::Open)
    }

    fn bytes(&self) -> usize {
        self.space.bytes() + self.open_list.bytes()
    }

    fn proof(&self) -> Option<Part> {
        self.space.proof()
    }
}
