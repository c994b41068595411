//! Landmarks: sets of places that no run can raise without paying at their border.
//!
//! A transition *enters* a set if it gains in it and needs nothing there that the start lacks. The
//! first firing that raises a place of the set is such a transition. If each charge is shared out
//! among the sets that its transition enters, the shares of all sets that a run must raise add up
//! to a lower bound. An indicator event has one charge to share among all its transitions.
//!
//! The sets are found by LM-cut: Helmert and Domshlak, "Landmarks, critical paths and abstractions"
//! (2009).

use index_vec::IndexVec;

use super::distances::{Distances, NEVER};
use crate::EventId;
use crate::check::sliced::{
    ChargedNet, Marking, PlaceIx, Slack, Start, Tokens, TransitionIx, lacking,
};

/// One bit for each set of a family.
type Sets = u64;

/// Up to 64 sets with their shares. Found for one need, it bounds every other as well.
pub struct Landmarks {
    /// The marking above which a place counts as raised.
    pub base: Marking,
    pub shares: Vec<u64>,
    pub members: IndexVec<PlaceIx, Sets>,
    /// For each indicator event, the sets that its transitions enter. Sorted.
    entered_by: Vec<(EventId, Sets)>,
}

impl Landmarks {
    /// Whether covering `need` costs at least the slack's slack. `Start::Initial` is the marking
    /// that the family was found for.
    pub fn refutes(&self, start: Start, need: &Tokens, slack: &Slack) -> bool {
        let mut sets = lacking(need, &self.base).fold(0, |sets, place| sets | self.members[place]);
        if let Start::At(marking, marked) = start {
            let raised = marked.iter().filter(|&&place| marking[place] > self.base[place]);
            raised.for_each(|&place| sets &= !self.members[place]);
        }
        for event in &slack.paid {
            if let Ok(at) = self.entered_by.binary_search_by_key(event, |entry| entry.0) {
                sets &= !self.entered_by[at].1;
            }
        }
        let mut bound = 0u64;
        while sets != 0 {
            bound = bound.saturating_add(self.shares[sets.trailing_zeros() as usize]);
            sets &= sets - 1;
        }
        bound >= slack.left
    }
}

/// Finds families by the LM-cut procedure.
pub struct LmCut {
    distances: Distances,
    /// What is left of each transition's charge.
    left: IndexVec<TransitionIx, u64>,
    /// The places from which the target is reached for free.
    zone: IndexVec<PlaceIx, bool>,
    outside: IndexVec<PlaceIx, bool>,
    missing: IndexVec<TransitionIx, u32>,
    border: Vec<TransitionIx>,
    /// The borders of the last family together. It rests on no other charges.
    pub borders: Vec<TransitionIx>,
}

impl LmCut {
    pub fn new(charged: ChargedNet) -> LmCut {
        let net = charged.net;
        LmCut {
            distances: Distances::new(net),
            left: net.per_transition(0),
            zone: net.per_place(false),
            outside: net.per_place(false),
            missing: net.per_transition(0),
            border: Vec::new(),
            borders: Vec::new(),
        }
    }

    /// A family that refutes `need`, if the procedure finds one.
    pub fn refute(
        &mut self,
        charged: ChargedNet,
        need: &Tokens,
        from: &Marking,
        slack: &Slack,
        work: &mut u64,
    ) -> Option<Landmarks> {
        let net = charged.net;
        for transition in net.transitions() {
            self.left[transition] = if charged.usable[transition] {
                slack.due(charged.charges.of[transition])
            } else {
                NEVER
            };
        }
        let mut family = Landmarks {
            base: from.clone(),
            shares: Vec::new(),
            members: net.per_place(0),
            entered_by: Vec::new(),
        };
        let mut bound = 0u64;
        self.borders.clear();
        while bound < slack.left {
            *work += 3 * net.size();
            self.distances.compute(net, from, |transition| self.left[transition]);
            let target = lacking(need, from).max_by_key(|&place| self.distances.of[place])?;
            if self.distances.of[target] == 0 || family.shares.len() == Sets::BITS as usize {
                return None;
            }
            self.find_zone(charged, target);
            self.find_border(charged, from);
            self.borders.extend(&self.border);
            let share =
                self.border.iter().map(|&transition| self.left[transition]).min().unwrap_or(NEVER);
            let set: Sets = 1 << family.shares.len();
            family.shares.push(share);
            for place in net.places().filter(|&place| !self.outside[place]) {
                family.members[place] |= set;
            }
            self.take_share(charged, share, set, &mut family.entered_by);
            bound = bound.saturating_add(share);
        }
        family.refutes(Start::Initial, need, slack).then_some(family)
    }

    fn find_zone(&mut self, charged: ChargedNet, target: PlaceIx) {
        self.zone.raw.fill(false);
        let mut pending = vec![target];
        while let Some(place) = pending.pop() {
            if !std::mem::replace(&mut self.zone[place], true) {
                let free = charged.net.producers[place]
                    .iter()
                    .filter(|&&transition| self.left[transition] == 0);
                pending.extend(free.filter_map(|&transition| self.distances.last_need[transition]));
            }
        }
    }

    /// Fires all that does not gain in the zone. The places that stay unraised are the set, and
    /// every transition that enters it is on the border.
    fn find_border(&mut self, charged: ChargedNet, from: &Marking) {
        let net = charged.net;
        self.outside.raw.fill(false);
        self.border.clear();
        let mut ready = net.count_missing(from, &mut self.missing);
        while let Some(transition) = ready.pop() {
            if !charged.usable[transition] {
                continue;
            }
            if net.gains[transition].iter().any(|gain| self.zone[gain.0]) {
                self.border.push(transition);
                continue;
            }
            for &(place, _) in &net.gains[transition] {
                if !std::mem::replace(&mut self.outside[place], true) {
                    for &(consumer, _) in
                        net.consumers[place].iter().filter(|consumer| consumer.1 > from[place])
                    {
                        self.missing[consumer] -= 1;
                        ready.extend((self.missing[consumer] == 0).then_some(consumer));
                    }
                }
            }
        }
    }

    fn take_share(
        &mut self,
        charged: ChargedNet,
        share: u64,
        set: Sets,
        events: &mut Vec<(EventId, Sets)>,
    ) {
        let mut any_event = false;
        for &transition in &self.border {
            let Some(event) = charged.charges.of[transition].once else {
                self.left[transition] -= share;
                continue;
            };
            any_event = true;
            match events.binary_search_by_key(&event, |entry| entry.0) {
                Ok(at) => events[at].1 |= set,
                Err(at) => events.insert(at, (event, set)),
            }
        }
        for transition in
            charged.net.transitions().filter(|&transition| any_event && charged.usable[transition])
        {
            let Some(event) = charged.charges.of[transition].once else { continue };
            let found = events.binary_search_by_key(&event, |entry| entry.0);
            if found.is_ok_and(|at| events[at].1 & set != 0) {
                self.left[transition] -= share;
            }
        }
    }
}
