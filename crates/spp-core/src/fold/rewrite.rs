//! The rules that shrink a net until each secret is one step from the start.
//!
//! A *step* is a transition whose label is a term. The net gets a place `START` with its only token,
//! a step from there to the initial marking, and for each secret a place that no step takes from.
//! Each rule keeps the runs to those places, but for their order and for firings that they can do
//! without. `docs/structure.md` lists the rules.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::iter::repeat_n;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Term;
use crate::{Net, PlaceId, Problem, SecretKind};

const START: u32 = 0;
/// The position of [`Term::Empty`].
const EMPTY: usize = 0;
/// No arc is heavier, and no place starts with more tokens.
const MOST_TOKENS: u64 = 8;
/// The arcs that folding may look at: so many for each transition, and so many more.
const WORK: (usize, usize) = (150, 50_000);
/// What making a step counts as, beside its arcs.
const STEP_WORK: usize = 8;
/// The steps that may be left when no block is: one for so many transitions, and so many more.
const REMAINDER: (usize, usize) = (3, 16);

/// Places, sorted, each as often as it has tokens.
type Bag = SmallVec<[u32; 4]>;

#[derive(Clone)]
struct Step {
    takes: Bag,
    gives: Bag,
    term: usize,
}

/// The steps on one side of a place. Removed ones are listed until the list is next read.
#[derive(Clone, Default)]
struct Side {
    steps: SmallVec<[u32; 4]>,
    count: usize,
}

const GIVERS: usize = 0;
const TAKERS: usize = 1;

struct Folding {
    terms: Vec<Term>,
    steps: Vec<Option<Step>>,
    by_arcs: FxHashMap<(Bag, Bag), u32>,
    sides: Vec<[Side; 2]>,
    /// The places before this one are `START` and the secrets'. They stay.
    first_inner: u32,
    changed: VecDeque<u32>,
    is_changed: Vec<bool>,
    work_left: usize,
}

/// The terms, and for each secret that of its runs, if it has any.
pub(super) fn fold(problem: &Problem) -> Option<(Vec<Term>, Vec<Option<usize>>)> {
    let (net, secrets) = (problem.net(), problem.all_secrets().len());
    if !is_mostly_narrow(net) {
        return None;
    }
    let size = net.transitions().len();
    let mut folding = Folding::of(problem, WORK.0 * size + WORK.1)?;
    folding.fold_blocks()?;
    if folding.by_arcs.len() > size / REMAINDER.0 + REMAINDER.1 + 3 * secrets {
        return None;
    }
    folding.bypass_all(1)?;
    if folding.by_arcs.keys().any(|(takes, gives)| takes.len() != 1 || gives.len() != 1) {
        folding = folding.into_automaton()?;
    }
    folding.bypass_all(usize::MAX)?;
    let mut reaching = vec![None; secrets];
    for step in folding.steps.iter().flatten() {
        folding.is_final(&step.takes, &step.gives).then_some(())?;
        reaching[step.gives[0] as usize - 1] = Some(step.term);
    }
    Some((folding.terms, reaching))
}

/// A quick test that spares most other nets the attempt: at least half of the places have one
/// place before them or one after them. In a large net, where the attempt is dear, one place in
/// twenty must have both.
fn is_mostly_narrow(net: &Net) -> bool {
    const UNSEEN: u32 = u32::MAX;
    const SEVERAL: u32 = u32::MAX - 1;
    let mut neighbours = vec![[UNSEEN; 2]; net.places().len()];
    for view in net.transitions() {
        let arcs = [view.produce(), view.consume()];
        for side in [GIVERS, TAKERS] {
            let other = arcs[1 - side].first().map_or(START, |arc| arc.0.index() as u32 + 1);
            for (place, _) in arcs[side] {
                let only = &mut neighbours[place.index()][side];
                *only = if (*only == UNSEEN) | (*only == other) { other } else { SEVERAL };
            }
        }
    }
    let with_sides = |least| {
        let narrow_sides = |sides: &[u32; 2]| sides.iter().filter(|&&it| it != SEVERAL).count();
        neighbours.iter().filter(|sides| narrow_sides(sides) >= least).count()
    };
    let places = neighbours.len();
    2 * with_sides(1) >= places && (places < 5000 || 20 * with_sides(2) >= places)
}

