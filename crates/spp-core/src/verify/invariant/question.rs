//! What an invariant has to show, read from the model alone.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use crate::certificate::invariant::{Element, Invariant, Weights};
use crate::model::weight_of;
use crate::verify::claim::Rejection;
use crate::watch::Watch;
use crate::{Counting, EventId, Net, PlaceId, Policy, Problem, Target, Transition, TransitionId};

pub fn fail<T>(why: impl Into<String>) -> Result<T, Rejection> {
    Err(Rejection::Invariant(why.into()))
}

/// Sorted by place, each place once, no count 0.
pub type Tokens = Vec<(PlaceId, u64)>;

/// The runs that cover `tokens` with a clearance below `slack`, not counting the `paid` events.
/// To *refute* a need is to show that there is no such run.
#[derive(Clone)]
pub struct Need {
    pub tokens: Tokens,
    pub slack: u64,
    /// Indicator events only.
    pub paid: BTreeSet<EventId>,
}

pub struct Question<'a> {
    /// Without capacities.
    pub net: Cow<'a, Net>,
    pub watch: &'a Watch<'a>,
    protection: Option<(&'a Problem, &'a Policy)>,
    goals: Vec<(Target, u64)>,
}

impl<'a> Question<'a> {
    pub fn policy(problem: &'a Problem, policy: &'a Policy, watch: &'a Watch<'a>) -> Self {
        let goals =
            problem.secret_places().map(|(place, level)| (Target::from_iter([(place, 1)]), level));
        let net = problem.net().without_capacities();
        Question { net, watch, protection: Some((problem, policy)), goals: goals.collect() }
    }

    pub fn cover(net: &'a Net, targets: &[Target], watch: &'a Watch<'a>) -> Self {
        let goals = targets.iter().map(|target| (target.clone(), 1)).collect();
        Question { net: net.without_capacities(), watch, protection: None, goals }
    }

    pub(super) fn goals(&self) -> impl Iterator<Item = Need> {
        self.goals.iter().map(|(target, slack)| Need {
            tokens: target.tokens().to_vec(),
            slack: *slack,
            paid: BTreeSet::new(),
        })
    }

    /// What an event grants under the policy.
    pub(super) fn clearance(&self, event: EventId) -> u64 {
        let protected = self.protection.filter(|(_, policy)| policy.contains(event));
        protected.map_or(0, |(problem, _)| problem.event(event).clearance)
    }

    /// What a transition grants, and its event if that counts once.
    pub(super) fn charge(&self, transition: Transition) -> (u64, Option<EventId>) {
        let Some((problem, _)) = self.protection else { return (0, None) };
        let Some(event) = problem.event_of(transition.key()) else { return (0, None) };
        let once =
            problem.event(event).counting == Counting::Indicator && self.clearance(event) > 0;
        (self.clearance(event), once.then_some(event))
    }

    /// What a transition grants under Parikh counting.
    pub(super) fn parikh_charge(&self, transition: Transition) -> u64 {
        let (amount, once) = self.charge(transition);
        if once.is_some() { 0 } else { amount }
    }

    /// The places where no initial marking has as many tokens as asked.
    pub(super) fn lacking(&self, tokens: &[(PlaceId, u64)]) -> impl Iterator<Item = PlaceId> {
        self.net.lacking(tokens)
    }

    /// What a firing grants, if the `paid` events have been counted.
    pub(super) fn due(&self, transition: Transition, paid: &BTreeSet<EventId>) -> u64 {
        let (amount, once) = self.charge(transition);
        if once.is_some_and(|event| paid.contains(&event)) { 0 } else { amount }
    }

    /// Whether the slack of `a` is at least that of `b`, even after the events that only `b` has
    /// paid.
    pub(super) fn has_as_much(
        &self,
        a: (u64, &BTreeSet<EventId>),
        b: (u64, &BTreeSet<EventId>),
    ) -> bool {
        let uncounted = b.1.difference(a.1).map(|&event| u128::from(self.clearance(event)));
        u128::from(a.0) >= u128::from(b.0) + uncounted.sum::<u128>()
    }

