//! The part of a net that can matter to its goals, laid out for searching.
//!
//! It is built once and serves every policy. It leaves out open places, since a run can always
//! be given enough tokens there; transitions that can never fire; and whatever cannot help to
//! mark a goal. Dropping such firings from a run keeps it possible and adds no clearance.

use index_vec::{IndexVec, index_vec};

use super::rows::Rows;
use crate::model::weight_of;
use crate::{Net, PlaceId, Target, Transition, TransitionId};

index_vec::define_index_type! {
    /// A place that the [`System`] kept.
    pub struct Slot = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}
index_vec::define_index_type! {
    /// A transition that the [`System`] kept.
    pub struct Rule = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

index_vec::define_index_type! {
    /// A place of the net, as an index into [`Rows`].
    struct PlaceRow = u32;
}

/// Token counts, sorted by slot, without zeros.
pub type Tokens = [(Slot, u64)];

/// A token count for every slot.
pub type Marking = IndexVec<Slot, u64>;

pub struct System {
    pub places: IndexVec<Slot, PlaceId>,
    pub transitions: IndexVec<Rule, TransitionId>,
    pub initial: Marking,
    /// What a rule needs to be enabled.
    pub needs: Rows<Rule, (Slot, u64)>,
    /// What a rule puts back or adds.
    pub gives: Rows<Rule, (Slot, u64)>,
    /// Where a rule leaves more tokens than it found, and how many.
    pub gains: Rows<Rule, (Slot, u64)>,
    /// Where a rule leaves fewer tokens than it found, and how many.
    pub losses: Rows<Rule, (Slot, u64)>,
    /// The rules that gain in a slot.
    pub producers: Rows<Slot, Rule>,
    /// The rules that need a slot, with how many tokens.
    pub users: Rows<Slot, (Rule, u64)>,
    /// The places of the net, kept or not, that never hold more than they start with.
    pub never_raised: Vec<PlaceId>,
    slot_of: Vec<Option<Slot>>,
}

/// The places in which a transition leaves more than it found, with the difference.
fn surplus<'a>(
    more: &'a [(PlaceId, u64)],
    less: &'a [(PlaceId, u64)],
) -> impl Iterator<Item = (PlaceId, u64)> + Clone + 'a {
    let differences =
        more.iter().map(|&(p, weight)| (p, weight.saturating_sub(weight_of(less, p))));
    differences.filter(|entry| entry.1 > 0)
}

fn row(place: PlaceId) -> PlaceRow {
    PlaceRow::new(place.index())
}

fn gains(transition: Transition<'_>) -> impl Iterator<Item = (PlaceId, u64)> + Clone {
    surplus(transition.produce(), transition.consume())
}

impl System {
    /// `net` must have no capacities.
    pub fn new(net: &Net, goals: impl Iterator<Item = PlaceId>) -> System {
        let (raised, live) = reachable(net);
        let (relevant, useful) = relevant(net, &live, goals);
        let places: IndexVec<Slot, _> =
            net.places().map(|place| place.key()).filter(|place| relevant[place.index()]).collect();
        let mut slot_of = vec![None; relevant.len()];
        for (slot, place) in places.iter_enumerated() {
            slot_of[place.index()] = Some(slot);
        }
        let kept = |(place, weight): (PlaceId, u64)| Some((slot_of[place.index()]?, weight));
        let mut transitions = IndexVec::new();
        let [mut needs, mut gives, mut gained, mut losses]: [Rows<Rule, _>; 4] = Default::default();
        for transition in net.transitions().filter(|t| useful[t.key().index()]) {
            transitions.push(transition.key());
            needs.push(transition.consume().iter().copied().filter_map(kept));
            gives.push(transition.produce().iter().copied().filter_map(kept));
            gained.push(gains(transition).filter_map(kept));
            losses.push(surplus(transition.consume(), transition.produce()).filter_map(kept));
        }
        let stays = net.places().filter(|place| !raised[place.key().index()] && !place.is_open());
        System {
            initial: places.iter().map(|&place| net.place(place).tokens()).collect(),
            producers: Rows::group(places.len(), gained.entries().map(|(rule, (s, _))| (s, rule))),
            users: Rows::group(places.len(), needs.entries().map(|(rule, (s, n))| (s, (rule, n)))),
            never_raised: stays.map(|place| place.key()).collect(),
            places,
            transitions,
            needs,
            gives,
            gains: gained,
            losses,
            slot_of,
        }
    }

    /// A goal in slots. Its places must have been given to [`System::new`].
    pub fn goal(&self, target: &Target) -> Vec<(Slot, u64)> {
        let slots = target.tokens().iter();
        slots.filter_map(|&(place, count)| Some((self.slot_of[place.index()]?, count))).collect()
    }

    pub fn slots(&self) -> impl ExactSizeIterator<Item = Slot> + Clone + use<> {
        (0..self.places.len()).map(Slot::new)
    }

    pub fn rules(&self) -> impl ExactSizeIterator<Item = Rule> + Clone + use<> {
        (0..self.transitions.len()).map(Rule::new)
    }

    pub fn per_slot<T: Clone>(&self, value: T) -> IndexVec<Slot, T> {
        index_vec![value; self.places.len()]
    }

