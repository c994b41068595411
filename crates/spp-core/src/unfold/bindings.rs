//! Finds the bindings of one transition that meet its guard and match some tokens, without trying
//! them all.
//!
//! A variable gets its colour from an equation in the guard, else from a token that an input arc
//! asks for, else by trial. Only colours near an *anchor* need a trial: an end of the sort or of a
//! class, a constant, or the colour of another variable. Terms can only shift colours by a few
//! steps and compare them. So where a binding leaves a wider gap between two such points, its
//! colours can be moved up to one side, and no comparison, class or number of tokens changes.

use std::ops::Range;

use smallvec::SmallVec;

use super::classes::Division;
use crate::model::colours::{Colour, Field, Marking, Rule, UNBOUND};
use crate::watch::Watch;
use crate::{Net, PlaceId, Side, Stop};

/// Hears of each binding that a search finds.
type Found<'a> = dyn FnMut(&[u64], &mut Work) -> Result<(), Halt> + 'a;

/// Why a search for bindings ended early.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Halt {
    /// Its caller wants no more.
    Enough,
    Spent,
    Stopped(Stop),
}

/// An allowance of work. A unit is about one token looked at.
pub(crate) struct Work<'a> {
    left: u64,
    watch: &'a Watch<'a>,
}

impl<'a> Work<'a> {
    pub fn new(left: u64, watch: &'a Watch<'a>) -> Self {
        Work { left, watch }
    }

    pub fn spend(&mut self, units: u64) -> Result<(), Halt> {
        let before = self.left;
        self.left = before.checked_sub(units).ok_or(Halt::Spent)?;
        if before >> 12 == self.left >> 12 {
            Ok(())
        } else {
            self.watch.poll().map_err(Halt::Stopped)
        }
    }
}

/// Which colours of a variable have to be found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Each,
    /// One of each kind that the terms can tell apart.
    Kinds,
    /// Any one that meets the guard.
    Any,
}

/// A token that every binding takes. Each field is a constant, or a variable that may be shifted.
struct Pattern {
    place: PlaceId,
    fields: Vec<Colour>,
}

/// What is worked out once for a transition.
pub(crate) struct Binder<'a> {
    pub rule: &'a Rule,
    patterns: Vec<Pattern>,
    equations: Vec<[&'a Colour; 2]>,
    /// Each variable, in the order of their trials.
    needs: Vec<(Need, usize)>,
    /// For each variable; sorted.
    anchors: Vec<Vec<u64>>,
    /// No term tells a distance of this from a longer one.
    gap: u64,
    /// The work of one look at the guard.
    guard_work: u64,
}

/// The colours that each variable may have, and the one to start from.
#[derive(Clone)]
pub(crate) struct Scope {
    pub ranges: Vec<Range<u64>>,
    pub start: Vec<u64>,
    /// Whether the tokens are those of one marking, so that two arcs cannot match the same.
    pub is_marking: bool,
}

impl Scope {
    pub fn whole(rule: &Rule) -> Scope {
        let ranges = rule.sorts.iter().map(|sort| 0..sort.size).collect();
        Scope { ranges, start: vec![0; rule.sorts.len()], is_marking: false }
    }
}

