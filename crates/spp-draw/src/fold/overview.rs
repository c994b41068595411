//! Shows only some routes of a large graph: their checks and secrets, and folds for the steps
//! between them.

use std::collections::{BTreeSet, HashMap};

use super::grouping::{Group, Grouping, Lines, Reason};
use super::routes::Route;
use crate::graph::Graph;

/// Folds are opened only while the picture has fewer groups than this.
const CALM: usize = 30;
/// A route is given up after so many before it have found no room.
const PATIENCE: usize = 4;

/// As many routes as fit into `room` groups, and at least one. What room is left goes to
/// opening the smallest folds.
pub fn overview(graph: &Graph, routes: &[Route], room: usize) -> Grouping {
    let (mut shown, mut stops, mut refused) = (Vec::new(), BTreeSet::new(), 0);
    for route in routes {
        let more_stops = stops.iter().chain(&route.stops).copied().collect();
        shown.push(route);
        if shown.len() == 1 || fold(&shown, &more_stops).groups.len() <= room {
            stops = more_stops;
        } else {
            shown.pop();
            refused += 1;
        }
        if refused == PATIENCE {
            break;
        }
    }
    loop {
        let grouping = fold(&shown, &stops);
        let mut uses = HashMap::<usize, usize>::new();
        grouping
            .groups
            .iter()
            .flat_map(|group| &group.members)
            .for_each(|&node| *uses.entry(node).or_default() += 1);
        // Opening a fold that shares a node would join ways that no run joins.
        let can_open = |group: &&Group| {
            group.members.len() > 1 && group.members.iter().all(|node| uses[node] == 1)
        };
        match grouping.groups.iter().filter(can_open).min_by_key(|group| group.members.len()) {
            Some(fold) if grouping.groups.len() + fold.members.len() <= room.min(CALM) => {
                stops.extend(&fold.members);
            }
            _ => return grouping.with_rest(graph),
        }
    }
}

/// One or more stretches of routes, each from one stop to the next.
#[derive(Default)]
struct Bundle {
    members: Vec<usize>,
    known: BTreeSet<usize>,
    /// The stops before and after its stretches. `None` is the start of a route.
    before: BTreeSet<Option<usize>>,
    after: BTreeSet<Option<usize>>,
}

impl Bundle {
    /// A stretch may join if it meets the others, and all then leave one stop or all enter one.
    /// Otherwise the picture would show a way past a check that no route takes.
    fn accepts(&self, stretch: &[usize], before: Option<usize>, after: Option<usize>) -> bool {
        let is_only = |stops: &BTreeSet<_>, stop| stops.iter().all(|&other| other == stop);
        (is_only(&self.before, before) || is_only(&self.after, after))
            && stretch.iter().any(|node| self.known.contains(node))
    }
}

/// Each stop is a group, and so is each bundle. A node can be in several bundles.
fn fold(routes: &[&Route], stops: &BTreeSet<usize>) -> Grouping {
    let (mut bundles, mut lines) = (Vec::<Bundle>::new(), BTreeSet::new());
    for route in routes {
        let stretches: Vec<_> =
            route.nodes.chunk_by(|a, b| !stops.contains(a) && !stops.contains(b)).collect();
        let mut previous = None;
        for (index, &stretch) in stretches.iter().enumerate() {
            let stop_at = |index: Option<usize>| Some(stretches.get(index?)?[0]);
            let (before, after) = match stops.contains(&stretch[0]) {
                true => (None, None),
                false => (stop_at(index.checked_sub(1)), stop_at(Some(index + 1))),
            };
            let found = bundles.iter().position(|bundle| bundle.accepts(stretch, before, after));
            let at = found.unwrap_or(bundles.len());
            bundles.extend(found.is_none().then(Bundle::default));
            let bundle = &mut bundles[at];
            bundle.members.extend(stretch.iter().filter(|&&node| bundle.known.insert(node)));
            bundle.before.insert(before);
            bundle.after.insert(after);
            lines.extend(previous.replace(at).filter(|&from| from != at).map(|from| (from, at)));
        }
    }
    let groups = bundles.into_iter().map(|bundle| {
        let reason = if bundle.before.contains(&None) { Reason::Start } else { Reason::Steps };
        Group { members: bundle.members, reason }
    });
    Grouping { groups: groups.collect(), lines: Lines::Only(lines.into_iter().collect()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folded(routes: &[&[usize]], stops: &[usize]) -> (Vec<Vec<usize>>, Vec<(usize, usize)>) {
        let routes: Vec<_> =
            routes.iter().map(|&nodes| Route { nodes: nodes.into(), stops: vec![] }).collect();
        let grouping = fold(&routes.iter().collect::<Vec<_>>(), &stops.iter().copied().collect());
        let Lines::Only(lines) = grouping.lines else {
            panic!("the lines are those of the routes")
        };
        (grouping.groups.into_iter().map(|group| group.members).collect(), lines)
    }

    #[test]
    fn routes_that_share_steps_share_their_fold() {
        let (groups, lines) =
            folded(&[&[0, 1, 2, 10, 3, 4, 20], &[0, 1, 5, 11, 6, 4, 20]], &[10, 11, 20]);
        assert_eq!(groups, [&[0, 1, 2, 5][..], &[10], &[3, 4, 6], &[20], &[11]]);
        assert_eq!(lines, [(0, 1), (0, 4), (1, 2), (2, 3), (4, 2)]);
    }

    #[test]
    fn a_place_that_is_used_twice_makes_no_way_past_a_check() {
        let (groups, lines) = folded(&[&[0, 1, 10, 0, 2, 20]], &[10, 20]);
        assert_eq!(groups, [&[0, 1][..], &[10], &[0, 2], &[20]]);
        assert_eq!(lines, [(0, 1), (1, 2), (2, 3)]);
    }
}
