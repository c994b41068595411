//! The token game of a coloured net.

use std::ops::Range;

use rangemap::RangeMap;
use smallvec::SmallVec;

use super::colouring::{Colouring, Rule, Side};
use super::numbering::Numbering;
use super::value::Block;
use crate::model::{ReplayError, weight_of};
use crate::{Net, OmittedKind, PlaceId, Run, Target};

/// The tokens of one place, by the numbers of their colours. Equal neighbours are stored once.
#[derive(Clone, Debug)]
pub(crate) struct Tokens {
    pub numbering: Numbering,
    /// None is 0.
    pub counts: RangeMap<u64, u128>,
    /// How many colours have a token.
    pub colours: u64,
}

impl Tokens {
    pub fn new(numbering: Numbering) -> Tokens {
        Tokens { numbering, counts: RangeMap::new(), colours: 0 }
    }

    /// Maps the count of each colour of a stretch. If that fails for one, nothing changes.
    pub fn update(&mut self, stretch: Range<u64>, change: impl Fn(u128) -> Option<u128>) -> bool {
        let marked = self.counts.overlapping(&stretch).map(|(range, &count)| {
            (range.start.max(stretch.start)..range.end.min(stretch.end), count)
        });
        let pieces = marked.chain(self.counts.gaps(&stretch).map(|gap| (gap, 0)));
        let changed = pieces.map(|(range, old)| Some((range, old, change(old)?)));
        let Some(changed) = changed.collect::<Option<SmallVec<[_; 2]>>>() else { return false };
        for (range, old, new) in changed {
            let length = range.end - range.start;
            self.colours -= if old > 0 { length } else { 0 };
            self.colours += if new > 0 { length } else { 0 };
            if new > 0 { self.counts.insert(range, new) } else { self.counts.remove(range) }
        }
        true
    }

    fn total(&self) -> u128 {
        let pieces = self.counts.iter();
        let pieces = pieces.map(|(it, count)| count.saturating_mul((it.end - it.start).into()));
        pieces.fold(0, u128::saturating_add)
    }
}

/// The tokens of each place.
#[derive(Clone, Debug)]
pub(crate) struct Marking(pub Vec<Tokens>);

/// Why a binding did not fire.
pub(crate) enum Blocked {
    Lacks(PlaceId),
    TooLarge,
}

/// So many tokens of each colour of a stretch, given or taken.
type Change = (Side, PlaceId, Range<u64>, u128);

impl Marking {
    /// `None` if it is too scattered to hold.
    pub fn initial(colouring: &Colouring) -> Option<Marking> {
        let empty = colouring.places.iter().map(|it| Numbering::new(it.sort.sizes()));
        let mut marking = Marking(empty.map(Tokens::new).collect());
        for (index, place) in colouring.places.iter().enumerate() {
            let key = PlaceId::new(index);
            marking.shift(Side::Produce, key, &place.marking, 1, &mut Vec::new()).ok()?;
        }
        Some(marking)
    }

    /// Whether the tokens are there for a binding that the rule allows.
    pub fn enables(&self, rule: &Rule, binding: &[u64]) -> bool {
        rule.side(Side::Consume).iter().all(|arc| {
            let Tokens { numbering, counts, .. } = &self.0[arc.place.index()];
            let mut taken = Marking(vec![Tokens::new(numbering.clone())]);
            let has = |(stretch, wanted): (&Range<u64>, &u128)| {
                counts.gaps(stretch).next().is_none()
                    && counts.overlapping(stretch).all(|it| it.1 >= wanted)
            };
            taken
                .shift(Side::Produce, PlaceId::new(0), &arc.blocks(binding), 1, &mut Vec::new())
                .is_ok()
                && taken.0[0].counts.iter().all(has)
        })
    }

    /// Fires a binding that the rule allows, at least once. If that fails, nothing changes.
    pub fn fire(&mut self, rule: &Rule, binding: &[u64], times: u64) -> Result<(), Blocked> {
        // Counts change steadily, so it is enough that the first and the last firing are enabled.
        let (take, give, rest) = (Side::Consume, Side::Produce, times - 1);
        let steps = [(take, 1), (give, rest), (take, rest), (give, 1)];
        let mut done = Vec::new();
        let fired = steps.into_iter().filter(|step| step.1 > 0).try_for_each(|(side, times)| {
            let mut arcs = rule.side(side).iter();
            arcs.try_for_each(|it| {
                self.shift(side, it.place, &it.blocks(binding), times, &mut done)
            })
        });
        if fired.is_err() {
            for (side, place, stretch, count) in done.into_iter().rev() {
                self.apply(&(if side == take { give } else { take }, place, stretch, count));
            }
        }
        fired
    }