impl<'a> Binder<'a> {
    /// `of_place` has the division of each component of a place, and `of_variables` that of each
    /// variable. Tokens are matched in the components where each colour is a class, and hold 0 in
    /// the others.
    pub fn new<'d>(
        net: &Net,
        rule: &'a Rule,
        of_place: impl Fn(PlaceId) -> &'d [Division],
        of_variables: &[Division],
    ) -> Self {
        // The terms whose value can change what a binding moves, and the constants that it meets.
        let (mut is_seen, mut constants) = (vec![false; rule.sorts.len()], vec![0]);
        let (mut shift, mut guard_size) = (0, 0);
        let mut note = |colour: &Colour, is_moved: bool, is_compared: bool| match colour {
            Colour::Variable(variable, _) => is_seen[*variable] |= is_moved,
            Colour::Constant(colour) if is_compared => constants.push(*colour),
            Colour::Shift { by, .. } => shift = by.unsigned_abs().max(shift),
            Colour::Element { table, .. } => {
                let changes = (1..table.len()).filter(|&at| table[at - 1] != table[at]);
                constants.extend(changes.flat_map(|at| [at as u64, table[at]]).chain([table[0]]));
            }
            _ => {}
        };
        rule.guard.walk(&mut |colour| {
            guard_size += 1;
            note(colour, false, true);
        });
        for arc in rule.arcs.iter().flatten() {
            let is_counted = net.colour_places().any(|it| it.1 == arc.place);
            let fields =
                arc.bag.rows.iter().flat_map(|row| row.fields.iter().zip(of_place(arc.place)));
            for (field, division) in fields {
                if let Field::One(colour) = field
                    && (is_counted || division.count() > 1)
                {
                    colour.walk(&mut |it| note(it, true, !is_simple(colour)));
                }
            }
            arc.bag
                .differences
                .iter()
                .flatten()
                .for_each(|bag| bag.walk(&mut |it| note(it, true, true)));
        }
        constants.extend(net.colour_places().flat_map(|it| it.2));

        let need = |(variable, division): (usize, &Division)| match division {
            _ if !is_seen[variable] => (Need::Any, variable),
            Division::Each(_) => (Need::Each, variable),
            Division::Bounds(_) => (Need::Kinds, variable),
        };
        let mut needs: Vec<_> = of_variables.iter().enumerate().map(need).collect();
        needs.sort_unstable();
        let anchors = of_variables.iter().map(|division| {
            let bounds = if let Division::Bounds(bounds) = division { &bounds[..] } else { &[] };
            let mut anchors = [bounds, &constants].concat();
            anchors.sort_unstable();
            anchors.dedup();
            anchors
        });
        Binder {
            rule,
            patterns: patterns(rule, of_place),
            equations: equations(&rule.guard),
            needs,
            anchors: anchors.collect(),
            gap: 2 * shift + 1,
            guard_work: 1 + guard_size / 16,
        }
    }

    /// The variables whose colours can change what a binding moves.
    pub fn moved_variables(&self) -> impl Iterator<Item = usize> {
        self.needs.iter().filter(|it| it.0 != Need::Any).map(|it| it.1)
    }

    /// The place of each token that is matched. Their positions are those of a seed.
    pub fn matched_places(&self) -> impl Iterator<Item = PlaceId> {
        self.patterns.iter().map(|pattern| pattern.place)
    }

    /// Gives `found` the bindings that match `tokens`: at least one for each way of moving tokens.
    /// With a `seed`, the pattern at that position must match that colour.
    pub fn search(
        &self,
        (tokens, scope): (&Marking, &Scope),
        seed: Option<(usize, &[u64])>,
        work: &mut Work,
        found: &mut Found<'_>,
    ) -> Result<(), Halt> {
        let binding = vec![UNBOUND; self.rule.sorts.len()];
        let mut search =
            Search { binder: self, tokens, scope, binding, taken: Vec::new(), work, found };
        let all: Vec<_> = self.patterns.iter().collect();
        match seed {
            None => search.extend(&all),
            Some((at, colour)) => search.unify(&self.patterns[at].fields, colour, &all),
        }
    }
}

fn is_simple(colour: &Colour) -> bool {
    matches!(colour, Colour::Constant(_)) || colour.solve(0).is_some()
}

fn patterns<'d>(rule: &Rule, of_place: impl Fn(PlaceId) -> &'d [Division]) -> Vec<Pattern> {
    let field = |(field, division): (&Field, &Division)| match (field, division) {
        (Field::One(colour), Division::Each(_)) => is_simple(colour).then(|| colour.clone()),
        _ => Some(Colour::Constant(0)),
    };
    let mut patterns = Vec::new();
    for arc in rule.side(Side::Consume) {
        let rows = arc.bag.rows.iter().filter_map(|row| {
            row.fields.iter().zip(of_place(arc.place)).map(field).collect::<Option<Vec<_>>>()
        });
        patterns.extend(rows.map(|fields| Pattern { place: arc.place, fields }));
    }
    patterns.dedup_by(|a, b| a.place == b.place && a.fields == b.fields);
    patterns
}

