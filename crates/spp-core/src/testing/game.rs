//! The token game and a Karp-Miller search of it, straight from the definitions. They share nothing
//! with the engines or the reductions.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashSet};

use crate::{
    Counting, Net, OmittedKind, PlaceId, Policy, Problem, Run, SecretKind, Transition, TransitionId,
};

const MOST_NODES: usize = 5_000;
/// More than any number.
pub(super) const MANY: u128 = u128::MAX;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State<'a> {
    pub tokens: Vec<u128>,
    pub clearance: u128,
    /// The groups (`true`) and indicator events that have counted.
    counted: BTreeSet<(bool, &'a str)>,
}

impl State<'_> {
    /// Whether a run that ends in this state, with the firing `last`, reaches the secret.
    pub fn reaches(&self, last: Option<TransitionId>, secret: &SecretKind) -> bool {
        let holds = |&(place, least): &(PlaceId, u64)| self.tokens[place.index()] >= least.into();
        if let SecretKind::Action(transitions) = secret {
            last.is_some_and(|last| transitions.contains(&last))
        } else if let SecretKind::Marking(target) = secret {
            target.tokens().iter().all(holds)
        } else {
            matches!(secret, &SecretKind::Place(place) if holds(&(place, 1)))
        }
    }
}

pub(super) struct Game<'a> {
    net: &'a Net,
    protection: Option<(&'a Problem, &'a Policy)>,
    capacities: Vec<Option<u128>>,
    /// Transitions that never fire.
    pub banned: Vec<TransitionId>,
    /// Whether the net's omitted arcs hold. Then runs can be played, but not searched.
    pub exact: bool,
}

impl<'a> Game<'a> {
    /// The game without clearance.
    pub fn bare(net: &'a Net) -> Self {
        let capacities = net.places().map(|place| place.capacity().map(u128::from)).collect();
        Game { net, protection: None, capacities, banned: Vec::new(), exact: false }
    }

    pub fn of(problem: &'a Problem, policy: &'a Policy) -> Self {
        Game { protection: Some((problem, policy)), ..Game::bare(problem.net()) }
    }

    fn start(&self) -> State<'a> {
        let tokens = self.net.places().map(|place| place.tokens().into()).collect();
        State { tokens, clearance: 0, counted: BTreeSet::new() }
    }

    fn fire(&self, before: &State<'a>, transition: Transition) -> Option<State<'a>> {
        let omitted = transition.omitted_arcs().iter().filter(|_| self.exact);
        let tokens = |place: PlaceId| before.tokens[place.index()];
        if self.banned.contains(&transition.key())
            || transition.consume().iter().any(|arc| tokens(arc.0) < arc.1.into())
            || omitted.clone().any(|arc| {
                matches!(arc.kind, OmittedKind::Inhibitor { weight } if tokens(arc.place) >= weight.into())
            })
        {
            return None;
        }
        let mut after = before.clone();
        let finite = |arc: &&(PlaceId, u64)| tokens(arc.0) != MANY;
        for &(place, weight) in transition.consume().iter().filter(finite) {
            after.tokens[place.index()] -= u128::from(weight);
        }
        for arc in omitted.filter(|arc| arc.kind == OmittedKind::Reset) {
            after.tokens[arc.place.index()] = 0;
        }
        for &(place, weight) in transition.produce().iter().filter(finite) {
            after.tokens[place.index()] += u128::from(weight);
            if after.tokens[place.index()] > self.capacities[place.index()].unwrap_or(MANY) {
                return None;
            }
        }
        self.count(&mut after, transition.key());
        Some(after)
    }

    fn count(&self, state: &mut State<'a>, fired: TransitionId) {
        let Some((problem, policy)) = self.protection else { return };
        if problem.is_reset(fired) {
            (state.clearance, state.counted) = (0, BTreeSet::new());
        } else if let Some(key) = problem.event_of(fired).filter(|&key| policy.contains(key))
            && match problem.group_of(fired) {
                Some(group) => state.counted.insert((true, group)),
                None if problem.event(key).counting == Counting::Parikh => true,
                None => state.counted.insert((false, problem.label(fired))),
            }
        {
            state.clearance += u128::from(problem.event(key).clearance);
        }
    }

    /// The clearance with which a short run reaches the secret, if it is possible and does.
    pub fn play(&self, run: &Run, secret: &SecretKind) -> Option<u128> {
        let mut state = self.start();
        for &(place, extra) in run.extra_tokens() {
            if !self.net.place(place).is_open() {
                return None;
            }
            state.tokens[place.index()] += u128::from(extra);
        }
        for key in run.transitions() {
            state = self.fire(&state, self.net.transition(key))?;
        }
        state.reaches(run.transitions().last(), secret).then_some(state.clearance)
    }

    /// The least clearance below `bound` of a run whose last state and firing meet `goal`, if there
    /// is one. The outer `None` means that the tree grew too large.
    pub fn search(
        &self,
        bound: u128,
        goal: impl Fn(&State, Option<TransitionId>) -> bool,
    ) -> Option<Option<u128>> {
        let can_fall = self.protection.is_some_and(|(problem, _)| !problem.resets().is_empty());
        let mut root = self.start();
        for place in self.net.places().filter(|place| place.is_open()) {
            root.tokens[place.key().index()] = MANY;
        }
        let mut least = if goal(&root, None) { 0 } else { bound };
        let mut seen = HashSet::from([root.clone()]);
        let mut tree: Vec<(State, Option<usize>)> = vec![(root, None)];
        let mut waiting = BinaryHeap::from([Reverse((0, 0))]);
        while let Some(Reverse((clearance, node))) = waiting.pop() {
            if least == 0 || clearance >= least && !can_fall {
                break;
            } else if tree.len() > MOST_NODES {
                return None;
            }
            for transition in self.net.transitions() {
                let Some(mut next) = self.fire(&tree[node].0, transition) else { continue };
                next.clearance = next.clearance.min(bound);
                for ancestor in std::iter::successors(Some(node), |&node| tree[node].1) {
                    self.pump(&tree[ancestor].0, &mut next);
                }
                if goal(&next, Some(transition.key())) {
                    least = least.min(next.clearance);
                }
                if seen.insert(next.clone()) {
                    waiting.push(Reverse((next.clearance, tree.len())));
                    tree.push((next, Some(node)));
                }
            }
        }
        Some((least < bound).then_some(least))
    }

    /// The way from `old` to `new` can be repeated at will if it leaves the clearance as it was,
    /// loses no token and fills no place that has a capacity. What it adds to then grows without
    /// bound.
    fn pump(&self, old: &State, new: &mut State) {
        let mut places = old.tokens.iter().zip(&new.tokens).zip(&self.capacities);
        if (old.clearance, &old.counted) == (new.clearance, &new.counted)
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
