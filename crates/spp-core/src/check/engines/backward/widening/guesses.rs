//! The guesses of a search, and the needs that none of them covers yet.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::IndexVec;

use crate::certificate::invariant::Element;
use crate::check::engines::backward::upward_closed::UpwardClosedSet;
use crate::check::engines::backward::upward_closed::element;
use crate::check::lists::{Lists, bytes_of};
use crate::check::sliced::{Marking, PlaceIx, Slack, SlicedNet, Tokens, TransitionIx};

index_vec::define_index_type! { pub struct GuessId = u32; }

/// A need that has to be refuted, named by where it comes from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Target(u32),
    Before(GuessId, TransitionIx),
}

/// An origin with its rank in the queue, lowest first.
pub type Ranked = (u64, Origin);

/// The claim that no run which fits the slack covers some tokens.
pub struct Guess {
    pub slack: Slack,
    /// The need that it was widened from.
    pub origin: Origin,
    focus: Vec<PlaceIx>,
    /// `false` once it is withdrawn.
    stands: bool,
    /// The needs that rely on it, which wait again if it is withdrawn.
    covered: Vec<Ranked>,
    /// The guesses that were made for the needs before it, and are withdrawn with it.
    children: Vec<GuessId>,
}

pub struct Guesses {
    pub all: IndexVec<GuessId, Guess>,
    pub tokens: Lists<GuessId, (PlaceIx, u64)>,
    /// Every standing guess and some withdrawn ones, and the guess of each item.
    index: UpwardClosedSet,
    indexed: Vec<GuessId>,
    standing: usize,
    covered: usize,
    waiting: BinaryHeap<Reverse<Ranked>>,
    /// All zero between calls.
    dense: Marking,
    pub work: u64,
}

impl Guesses {
    pub fn new(net: &SlicedNet) -> Self {
        Guesses {
            all: IndexVec::new(),
            tokens: Lists::default(),
            index: UpwardClosedSet::new(net.places().len()),
            indexed: Vec::new(),
            standing: 0,
            covered: 0,
            waiting: BinaryHeap::new(),
            dense: net.per_place(0),
            work: 0,
        }
    }

    pub fn has_room(&self) -> bool {
        self.index.has_room() && self.all.len() < GuessId::MAX_INDEX
    }

    pub fn add_waiting(&mut self, need: Ranked) {
        self.work += 20;
        self.waiting.push(Reverse(need));
    }

    /// The next need that matters: a target, or one before a standing guess.
    pub fn next_waiting(&mut self) -> Option<Ranked> {
        let mut popped = std::iter::from_fn(|| self.waiting.pop()).map(|Reverse(need)| need);
        popped.find(|need| {
            self.work += 10;
            !matches!(need.1, Origin::Before(guess, _) if !self.all[guess].stands)
        })
    }

    /// A standing guess that asks for no more than `tokens`, and whose slack is accepted.
    pub fn below(&mut self, tokens: &Tokens, accept: impl Fn(&Slack) -> bool) -> Option<GuessId> {
        let mut found = None;
        tokens.iter().for_each(|&(place, count)| self.dense[place] = count);
        self.index.any_below(tokens, &self.dense, &mut self.work, |item| {
            found = Some(self.indexed[item])
                .filter(|&guess| self.all[guess].stands && accept(&self.all[guess].slack));
            found.is_some()
        });
        tokens.iter().for_each(|&(place, _)| self.dense[place] = 0);
        found
    }

    /// Notes that a need is refuted for as long as the guess stands.
    pub fn cover(&mut self, need: Ranked, guess: GuessId) {
        self.covered += 1;
        self.all[guess].covered.push(need);
    }

    /// Makes a guess that covers `need`. Its tokens are not empty.
    pub fn add(
        &mut self,
        need: Ranked,
        (tokens, slack): (&Tokens, Slack),
        focus: Vec<PlaceIx>,
    ) -> GuessId {
        let (covered, children) = Default::default();
        let guess =
            self.all.push(Guess { slack, origin: need.1, focus, stands: true, covered, children });
        self.tokens.push(tokens.iter().copied());
        self.index.insert(tokens);
        self.indexed.push(guess);
        self.cover(need, guess);
        if let Origin::Before(parent, _) = need.1 {
            self.all[parent].children.push(guess);
        }
        self.standing += 1;
        self.work += 100;
        guess
    }

    /// Withdraws a guess and those that were made for its sake.
    pub fn withdraw(&mut self, guess: GuessId) {
        let mut pending = vec![guess];
        while let Some(guess) = pending.pop() {
            let Guess { stands, covered, children, focus, .. } = &mut self.all[guess];
            if std::mem::replace(stands, false) {
                (self.standing, self.covered) = (self.standing - 1, self.covered - covered.len());
                self.work += 20 + 8 * covered.len() as u64;
                self.waiting.extend(std::mem::take(covered).into_iter().map(Reverse));
                pending.extend(std::mem::take(children));
                *focus = Vec::new();
            }
        }
        if self.indexed.len() > 2 * self.standing + self.dense.len() {
            self.indexed.retain(|&guess| self.all[guess].stands);
            self.index = UpwardClosedSet::new(self.dense.len());
            self.indexed.iter().for_each(|&guess| self.index.insert(&self.tokens[guess]));
        }
    }

    pub fn basis(&self) -> Vec<Element> {
        let standing = self.all.iter_enumerated().filter(|(_, guess)| guess.stands);
        standing.map(|(id, it)| element(&self.tokens[id], &it.slack, &it.focus)).collect()
    }

    pub fn bytes(&self) -> usize {
        let needs = (self.waiting.capacity() + 2 * self.covered) * size_of::<Ranked>();
        let lists = 160 * self.standing + bytes_of(&self.indexed) + bytes_of(&self.dense.raw);
        bytes_of(&self.all.raw) + self.tokens.bytes() + self.index.bytes() + needs + lists
    }
}
