//! Runs, and the replay that turns a run into an attack.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Counting, EventId, Net, PlaceId, Policy, Problem, Target, TransitionId, weight_of};

/// One transition, fired some times in a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Firing {
    /// What fires.
    pub transition: TransitionId,
    /// How often; at least once.
    pub times: u64,
}

/// A firing sequence, with the tokens that it adds to open places at the start.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Run {
    firings: Vec<Firing>,
    extra_tokens: Vec<(PlaceId, u64)>,
}

/// Why a run is not what it was said to be.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ReplayError {
    #[error("it adds tokens to {0:?}, which is not an open place")]
    NotOpen(String),
    #[error("{transition:?} lacks tokens in {place:?}")]
    NotEnabled { transition: String, place: String },
    #[error("{transition:?} overfills {place:?}")]
    OverCapacity { transition: String, place: String },
    #[error("a place passes 2^128 tokens")]
    Overflow,
    #[error("it ends with too few tokens in {0:?}")]
    NotCovered(String),
    #[error("its clearance of {clearance} meets the requirement of {required}")]
    Cleared { clearance: u64, required: u64 },
}

impl Run {
    /// Joins neighbouring firings of one transition. The keys must be those of one net.
    pub(crate) fn new(
        firings: impl IntoIterator<Item = Firing>,
        extra_tokens: Vec<(PlaceId, u64)>,
    ) -> Run {
        let mut joined: Vec<Firing> = Vec::new();
        for firing in firings.into_iter().filter(|firing| firing.times > 0) {
            let last = joined.last_mut().filter(|last| last.transition == firing.transition);
            match last.and_then(|last| Some((last.times.checked_add(firing.times)?, last))) {
                Some((times, last)) => last.times = times,
                None => joined.push(firing),
            }
        }
        Run { firings: joined, extra_tokens }
    }

    /// The sequence, with repeats folded: a run can be billions of firings long.
    pub fn firings(&self) -> &[Firing] {
        &self.firings
    }

    /// The sequence, one firing at a time.
    pub fn transitions(&self) -> impl Iterator<Item = TransitionId> + Clone {
        self.firings.iter().flat_map(|firing| (0..firing.times).map(|_| firing.transition))
    }

    /// What the run adds to open places before it starts.
    pub fn extra_tokens(&self) -> &[(PlaceId, u64)] {
        &self.extra_tokens
    }

    /// Plays the token game by the definition, and requires that it ends at or above `target`.
    pub(crate) fn replay(&self, net: &Net, target: &Target) -> Result<(), ReplayError> {
        let name = |place: PlaceId| net.place(place).id().to_owned();
        let start = |place: PlaceId| u128::from(net.place(place).tokens());
        // Only the places that the run touches, so that a short run in a huge net is cheap.
        let mut marking = FxHashMap::<PlaceId, u128>::default();
        for &(place, extra) in &self.extra_tokens {
            if !net.place(place).is_open() {
                return Err(ReplayError::NotOpen(name(place)));
            }
            *marking.entry(place).or_insert_with(|| start(place)) += u128::from(extra);
        }
        for firing in &self.firings {
            let (view, times) = (net.transition(firing.transition), u128::from(firing.times));
            let transition = || view.id().to_owned();
            for &(place, taken) in view.consume() {
                // The last firing is the hardest, and it comes after `times - 1` net losses.
                let loss = u128::from(taken.saturating_sub(weight_of(view.produce(), place)));
                let tokens = marking.entry(place).or_insert_with(|| start(place));
                if *tokens < u128::from(taken) + loss * (times - 1) {
                    return Err(ReplayError::NotEnabled {
                        transition: transition(),
                        place: name(place),
                    });
                }
                *tokens -= loss * times;
            }
            for &(place, given) in view.produce() {
                let gain = u128::from(given.saturating_sub(weight_of(view.consume(), place)));
                let tokens = marking.entry(place).or_insert_with(|| start(place));
                *tokens = tokens.checked_add(gain * times).ok_or(ReplayError::Overflow)?;
                if net.place(place).capacity().is_some_and(|most| *tokens > u128::from(most)) {
                    return Err(ReplayError::OverCapacity {
                        transition: transition(),
                        place: name(place),
                    });
                }
            }
        }
        let tokens = |place| marking.get(&place).copied().unwrap_or_else(|| start(place));
        match target.tokens().iter().find(|&&(place, least)| tokens(place) < u128::from(least)) {
            Some(&(place, _)) => Err(ReplayError::NotCovered(name(place))),
            None => Ok(()),
        }
    }

    /// The clearance that each protectable event would grant along the run, sorted by event and
    /// without zeros. A gain above `u64::MAX`, which meets every requirement, is cut to that.
    pub(crate) fn gains(&self, problem: &Problem) -> Vec<(EventId, u64)> {
        let mut gains = BTreeMap::<EventId, u64>::new();
        for firing in &self.firings {
            let Some(key) = problem.event_of(firing.transition) else { continue };
            let (event, gain) = (problem.event(key), gains.entry(key).or_default());
            *gain = match event.counting {
                Counting::Parikh => {
                    gain.saturating_add(event.clearance.saturating_mul(firing.times))
                }
                Counting::Indicator => event.clearance,
            };
        }
        gains.into_iter().filter(|gain| gain.1 > 0).collect()
    }

    /// The run's clearance under a policy, cut to `u64::MAX`.
    pub(crate) fn clearance(&self, problem: &Problem, policy: &Policy) -> u64 {
        let gains = self.gains(problem).into_iter().filter(|gain| policy.contains(gain.0));
        gains.fold(0, |sum, gain| sum.saturating_add(gain.1))
    }
}

/// A run that ends with a token in a secret, with less clearance than the secret requires.
///
/// The only way to make one is to replay its run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attack {
    run: Run,
    secret: PlaceId,
    required: u64,
    clearance: u64,
}

impl Attack {
    pub(crate) fn replay(
        problem: &Problem,
        policy: &Policy,
        run: Run,
        secret: PlaceId,
    ) -> Result<Attack, ReplayError> {
        run.replay(problem.net(), &Target::from_iter([(secret, 1)]))?;
        let (required, clearance) = (problem.requirement(secret), run.clearance(problem, policy));
        if clearance >= required {
            return Err(ReplayError::Cleared { clearance, required });
        }
        Ok(Attack { run, secret, required, clearance })
    }

    /// What the attacker does.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// The secret that the run enters.
    pub fn secret(&self) -> PlaceId {
        self.secret
    }

    /// The secret's requirement.
    pub fn required(&self) -> u64 {
        self.required
    }

    /// The run's clearance under the policy that it defeats.
    pub fn clearance(&self) -> u64 {
        self.clearance
    }
}

impl Problem {
    /// The clearance so far under `policy`, after each entry of [`Run::firings`].
    pub fn clearance_steps(&self, policy: &Policy, run: &Run) -> Vec<u64> {
        let (mut counted, mut clearance) = (Policy::new(), 0u64);
        let step = |firing: &Firing| {
            let key = self.event_of(firing.transition);
            if let Some(key) = key.filter(|&key| policy.contains(key) && !counted.contains(key)) {
                let event = self.event(key);
                let times = match event.counting {
                    Counting::Parikh => firing.times,
                    Counting::Indicator => {
                        counted.insert(key);
                        1
                    }
                };
                clearance = clearance.saturating_add(event.clearance.saturating_mul(times));
            }
            clearance
        };
        run.firings.iter().map(step).collect()
    }
}
