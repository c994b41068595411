//! Stubborn sets: at each marking, only transitions that some shortest attack can start with are
//! fired.
//!
//! The set holds the producers of a place that each target lacks, so every attack fires one of its
//! transitions; take the first such firing. That transition is enabled now, because with a disabled
//! transition the set holds the producers of a place that it lacks. And it can be moved to the
//! front, because with an enabled transition the set holds every consumer of the places that it
//! drains. Order does not affect clearance, so charged transitions commute like any others. The
//! method is Valmari's, "Stubborn sets for reduced state space generation" (1990).

use std::collections::VecDeque;

use index_vec::IndexVec;

use crate::check::effort::Techniques;
use crate::check::engines::interface::Task;
use crate::check::lists::Lists;
use crate::check::rationing::Backoff;
use crate::check::sliced::{Marking, PlaceIx, Slack, Tokens, TransitionIx, covers};

/// After so many sets in a row that left nothing out, ever more states go without one.
const PATIENCE: u32 = 200;
const LONGEST_PAUSE: u32 = 30;

pub struct StubbornSets {
    /// The marks below equal this for what the current set has.
    round: u64,
    has_transition: IndexVec<TransitionIx, u64>,
    has_producers: IndexVec<PlaceIx, u64>,
    has_consumers: IndexVec<PlaceIx, u64>,
    pending: VecDeque<TransitionIx>,
    /// Each usable transition is listed once: under the place it needs that has the fewest
    /// consumers, or as a source.
    watchers: Lists<PlaceIx, TransitionIx>,
    sources: Vec<TransitionIx>,
    /// Firing all that is enabled is always right, so sets that keep leaving nothing out are
    /// skipped.
    backoff: Backoff,
}

impl StubbornSets {
    pub fn new(task: &Task) -> StubbornSets {
        let net = task.net;
        let usable = net.transitions().filter(|&transition| task.usable[transition]);
        let watched = |transition: TransitionIx| {
            let places = net.pre[transition].iter().map(|need| need.0);
            Some((places.min_by_key(|&place| net.consumers[place].len())?, transition))
        };
        StubbornSets {
            round: 0,
            backoff: Backoff::new(PATIENCE, LONGEST_PAUSE),
            has_transition: net.per_transition(0),
            has_producers: net.per_place(0),
            has_consumers: net.per_place(0),
            pending: VecDeque::new(),
            watchers: Lists::group(net.places().len(), usable.clone().filter_map(watched)),
            sources: usable.filter(|&transition| net.pre[transition].is_empty()).collect(),
        }
    }

    /// The enabled, affordable transitions of a stubborn set, in a marking with its marked places.
    pub fn enabled(
        &mut self,
        task: &Task,
        (marking, marked): (&Marking, &[PlaceIx]),
        slack: &Slack,
        work: &mut u64,
    ) -> Vec<TransitionIx> {
        let net = task.net;
        // A transition that is too dear now stays too dear, so no attack from here fires it.
        let possible = |transition: TransitionIx| {
            task.usable[transition] && slack.due(task.charges.of[transition]) < slack.left
        };
        let watching = marked.iter().flat_map(|&place| &self.watchers[place]);
        let mut enabled: Vec<TransitionIx> = watching.chain(&self.sources).copied().collect();
        *work += 20 + 3 * enabled.len() as u64;
        enabled.retain(|&transition| covers(marking, &net.pre[transition]) && possible(transition));
        if enabled.len() < 2
            || !task.techniques.contains(Techniques::STUBBORN)
            || !self.backoff.is_due()
        {
            return enabled;
        }
        self.round += 1;
        self.pending.clear();
        for target in task.targets {
            *work += 4;
            self.add_producers_for(task, target, marking);
        }
        // Once every enabled transition is in the set, the rest of it makes no difference.
        let mut left_out = enabled.len();
        while left_out > 0
            && let Some(transition) = self.pending.pop_front()
        {
            *work += 8;
            if possible(transition) && !self.add_producers_for(task, &net.pre[transition], marking)
            {
                left_out -= 1;
                for &(place, _) in &net.losses[transition] {
                    if std::mem::replace(&mut self.has_consumers[place], self.round) != self.round {
                        net.consumers[place].iter().for_each(|consumer| self.add(consumer.0));
                    }
                }
            }
        }
        self.backoff.note(left_out > 0);
        enabled.retain(|&transition| self.has_transition[transition] == self.round);
        enabled
    }

    /// Adds the producers of one place that `tokens` lacks. Returns `false` if it lacks none.
    #[inline]
    fn add_producers_for(&mut self, task: &Task, tokens: &Tokens, marking: &Marking) -> bool {
        let mut best: Option<(usize, PlaceIx)> = None;
        for &(place, count) in tokens {
            if marking[place] >= count {
                continue;
            }
            if self.has_producers[place] == self.round {
                return true;
            }
            let candidate = (task.net.producers[place].len(), place);
            best = Some(best.map_or(candidate, |best| best.min(candidate)));
        }
        let Some((_, place)) = best else { return false };
        self.has_producers[place] = self.round;
        task.net.producers[place].iter().for_each(|&transition| self.add(transition));
        true
    }

    #[inline]
    fn add(&mut self, transition: TransitionIx) {
        if std::mem::replace(&mut self.has_transition[transition], self.round) != self.round {
            self.pending.push_back(transition);
        }
    }
}

/// For each place, the *eager* transition that drains it: a stubborn set by itself in every marking.
///
/// It is free, and the only consumer of the places that it drains, none of which is in a target. An
/// attack that fires it can fire it first, and one that does not is not hindered by it. So it fires
/// at once, and the states between are never stored.
pub fn eager_transitions(task: &Task) -> IndexVec<PlaceIx, Option<TransitionIx>> {
    let net = task.net;
    let mut drains = net.per_place(None);
    if !task.techniques.contains(Techniques::EAGER) {
        return drains;
    }
    let mut consumers = net.per_place(0u32);
    task.targets.iter().flatten().for_each(|entry| consumers[entry.0] = 2);
    let usable = || net.transitions().filter(|&transition| task.usable[transition]);
    usable().flat_map(|transition| &net.pre[transition]).for_each(|need| consumers[need.0] += 1);
    for transition in usable().filter(|&transition| task.charges.of[transition].amount == 0) {
        if net.losses[transition].iter().all(|loss| consumers[loss.0] == 1) {
            net.losses[transition].iter().for_each(|loss| drains[loss.0] = Some(transition));
        }
    }
    drains
}
