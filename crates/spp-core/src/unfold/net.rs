//! Builds the ordinary net of a split, and the problem on it.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::steps::{Limit, Step, Steps, Token, size_of_step};
use crate::certificate::split::Split;
use crate::model::colours::Colouring;
use crate::watch::Watch;
use crate::{
    Firing, ModelError, Net, NetBuilder, Options, PlaceId, Problem, ProblemBuilder, Run, Stop,
    TransitionId,
};

/// Of a larger sort, only the colours that some binding moves get a place.
const FEW_COLOURS: u64 = 10_000;

/// A coloured problem under a split.
pub(crate) struct Unfolding {
    /// Its events, its secrets and the places that those name keep their keys.
    pub problem: Problem,
    /// For each transition, the coloured one and a binding that moves tokens as it does.
    pub origins: Vec<(TransitionId, Box<[u64]>)>,
    /// If not, the limit left steps out, and so it may lack runs.
    pub is_complete: bool,
}

impl Unfolding {
    /// `None` if the limit is reached and all steps are wanted.
    pub fn new(
        given: &Problem,
        split: &Split,
        limit: Limit,
        watch: &Watch,
    ) -> Result<Option<Unfolding>, Stop> {
        let named = given.all_secrets().flat_map(|(_, it)| it.kind.tokens().tokens().to_vec());
        Self::counting(given, Some(&named.map(|it| it.0).collect()), split, limit, watch)
    }

    /// A place that is split also keeps its total, if it is among the `counted`. Without those the
    /// net is for people: every place keeps its total, and a small one has all its colours.
    fn counting(
        given: &Problem,
        counted: Option<&BTreeSet<PlaceId>>,
        split: &Split,
        limit: Limit,
        watch: &Watch,
    ) -> Result<Option<Unfolding>, Stop> {
        let net = given.net();
        let colouring = net.colouring().ok_or_else(|| Stop::fault("an ordinary net was split"))?;
        let mut steps = Steps::find((net, colouring), split, limit, watch)?;
        if limit.wants_all && !steps.is_complete {
            return Ok(None);
        }
        // In this order the net does not depend on how its steps were found.
        let mut found = std::mem::take(&mut steps.found);
        found.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let ids = net.places().map(|it| it.id()).chain(net.transitions().map(|it| it.id()));
        let assembly = Assembly {
            given,
            colouring,
            counted,
            steps: &steps,
            net: NetBuilder::new(),
            taken: ids.map(String::from).collect(),
            places: FxHashMap::default(),
            origins: Vec::new(),
        };
        watch.poll()?;
        assembly.build(found).map(Some).map_err(|_| Stop::Memory)
    }

    /// The run with the binding of each origin. Under the exact split it is one of the coloured net.
    pub fn lift(&self, run: &Run) -> Run {
        Run::with_bindings(run.firings().iter().map(|firing| {
            let (transition, binding) = self.origins[firing.transition.index()].clone();
            (Firing { transition, ..*firing }, binding)
        }))
    }
}

struct Assembly<'a> {
    given: &'a Problem,
    colouring: &'a Colouring,
    counted: Option<&'a BTreeSet<PlaceId>>,
    steps: &'a Steps<'a>,
    net: NetBuilder,
    taken: FxHashSet<String>,
    /// For the tokens of the places that are split.
    places: FxHashMap<Token, PlaceId>,
    origins: Vec<(TransitionId, Box<[u64]>)>,
}

