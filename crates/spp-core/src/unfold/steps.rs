//! Finds the ways in which bindings move tokens between classes.
//!
//! A token is *possible* if it is there at the start, or a step gives it whose inputs are all
//! possible. Each new one is matched against the input arcs, together with those before it.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bindings::{Binder, Halt, Scope, Work};
use super::classes::{Division, View};
use crate::certificate::split::Split;
use crate::model::colours::{Colouring, Marking, Numbering, Rule, Tokens};
use crate::watch::{Account, Watch};
use crate::{Net, PlaceId, Stop, TransitionId};

/// A place with the number of a tuple of classes. A place that counts one colour has only 0.
pub(super) type Token = (PlaceId, u64);

/// What some bindings of a transition take and give, sorted.
#[derive(PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Effect {
    pub transition: TransitionId,
    pub sides: [Vec<(Token, u64)>; 2],
}

/// An effect, with one binding that has it.
pub(super) type Step = (Rc<Effect>, Box<[u64]>);

/// When to stop looking for more steps of one transition.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub steps: u64,
    /// Whether the steps found by then are of no use.
    pub wants_all: bool,
}

impl Limit {
    pub const NONE: Limit = Limit { steps: u64::MAX, wants_all: true };

    fn work(self) -> u64 {
        self.steps.saturating_mul(100).saturating_add(100_000)
    }
}

pub(super) struct Steps<'a> {
    net: &'a Net,
    limit: Limit,
    pub views: Vec<View>,
    /// By tuples of classes.
    pub initial: Vec<Tokens>,
    /// Those whose inputs are possible.
    pub found: Vec<Step>,
    /// Whether the limit left none out.
    pub is_complete: bool,
    counts: Vec<u64>,
    seen: FxHashSet<Rc<Effect>>,
    given: FxHashSet<Token>,
    /// The given tokens that have not been matched yet.
    fresh: VecDeque<Token>,
    /// Steps by an input that is not possible so far.
    waiting: FxHashMap<Token, Vec<Step>>,
    account: Account,
    bytes: usize,
}

