//! Policies without a superfluous event: making one, and listing all that are optimal.

use std::collections::BTreeSet;

use super::knowledge::{Cursor, Knowledge};
use super::search::{Aim, Search};
use super::strategy::find_policy;
use crate::{EventId, Optima, Policy, Query, Stop};

/// Drops from a valid policy the events that it can do without, unless they are required. The
/// policy is valid even if a limit comes first.
pub(super) fn without_superfluous(
    search: &Search,
    policy: &mut Policy,
    require: &Policy,
) -> Result<(), Stop> {
    let Knowledge { problems, .. } = search.knowledge;
    let cost = |event| problems.event(event).cost;
    // No valid policy costs less than the lower bound, so an optimal one can spare only free events.
    let room = problems.cost(policy).units().saturating_sub(search.lower_bound().units());
    let mut doubtful: Vec<EventId> =
        policy.without(require).iter().filter(|&event| cost(event).units() <= room).collect();
    doubtful.sort_by_key(|&event| cost(event));
    let (mut groups, mut needed, mut cursor) =
        (vec![&doubtful[..]], Policy::new(), Cursor::default());
    while let Some(group) = groups.pop().filter(|group| !group.is_empty()) {
        needed = needed.union(&search.knowledge.needed(policy, &mut cursor));
        let smaller = policy.without(&group.iter().copied().collect());
        if !group.iter().any(|&event| needed.contains(event)) && search.check(&smaller)? {
            (*policy, cursor) = (smaller, Cursor::default());
        } else if group.len() > 1 {
            groups.extend(<[_; 2]>::from(group.split_at(group.len() / 2)));
        }
    }
    Ok(())
}

/// Every other optimal policy lacks an event of `first`. Splitting on the first event that it lacks
/// gives smaller searches that share no policy, and each is treated in the same way.
pub(super) fn list_optima(
    knowledge: &Knowledge,
    query: &Query,
    first: &Policy,
    cap: usize,
) -> Result<Optima, Stop> {
    let cost = knowledge.problems.cost(first);
    let mut found = BTreeSet::from([first.clone()]);
    let mut parts = vec![(query.require.clone(), query.forbid.clone(), first.clone())];
    let mut account = knowledge.watch.account();
    while let Some((mut require, forbid, policy)) = parts.pop() {
        let Some(event) = policy.iter().find(|&event| !require.contains(event)) else { continue };
        let without: Policy = forbid.iter().chain([event]).collect();
        let search = Search::new(knowledge, &require, &without, Aim::Budget(cost));
        let mut part = None;
        if let Some(mut other) = find_policy(&search, query.strategy)? {
            search.raise_lower_bound_to(cost);
            without_superfluous(&search, &mut other, &query.require)?;
            part = Some((require.clone(), without, other));
        }
        require.insert(event);
        parts.push((require, forbid, policy));
        if let Some(part) = part {
            if found.len() == cap && !found.contains(&part.2) {
                return Ok(Optima { policies: found.into_iter().collect(), complete: false });
            }
            found.insert(part.2.clone());
            parts.push(part);
            account.hold(found.len() * (64 + 4 * first.len()))?;
        }
    }
    Ok(Optima { policies: found.into_iter().collect(), complete: true })
}