fn tokens(bag: &Bag, place: u32) -> usize {
    bag.partition_point(|&it| it <= place) - bag.partition_point(|&it| it < place)
}

fn includes(bag: &Bag, part: &Bag) -> bool {
    let mut rest = bag.iter();
    part.iter().all(|place| rest.any(|it| it == place))
}

fn without(bag: &Bag, place: u32) -> Bag {
    bag.iter().copied().filter(|&it| it != place).collect()
}

fn joined(mut bag: Bag, more: &Bag) -> Bag {
    bag.extend_from_slice(more);
    bag.sort_unstable();
    bag
}

impl Folding {
    fn new(terms: Vec<Term>, first_inner: u32, inner: usize, work_left: usize) -> Self {
        let places = first_inner as usize + inner;
        Folding {
            terms,
            steps: Vec::new(),
            by_arcs: FxHashMap::with_capacity_and_hasher(inner, Default::default()),
            sides: vec![Default::default(); places],
            first_inner,
            changed: (first_inner..places as u32).collect(),
            is_changed: vec![true; places],
            work_left,
        }
    }

    fn of(problem: &Problem, work: usize) -> Option<Self> {
        let (net, secrets) = (problem.net(), problem.all_secrets());
        u32::try_from(work + net.places().len() + secrets.len()).ok()?;
        let first_inner = 1 + secrets.len() as u32;
        let bag = |arcs: &[(PlaceId, u64)]| {
            let mut bag = Bag::new();
            for &(place, weight) in arcs {
                (weight <= MOST_TOKENS).then_some(())?;
                bag.extend(repeat_n(first_inner + place.index() as u32, weight as usize));
            }
            Some(bag)
        };
        let fire = net.transitions().map(|view| Term::Fire(view.key()));
        let terms = [Term::Empty].into_iter().chain(fire).collect();
        let mut folding = Folding::new(terms, first_inner, net.places().len(), work);
        let marked = net.places().filter(|place| place.tokens() > 0);
        let marked: Vec<_> = marked.map(|place| (place.key(), place.tokens())).collect();
        folding.add(smallvec![START], bag(&marked)?, EMPTY);
        for view in net.transitions() {
            folding.add(bag(view.consume())?, bag(view.produce())?, 1 + view.key().index());
        }
        for ((_, secret), goal) in secrets.zip(1..) {
            let SecretKind::Action(keys) = &secret.kind else {
                let mut tokens = secret.kind.tokens().tokens().to_vec();
                tokens.sort_unstable();
                folding.add(bag(&tokens)?, smallvec![goal], EMPTY);
                continue;
            };
            for &key in keys {
                folding.add(bag(net.transition(key).consume())?, smallvec![goal], 1 + key.index());
            }
        }
        Some(folding)
    }

    fn is_goal(&self, place: u32) -> bool {
        (1..self.first_inner).contains(&place)
    }

    fn is_final(&self, takes: &Bag, gives: &Bag) -> bool {
        takes[..] == [START] && matches!(gives[..], [place] if self.is_goal(place))
    }

    fn spend(&mut self, work: usize) {
        self.work_left = self.work_left.saturating_sub(work);
    }

    fn term(&mut self, term: Term) -> usize {
        self.terms.push(term);
        self.terms.len() - 1
    }

    /// A step that gains nothing is left out, and two with the same arcs become a choice.
    fn add(&mut self, takes: Bag, gives: Bag, term: usize) {
        self.spend(STEP_WORK + takes.len() + gives.len());
        if includes(&takes, &gives) {
            return;
        }
        let number = self.steps.len() as u32;
        let twin = *self.by_arcs.entry((takes.clone(), gives.clone())).or_insert(number);
        if let Some(Some(twin)) = self.steps.get_mut(twin as usize) {
            self.terms.push(Term::Either(twin.term, term));
            twin.term = self.terms.len() - 1;
            return;
        }
        let step = Step { takes, gives, term };
        self.touch(&step, |side| {
            side.steps.push(number);
            side.count += 1;
        });
        self.steps.push(Some(step));
    }