    fn shift(
        &mut self,
        side: Side,
        place: PlaceId,
        blocks: &[Block],
        times: u64,
        done: &mut Vec<Change>,
    ) -> Result<(), Blocked> {
        let numbering = self.0[place.index()].numbering.clone();
        for block in blocks {
            let (count, stretches) = numbering.stretches(&block.ranges);
            if count > Numbering::MOST_STRETCHES {
                return Err(Blocked::TooLarge);
            }
            for stretch in stretches {
                let change = (side, place, stretch, u128::from(block.times) * u128::from(times));
                match (self.apply(&change), side) {
                    (true, _) => done.push(change),
                    (false, Side::Consume) => return Err(Blocked::Lacks(place)),
                    (false, Side::Produce) => return Err(Blocked::TooLarge),
                }
            }
        }
        Ok(())
    }

    fn apply(&mut self, (side, place, stretch, count): &Change) -> bool {
        self.0[place.index()].update(stretch.clone(), |old| match side {
            Side::Consume => old.checked_sub(*count),
            Side::Produce => old.checked_add(*count),
        })
    }

    /// A place of the target that has too few tokens.
    pub fn lacking(&self, net: &Net, target: &Target) -> Option<PlaceId> {
        let tokens = |place: PlaceId| match net.colour_places().find(|it| it.0 == place) {
            None => self.0[place.index()].total(),
            Some((_, whole, colour)) => {
                let Tokens { numbering, counts, .. } = &self.0[whole.index()];
                counts.get(&numbering.number(colour)).copied().unwrap_or(0)
            }
        };
        target.tokens().iter().find(|it| tokens(it.0) < it.1.into()).map(|it| it.0)
    }
}

impl Colouring {
    /// Requires that the run is possible in `net`, whose colouring this is, and covers the target.
    pub fn replay(&self, net: &Net, run: &Run, target: &Target) -> Result<(), ReplayError> {
        let name = |place| String::from(net.place(place).id());
        if let Some(&(place, _)) = run.extra_tokens().first() {
            return Err(ReplayError::NotOpen(name(place)));
        }
        let mut marking = Marking::initial(self).ok_or(ReplayError::Overflow)?;
        for (position, firing) in run.firings().iter().enumerate() {
            let (rule, binding) = (&self.rules[firing.transition.index()], run.binding(position));
            let transition = || net.transition(firing.transition).id().into();
            if !rule.allows(binding) {
                return Err(ReplayError::Binding(transition()));
            }
            marking.fire(rule, binding, firing.times).map_err(|blocked| match blocked {
                Blocked::Lacks(place) => {
                    ReplayError::NotEnabled { transition: transition(), place: name(place) }
                }
                Blocked::TooLarge => ReplayError::Overflow,
            })?;
        }
        marking.lacking(net, target).map_or(Ok(()), |it| Err(ReplayError::NotCovered(name(it))))
    }
}

impl Net {
    /// Whether no inhibitor arc blocks a run of this coloured net.
    pub(crate) fn is_uninhibited(&self, run: &Run) -> bool {
        let mut tokens: Vec<i128> = self.places().map(|place| place.tokens().into()).collect();
        run.firings().iter().enumerate().all(|(position, firing)| {
            let [taken, given] =
                [Side::Consume, Side::Produce].map(|it| self.moved(run, position, it));
            let change =
                |place| i128::from(weight_of(&given, place)) - i128::from(weight_of(&taken, place));
            let after = |tokens: &[i128], place: PlaceId, times: u64| {
                tokens[place.index()].saturating_add(change(place).saturating_mul(times.into()))
            };
            let is_free = self.transition(firing.transition).omitted_arcs().iter().all(|arc| {
                let most =
                    after(&tokens, arc.place, 0).max(after(&tokens, arc.place, firing.times - 1));
                matches!(arc.kind, OmittedKind::Inhibitor { weight } if most < weight.into())
            });
            tokens = self.places().map(|it| after(&tokens, it.key(), firing.times)).collect();
            is_free
        })
    }
}