impl<'a> Steps<'a> {
    pub fn find(
        (net, colouring): (&'a Net, &Colouring),
        split: &Split,
        limit: Limit,
        watch: &Watch,
    ) -> Result<Self, Stop> {
        let divide =
            |sorts: &[_]| sorts.iter().map(|it: &std::sync::Arc<_>| split.divide(it)).collect();
        let views: Vec<_> =
            colouring.places.iter().map(|it| View::new(divide(&it.sort.basics))).collect();
        let of_place = |place: PlaceId| &views[place.index()].divisions[..];
        let binder = |rule| Binder::new(net, rule, of_place, &divide(&rule.sorts));
        let binders: Vec<_> = colouring.rules.iter().map(binder).collect();
        let matched: Vec<_> = views.iter().map(matched_view).collect();
        let (found, seen, given, fresh, waiting) = Default::default();
        let mut steps = Steps {
            net,
            limit,
            initial: initial(colouring, &views, watch)?,
            views,
            found,
            is_complete: true,
            counts: vec![0; binders.len()],
            seen,
            given,
            fresh,
            waiting,
            account: watch.account(),
            bytes: 0,
        };
        match steps.saturate(&binders, Marking(initial(colouring, &matched, watch)?), watch) {
            Err(Halt::Stopped(stop)) => Err(stop),
            _ => Ok(steps),
        }
    }

    fn saturate(
        &mut self,
        binders: &[Binder],
        mut known: Marking,
        watch: &Watch,
    ) -> Result<(), Halt> {
        let scopes: Vec<_> = binders.iter().map(|binder| Scope::whole(binder.rule)).collect();
        let mut works: Vec<_> =
            binders.iter().map(|_| Some(Work::new(self.limit.work(), watch))).collect();
        let mut search = |steps: &mut Self,
                          known: &Marking,
                          index: usize,
                          seed: Option<(usize, &[u64])>| {
            let (binder, Some(work)) = (&binders[index], &mut works[index]) else { return Ok(()) };
            let mut found =
                |binding: &[u64], work: &mut Work| steps.add(index, binder.rule, binding, work);
            match binder.search((known, &scopes[index]), seed, work, &mut found) {
                Err(Halt::Enough | Halt::Spent) => {
                    (works[index], steps.is_complete) = (None, false)
                }
                other => other?,
            }
            if steps.limit.wants_all && !steps.is_complete { Err(Halt::Spent) } else { Ok(()) }
        };
        let mut readers = vec![Vec::new(); known.0.len()];
        for (index, binder) in binders.iter().enumerate() {
            binder
                .matched_places()
                .enumerate()
                .for_each(|(at, it)| readers[it.index()].push((index, at)));
            search(self, &known, index, None)?;
        }
        while let Some(token @ (place, number)) = self.fresh.pop_front() {
            self.waiting.remove(&token).into_iter().flatten().for_each(|step| self.offer(step));
            let (view, tokens) = (&self.views[place.index()], &mut known.0[place.index()]);
            let mut colour = view.numbering.tuple(number);
            colour
                .iter_mut()
                .zip(&*tokens.numbering.sizes)
                .for_each(|(digit, size)| *digit %= size);
            let number = tokens.numbering.number(&colour);
            if tokens.update(number..number + 1, |old| (old == 0).then_some(1)) {
                for &(index, at) in &readers[place.index()] {
                    search(self, &known, index, Some((at, &colour)))?;
                }
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        index: usize,
        rule: &Rule,
        binding: &[u64],
        work: &mut Work,
    ) -> Result<(), Halt> {
        let mut sides = [Vec::new(), Vec::new()];
        for (side, arcs) in sides.iter_mut().zip(&rule.arcs) {
            for arc in arcs {
                let blocks = arc.blocks(binding);
                for block in &blocks {
                    self.views[arc.place.index()].project(block, &mut |stretch, each| {
                        work.spend(stretch.end - stretch.start)?;
                        let arcs = (stretch.end - stretch.start).saturating_add(side.len() as u64);
                        let bytes = self.bytes.saturating_add(size_of_step(arcs));
                        self.account.hold(bytes).map_err(Halt::Stopped)?;
                        side.extend(stretch.map(|number| ((arc.place, number), each)));
                        Ok(())
                    })?;
                }
                for (own, _, colour) in self.net.colour_places().filter(|it| it.1 == arc.place) {
                    let count = blocks.iter().map(|block| block.count_of(colour)).sum();
                    side.extend((count > 0).then_some(((own, 0), count)));
                }
            }
            side.sort_unstable();
            side.dedup_by(|next, kept| next.0 == kept.0 && (kept.1 += next.1, true).1);
        }
        let effect = Rc::new(Effect { transition: TransitionId::new(index), sides });
        if self.seen.insert(Rc::clone(&effect)) {
            self.bytes += size_of_step(effect.sides.iter().map(|it| it.len() as u64).sum());
            self.offer((effect, binding.into()));
        }
        if self.counts[index] > self.limit.steps { Err(Halt::Enough) } else { Ok(()) }
    }

    /// Keeps the step, or lets it wait for an input.
    fn offer(&mut self, step: Step) {
        let [taken, given] = &step.0.sides;
        if let Some(&(token, _)) = taken.iter().find(|it| !self.is_possible(it.0)) {
            return self.waiting.entry(token).or_default().push(step);
        }
        for &(token, _) in given {
            if !self.is_possible(token) {
                self.given.insert(token);
                self.fresh.push_back(token);
            }
        }
        self.counts[step.0.transition.index()] += 1;
        self.found.push(step);
    }

    fn is_possible(&self, token: Token) -> bool {
        let initial = self.initial.get(token.0.index());
        self.given.contains(&token) || initial.is_none_or(|it| it.counts.contains_key(&token.1))
    }
}

/// About the bytes of a step with so many arcs, and of what the net makes of it.
pub(super) fn size_of_step(arcs: u64) -> usize {
    usize::try_from(arcs).unwrap_or(usize::MAX).saturating_mul(100).saturating_add(400)
}

/// The view that has one class wherever tokens are not matched.
fn matched_view(view: &View) -> View {
    let matched = view.divisions.iter().map(|division| match division {
        Division::Each(_) => division.clone(),
        Division::Bounds(bounds) => Division::Bounds([0, bounds[bounds.len() - 1]].into()),
    });
    View::new(matched.collect())
}

fn initial(colouring: &Colouring, views: &[View], watch: &Watch) -> Result<Vec<Tokens>, Stop> {
    let mut room = Numbering::MOST_STRETCHES;
    let marked = colouring.places.iter().zip(views).map(|(place, view)| {
        watch.poll()?;
        let mut tokens = Tokens::new(view.numbering.clone());
        for block in &place.marking {
            view.project(block, &mut |stretch, each| {
                room = room.checked_sub(1).ok_or(Stop::Memory)?;
                tokens.update(stretch, |old| Some(old + u128::from(each)));
                Ok::<_, Stop>(())
            })?;
        }
        Ok(tokens)
    });
    marked.collect()
}
