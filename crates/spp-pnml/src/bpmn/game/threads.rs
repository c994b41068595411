//! How many threads one instance of a scope can have at once.
//!
//! The answer comes from exploring the scope's own places, as if no transition needed anything
//! else. That can only overestimate it, and so can the weights that stand in where the markings
//! are too many.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Arcs, Place, Role, Transition};

/// The exploration gives up on more threads than this, or after handling this many tokens.
const MAX_THREADS: u64 = 256;
const MAX_WORK: usize = 1_000_000;
/// Weights that pass this are taken to grow without end.
const MAX_WEIGHT: u64 = 1 << 20;

/// A transition, with only its arcs on the places of threads.
pub struct Move {
    /// Its index in the draft.
    pub transition: usize,
    pub role: Role,
    pub from: Arcs,
    pub to: Arcs,
}

impl Move {
    pub fn new(index: usize, transition: &Transition, is_thread: impl Fn(Place) -> bool) -> Move {
        let threads = |arcs: &Arcs| arcs.iter().copied().filter(|arc| is_thread(arc.0)).collect();
        let (from, to) = (threads(&transition.consume), threads(&transition.produce));
        Move { transition: index, role: transition.role, from, to }
    }

    pub fn is_start(&self) -> bool {
        matches!(self.role, Role::Start(_))
    }

    /// Whether a thread comes to its normal end.
    pub fn is_end(&self) -> bool {
        self.to.is_empty() && self.role != Role::Abort
    }

    /// The places that it fills at no cost, as a non-interrupting event does.
    fn spawned(&self) -> Vec<Place> {
        let mut gained = self.to.clone();
        for arc in &self.from {
            let Some(index) = gained.iter().position(|it| it == arc) else { return Vec::new() };
            gained.swap_remove(index);
        }
        gained.into_iter().map(|(place, _)| place).collect()
    }
}

pub struct Threads {
    uncounted: FxHashSet<Place>,
    pub are_all_counted: bool,
    /// The most counted threads that there can be.
    pub most: u64,
    /// Whether a counted thread can only end when it is the last.
    pub first_end_is_last: bool,
}

impl Threads {
    pub fn of(moves: &[Move]) -> Threads {
        let uncounted = unbounded_places(moves);
        let are_all_counted = uncounted.is_empty();
        let mut threads = Threads { uncounted, are_all_counted, most: 0, first_end_is_last: true };
        if threads.explore(moves).is_none() {
            let bound = threads.weigh(moves);
            (threads.most, threads.first_end_is_last) = (bound.unwrap_or(0), false);
            threads.are_all_counted &= bound.is_some();
        }
        threads
    }

    pub fn count(&self, arcs: &Arcs) -> u64 {
        self.counted(arcs).map(|&(_, tokens)| tokens).sum()
    }

    fn counted<'a>(&'a self, arcs: &'a Arcs) -> impl Iterator<Item = &'a (Place, u64)> {
        arcs.iter().filter(|(place, _)| !self.uncounted.contains(place))
    }

    /// The counted tokens one by one, unless they are too many.
    fn tokens(&self, arcs: &Arcs) -> Option<Vec<Place>> {
        let copies = |&(place, tokens): &(Place, u64)| (0..tokens).map(move |_| place);
        (self.count(arcs) <= MAX_THREADS).then(|| self.counted(arcs).flat_map(copies).collect())
    }

    /// Breadth-first search. Where one thread can go on by itself without ending, only that thread
    /// is moved: the others lose no move by it, and the number of threads does not fall. So that
    /// none is put off for ever, that must lead to a marking which is still to be expanded.
    fn explore(&mut self, moves: &[Move]) -> Option<()> {
        let mut search = Search::default();
        let mut rules = FxHashMap::<Place, Vec<Rule>>::default();
        for it in moves {
            let rule =
                Rule { from: self.tokens(&it.from)?, to: self.tokens(&it.to)?, ends: it.is_end() };
            if it.is_start() {
                search.visit(rule.to.clone());
            }
            for &place in rule.from.iter().filter(|_| rule.from != rule.to) {
                rules.entry(place).or_default().push(rule.clone());
            }
        }
        while let Some(marking) = search.queue.pop_front() {
            search.is_expanded.insert(marking.clone(), true);
            self.most = self.most.max(marking.len() as u64);
            let choices = || marking.iter().filter_map(|place| rules.get(place));
            let is_free =
                |rules: &&Vec<Rule>| rules.iter().all(|it| it.from.len() == 1 && !it.to.is_empty());
            if !choices().find(is_free).is_some_and(|free| search.fire_all(&marking, free)) {
                for rules in choices() {
                    search.fire_all(&marking, rules);
                }
            }
            if self.most > MAX_THREADS || search.work > MAX_WORK {
                return None;
            }
        }
        self.first_end_is_last = !search.has_early_end;
        Some(())
    }

