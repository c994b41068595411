//! Makes several events count once together: a group, or an indicator event whose transitions are
//! protected one by one. Their transitions form a *pool*.
//!
//! A run has a choice. It can fire a pool's transitions as they are, and pass the checks of those
//! that are protected. Or it can *pay* for the pool, by passing one installed check of the same
//! clearance, and fire unprotectable copies. The lesser of the two is 0 if the run meets no
//! protected transition, and the pool's clearance otherwise.
//!
//! There are two ways to build that. With *flags*, a place says whether a pool is paid for. With
//! *cases*, a run first chooses all the groups that it pays for, and then plays in a copy of the net
//! that is made for this choice. Flags take less room. But each case has the shape of the given
//! net, so an automaton stays one, and the bounds prove of a process what they do without groups.

use std::collections::{BTreeMap, BTreeSet};

use super::plan::{Plan, Planned};
use crate::draft::plus;
use crate::model::Once;
use crate::{Counting, EventId, ModelError, PlaceId, Problem, TransitionId};

/// Groups get flags if their cases would be more than this. Certificates depend on these numbers.
pub(super) const MOST_CASES: usize = 256;
/// Likewise if they would have more transitions than this together, unless they are few.
const MOST_TRANSITIONS: usize = 1 << 20;
const FEW_CASES: usize = 16;

/// Transitions that grant one clearance together.
pub(super) struct Pool<'a> {
    once: Once<'a>,
    clearance: u64,
    transitions: Vec<TransitionId>,
}

/// A choice of pools to pay for.
pub(super) struct Case {
    /// Positions among the pools, ascending.
    paid: Vec<usize>,
    clearance: u64,
}

/// The pools, but for those that are simply an indicator event.
pub(super) fn pools(problem: &Problem) -> Vec<Pool<'_>> {
    if !problem.is_per_transition() && !problem.has_groups() {
        return Vec::new();
    }
    let mut members = BTreeMap::<Once, Vec<TransitionId>>::new();
    for key in problem.net().transitions().map(|view| view.key()) {
        if let Some(once) = problem.counts_as(key) {
            members.entry(once).or_default().push(key);
        }
    }
    let grouped = grouped_events(problem);
    let pool = |(once, transitions): (_, Vec<_>)| {
        let mut events = transitions.iter().filter_map(|&key| problem.event_of(key));
        let first = events.next()?;
        let is_needed = grouped.contains(&first) || events.any(|event| event != first);
        is_needed.then_some(Pool { once, clearance: problem.event(first).clearance, transitions })
    };
    members.into_iter().filter_map(pool).collect()
}

fn grouped_events(problem: &Problem) -> BTreeSet<EventId> {
    let keys = problem.net().transitions().map(|view| view.key());
    let grouped = keys.filter(|&key| problem.group_of(key).is_some());
    grouped.filter_map(|key| problem.event_of(key)).collect()
}

/// Gives flags to the pools that need them, and returns the cases for the others. No run pays for
/// groups that grant `ceiling` or more together.
pub(super) fn separate(
    plan: &mut Plan,
    pools: &[Pool],
    ceiling: u64,
    most_cases: usize,
) -> Result<Vec<Case>, ModelError> {
    // An event in two groups must grant its clearance for each.
    for key in grouped_events(plan.given) {
        plan.events[key.index()].counting = Counting::Parikh;
    }
    plan.events.iter_mut().for_each(|event| event.group = None);
    let room = (MOST_TRANSITIONS / plan.transitions.len().max(1)).max(FEW_CASES);
    let cases = cases(pools, ceiling, room.min(most_cases));
    let is_flagged = |pool: &&Pool| cases.is_none() || matches!(pool.once, Once::Indicator(_));
    add_flags(plan, pools.iter().filter(is_flagged))?;
    Ok(cases.unwrap_or_default())
}

/// Each set of groups that grants something, and less than `ceiling`; `None` if they are too many.
fn cases(pools: &[Pool], ceiling: u64, most: usize) -> Option<Vec<Case>> {
    let mut cases = vec![Case { paid: Vec::new(), clearance: 0 }];
    for (at, pool) in pools.iter().enumerate() {
        if matches!(pool.once, Once::Group(_)) && pool.clearance > 0 {
            let with_pool = |case: &Case| {
                let clearance = case.clearance.checked_add(pool.clearance)?;
                (clearance < ceiling)
                    .then(|| Case { paid: [&case.paid[..], &[at]].concat(), clearance })
            };
            cases.extend(cases.iter().filter_map(with_pool).collect::<Vec<_>>());
            (cases.len() <= most).then_some(())?;
        }
    }
    Some(cases.split_off(1))
}