/// The equalities that the guard requires, each in both directions.
fn equations(guard: &Colour) -> Vec<[&Colour; 2]> {
    match guard {
        Colour::Is(order, sides) if order.is_eq() => {
            vec![[&sides[0], &sides[1]], [&sides[1], &sides[0]]]
        }
        Colour::And(all) => all.iter().flat_map(equations).collect(),
        _ => Vec::new(),
    }
}

struct Search<'s, 'w> {
    binder: &'s Binder<'s>,
    tokens: &'s Marking,
    scope: &'s Scope,
    binding: Vec<u64>,
    /// The tokens matched so far, if they are those of one marking.
    taken: Vec<(PlaceId, u64)>,
    work: &'s mut Work<'w>,
    found: &'s mut Found<'s>,
}

impl Search<'_, '_> {
    /// Finds the ways to complete the binding so that these patterns match too.
    fn extend(&mut self, pending: &[&Pattern]) -> Result<(), Halt> {
        let before = self.taken.len();
        let result = self.match_and_branch(pending);
        self.taken.truncate(before);
        result
    }

    /// Whether there is one more token of this colour.
    fn take(&mut self, token @ (place, number): (PlaceId, u64)) -> bool {
        let earlier = self.taken.iter().filter(|&&it| it == token).count() as u128;
        self.taken.extend(self.scope.is_marking.then_some(token));
        self.tokens.0[place.index()].counts.get(&number).is_some_and(|&count| count > earlier)
    }

    fn match_and_branch(&mut self, pending: &[&Pattern]) -> Result<(), Halt> {
        let binder = self.binder;
        self.work.spend(binder.guard_work + pending.len() as u64)?;
        if binder.rule.guard.value(&self.binding) == Some(0) {
            return Ok(());
        }
        if let Some((variable, colour)) = self.forced() {
            return self.with(variable, colour, |search| search.extend(pending));
        }
        let mut open = SmallVec::<[&Pattern; 8]>::new();
        for &pattern in pending {
            let tokens = &self.tokens.0[pattern.place.index()];
            let colour = pattern.fields.iter().map(|field| field.value(&self.binding));
            match colour
                .collect::<Option<SmallVec<[_; 4]>>>()
                .map(|it| tokens.numbering.number(&it))
            {
                Some(number) if !self.take((pattern.place, number)) => return Ok(()),
                Some(_) => {}
                None => open.push(pattern),
            }
        }
        if let Some(pattern) = open.iter().min_by_key(|it| self.expected_matches(it)) {
            return self.scan(pattern, &open);
        }
        match self.next_unbound() {
            Some((Need::Any, _)) | None => self.finish().map(drop),
            Some((need, variable)) => {
                let mut colours = self.trials(variable, need);
                colours.try_for_each(|colour| self.with(variable, colour, |it| it.extend(&[])))
            }
        }
    }

