//! The answers, straight from the definition: a Karp-Miller search for each policy in turn.
//!
//! It shares nothing with the engines. A function returns `None` when its tree outgrows a fixed
//! size, and the test then skips that case.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashSet};

use super::policies;
use crate::{
    Attack, Cost, Counting, EventId, Net, PlaceId, Policy, Problem, Run, Target, Transition,
};

const MOST_NODES: usize = 5_000;
/// More tokens than any number.
const MANY: u128 = u128::MAX;

/// Whether no run enters a secret with less clearance than it requires.
pub(crate) fn is_valid(problem: &Problem, policy: &Policy) -> Option<bool> {
    let highest = problem.secrets().map(|secret| secret.1).max().unwrap_or(0);
    let breached = |state: &State| {
        let mut entered = problem.secrets().filter(|secret| state.tokens[secret.0.index()] > 0);
        entered.any(|secret| state.clearance < secret.1.into())
    };
    Some(Game::of(problem, policy).search(highest.into(), breached)?.is_none())
}

/// Whether some run covers one of the targets.
pub(crate) fn coverable(net: &Net, targets: &[Target]) -> Option<bool> {
    let covered = |state: &State| targets.iter().any(|target| state.covers(target));
    Some(Game::bare(net).search(MANY, covered)?.is_some())
}

/// Whether some place can hold any number of tokens.
pub(crate) fn is_unbounded(net: &Net) -> Option<bool> {
    Some(Game::bare(net).search(MANY, |state| state.tokens.contains(&MANY))?.is_some())
}

/// The least clearance of a run that marks `place`, cut to `u64::MAX`; `Some(None)` if none does.
pub(crate) fn least_clearance(
    problem: &Problem,
    policy: &Policy,
    place: PlaceId,
) -> Option<Option<u64>> {
    let target = Target::from_iter([(place, 1)]);
    if !coverable(problem.net(), std::slice::from_ref(&target))? {
        return Some(None);
    }
    let least = Game::of(problem, policy).search(MANY, |state| state.covers(&target))?;
    Some(least.map(|least| least.try_into().unwrap_or(u64::MAX)))
}

/// The cost of an optimal policy; `Some(None)` if the problem is infeasible.
pub(crate) fn optimum(problem: &Problem) -> Option<Option<Cost>> {
    let optima = optima(problem, &Policy::new(), &Policy::new())?;
    Some(optima.first().map(|policy| problem.cost(policy)))
}

/// Every valid policy, in the order of [`policies`].
pub(crate) fn valid_policies(problem: &Problem) -> Option<Vec<Policy>> {
    let mut valid = Vec::new();
    for policy in policies(problem) {
        if is_valid(problem, &policy)? {
            valid.push(policy);
        }
    }
    Some(valid)
}

/// The cheapest valid policies with all of `require` and none of `forbid`, less those with a
/// superfluous event, sorted. It is empty if no such policy is valid.
pub(crate) fn optima(problem: &Problem, require: &Policy, forbid: &Policy) -> Option<Vec<Policy>> {
    let mut allowed = valid_policies(problem)?;
    allowed
        .retain(|policy| require.is_subset(policy) && !forbid.iter().any(|e| policy.contains(e)));
    let least = allowed.iter().map(|policy| problem.cost(policy)).min();
    allowed.retain(|policy| Some(problem.cost(policy)) == least);
    let minimal = |policy: &&Policy| !allowed.iter().any(|p| p != *policy && p.is_subset(policy));
    let mut optima: Vec<Policy> = allowed.iter().filter(minimal).cloned().collect();
    optima.sort();
    Some(optima)
}

/// Whether a short run is possible and ends at or above `target`.
pub(crate) fn covers(net: &Net, run: &Run, target: &Target) -> bool {
    Game::bare(net).play(run).is_some_and(|state| state.covers(target))
}

/// The clearance with which a short run ends, if it is possible and then `place` is marked.
pub(crate) fn clearance_at(
    problem: &Problem,
    policy: &Policy,
    run: &Run,
    place: PlaceId,
) -> Option<u64> {
    let end = Game::of(problem, policy).play(run).filter(|end| end.tokens[place.index()] > 0)?;
    Some(end.clearance.try_into().unwrap_or(u64::MAX))
}

