//! Looks for a run of the coloured net that fires the transitions of a run under a split.
//!
//! Bindings are made on demand, from the tokens that are there. The firings may change their order.
//! No choice is taken back: a try that gets stuck is followed by one with other choices.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use crate::certificate::split::Split;
use crate::model::colours::{BasicSort, Colouring, Marking};
use crate::unfold::{Binder, Division, Halt, Scope, Unfolding, Work};
use crate::watch::Watch;
use crate::{Firing, Net, PlaceId, Run, Stop, TransitionId};

/// A firing with its binding.
type BoundFiring = (Firing, Box<[u64]>);

/// A variable that no token binds is tried with every colour, if its sort has no more than this.
const FEW_COLOURS: u64 = 64;

pub(super) struct Realiser<'a> {
    binders: Vec<Binder<'a>>,
    /// `None` if it is too scattered to hold.
    initial: Option<Marking>,
}

/// The firings of one transition of the split's net that are still to be made.
struct Pending {
    transition: TransitionId,
    scope: Scope,
    /// Positions in the run, each with a number of times.
    firings: VecDeque<(usize, u64)>,
}

/// How one try chooses.
struct Tactic {
    /// Whether later firings go first, which moves each token as far as it can go before the next.
    is_eager: bool,
    /// How far from its last binding a transition starts to look for the next. Neighbouring colours
    /// often compete for tokens. Without it, it starts anywhere.
    leap: Option<u64>,
    random: fastrand::Rng,
}

impl<'a> Realiser<'a> {
    pub fn new(net: &Net, colouring: &'a Colouring) -> Self {
        let each = colouring.places.iter().map(|it| it.sort.sizes().map(Division::Each).collect());
        let each: Vec<Vec<_>> = each.collect();
        let tried = |sort: &BasicSort| match sort.size {
            size @ ..=FEW_COLOURS => Division::Each(size),
            _ => Split::default().divide(sort),
        };
        let binders = colouring.rules.iter().map(|rule| {
            let variables: Vec<_> = rule.sorts.iter().map(|sort| tried(sort)).collect();
            Binder::new(net, rule, |place: PlaceId| &each[place.index()], &variables)
        });
        Realiser { binders: binders.collect(), initial: Marking::initial(colouring) }
    }

    /// One try for a run of `unfolding`, which is the net of `split`. Each `attempt` chooses in its
    /// own way. The inner error is a transition that found no binding.
    pub fn realise(
        &self,
        (unfolding, split): (&Unfolding, &Split),
        run: &Run,
        attempt: u64,
        watch: &Watch,
    ) -> Result<Result<Run, TransitionId>, Stop> {
        let mut marking = self.initial.clone().ok_or(Stop::Memory)?;
        let (mut pending, mut last) = self.pending(unfolding, split, run);
        let leap = [0, 2].get(attempt as usize / 2).copied();
        let random = fastrand::Rng::with_seed(attempt);
        let mut tactic = Tactic { is_eager: attempt % 2 == 1, leap, random };
        let length = run.firings().iter().fold(0, |sum, it| it.times.saturating_add(sum));
        let mut work = Work::new((100 + length.min(1 << 18)) * (4000 + 50 * attempt), watch);

        let mut order: BTreeSet<_> = pending
            .iter()
            .zip(0..)
            .filter_map(|(it, at)| Some((it.firings.front()?.0, at)))
            .collect();
        let mut firings = Vec::new();
        loop {
            if order.is_empty() {
                // The last firing stays last, since it may be the secret.
                let Some(at) = last.take() else { return Ok(Ok(Run::with_bindings(firings))) };
                pending[at].firings.push_back((0, 1));
                order.insert((0, at));
            }
            let is_eager = tactic.is_eager;
            let mut entries = order.iter().copied();
            let fired = loop {
                let Some(entry) = (if is_eager { entries.next_back() } else { entries.next() })
                else {
                    break None;
                };
                match self.fire(&mut pending[entry.1], &mut marking, &mut tactic, &mut work) {
                    Ok(Some(firing)) => break Some((entry, firing)),
                    Ok(None) => {}
                    Err(Halt::Stopped(stop)) => return Err(stop),
                    Err(_) => break None,
                }
            };
            let Some((entry @ (_, at), firing)) = fired else {
                return Ok(Err(pending[order.first().map_or(0, |first| first.1)].transition));
            };
            firings.push(firing);
            order.remove(&entry);
            order.extend(pending[at].firings.front().map(|next| (next.0, at)));
        }
    }

    /// All firings but the last, and which entry that belongs to.
    fn pending(
        &self,
        unfolding: &Unfolding,
        split: &Split,
        run: &Run,
    ) -> (Vec<Pending>, Option<usize>) {
        let (mut pending, mut positions, mut last) = (Vec::new(), FxHashMap::default(), None);
        for (position, firing) in run.firings().iter().enumerate() {
            let at = *positions.entry(firing.transition).or_insert_with(|| {
                let (transition, binding) = &unfolding.origins[firing.transition.index()];
                let binder = &self.binders[transition.index()];
                let mut scope = Scope {
                    start: binding.to_vec(),
                    is_marking: true,
                    ..Scope::whole(binder.rule)
                };
                for variable in binder.moved_variables() {
                    let division = split.divide(&binder.rule.sorts[variable]);
                    scope.ranges[variable] = division.colours(division.class_of(binding[variable]));
                }
                pending.push(Pending { transition: *transition, scope, firings: VecDeque::new() });
                pending.len() - 1
            });
            last = (position + 1 == run.firings().len()).then_some(at);
            let times = firing.times - u64::from(last.is_some());
            pending[at].firings.extend((times > 0).then_some((position, times)));
        }
        (pending, last)
    }

    /// Makes some of the first pending firings, if a binding is enabled.
    fn fire(
        &self,
        pending: &mut Pending,
        marking: &mut Marking,
        tactic: &mut Tactic,
        work: &mut Work,
    ) -> Result<Option<BoundFiring>, Halt> {
        let (binder, scope) = (&self.binders[pending.transition.index()], &mut pending.scope);
        if tactic.leap.is_none() {
            scope.start = scope.ranges.iter().map(|it| tactic.random.u64(it.clone())).collect();
        }
        let mut enabled = None;
        let searched = binder.search((marking, scope), None, work, &mut |binding, work| {
            work.spend(
                binder.rule.arcs.iter().flatten().map(|it| 1 + it.bag.rows.len() as u64).sum(),
            )?;
            enabled = marking.enables(binder.rule, binding).then(|| Box::<[u64]>::from(binding));
            if enabled.is_some() { Err(Halt::Enough) } else { Ok(()) }
        });
        let (Some(binding), Some(next)) = (enabled, pending.firings.front_mut()) else {
            return searched.map(|()| None);
        };
        // A run can have billions of firings, which the first try takes in as few strides as it can.
        let is_first = !tactic.is_eager && tactic.leap == Some(0);
        let strides =
            std::iter::successors(Some(if is_first { next.1 } else { 1 }), |it| Some(it / 16));
        let mut strides = strides.take_while(|&it| it > 1).chain([1]);
        let times = strides
            .find(|&it| marking.fire(binder.rule, &binding, it).is_ok())
            .ok_or(Halt::Spent)?;
        next.1 -= times;
        pending.firings.pop_front_if(|next| next.1 == 0);
        let leapt = binding.iter().zip(&scope.ranges).map(|(colour, range)| {
            let leap = tactic.leap.unwrap_or(0);
            if leap < range.end - colour { colour + leap } else { range.start }
        });
        scope.start = leapt.collect();
        Ok(Some((Firing { transition: pending.transition, times }, binding)))
    }
}