    fn touch(&mut self, step: &Step, edit: impl Fn(&mut Side)) {
        for (side, bag) in [(GIVERS, &step.gives), (TAKERS, &step.takes)] {
            for place in bag.chunk_by(|a, b| a == b).map(|same| same[0]) {
                edit(&mut self.sides[place as usize][side]);
                if !std::mem::replace(&mut self.is_changed[place as usize], true) {
                    self.changed.push_back(place);
                }
            }
        }
    }

    fn on(&self, place: u32, side: usize) -> impl Iterator<Item = &Step> + Clone {
        let numbers = self.sides[place as usize][side].steps.iter();
        numbers.filter_map(|&number| self.steps[number as usize].as_ref())
    }

    /// Takes out the steps on one side of a place.
    fn remove(&mut self, place: u32, side: usize) -> SmallVec<[Step; 2]> {
        let mut removed = SmallVec::new();
        for number in std::mem::take(&mut self.sides[place as usize][side].steps) {
            if let Some(step) = self.steps[number as usize].take() {
                self.by_arcs.remove(&(step.takes.clone(), step.gives.clone()));
                self.touch(&step, |side| side.count -= 1);
                removed.push(step);
            }
        }
        removed
    }

    fn counts(&self, place: u32) -> [usize; 2] {
        self.sides[place as usize].each_ref().map(|side| side.count)
    }

    /// Applies the rules that copy no term, until none applies. It returns the places that it
    /// looked at and had to leave.
    fn fold_blocks(&mut self) -> Option<Vec<u32>> {
        let mut left = Vec::new();
        while let Some(place) = self.changed.pop_front() {
            self.work_left = self.work_left.checked_sub(1)?;
            self.is_changed[place as usize] = false;
            for side in &mut self.sides[place as usize] {
                if side.steps.len() > 2 * side.count {
                    side.steps.retain(|number| self.steps[*number as usize].is_some());
                }
            }
            match self.counts(place) {
                [0, _] => drop(self.remove(place, TAKERS)),
                [_, 0] => self.erase(place),
                [1..=2, 1..=2] if self.can_bypass(place) && self.ways_through(place) <= 1 => {
                    self.bypass(place);
                }
                _ if self.is_implied(place) => self.erase(place),
                _ => left.push(place),
            }
        }
        Some(left)
    }

    /// Drops the arcs of a place that never holds a step back.
    fn erase(&mut self, place: u32) {
        let givers = self.remove(place, GIVERS);
        for Step { takes, gives, term } in givers.into_iter().chain(self.remove(place, TAKERS)) {
            self.add(without(&takes, place), without(&gives, place), term);
        }
    }

    /// Whether another place, which also starts empty, gets no more tokens from any step and loses
    /// no fewer to any. Then this one has enough whenever that one has.
    fn is_implied(&mut self, place: u32) -> bool {
        let Some(taker) = self.on(place, TAKERS).next() else { return false };
        let mut work = 0;
        let mut others = taker.takes.iter().filter(|&&other| other != place && other != START);
        let is_implied = others.any(|&other| {
            let mut at_least = |bag: &Bag, more, fewer| {
                work += 1;
                tokens(bag, more) >= tokens(bag, fewer)
            };
            self.on(other, GIVERS).all(|step| at_least(&step.gives, place, other))
                && self.on(place, TAKERS).all(|step| at_least(&step.takes, other, place))
        });
        self.spend(work);
        is_implied
    }

    /// Whether each step that gives to the place gives just that one token, so that it can wait
    /// until the token is taken.
    fn can_bypass(&self, place: u32) -> bool {
        self.on(place, GIVERS).all(|step| step.gives[..] == [place])
            && self.on(place, TAKERS).all(|step| tokens(&step.takes, place) == 1)
    }

    /// The pairs of a giver and a taker that do not just lead back.
    fn ways_through(&self, place: u32) -> usize {
        let ways = |giver: &Step| {
            self.on(place, TAKERS).filter(|taker| !includes(&giver.takes, &taker.gives)).count()
        };
        self.on(place, GIVERS).map(ways).sum()
    }