/// Whether a short attack defeats `policy` in just the way that it says.
pub(crate) fn is_attack(problem: &Problem, policy: &Policy, attack: &Attack) -> bool {
    clearance_at(problem, policy, attack.run(), attack.secret()) == Some(attack.clearance())
        && attack.required() == problem.requirement(attack.secret())
        && attack.clearance() < attack.required()
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    tokens: Vec<u128>,
    clearance: u128,
    counted: BTreeSet<EventId>,
}

impl State {
    fn covers(&self, target: &Target) -> bool {
        target.tokens().iter().all(|&(place, least)| self.tokens[place.index()] >= least.into())
    }
}

/// The token game of a net, with clearance if there is a policy.
struct Game<'a> {
    net: &'a Net,
    protection: Option<(&'a Problem, &'a Policy)>,
    capacities: Vec<Option<u128>>,
}

impl<'a> Game<'a> {
    fn bare(net: &'a Net) -> Self {
        let capacities = net.places().map(|place| place.capacity().map(u128::from)).collect();
        Game { net, protection: None, capacities }
    }

    fn of(problem: &'a Problem, policy: &'a Policy) -> Self {
        Game { protection: Some((problem, policy)), ..Game::bare(problem.net()) }
    }

    fn start(&self) -> State {
        let tokens = self.net.places().map(|place| place.tokens().into()).collect();
        State { tokens, clearance: 0, counted: BTreeSet::new() }
    }

    fn fire(&self, before: &State, transition: Transition) -> Option<State> {
        if transition.consume().iter().any(|arc| before.tokens[arc.0.index()] < arc.1.into()) {
            return None;
        }
        let mut after = before.clone();
        let finite = |arc: &&(PlaceId, u64)| before.tokens[arc.0.index()] != MANY;
        for &(place, weight) in transition.consume().iter().filter(finite) {
            after.tokens[place.index()] -= u128::from(weight);
        }
        for &(place, weight) in transition.produce().iter().filter(finite) {
            after.tokens[place.index()] += u128::from(weight);
            if after.tokens[place.index()] > self.capacities[place.index()].unwrap_or(MANY) {
                return None;
            }
        }
        if let Some((problem, policy)) = self.protection
            && let Some(key) = problem.event_of(transition.key())
            && policy.contains(key)
            && (problem.event(key).counting == Counting::Parikh || after.counted.insert(key))
        {
            after.clearance += u128::from(problem.event(key).clearance);
        }
        Some(after)
    }

    fn play(&self, run: &Run) -> Option<State> {
        let mut state = self.start();
        for &(place, extra) in run.extra_tokens() {
            if !self.net.place(place).is_open() {
                return None;
            }
            state.tokens[place.index()] += u128::from(extra);
        }
        run.transitions().try_fold(state, |state, key| self.fire(&state, self.net.transition(key)))
    }

    /// The least clearance below `bound` with which a state meets `goal`, if there is one.
    fn search(&self, bound: u128, goal: impl Fn(&State) -> bool) -> Option<Option<u128>> {
        let mut root = self.start();
        for place in self.net.places().filter(|place| place.is_open()) {
            root.tokens[place.key().index()] = MANY;
        }
        let mut seen = HashSet::from([root.clone()]);
        let mut tree: Vec<(State, Option<usize>)> = vec![(root, None)];
        let mut waiting = BinaryHeap::from([Reverse((0, 0))]);
        while let Some(Reverse((clearance, node))) = waiting.pop() {
            if clearance >= bound {
                break;
            } else if goal(&tree[node].0) {
                return Some(Some(clearance));
            } else if tree.len() > MOST_NODES {
                return None;
            }
            for transition in self.net.transitions() {
                let Some(mut next) = self.fire(&tree[node].0, transition) else { continue };
                for ancestor in std::iter::successors(Some(node), |&node| tree[node].1) {
                    self.pump(&tree[ancestor].0, &mut next);
                }
                if seen.insert(next.clone()) {
                    waiting.push(Reverse((next.clearance, tree.len())));
                    tree.push((next, Some(node)));
                }
            }
        }
        Some(None)
    }

    /// The way from `old` to `new` can be repeated at will if it grants no clearance, loses no
    /// token and fills no place that has a capacity. What it adds to then grows without bound.
    fn pump(&self, old: &State, new: &mut State) {
        let mut places = old.tokens.iter().zip(&new.tokens).zip(&self.capacities);
        if old.clearance == new.clearance
            && places.all(|((old, new), capacity)| old == new || old < new && capacity.is_none())
        {
            for (old, new) in old.tokens.iter().zip(&mut new.tokens) {
                if old < new {
                    *new = MANY;
                }
            }
        }
    }
}