    /// The need that a run must meet if firing `transition` after it meets `need`, unless that
    /// firing is too dear. A count past 64 bits is cut, which only makes the need harder to refute.
    pub(super) fn before(&self, need: &Need, transition: Transition) -> Option<Need> {
        let (amount, once) = self.charge(transition);
        let mut paid = need.paid.clone();
        let price = if once.is_none_or(|event| paid.insert(event)) { amount } else { 0 };
        let slack = need.slack.checked_sub(price).filter(|&slack| slack > 0)?;
        let mut tokens: BTreeMap<PlaceId, u64> = transition.consume().iter().copied().collect();
        for &(place, count) in &need.tokens {
            let kept = count.saturating_sub(weight_of(transition.produce(), place));
            tokens
                .entry(place)
                .and_modify(|taken| *taken = taken.saturating_add(kept))
                .or_insert(kept);
        }
        Some(Need { tokens: tokens.into_iter().filter(|entry| entry.1 > 0).collect(), slack, paid })
    }

    pub(super) fn describe(&self, tokens: &[(PlaceId, u64)]) -> String {
        let counts = tokens.iter().map(|&(place, count)| (self.net.place(place).id(), count));
        format!("{:?}", counts.collect::<BTreeMap<_, _>>())
    }
}

/// The places in which a transition leaves more than it found, with the difference.
pub fn gains(transition: Transition<'_>) -> impl Iterator<Item = (PlaceId, u64)> {
    transition.produce().iter().filter_map(move |&(place, given)| {
        let gain = given.saturating_sub(weight_of(transition.consume(), place));
        (gain > 0).then_some((place, gain))
    })
}

/// The places, events and transitions that an invariant refers to by position.
pub struct Names {
    pub places: Vec<PlaceId>,
    events: Vec<EventId>,
    pub transitions: Vec<TransitionId>,
}

impl Names {
    pub fn new(question: &Question, invariant: &Invariant) -> Result<Names, Rejection> {
        let places = invariant.places.iter().map(|id| question.net.find_place(id));
        let places = places.collect::<Result<Vec<_>, _>>()?;
        if places.iter().collect::<BTreeSet<_>>().len() < places.len() {
            return fail("it lists a place twice");
        }
        let event = |name: &String| {
            let Some((problem, _)) = question.protection else {
                return fail("a net has no events");
            };
            let event = problem.find_event(name)?;
            match problem.event(event).counting {
                Counting::Indicator => Ok(event),
                Counting::Parikh => fail(format!("{name:?} is not an indicator event")),
            }
        };
        let events = invariant.events.iter().map(event).collect::<Result<_, _>>()?;
        let transitions = invariant.transitions.iter().map(|id| question.net.find_transition(id));
        Ok(Names { places, events, transitions: transitions.collect::<Result<_, _>>()? })
    }

    pub fn place(&self, position: usize) -> Result<PlaceId, Rejection> {
        self.places
            .get(position)
            .map_or_else(|| fail(format!("it lists no place {position}")), |&p| Ok(p))
    }

    /// Of two counts for one place, the larger stands.
    pub fn tokens(&self, weights: &Weights) -> Result<Tokens, Rejection> {
        let tokens = weights.iter().map(|&(position, count)| Ok((self.place(position)?, count)));
        Ok(tokens.collect::<Result<Target, Rejection>>()?.tokens().to_vec())
    }

    pub fn need(&self, element: &Element) -> Result<Need, Rejection> {
        let paid = element.paid.iter().map(|&position| self.events.get(position).copied());
        let Some(paid) = paid.collect() else {
            return fail("it refers to an event that it does not list");
        };
        Ok(Need { tokens: self.tokens(&element.tokens)?, slack: element.slack, paid })
    }
}

/// Whether `test` holds for an item, which then moves to the front, to be tried first next time.
pub fn find_and_promote<T>(items: &mut [T], test: impl Fn(&T) -> bool) -> bool {
    items.iter().position(test).map(|at| items[..=at].rotate_right(1)).is_some()
}
