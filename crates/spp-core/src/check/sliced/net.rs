//! The part of a net that can matter to its targets, laid out for searching.
//!
//! It is built once and serves every policy. It leaves out open places, since a run can always
//! be given enough tokens there; transitions that can never fire; and whatever cannot help to
//! mark a target. Dropping such firings from a run keeps it possible and adds no clearance.

use index_vec::{IndexVec, index_vec};

use super::relevance::{gains, reachable, relevant, surplus};
use crate::check::lists::Lists;
use crate::model::weight_of;
use crate::{Net, PlaceId, Target, TransitionId};

index_vec::define_index_type! {
    /// A place of the [`SlicedNet`].
    pub struct PlaceIx = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}
index_vec::define_index_type! {
    /// A transition of the [`SlicedNet`].
    pub struct TransitionIx = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

/// Token counts, sorted by place, without zeros.
pub type Tokens = [(PlaceIx, u64)];

/// Transitions, each with the times that it fires in a row.
pub type Trace = Vec<(TransitionIx, u64)>;

/// A token count for every place.
pub type Marking = IndexVec<PlaceIx, u64>;

pub struct SlicedNet {
    pub place_ids: IndexVec<PlaceIx, PlaceId>,
    pub transition_ids: IndexVec<TransitionIx, TransitionId>,
    pub initial: Marking,
    /// What a transition needs to be enabled.
    pub pre: Lists<TransitionIx, (PlaceIx, u64)>,
    /// What a transition puts back or adds.
    pub post: Lists<TransitionIx, (PlaceIx, u64)>,
    /// Where a transition leaves more tokens than it found, and how many.
    pub gains: Lists<TransitionIx, (PlaceIx, u64)>,
    /// Where a transition leaves fewer tokens than it found, and how many.
    pub losses: Lists<TransitionIx, (PlaceIx, u64)>,
    /// The transitions that gain in a place.
    pub producers: Lists<PlaceIx, TransitionIx>,
    /// The transitions that need a place, with how many tokens.
    pub consumers: Lists<PlaceIx, (TransitionIx, u64)>,
    /// The places of the original net, kept or not, that never hold more than they start with.
    pub never_raised: Vec<PlaceId>,
    /// Whether the original net has an open place.
    pub is_open: bool,
    /// For each transition, the number of places that it needs; and those that need none.
    inputs: IndexVec<TransitionIx, u32>,
    pub sources: Vec<TransitionIx>,
    index_of: Vec<Option<PlaceIx>>,
}

impl SlicedNet {
    /// `original` must have no capacities.
    pub fn new(original: &Net, targets: impl Iterator<Item = PlaceId>) -> SlicedNet {
        let (raised, live) = reachable(original);
        let (relevant, useful) = relevant(original, &live, targets);
        let keys = original.places().map(|place| place.key());
        let place_ids: IndexVec<PlaceIx, _> = keys.filter(|key| relevant[key.index()]).collect();
        let mut index_of = vec![None; relevant.len()];
        for (place, key) in place_ids.iter_enumerated() {
            index_of[key.index()] = Some(place);
        }
        let kept = |(key, weight): (PlaceId, u64)| Some((index_of[key.index()]?, weight));
        let mut transition_ids = IndexVec::<TransitionIx, _>::new();
        let [mut pre, mut post, mut gained, mut losses]: [Lists<TransitionIx, _>; 4] =
            Default::default();
        for transition in original.transitions().filter(|t| useful[t.key().index()]) {
            transition_ids.push(transition.key());
            pre.push(transition.consume().iter().copied().filter_map(kept));
            post.push(transition.produce().iter().copied().filter_map(kept));
            gained.push(gains(transition).filter_map(kept));
            losses.push(surplus(transition.consume(), transition.produce()).filter_map(kept));
        }
        let inputs: IndexVec<_, _> =
            transition_ids.indices().map(|t| pre[t].len() as u32).collect();
        let stays = original.places().filter(|it| !raised[it.key().index()] && !it.is_open());
        SlicedNet {
            initial: place_ids.iter().map(|&key| original.place(key).tokens()).collect(),
            producers: Lists::group(place_ids.len(), gained.entries().map(|(t, (p, _))| (p, t))),
            consumers: Lists::group(place_ids.len(), pre.entries().map(|(t, (p, n))| (p, (t, n)))),
            never_raised: stays.map(|place| place.key()).collect(),
            place_ids,
            transition_ids,
            pre,
            post,
            gains: gained,
            losses,
            is_open: original.places().any(|place| place.is_open()),
            sources: inputs.indices().filter(|&transition| inputs[transition] == 0).collect(),
            inputs,
            index_of,
        }
    }

    /// A target in the places of this net. Its places must have been given to [`SlicedNet::new`].
    pub fn target(&self, target: &Target) -> Vec<(PlaceIx, u64)> {
        let tokens = target.tokens().iter();
        tokens.filter_map(|&(key, count)| Some((self.index_of[key.index()]?, count))).collect()
    }

    pub fn places(&self) -> impl ExactSizeIterator<Item = PlaceIx> + Clone + use<> {
        (0..self.place_ids.len()).map(PlaceIx::new)
    }

    pub fn transitions(&self) -> impl ExactSizeIterator<Item = TransitionIx> + Clone + use<> {
        (0..self.transition_ids.len()).map(TransitionIx::new)
    }

    pub fn per_place<T: Clone>(&self, value: T) -> IndexVec<PlaceIx, T> {
        index_vec![value; self.place_ids.len()]
    }

    pub fn per_transition<T: Clone>(&self, value: T) -> IndexVec<TransitionIx, T> {
        index_vec![value; self.transition_ids.len()]
    }

    /// The work of one pass over all arcs.
    pub fn size(&self) -> u64 {
        (self.place_ids.len() + self.transition_ids.len() + self.pre.total() + self.gains.total())
            as u64
    }

    /// Sets `missing` to the number of places that each transition lacks in `marking`, and returns
    /// the transitions that lack none.
    pub fn count_missing(
        &self,
        marking: &Marking,
        missing: &mut IndexVec<TransitionIx, u32>,
    ) -> Vec<TransitionIx> {
        missing.raw.copy_from_slice(&self.inputs.raw);
        let mut enabled = self.sources.clone();
        for (place, &tokens) in marking.iter_enumerated().filter(|entry| *entry.1 > 0) {
            for &(transition, _) in self.consumers[place].iter().filter(|it| it.1 <= tokens) {
                missing[transition] -= 1;
                enabled.extend((missing[transition] == 0).then_some(transition));
            }
        }
        enabled
    }

    /// Sets `before` to the least marking from which firing `transition` covers `after`. Returns
    /// `false` if that passes 64 bits.
    pub fn need_before(
        &self,
        transition: TransitionIx,
        after: &Tokens,
        before: &mut Vec<(PlaceIx, u64)>,
    ) -> bool {
        before.clear();
        before.extend_from_slice(&self.pre[transition]);
        for &(place, count) in after {
            let kept = count.saturating_sub(weight_of(&self.gains[transition], place));
            match before.binary_search_by_key(&place, |entry| entry.0) {
                Ok(at) => match kept.checked_add(weight_of(&self.losses[transition], place)) {
                    Some(count) => before[at].1 = before[at].1.max(count),
                    None => return false,
                },
                Err(at) if kept > 0 => before.insert(at, (place, kept)),
                Err(_) => {}
            }
        }
        true
    }

    /// Whether firing each transition of `trace` once covers `target`. It works backwards from the
    /// target, so its time does not depend on the size of the net.
    pub fn leads_to(&self, trace: &Trace, target: &Tokens) -> bool {
        let (mut need, mut before) = (target.to_vec(), Vec::new());
        let fits = trace.iter().rev().all(|&(transition, times)| {
            let fits = times == 1 && self.need_before(transition, &need, &mut before);
            std::mem::swap(&mut need, &mut before);
            fits
        });
        fits && covers(&self.initial, &need)
    }

    /// The transitions that gain something of `need`, each once. Any other leads to it only from a
    /// larger need.
    pub fn producers_of(&self, need: &Tokens) -> Vec<TransitionIx> {
        let mut transitions: Vec<TransitionIx> =
            need.iter().flat_map(|entry| &self.producers[entry.0]).copied().collect();
        transitions.sort_unstable();
        transitions.dedup();
        transitions
    }

    /// How many times in a row `transition` can fire.
    pub fn most_firings(&self, marking: &Marking, transition: TransitionIx) -> u64 {
        if !covers(marking, &self.pre[transition]) {
            return 0;
        }
        let spare = |place: PlaceIx| marking[place] - weight_of(&self.pre[transition], place);
        let limits = self.losses[transition].iter().map(|&(place, loss)| spare(place) / loss + 1);
        limits.min().unwrap_or(u64::MAX)
    }

    /// The marking that `trace` leads to, if it can be fired and no count passes 64 bits.
    pub fn marking_after(&self, trace: &Trace) -> Option<Marking> {
        let mut marking = self.initial.clone();
        let fits = trace.iter().all(|&(transition, times)| {
            self.most_firings(&marking, transition) >= times
                && self.fire(&mut marking, transition, times)
        });
        fits.then_some(marking)
    }

    /// Fires `transition`, which must be possible so many `times`. If a count would pass 64 bits,
    /// it returns `false` and the marking is meaningless.
    #[must_use]
    pub fn fire(&self, marking: &mut Marking, transition: TransitionIx, times: u64) -> bool {
        for &(place, loss) in &self.losses[transition] {
            marking[place] -= loss * times;
        }
        self.gains[transition].iter().all(|&(place, gain)| {
            let sum = gain.checked_mul(times).and_then(|gain| gain.checked_add(marking[place]));
            sum.map(|sum| marking[place] = sum).is_some()
        })
    }
}

#[inline]
pub fn covers(marking: &Marking, tokens: &Tokens) -> bool {
    tokens.iter().all(|&(place, count)| marking[place] >= count)
}

/// The places that hold tokens, with their counts.
pub fn marked(marking: &Marking) -> impl Iterator<Item = (PlaceIx, u64)> {
    marking.iter_enumerated().map(|(place, &count)| (place, count)).filter(|entry| entry.1 > 0)
}

/// The places in which `tokens` asks for more than `from` has.
#[inline]
pub fn lacking(tokens: &Tokens, from: &Marking) -> impl Iterator<Item = PlaceIx> {
    tokens.iter().filter_map(move |&(place, count)| (count > from[place]).then_some(place))
}

/// Where the runs that a bound speaks of begin.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    Initial,
    /// A marking, with its marked places.
    At(&'a Marking, &'a [PlaceIx]),
}

impl<'a> Start<'a> {
    pub fn marking(self, net: &'a SlicedNet) -> &'a Marking {
        match self {
            Start::Initial => &net.initial,
            Start::At(marking, _) => marking,
        }
    }
}