    /// Gives each place a weight of at least 1, so that no move adds to the weight of all threads.
    /// What a start puts down then weighs at least as much as there can be threads.
    fn weigh(&self, moves: &[Move]) -> Option<u64> {
        let mut weights = FxHashMap::<Place, u64>::default();
        let weight = |weights: &FxHashMap<Place, u64>, arcs: &Arcs| -> u64 {
            let of_arc = |(place, tokens): &(Place, u64)| tokens * weights.get(place).unwrap_or(&1);
            self.counted(arcs).map(of_arc).fold(0, u64::saturating_add)
        };
        let mut givers = FxHashMap::<Place, Vec<usize>>::default();
        for (index, it) in moves.iter().enumerate() {
            it.to.iter().for_each(|&(place, _)| givers.entry(place).or_default().push(index));
        }
        let mut queue: VecDeque<_> = (0..moves.len()).rev().collect();
        let (mut is_queued, mut work) = (vec![true; moves.len()], MAX_WORK + 100 * moves.len());
        while let Some(index) = queue.pop_front() {
            let it = &moves[index];
            is_queued[index] = false;
            work = work.checked_sub(it.from.len() + it.to.len())?;
            let given = Some(weight(&weights, &it.to)).filter(|&given| given <= MAX_WEIGHT)?;
            if it.is_start() || weight(&weights, &it.from) >= given {
                continue;
            }
            let share = given.div_ceil(Some(self.count(&it.from)).filter(|&tokens| tokens > 0)?);
            for &(place, _) in self.counted(&it.from) {
                let own = weights.entry(place).or_insert(1);
                *own = share.max(*own);
                let givers = givers.get(&place).into_iter().flatten();
                queue.extend(givers.filter(|&&it| !std::mem::replace(&mut is_queued[it], true)));
            }
        }
        moves.iter().filter(|it| it.is_start()).map(|it| weight(&weights, &it.to)).max()
    }
}

/// The places that are filled at no cost, and those that only their tokens lead to.
fn unbounded_places(moves: &[Move]) -> FxHashSet<Place> {
    let mut takers = FxHashMap::<Place, Vec<&Move>>::default();
    for it in moves {
        it.from.iter().for_each(|&(place, _)| takers.entry(place).or_default().push(it));
    }
    let mut pending: Vec<_> =
        moves.iter().filter(|it| !it.is_start()).flat_map(Move::spawned).collect();
    let mut unbounded = FxHashSet::default();
    while let Some(place) = pending.pop() {
        if unbounded.insert(place) {
            let takers = takers.get(&place).into_iter().flatten();
            let fed = takers.filter(|it| it.from.iter().all(|arc| unbounded.contains(&arc.0)));
            pending.extend(fed.flat_map(|it| &it.to).map(|arc| arc.0));
        }
    }
    unbounded
}

/// A move on counted tokens.
#[derive(Clone)]
struct Rule {
    from: Vec<Place>,
    to: Vec<Place>,
    ends: bool,
}

/// A marking is the sorted list of its tokens.
#[derive(Default)]
struct Search {
    is_expanded: FxHashMap<Vec<Place>, bool>,
    queue: VecDeque<Vec<Place>>,
    has_early_end: bool,
    work: usize,
}

impl Search {
    /// Whether the marking is still to be expanded.
    fn visit(&mut self, mut marking: Vec<Place>) -> bool {
        marking.sort_unstable();
        let is_expanded = self.is_expanded.entry(marking).or_insert_with_key(|marking| {
            self.queue.push_back(marking.clone());
            false
        });
        !*is_expanded
    }

    /// Whether one of the rules leads to a marking that is still to be expanded.
    fn fire_all(&mut self, marking: &[Place], rules: &[Rule]) -> bool {
        let mut leads_on = false;
        for rule in rules {
            self.work += marking.len() + rule.to.len();
            let mut next = marking.to_vec();
            let mut take = |place| next.binary_search(place).map(|at| next.remove(at)).is_ok();
            if rule.from.iter().all(&mut take) {
                self.has_early_end |= rule.ends && !next.is_empty();
                next.extend(&rule.to);
                leads_on |= self.visit(next);
            }
        }
        leads_on
    }
}
