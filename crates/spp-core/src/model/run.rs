//! Firing sequences.

use std::sync::Arc;

use super::ids::{PlaceId, TransitionId};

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
    /// Shared, since answers hold long runs in several places.
    firings: Arc<[Firing]>,
    extra_tokens: Vec<(PlaceId, u64)>,
    /// In a coloured net, one for each entry of `firings`.
    bindings: Option<Arc<[Box<[u64]>]>>,
}

impl Run {
    /// Joins neighbouring firings of one transition. The keys must be those of one net.
    pub(crate) fn new(
        firings: impl IntoIterator<Item = Firing>,
        extra_tokens: Vec<(PlaceId, u64)>,
    ) -> Run {
        let firings = firings.into_iter();
        let mut joined: Vec<Firing> = Vec::with_capacity(firings.size_hint().0);
        for firing in firings.filter(|firing| firing.times > 0) {
            let last = joined.last_mut().filter(|last| last.transition == firing.transition);
            match last.and_then(|last| Some((last.times.checked_add(firing.times)?, last))) {
                Some((times, last)) => last.times = times,
                None => joined.push(firing),
            }
        }
        Run { firings: joined.into(), extra_tokens, bindings: None }
    }

    /// A run of a coloured net, from each firing with its binding.
    pub(crate) fn with_bindings(firings: impl IntoIterator<Item = (Firing, Box<[u64]>)>) -> Run {
        let (firings, bindings): (Vec<_>, Vec<_>) =
            firings.into_iter().filter(|firing| firing.0.times > 0).unzip();
        Run { firings: firings.into(), extra_tokens: Vec::new(), bindings: Some(bindings.into()) }
    }

    /// The binding at this position of [`Run::firings`].
    pub(crate) fn binding(&self, position: usize) -> &[u64] {
        self.bindings.as_ref().map_or(&[], |bindings| &bindings[position])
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
}