    /// Reports one completion of the binding that meets the guard, and says whether there is one.
    fn finish(&mut self) -> Result<bool, Halt> {
        self.work.spend(self.binder.guard_work)?;
        let holds = self.binder.rule.guard.value(&self.binding);
        let Some((need, variable)) = self.next_unbound().filter(|_| holds.is_none()) else {
            if holds == Some(1) {
                let colours = self.binding.iter().zip(&self.scope.start);
                let whole = colours.map(|(&own, &start)| if own == UNBOUND { start } else { own });
                (self.found)(&whole.collect::<SmallVec<[u64; 8]>>(), self.work)?;
            }
            return Ok(holds == Some(1));
        };
        if let Some((variable, colour)) = self.forced() {
            return self.with(variable, colour, Self::finish);
        }
        for colour in self.trials(variable, need) {
            if self.with(variable, colour, Self::finish)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn next_unbound(&self) -> Option<(Need, usize)> {
        self.binder.needs.iter().copied().find(|it| self.binding[it.1] == UNBOUND)
    }

    /// A variable to which an equation leaves one colour.
    fn forced(&self) -> Option<(usize, u64)> {
        let solve = |[unknown, known]: &[&Colour; 2]| unknown.solve(known.value(&self.binding)?);
        self.binder.equations.iter().filter_map(solve).find(|it| self.binding[it.0] == UNBOUND)
    }

    fn with<T: Default>(
        &mut self,
        variable: usize,
        colour: u64,
        then: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        if !self.scope.ranges[variable].contains(&colour) {
            return Ok(T::default());
        }
        self.binding[variable] = colour;
        let result = then(self);
        self.binding[variable] = UNBOUND;
        result
    }

    fn trials(&self, variable: usize, need: Need) -> impl Iterator<Item = u64> + use<> {
        let (range, sorts) = (self.scope.ranges[variable].clone(), &self.binder.rule.sorts);
        let mut windows = vec![range.clone()];
        if need != Need::Each {
            let alike = self.binding.iter().zip(sorts).filter(|it| *it.1 == sorts[variable]);
            let (open, bound): (Vec<u64>, _) = alike.map(|it| *it.0).partition(|&it| it == UNBOUND);
            let mut anchors = [
                &self.binder.anchors[variable],
                &bound[..],
                &[range.start, range.end, self.scope.start[variable]],
            ]
            .concat();
            anchors.sort_unstable();
            let (reach, mut next) = (self.binder.gap * open.len() as u64, range.start);
            let window = |anchor: u64| {
                let end = anchor.saturating_add(reach + 1).clamp(next, range.end);
                anchor.saturating_sub(reach).max(std::mem::replace(&mut next, end))..end
            };
            windows = anchors.into_iter().map(window).collect();
        }
        starting_at(self.scope.start[variable], windows.into_iter()).flatten()
    }

    fn expected_matches(&self, pattern: &Pattern) -> u64 {
        let tokens = &self.tokens.0[pattern.place.index()];
        let known = pattern.fields.iter().zip(&*tokens.numbering.sizes);
        let known = known.filter(|it| it.0.value(&self.binding).is_some());
        tokens.colours.div_ceil(known.map(|it| it.1).product())
    }

    /// Tries each token of the pattern's place that its known fields allow.
    fn scan(&mut self, pattern: &Pattern, pending: &[&Pattern]) -> Result<(), Halt> {
        let tokens = &self.tokens.0[pattern.place.index()];
        let sizes = &*tokens.numbering.sizes;
        let allowed = |(field, &size): (&Colour, &u64)| match (field.value(&self.binding), field) {
            (Some(colour), _) => colour..colour + 1,
            (None, Colour::Variable(variable, _)) => self.scope.ranges[*variable].clone(),
            (None, _) => 0..size,
        };
        let mut ranges: SmallVec<[_; 4]> = pattern.fields.iter().zip(sizes).map(allowed).collect();
        if tokens.numbering.stretches(&ranges).0 > tokens.colours {
            tokens.numbering.join(&mut ranges);
        }
        let start = |field: &Colour| field.value(&self.binding).or(field.value(&self.scope.start));
        let start: SmallVec<[_; 4]> = pattern.fields.iter().filter_map(start).collect();
        let start = tokens.numbering.number(&start);
        for stretch in starting_at(start, tokens.numbering.stretches(&ranges).1) {
            self.work.spend(1)?;
            for (marked, _) in
                tokens.counts.overlapping(&stretch).take_while(|_| !stretch.is_empty())
            {
                for number in marked.start.max(stretch.start)..marked.end.min(stretch.end) {
                    self.work.spend(1)?;
                    self.unify(&pattern.fields, &tokens.numbering.tuple(number), pending)?;
                }
            }
        }
        Ok(())
    }

    /// Goes on with the fields bound to the colour, if they can be.
    fn unify(
        &mut self,
        fields: &[Colour],
        colour: &[u64],
        pending: &[&Pattern],
    ) -> Result<(), Halt> {
        let (Some(field), Some(&wanted)) = (fields.first(), colour.first()) else {
            return self.extend(pending);
        };
        let rest = |search: &mut Self| search.unify(&fields[1..], &colour[1..], pending);
        match (field.value(&self.binding), field.solve(wanted)) {
            (Some(own), _) if own == wanted => rest(self),
            (None, Some((variable, colour))) => self.with(variable, colour, rest),
            _ => Ok(()),
        }
    }
}

/// The parts of the ranges from `start` on, and then those before it. Some may be empty.
fn starting_at(
    start: u64,
    ranges: impl Iterator<Item = Range<u64>> + Clone,
) -> impl Iterator<Item = Range<u64>> {
    let later = ranges.clone().map(move |range| range.start.max(start)..range.end);
    later.chain(ranges.map(move |range| range.start..range.end.min(start)))
}
