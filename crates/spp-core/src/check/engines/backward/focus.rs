//! Stubborn sets, backwards: only transitions that some shortest run to a need can end with are
//! tried.
//!
//! A *focus* is some places of the need, one of them lacking at the start. The set has every
//! transition that gives tokens to the focus, so each run to the need fires one of the set; take
//! the last. It does not leave a place of the focus empty, since nothing could fill it again. And
//! it can be moved to the end, because nothing after it depends on a token that it gives: either
//! the need keeps that token in the focus to the end, or the set has every consumer of its place.

use index_vec::IndexVec;

use crate::check::effort::Techniques;
use crate::check::engines::interface::Task;
use crate::check::rationing::WorkShare;
use crate::check::sliced::{PlaceIx, Tokens, TransitionIx, lacking};
use crate::model::weight_of;

/// A set that grows past this many transitions is abandoned.
const LARGEST_SET: usize = 400;

pub struct Focus {
    pub places: Vec<PlaceIx>,
    /// The transitions of the set that can come last and gain something of the need.
    pub transitions: Vec<TransitionIx>,
}

pub struct FocusSearch {
    share: WorkShare,
    set: StubbornSet,
}

impl FocusSearch {
    pub fn new(task: &Task) -> FocusSearch {
        let share = WorkShare::starting_at(0, task.techniques.contains(Techniques::FOCUS));
        FocusSearch { share, set: StubbornSet::new(task) }
    }

    /// The transitions with which a run to `need` can be taken to end. Without a focus, they are
    /// all that gain some of it.
    pub fn last_transitions(&mut self, task: &Task, need: &Tokens, work: &mut u64) -> Focus {
        let mut transitions = task.net.producers_of(need);
        transitions.retain(|&transition| task.usable[transition]);
        let narrow =
            |work: &mut u64| self.set.best(task, need, transitions.len() * 2 / 3 + 1, work);
        let is_wide = need.len() > 1 && transitions.len() > 1;
        let focus = if is_wide { self.share.spend(work, narrow) } else { None };
        focus.unwrap_or(Focus { places: Vec::new(), transitions })
    }
}

struct StubbornSet {
    /// The marks below equal this for what the current set has.
    round: u64,
    has_transition: IndexVec<TransitionIx, u64>,
    has_consumers: IndexVec<PlaceIx, u64>,
    members: Vec<TransitionIx>,
}

impl StubbornSet {
    fn new(task: &Task) -> StubbornSet {
        let net = task.net;
        StubbornSet {
            round: 0,
            has_transition: net.per_transition(0),
            has_consumers: net.per_place(0),
            members: Vec::new(),
        }
    }

    /// The focus with the fewest transitions, if that is fewer than `limit`.
    fn best(
        &mut self,
        task: &Task,
        need: &Tokens,
        mut limit: usize,
        work: &mut u64,
    ) -> Option<Focus> {
        let mut best = None;
        for seed in lacking(need, &task.net.initial) {
            if limit <= 1 {
                break;
            }
            if let Some(focus) = self.close(task, need, seed, limit) {
                limit = focus.transitions.len();
                best = Some(focus);
            }
            *work += 20 + self.members.len() as u64 * (6 + need.len() as u64);
        }
        best
    }

    fn close(&mut self, task: &Task, need: &Tokens, seed: PlaceIx, limit: usize) -> Option<Focus> {
        let net = task.net;
        self.round += 1;
        self.members.clear();
        let mut focus = Focus { places: Vec::new(), transitions: Vec::new() };
        self.add_to_focus(task, &mut focus, seed);
        let mut next = 0;
        while let Some(&transition) = self.members.get(next) {
            next += 1;
            let gives = &net.post[transition];
            let empties = |place: &PlaceIx| {
                task.pairs.is_some_and(|pairs| !pairs.allows_beside(*place, 1, gives))
            };
            if focus.places.iter().any(empties) {
                continue;
            }
            if let Some(emptied) = need.iter().map(|entry| entry.0).find(empties) {
                self.add_to_focus(task, &mut focus, emptied);
                continue;
            }
            for &(place, count) in gives {
                if weight_of(need, place) >= count {
                    self.add_to_focus(task, &mut focus, place);
                } else if std::mem::replace(&mut self.has_consumers[place], self.round)
                    != self.round
                {
                    net.consumers[place].iter().for_each(|consumer| self.add(task, consumer.0));
                }
            }
            if net.gains[transition].iter().any(|gain| weight_of(need, gain.0) > 0) {
                focus.transitions.push(transition);
            }
            if focus.transitions.len() >= limit || self.members.len() > LARGEST_SET {
                return None;
            }
        }
        Some(focus)
    }

    fn add_to_focus(&mut self, task: &Task, focus: &mut Focus, place: PlaceIx) {
        if !focus.places.contains(&place) {
            focus.places.push(place);
            let net = task.net;
            let consumers = net.consumers[place].iter().map(|consumer| consumer.0);
            let readers =
                consumers.filter(|&transition| weight_of(&net.post[transition], place) > 0);
            net.producers[place]
                .iter()
                .copied()
                .chain(readers)
                .for_each(|transition| self.add(task, transition));
        }
    }

    fn add(&mut self, task: &Task, transition: TransitionIx) {
        if task.usable[transition]
            && std::mem::replace(&mut self.has_transition[transition], self.round) != self.round
        {
            self.members.push(transition);
        }
    }
}
