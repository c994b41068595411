//! Pairs: which two tokens can be there at once.
//!
//! After a firing, two tokens were both given by the transition, or both there before, or one was
//! given and the other stood by while the transition was enabled. The least table closed under that
//! is the h² bound of Haslum and Geffner, "Admissible heuristics for optimal planning" (2000),
//! without costs. By induction it holds every pair of every reachable marking, so a need with a
//! pair outside it is never covered. A place paired with itself can hold two tokens.

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::Stop;
use crate::check::sliced::{PlaceIx, SlicedNet, Tokens, TransitionIx};
use crate::model::weight_of;
use crate::watch::Watch;

/// The table is quadratic: 32 MiB at this size.
const MOST_PLACES: usize = 16_384;

#[derive(Clone)]
pub struct Pairs {
    together: IndexVec<PlaceIx, FixedBitSet>,
    /// The places that can hold a token at all.
    marked: FixedBitSet,
    enabled: IndexVec<TransitionIx, bool>,
    /// What it took to fill the table.
    pub work: u64,
}

impl Pairs {
    /// The pairs of all runs. `None` if the net is too large for the table.
    pub fn new(net: &SlicedNet, watch: &Watch) -> Result<Option<Pairs>, Stop> {
        let places = net.places().len();
        if places > MOST_PLACES || watch.account().hold(places * places / 8).is_err() {
            return Ok(None);
        }
        let mut table = Filling::new(net);
        table.close(|_| true, watch)?;
        Ok(Some(table.pairs))
    }

    /// About the work of copying it.
    pub fn size(&self) -> u64 {
        self.marked.len() as u64 * (16 + self.marked.len() as u64 / 128)
    }

    /// Sets `beside` to the places that can hold a token just after `transition` has fired.
    fn after(&self, net: &SlicedNet, transition: TransitionIx, beside: &mut FixedBitSet) {
        let needs = &net.pre[transition];
        beside.clone_from(&self.marked);
        needs.iter().for_each(|need| beside.intersect_with(&self.together[need.0]));
        for &(place, need) in needs {
            if need > weight_of(&net.losses[transition], place) {
                beside.insert(place.index());
            }
        }
        beside.extend(net.gains[transition].iter().map(|gain| gain.0.index()));
    }

    /// Whether `place` can hold a token while a transition with these needs is enabled.
    fn can_stand_by(&self, needs: &Tokens, place: PlaceIx) -> bool {
        let fits =
            |&(other, _): &(PlaceIx, u64)| other == place || self.together[other][place.index()];
        self.marked[place.index()] && needs.iter().all(fits)
    }

    /// `false` only if no reachable marking covers `tokens`.
    pub fn allows(&self, tokens: &Tokens) -> bool {
        tokens.iter().enumerate().all(|(at, &(place, count))| {
            self.marked[place.index()] && self.allows_beside(place, count, &tokens[at + 1..])
        })
    }

    /// Like [`Pairs::allows`], but looks only at the pairs with a place of `changed`.
    pub fn allows_with(&self, changed: &Tokens, tokens: &Tokens) -> bool {
        changed
            .iter()
            .all(|&(place, _)| self.allows_beside(place, weight_of(tokens, place), tokens))
    }

    /// `false` only if no reachable marking enables `transition`.
    pub fn allows_transition(&self, transition: TransitionIx) -> bool {
        self.enabled[transition]
    }

    /// Whether `count` tokens in `place` fit with each other and with each other place of `tokens`.
    pub fn allows_beside(&self, place: PlaceIx, count: u64, tokens: &Tokens) -> bool {
        let row = &self.together[place];
        (count < 2 || row[place.index()])
            && tokens.iter().all(|&(other, _)| other == place || row[other.index()])
    }

    /// The places that can hold a token beside one in `place`, or `None` if it never holds one.
    pub fn row(&self, place: PlaceIx) -> Option<&FixedBitSet> {
        self.marked[place.index()].then(|| &self.together[place])
    }
}

/// A table of pairs that is still growing.
pub(super) struct Filling<'a> {
    net: &'a SlicedNet,
    pub pairs: Pairs,
    /// The places whose rows have grown since their consumers last fired.
    grown: FixedBitSet,
    beside: FixedBitSet,
    new: FixedBitSet,
}

impl<'a> Filling<'a> {
    /// The pairs of the initial marking.
    pub fn new(net: &'a SlicedNet) -> Self {
        let empty = FixedBitSet::with_capacity(net.places().len());
        let mut marked = empty.clone();
        marked.extend(net.places().filter(|&place| net.initial[place] > 0).map(PlaceIx::index));
        let mut together = net.per_place(empty.clone());
        for place in marked.ones().map(PlaceIx::new) {
            together[place].clone_from(&marked);
            together[place].set(place.index(), net.initial[place] > 1);
        }
        let (grown, work) = (marked.clone(), (empty.len() * empty.len() / 128) as u64);
        let pairs = Pairs { together, marked, enabled: net.per_transition(false), work };
        Filling { net, pairs, grown, beside: empty.clone(), new: empty }
    }

    /// Fires the transitions that are `allowed` until nothing new comes of it.
    pub fn close(
        &mut self,
        allowed: impl Fn(TransitionIx) -> bool,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let net = self.net;
        let mut due = FixedBitSet::with_capacity(net.transitions().len());
        loop {
            let mut followed = self.grown.clone();
            due.extend(net.sources.iter().map(|it| it.index()));
            for place in self.grown.ones().map(PlaceIx::new) {
                due.extend(net.consumers[place].iter().map(|it| it.0.index()));
            }
            self.grown.clear();
            for transition in net.transitions() {
                if transition.index() % 1024 == 0 {
                    watch.poll()?;
                }
                if due[transition.index()] && allowed(transition) {
                    self.pairs.work += 6;
                    self.fire(transition, None);
                    // Following a gain within the pass saves most passes.
                    for &(place, _) in &net.gains[transition] {
                        if self.grown[place.index()] && !followed.put(place.index()) {
                            due.extend(net.consumers[place].iter().map(|it| it.0.index()));
                        }
                    }
                }
            }
            self.pairs.work += due.len() as u64 / 4;
            due.clear();
            if self.grown.is_clear() {
                return Ok(());
            }
        }
    }

    /// Adds the pairs that `transition` makes of those in `before`, or else in this table.
    pub fn fire(&mut self, transition: TransitionIx, before: Option<&Pairs>) {
        let (net, needs) = (self.net, &self.net.pre[transition]);
        let source = before.unwrap_or(&self.pairs);
        if !(source.enabled[transition] || source.allows(needs)) {
            return;
        }
        source.after(net, transition, &mut self.beside);
        let gains = &net.gains[transition];
        let twice: SmallVec<[bool; 8]> = gains
            .iter()
            .map(|&(place, gain)| gain > 1 || source.can_stand_by(needs, place))
            .collect();
        let pairs = &mut self.pairs;
        pairs.enabled[transition] = true;
        pairs.work += (needs.len() + 3 * gains.len()) as u64 * (4 + self.new.len() as u64 / 256);
        for (&(place, _), twice) in gains.iter().zip(twice) {
            self.new.clone_from(&self.beside);
            self.new.set(place.index(), twice);
            self.new.difference_with(&pairs.together[place]);
            if !pairs.marked.put(place.index()) || !self.new.is_clear() {
                self.grown.insert(place.index());
                self.grown.union_with(&self.new);
                pairs.together[place].union_with(&self.new);
                for other in self.new.ones().map(PlaceIx::new) {
                    pairs.together[other].insert(place.index());
                    pairs.work += 2;
                }
            }
        }
    }
}
