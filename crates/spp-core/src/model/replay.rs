//! The token game, played by the definition.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::ids::PlaceId;
use super::net::{Net, OmittedKind, Transition};
use super::run::Run;
use super::target::{Target, weight_of};

/// Why a run is not what it was said to be.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ReplayError {
    #[error("it adds tokens to {0:?}, which is not an open place")]
    NotOpen(String),
    #[error("{transition:?} lacks tokens in {place:?}")]
    NotEnabled { transition: String, place: String },
    #[error("{transition:?} overfills {place:?}")]
    OverCapacity { transition: String, place: String },
    #[error("{transition:?} is inhibited by {place:?}")]
    Inhibited { transition: String, place: String },
    #[error("{0:?} cannot fire with its binding")]
    Binding(String),
    #[error("a place gets too many tokens to hold")]
    Overflow,
    #[error("it ends with too few tokens in {0:?}")]
    NotCovered(String),
    #[error("it does not end with the action {0:?}")]
    OtherAction(String),
    #[error("the place {0:?} is no secret")]
    NoSecret(String),
    #[error("its clearance of {clearance} meets the requirement of {required}")]
    Cleared { clearance: u64, required: u64 },
}

impl Run {
    /// Requires that the run is possible and ends at or above `target`.
    pub(crate) fn replay(&self, net: &Net, target: &Target) -> Result<(), ReplayError> {
        if let Some(colouring) = net.colouring() {
            return colouring.replay(net, self, target);
        }
        let mut replay = Replay::initial(net, self.extra_tokens())?;
        replay.touch_what_matters(self, target);
        for firing in self.firings() {
            replay.fire(net.transition(firing.transition), firing.times)?;
        }
        replay.cover(target)
    }

    fn replay_with_omitted_arcs(&self, net: &Net, target: &Target) -> Result<(), ReplayError> {
        let mut replay = Replay::initial(net, self.extra_tokens())?;
        for firing in self.firings() {
            // From the second firing on, each place steadily grows, shrinks or stays as it is.
            // So an inhibitor arc that blocks any firing blocks the first, second or last.
            let between = firing.times.saturating_sub(2);
            for times in [1, between, firing.times - between - 1].into_iter().filter(|&n| n > 0) {
                replay.fire_with_omitted_arcs(net.transition(firing.transition), times)?;
            }
        }
        replay.cover(target)
    }
}

impl Net {
    /// Whether a run of this net is also a run of its model, in which the
    /// [omitted arcs](Net::omitted_arcs) hold, and ends there at or above `target`.
    ///
    /// Like indices into a slice, the keys of both must come from this net.
    pub fn is_real_run(&self, run: &Run, target: &Target) -> bool {
        match self.is_coloured() {
            true => run.replay(self, target).is_ok() && self.is_uninhibited(run),
            false => run.replay_with_omitted_arcs(self, target).is_ok(),
        }
    }
}

/// A transition with more outputs than this is worth not firing in full.
const WIDE: usize = 64;

/// A marking. It holds only the places that a run touches, so that a short run in a huge net is cheap.
struct Replay<'a> {
    net: &'a Net,
    touched: FxHashMap<PlaceId, u128>,
    /// Whether `touched` has every place whose tokens can matter.
    is_complete: bool,
}

impl<'a> Replay<'a> {
    fn initial(net: &'a Net, extra_tokens: &[(PlaceId, u64)]) -> Result<Self, ReplayError> {
        let mut replay = Replay { net, touched: FxHashMap::default(), is_complete: false };
        for &(place, extra) in extra_tokens {
            if !net.place(place).is_open() {
                return Err(ReplayError::NotOpen(replay.name(place)));
            }
            *replay.tokens(place) += u128::from(extra);
        }
        Ok(replay)
    }

    /// Without capacities, only the places of the target and those that the run takes from matter.
    /// So a transition with very many outputs need not make each of many runs slow.
    fn touch_what_matters(&mut self, run: &Run, target: &Target) {
        let net = self.net;
        let transitions = run.firings().iter().map(|firing| net.transition(firing.transition));
        if net.capacities.is_empty() && transitions.clone().any(|it| it.produce().len() > WIDE) {
            for &(place, _) in transitions.flat_map(|it| it.consume()).chain(target.tokens()) {
                self.tokens(place);
            }
            self.is_complete = true;
        }
    }

    fn tokens(&mut self, place: PlaceId) -> &mut u128 {
        self.touched.entry(place).or_insert_with(|| self.net.place(place).tokens().into())
    }

    fn name(&self, place: PlaceId) -> String {
        self.net.place(place).id().into()
    }

    fn fire(&mut self, view: Transition, times: u64) -> Result<(), ReplayError> {
        let times = u128::from(times);
        for &(place, taken) in view.consume() {
            // The last firing is the hardest, and it comes after `times - 1` net losses.
            let loss = u128::from(taken.saturating_sub(weight_of(view.produce(), place)));
            let tokens = self.tokens(place);
            if *tokens < u128::from(taken) + loss * (times - 1) {
                let (transition, place) = (view.id().into(), self.name(place));
                return Err(ReplayError::NotEnabled { transition, place });
            }
            *tokens -= loss * times;
        }
        let mut outputs = Cow::Borrowed(view.produce());
        if self.is_complete && outputs.len() > self.touched.len() {
            outputs = self.touched.keys().map(|&it| (it, weight_of(view.produce(), it))).collect();
        }
        for &(place, given) in outputs.iter() {
            let gain = u128::from(given.saturating_sub(weight_of(view.consume(), place)));
            let capacity = self.net.place(place).capacity();
            let tokens = self.tokens(place);
            *tokens = tokens.checked_add(gain * times).ok_or(ReplayError::Overflow)?;
            if capacity.is_some_and(|most| *tokens > u128::from(most)) {
                let (transition, place) = (view.id().into(), self.name(place));
                return Err(ReplayError::OverCapacity { transition, place });
            }
        }
        Ok(())
    }

    /// Tests the inhibitor arcs before the first of the firings, and resets after the last.
    fn fire_with_omitted_arcs(&mut self, view: Transition, times: u64) -> Result<(), ReplayError> {
        for arc in view.omitted_arcs() {
            if let OmittedKind::Inhibitor { weight } = arc.kind
                && *self.tokens(arc.place) >= u128::from(weight)
            {
                let (transition, place) = (view.id().into(), self.name(arc.place));
                return Err(ReplayError::Inhibited { transition, place });
            }
        }
        self.fire(view, times)?;
        for arc in view.omitted_arcs().iter().filter(|arc| arc.kind == OmittedKind::Reset) {
            *self.tokens(arc.place) = weight_of(view.produce(), arc.place).into();
        }
        Ok(())
    }

    fn cover(mut self, target: &Target) -> Result<(), ReplayError> {
        match target.tokens().iter().find(|entry| *self.tokens(entry.0) < u128::from(entry.1)) {
            Some(&(place, _)) => Err(ReplayError::NotCovered(self.name(place))),
            None => Ok(()),
        }
    }
}