    pub fn per_rule<T: Clone>(&self, value: T) -> IndexVec<Rule, T> {
        index_vec![value; self.transitions.len()]
    }

    /// The work of one pass over all arcs.
    pub fn size(&self) -> u64 {
        (self.places.len() + self.transitions.len() + self.needs.total() + self.gains.total())
            as u64
    }

    /// Sets `before` to the least marking from which firing `rule` covers `after`. Returns `false`
    /// if that passes 64 bits.
    pub fn need_before(&self, rule: Rule, after: &Tokens, before: &mut Vec<(Slot, u64)>) -> bool {
        before.clear();
        before.extend_from_slice(&self.needs[rule]);
        for &(slot, count) in after {
            let kept = count.saturating_sub(weight_of(&self.gains[rule], slot));
            match before.binary_search_by_key(&slot, |entry| entry.0) {
                Ok(at) => match kept.checked_add(weight_of(&self.losses[rule], slot)) {
                    Some(count) => before[at].1 = before[at].1.max(count),
                    None => return false,
                },
                Err(at) if kept > 0 => before.insert(at, (slot, kept)),
                Err(_) => {}
            }
        }
        true
    }

    /// The rules that gain something of `need`, each once. Any other leads to it only from a larger need.
    pub fn producers_of(&self, need: &Tokens) -> Vec<Rule> {
        let mut rules: Vec<Rule> =
            need.iter().flat_map(|entry| &self.producers[entry.0]).copied().collect();
        rules.sort_unstable();
        rules.dedup();
        rules
    }

    /// How many times in a row `rule` can fire.
    pub fn most_firings(&self, marking: &Marking, rule: Rule) -> u64 {
        if !covers(marking, &self.needs[rule]) {
            return 0;
        }
        let spare = |slot: Slot| marking[slot] - weight_of(&self.needs[rule], slot);
        let limits = self.losses[rule].iter().map(|&(slot, loss)| spare(slot) / loss + 1);
        limits.min().unwrap_or(u64::MAX)
    }

    /// Fires `rule`, which must be possible so many `times`. If a count would pass 64 bits, it
    /// returns `false` and the marking is meaningless.
    #[must_use]
    pub fn fire(&self, marking: &mut Marking, rule: Rule, times: u64) -> bool {
        for &(slot, loss) in &self.losses[rule] {
            marking[slot] -= loss * times;
        }
        self.gains[rule].iter().all(|&(slot, gain)| {
            let sum = gain.checked_mul(times).and_then(|gain| gain.checked_add(marking[slot]));
            sum.map(|sum| marking[slot] = sum).is_some()
        })
    }
}

#[inline]
pub fn covers(marking: &Marking, tokens: &Tokens) -> bool {
    tokens.iter().all(|&(slot, count)| marking[slot] >= count)
}

/// The places that may come to hold more than at the start, and the transitions that may fire,
/// if tokens were never used up.
fn reachable(net: &Net) -> (Vec<bool>, Vec<bool>) {
    let lacking = net.transitions().flat_map(|transition| {
        let short = |&&(place, weight): &&(PlaceId, u64)| {
            net.place(place).tokens() < weight && !net.place(place).is_open()
        };
        transition.consume().iter().filter(short).map(move |arc| (row(arc.0), transition.key()))
    });
    let waiting = Rows::group(net.places().len(), lacking);
    let mut missing = vec![0u32; net.transitions().len()];
    waiting.entries().for_each(|(_, transition)| missing[transition.index()] += 1);
    let mut raised = vec![false; net.places().len()];
    let keys = net.transitions().map(|transition| transition.key());
    let mut ready: Vec<_> = keys.filter(|key| missing[key.index()] == 0).collect();
    while let Some(transition) = ready.pop() {
        for (place, _) in gains(net.transition(transition)) {
            if !std::mem::replace(&mut raised[place.index()], true) {
                for &user in &waiting[row(place)] {
                    missing[user.index()] -= 1;
                    ready.extend((missing[user.index()] == 0).then_some(user));
                }
            }
        }
    }
    (raised, missing.into_iter().map(|missing| missing == 0).collect())
}

/// The goals' places with the live transitions that gain in them, the places those need, and so on.
fn relevant(
    net: &Net,
    live: &[bool],
    goals: impl Iterator<Item = PlaceId>,
) -> (Vec<bool>, Vec<bool>) {
    let transitions = net.transitions().filter(|transition| live[transition.key().index()]);
    let gaining = transitions.flat_map(|t| gains(t).map(move |gain| (row(gain.0), t.key())));
    let producers = Rows::group(net.places().len(), gaining);
    let (mut relevant, mut useful) = (vec![false; net.places().len()], vec![false; live.len()]);
    let mut pending: Vec<PlaceId> = goals.collect();
    while let Some(place) = pending.pop() {
        if net.place(place).is_open() || std::mem::replace(&mut relevant[place.index()], true) {
            continue;
        }
        for &producer in &producers[row(place)] {
            if !std::mem::replace(&mut useful[producer.index()], true) {
                pending.extend(net.transition(producer).consume().iter().map(|arc| arc.0));
            }
        }
    }
    (relevant, useful)
}
