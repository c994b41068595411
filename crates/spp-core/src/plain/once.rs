//! Makes several events count once together: a group, or an indicator event whose transitions are
//! protected one by one.
//!
//! A run has a choice. It can fire the transitions as they are, and pass the checks of those that
//! are protected. Or it can pass one installed check of the same clearance, and from then on fire
//! unprotectable copies. The lesser of the two is 0 if the run meets no protected transition, and
//! the common clearance otherwise.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::plan::{Plan, Planned};
use crate::draft::plus;
use crate::model::Once;
use crate::{Cost, Counting, Event, EventId, ModelError, Problem, TransitionId};

/// The transitions that count once together, wherever they are not simply an indicator event's.
pub(super) fn pools(problem: &Problem) -> BTreeMap<Once<'_>, Vec<TransitionId>> {
    let mut pools = BTreeMap::<Once, Vec<TransitionId>>::new();
    if !problem.is_per_transition() && !problem.has_groups() {
        return pools;
    }
    for key in problem.net().transitions().map(|view| view.key()) {
        if let Some(once) = problem.counts_as(key) {
            pools.entry(once).or_default().push(key);
        }
    }
    let grouped = grouped_events(problem);
    pools.retain(|_, keys| {
        let mut events = keys.iter().filter_map(|&key| problem.event_of(key));
        events.next().is_some_and(|first| grouped.contains(&first) || events.any(|it| it != first))
    });
    pools
}

fn grouped_events(problem: &Problem) -> FxHashSet<EventId> {
    let keys = problem.net().transitions().map(|view| view.key());
    keys.filter(|&key| problem.group_of(key).is_some())
        .filter_map(|key| problem.event_of(key))
        .collect()
}

pub(super) fn separate(plan: &mut Plan) -> Result<(), ModelError> {
    // An event in two groups must grant its clearance for each.
    for key in grouped_events(plan.given) {
        plan.events[key.index()].counting = Counting::Parikh;
    }
    plan.events.iter_mut().for_each(|event| event.group = None);
    let mut counted_in = BTreeMap::new();
    for (Once::Indicator(name) | Once::Group(name), keys) in pools(plan.given) {
        let Some(first) = plan.given.event_of(keys[0]) else { continue };
        let uncounted = plan.draft.place(&format!("{name}.uncounted"), 1)?;
        let counted = plan.draft.place(&format!("{name}.counted"), 0)?;
        let count = plan.helper(&format!("{name}.count"), &[(uncounted, 1)], &[(counted, 1)]);
        let clearance = plan.given.event(first).clearance;
        let event = Some(EventId::new(plan.events.len()));
        plan.events.push(Event::new(&count.id).with_cost(Cost::ZERO).with_clearance(clearance));
        plan.transitions.push(Planned { event, ..count });
        plan.is_automaton = false;
        counted_in.extend(keys.into_iter().map(|key| (key, [(counted, 1)])));
    }
    for (key, counted) in &counted_in {
        let copy = plan.copy(key.index(), "again");
        let (consume, produce) = (plus(&copy.consume, counted), plus(&copy.produce, counted));
        plan.transitions.push(Planned { event: None, consume, produce, ..copy });
    }
    Ok(())
}