impl Assembly<'_> {
    fn build(mut self, found: Vec<Step>) -> Result<Unfolding, ModelError> {
        let coloured = self.given.net();
        for place in coloured.places() {
            let tokens = if self.keeps_total(place.key()) { place.tokens() } else { 0 };
            let key = self.net.place(place.id(), tokens)?;
            place.name().map_or(Ok(()), |name| self.net.name_place(key, name))?;
        }
        self.add_split_places(&found)?;
        let (mut rest, mut never) = (&found[..], None);
        for view in coloured.transitions() {
            let own;
            (own, rest) = rest.split_at(rest.partition_point(|it| it.0.transition == view.key()));
            for (number, (effect, binding)) in own.iter().enumerate() {
                let id = if own.len() == 1 {
                    view.id().into()
                } else {
                    self.fresh(format!("{}#{number}", view.id()))
                };
                let sides = effect.sides.each_ref().map(|side| self.arcs(side));
                self.add_transition(view.key(), &id, sides, binding.clone())?;
            }
            // One that can never fire stays, since an event or a secret may name it.
            if own.is_empty() {
                let place = match never {
                    Some(place) => place,
                    None => {
                        let id = self.fresh("never".into());
                        *never.insert(self.net.place(&id, 0)?)
                    }
                };
                self.add_transition(
                    view.key(),
                    view.id(),
                    [vec![(place, 1)], Vec::new()],
                    [].into(),
                )?;
            }
        }
        let originals: Vec<_> = self.origins.iter().map(|origin| origin.0).collect();
        Ok(Unfolding {
            problem: self.given.over(self.net.build(), &originals),
            origins: self.origins,
            is_complete: self.steps.is_complete,
        })
    }

    fn is_split(&self, place: PlaceId) -> bool {
        self.steps.views.get(place.index()).is_some_and(|view| view.is_split())
    }

    fn keeps_total(&self, place: PlaceId) -> bool {
        !self.is_split(place) || self.counted.is_none_or(|counted| counted.contains(&place))
    }

    fn add_split_places(&mut self, found: &[Step]) -> Result<(), ModelError> {
        let moved = found.iter().flat_map(|step| step.0.sides.iter().flatten()).map(|arc| arc.0);
        let sorts = self.colouring.places.iter().map(|place| place.sort.size()).enumerate();
        let small = sorts.filter(|it| self.counted.is_none() && it.1 <= FEW_COLOURS);
        let listed =
            small.flat_map(|(place, size)| (0..size).map(move |it| (PlaceId::new(place), it)));
        let mut tokens: Vec<_> =
            moved.chain(listed).filter(|token| self.is_split(token.0)).collect();
        tokens.sort_unstable();
        tokens.dedup();
        let coloured = self.given.net();
        let counters: BTreeSet<_> = coloured.colour_places().map(|it| (it.1, it.2)).collect();
        for token @ (place, number) in tokens {
            let (view, sort) =
                (&self.steps.views[place.index()], &self.colouring.places[place.index()].sort);
            let classes = view.divisions.iter().zip(view.numbering.tuple(number));
            let ranges: Vec<_> = classes.map(|(division, class)| division.colours(class)).collect();
            let first: Vec<_> = ranges.iter().map(|range| range.start).collect();
            if ranges.iter().all(|it| it.end - it.start == 1)
                && counters.contains(&(place, &first[..]))
            {
                // The place that counts this colour has the very same arcs.
                continue;
            }
            let names =
                sort.basics.iter().zip(ranges).map(|(sort, range)| match range.end - range.start {
                    1 => sort.colour_name(range.start),
                    _ => format!(
                        "{}..{}",
                        sort.colour_name(range.start),
                        sort.colour_name(range.end - 1)
                    ),
                });
            let id =
                format!("{}({})", coloured.place(place).id(), names.collect::<Vec<_>>().join(","));
            let tokens =
                self.steps.initial[place.index()].counts.get(&number).map_or(0, |&it| it as u64);
            let id = self.fresh(id);
            self.places.insert(token, self.net.place(&id, tokens)?);
        }
        Ok(())
    }

    fn arcs(&self, side: &[(Token, u64)]) -> Vec<(PlaceId, u64)> {
        let totals =
            side.iter().filter(|arc| self.keeps_total(arc.0.0)).map(|arc| (arc.0.0, arc.1));
        let parts =
            side.iter().filter_map(|(token, count)| Some((*self.places.get(token)?, *count)));
        totals.chain(parts).collect()
    }

    fn add_transition(
        &mut self,
        original: TransitionId,
        id: &str,
        [consume, produce]: [Vec<(PlaceId, u64)>; 2],
        binding: Box<[u64]>,
    ) -> Result<(), ModelError> {
        let view = self.given.net().transition(original);
        let key = self.net.transition(id, Some(view.label()), &consume, &produce)?;
        if view.is_invisible() {
            self.net.invisible(key)?;
        }
        let own_id = (id != view.id() && view.label() != view.id()).then(|| view.id());
        view.aliases().chain(own_id).try_for_each(|alias| self.net.alias(key, alias))?;
        view.omitted_arcs().iter().try_for_each(|it| self.net.omit_arc(key, it.place, it.kind))?;
        self.origins.push((original, binding));
        Ok(())
    }

    fn fresh(&mut self, mut id: String) -> String {
        while !self.taken.insert(id.clone()) {
            id.push('_');
        }
        id
    }
}

impl Problem {
    /// The same problem on an ordinary net with the same runs. That has a place `p(a,b)` for each
    /// colour of `p`, and `p` for their total. It has a transition for each binding that
    /// the tokens could allow, with the event of its own; those that move the same tokens are one.
    ///
    /// It fails if that would need about `most_bytes` of memory, and says so at once if the
    /// [bindings](Net::bindings) are far too many. It also fails with protection per transition.
    pub fn unfolded(&self, most_bytes: u64) -> Result<Problem, ModelError> {
        /// So many steps of one transition are tried, in case the tokens rule out all the rest.
        const TRIAL: u64 = 100_000;
        let net = self.net();
        if !net.is_coloured() {
            return Ok(self.clone());
        } else if self.is_per_transition() {
            let why = "a check on one coloured transition has no counterpart in the unfolding";
            return Err(ModelError::Colours(why.into()));
        }
        let bytes = net.transitions().try_fold(0u128, |bytes, view| {
            let arcs = view.consume().iter().chain(view.produce());
            let step = size_of_step(arcs.fold(0, |sum, arc| arc.1.min(16) + sum));
            net.rule(view.key())?.bindings()?.checked_mul(step as u128)?.checked_add(bytes)
        });
        let fits = bytes.is_some_and(|bytes| bytes <= most_bytes.into());
        let limit = if fits { Limit::NONE } else { Limit { steps: TRIAL, wants_all: true } };
        let options = Options {
            memory: Some(most_bytes),
            jobs: Some(std::num::NonZeroUsize::MIN),
            ..Options::default()
        };
        let split = Split::exact(net);
        match Watch::run(&options, |watch| Unfolding::counting(self, None, &split, limit, watch)) {
            Ok(Some(unfolding)) => Ok(unfolding.problem),
            _ => Err(ModelError::Colours(match net.bindings() {
                Some(bindings) => {
                    format!("the unfolding is too large: the net has {bindings} bindings")
                }
                None => "the unfolding is too large: the net has over 2^128 bindings".into(),
            })),
        }
    }
}

impl Net {
    /// See [`Problem::unfolded`]. Its places keep their keys.
    pub fn unfolded(&self, most_bytes: u64) -> Result<Net, ModelError> {
        Ok(ProblemBuilder::new(self.clone()).build()?.unfolded(most_bytes)?.net().clone())
    }
}
