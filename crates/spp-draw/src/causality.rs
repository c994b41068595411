//! Which firings of a run had to wait for which.
//!
//! A firing waits for those that made the tokens it takes; the oldest tokens go first. Firings
//! that touch a place with a capacity keep their order, since one may make room for the next.

use std::collections::{HashMap, VecDeque};

use spp_core::{Net, PlaceId, Run, Side};

/// A firing that another waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cause {
    /// An index into the run's firings, or `None` for a token of the initial marking.
    pub firing: Option<usize>,
    /// Where the token waited.
    pub place: PlaceId,
}

/// The direct causes of each entry of [`Run::firings`]. The run must be one of the net's.
pub fn causes(net: &Net, run: &Run) -> Vec<Vec<Cause>> {
    let extra: HashMap<_, _> = run.extra_tokens().iter().copied().collect();
    let initial = |place: PlaceId| {
        let added = extra.get(&place).copied().unwrap_or(0);
        Tokens::initial(u128::from(net.place(place).tokens()) + u128::from(added))
    };
    let mut marking = HashMap::<PlaceId, Tokens>::new();
    let mut all = Vec::new();
    for (index, firing) in run.firings().iter().enumerate() {
        let (transition, times) = (net.transition(firing.transition), u128::from(firing.times));
        let mut causes = Vec::new();
        for (place, weight) in net.moved(run, index, Side::Consume) {
            let tokens = marking.entry(place).or_insert_with(|| initial(place));
            let makers = tokens.take(u128::from(weight) * times);
            causes.extend(makers.into_iter().map(|firing| Cause { firing, place }));
        }
        for (place, weight) in net.moved(run, index, Side::Produce) {
            let tokens = marking.entry(place).or_insert_with(|| initial(place));
            tokens.give(index, u128::from(weight) * times);
        }
        for &(place, _) in transition.consume().iter().chain(transition.produce()) {
            if net.place(place).capacity().is_some()
                && let Some(tokens) = marking.get_mut(&place)
                && let Some(before) = tokens.last_touched.replace(index).filter(|&b| b != index)
            {
                causes.push(Cause { firing: Some(before), place });
            }
        }
        all.push(causes);
    }
    all
}

/// The tokens of one place, oldest first, in heaps by their maker.
#[derive(Default)]
struct Tokens {
    heaps: VecDeque<(Option<usize>, u128)>,
    /// What a repeated firing took beyond the heaps: tokens that it gave itself.
    owed: u128,
    last_touched: Option<usize>,
}

impl Tokens {
    fn initial(count: u128) -> Tokens {
        Tokens {
            heaps: (count > 0).then_some((None, count)).into_iter().collect(),
            ..Tokens::default()
        }
    }

    /// The makers of the tokens taken.
    fn take(&mut self, mut count: u128) -> Vec<Option<usize>> {
        let mut makers = Vec::new();
        while count > 0
            && let Some((maker, heap)) = self.heaps.front_mut()
        {
            let taken = count.min(*heap);
            (count, *heap) = (count - taken, *heap - taken);
            makers.push(*maker);
            if *heap == 0 {
                self.heaps.pop_front();
            }
        }
        self.owed = count;
        makers
    }

    fn give(&mut self, maker: usize, count: u128) {
        let left = count.saturating_sub(std::mem::take(&mut self.owed));
        self.heaps.extend((left > 0).then_some((Some(maker), left)));
    }
}