    /// Replaces the place by a step for each pair of a giver and a taker. No taker is a giver, since
    /// it would gain nothing.
    fn bypass(&mut self, place: u32) {
        let (givers, takers) = (self.remove(place, GIVERS), self.remove(place, TAKERS));
        for giver in &givers {
            for taker in &takers {
                let term = self.term(Term::Then(giver.term, taker.term));
                let takes = joined(without(&taker.takes, place), &giver.takes);
                self.add(takes, taker.gives.clone(), term);
            }
        }
    }

    /// Bypasses every place that allows it with at most so many copies of its takers: first those
    /// with the fewest, and of those the nearest to the start. Steps then share the term of the way
    /// that leads to them.
    fn bypass_all(&mut self, most_copies: usize) -> Option<()> {
        let mut left = self.fold_blocks()?;
        let mut order = vec![START];
        let mut rank = vec![usize::MAX; self.sides.len()];
        for at in 0.. {
            let Some(&place) = order.get(at) else { break };
            for &next in self.on(place, TAKERS).flat_map(|step| &step.gives) {
                if rank[next as usize] == usize::MAX {
                    rank[next as usize] = order.len();
                    order.push(next);
                }
            }
        }
        left.extend(
            (self.first_inner..self.sides.len() as u32).filter(|&it| self.counts(it)[0] > 0),
        );
        let growth = |[givers, takers]: [usize; 2]| givers.saturating_sub(1).saturating_mul(takers);
        let mut queue = BinaryHeap::new();
        loop {
            let entry = |it| Reverse((growth(self.counts(it)), rank[it as usize], it));
            queue.extend(left.drain(..).map(entry));
            let Some(Reverse((known, _, place))) = queue.pop().filter(|it| it.0.0 <= most_copies)
            else {
                return Some(());
            };
            let [givers, takers] = self.counts(place);
            self.spend(1);
            if givers > 0 && known == growth([givers, takers]) && self.can_bypass(place) {
                self.work_left.checked_sub(givers.checked_mul(takers)?)?;
                self.bypass(place);
                left = self.fold_blocks()?;
            }
        }
    }

    /// The net whose places are the markings that this one reaches. Every place of it can be
    /// bypassed. A run ends at its secret.
    fn into_automaton(mut self) -> Option<Self> {
        let mut by_first_place = FxHashMap::<u32, Vec<&Step>>::default();
        for step in self.steps.iter().flatten() {
            // With a step that takes nothing there would be no end to the markings.
            by_first_place.entry(*step.takes.first()?).or_default().push(step);
        }
        let mut markings: Vec<Bag> = vec![smallvec![START]];
        let mut places = FxHashMap::<Bag, u32>::default();
        let mut edges = Vec::new();
        for at in 0.. {
            let Some(marking) = markings.get(at).cloned() else { break };
            let steps = marking.chunk_by(|a, b| a == b).filter_map(|it| by_first_place.get(&it[0]));
            let steps: Vec<_> = steps.flatten().collect();
            let work = (1 + steps.len()) * (STEP_WORK + marking.len());
            self.work_left = self.work_left.checked_sub(work)?;
            let from = if at == 0 { START } else { self.first_inner + at as u32 };
            for step in steps.iter().filter(|step| includes(&marking, &step.takes)) {
                let to = if self.is_goal(step.gives[0]) {
                    step.gives[0]
                } else {
                    let mut next = marking.clone();
                    for place in &step.takes {
                        next.remove(next.binary_search(place).ok()?);
                    }
                    *places.entry(joined(next, &step.gives)).or_insert_with_key(|next| {
                        markings.push(next.clone());
                        self.first_inner + markings.len() as u32 - 1
                    })
                };
                edges.push((from, to, step.term));
            }
        }
        let mut automaton =
            Folding::new(self.terms, self.first_inner, markings.len(), self.work_left);
        for (from, to, term) in edges {
            automaton.add(smallvec![from], smallvec![to], term);
        }
        Some(automaton)
    }
}