fn add_flags<'p>(
    plan: &mut Plan,
    pools: impl Iterator<Item = &'p Pool<'p>>,
) -> Result<(), ModelError> {
    let mut counted_in = BTreeMap::new();
    for pool in pools {
        let (Once::Indicator(name) | Once::Group(name)) = pool.once;
        let uncounted = plan.draft.place(&format!("{name}.uncounted"), 1)?;
        let counted = plan.draft.place(&format!("{name}.counted"), 0)?;
        let count = plan.helper(&format!("{name}.count"), &[(uncounted, 1)], &[(counted, 1)]);
        plan.add_installed(count, pool.clearance);
        plan.is_automaton = false;
        counted_in.extend(pool.transitions.iter().map(|&key| (key, [(counted, 1)])));
    }
    for (key, counted) in &counted_in {
        let copy = plan.copy(key.index(), "again");
        let (consume, produce) = (plus(&copy.consume, counted), plus(&copy.produce, counted));
        plan.transitions.push(Planned { event: None, consume, produce, ..copy });
    }
    Ok(())
}

/// Copies the whole plan for each case, but for the `goals` and the open places. The plan as it is
/// serves the runs that pay for nothing.
pub(super) fn add_cases(
    plan: &mut Plan,
    pools: &[Pool],
    cases: &[Case],
    goals: &[PlaceId],
) -> Result<(), ModelError> {
    let (net, originals) = (plan.draft.so_far(), plan.transitions.len());
    let mut is_shared: Vec<bool> = net.places().map(|place| place.is_open()).collect();
    goals.iter().for_each(|goal| is_shared[goal.index()] = true);
    let own = || net.places().filter(|place| !is_shared[place.key().index()]);
    let mut initial: Vec<_> =
        own().map(|it| (it.key(), it.tokens())).filter(|it| it.1 > 0).collect();
    initial.iter().for_each(|&(place, _)| plan.draft.empty(place));
    let mut copies: Vec<PlaceId> = net.places().map(|place| place.key()).collect();
    let mut copied: Vec<(PlaceId, &str)> = own().map(|place| (place.key(), place.id())).collect();

    // A transition that needs nothing of its case must not fire in the others.
    let is_loose = |it: &Planned| it.consume.iter().all(|arc| is_shared[arc.0.index()]);
    if plan.transitions.iter().any(is_loose) {
        let chosen = (plan.draft.place("case.chosen", 0)?, 1);
        for loose in plan.transitions.iter_mut().filter(|it| is_loose(it)) {
            loose.consume.push(chosen);
            loose.produce.push(chosen);
        }
        initial.push(chosen);
        copies.push(chosen.0);
        copied.push((chosen.0, "case.chosen"));
    }

    let mut pool_of = vec![None; plan.source.transitions().len()];
    for (at, pool) in pools.iter().enumerate() {
        pool.transitions.iter().for_each(|key| pool_of[key.index()] = Some(at));
    }
    let undecided = [(plan.draft.place("case.undecided", 1)?, 1)];
    let begin = plan.helper("begin.case0", &undecided, &initial);
    plan.transitions.push(begin);
    for (number, case) in (1..).zip(cases) {
        let suffix = format!("case{number}");
        for &(place, id) in &copied {
            copies[place.index()] = plan.draft.place(&format!("{id}.{suffix}"), 0)?;
        }
        let moved = |arcs: &[(PlaceId, u64)]| -> Vec<_> {
            arcs.iter().map(|&(place, weight)| (copies[place.index()], weight)).collect()
        };
        for index in 0..originals {
            let copy = plan.copy(index, &suffix);
            let pool = copy.provenance.original.and_then(|key| pool_of[key.index()]);
            let event = copy.event.filter(|_| pool.is_none_or(|at| !case.paid.contains(&at)));
            let (consume, produce) = (moved(&copy.consume), moved(&copy.produce));
            plan.transitions.push(Planned { event, consume, produce, ..copy });
        }
        let begin = plan.helper(&format!("begin.{suffix}"), &undecided, &moved(&initial));
        plan.add_installed(begin, case.clearance);
    }
    Ok(())
}
