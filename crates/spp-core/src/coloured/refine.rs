//! Chooses which colours to tell apart next. Any choice is sound.
//!
//! A sort is first cut where the net treats neighbouring colours differently, and after that into
//! single colours.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::FxBuildHasher;

use crate::certificate::split::{Classes, Split};
use crate::model::colours::{BasicSort, Colour, Colouring, Field};
use crate::unfold::sorts_of;
use crate::{Net, Side, TransitionId};

/// Tells apart only the colours that a secret names.
pub(super) fn first_split(net: &Net, colouring: &Colouring) -> Split {
    let mut cuts = BTreeMap::<String, BTreeSet<u64>>::new();
    for (_, place, colour) in net.colour_places() {
        for (sort, &colour) in colouring.places[place.index()].sort.basics.iter().zip(colour) {
            cuts.entry(sort.name.clone()).or_default().extend([colour, colour + 1]);
        }
    }
    Split(cuts.into_iter().map(|(sort, cuts)| (sort, Classes::Cuts(cuts))).collect())
}

/// The splits with one more sort refined, short of the unfolding. First come the sorts that the
/// `stuck` transition needs, and among those the ones that then have few classes.
pub(super) fn refined(
    net: &Net,
    colouring: &Colouring,
    split: &Split,
    stuck: TransitionId,
) -> Vec<Split> {
    let rule = &colouring.rules[stuck.index()];
    let inputs = rule.side(Side::Consume).iter().map(|arc| &colouring.places[arc.place.index()]);
    let needed: BTreeSet<_> =
        inputs.flat_map(|it| &it.sort.basics).chain(&rule.sorts).map(|it| &it.name).collect();
    let open = sorts_of(net).into_iter().filter(|it| split.0.get(&it.name) != Some(&Classes::Each));
    let finer = open.map(|sort| {
        let (mut finer, mut cuts) = (split.clone(), cuts(colouring, sort));
        if let Some(Classes::Cuts(known)) = split.0.get(&sort.name) {
            cuts.extend(known);
        }
        finer.0.insert(sort.name.clone(), Classes::Cuts(cuts));
        let classes = finer.divide(sort).count();
        if classes == split.divide(sort).count() || classes > sort.size / 2 {
            finer.0.insert(sort.name.clone(), Classes::Each);
        }
        ((!needed.contains(&sort.name), finer.divide(sort).count()), finer)
    });
    let mut finer: Vec<_> = finer.filter(|it| it.1 != Split::exact(net)).collect();
    finer.sort_by_key(|it| it.0);
    finer.into_iter().map(|it| it.1).collect()
}

/// Where a colour of the sort is treated otherwise than the one before it.
fn cuts(colouring: &Colouring, sort: &BasicSort) -> BTreeSet<u64> {
    // Each use adds its hash to the colours that it has. These are the differences of the sums.
    let mut changes = BTreeMap::<u64, u64>::new();
    let mut note = |colours: Range<u64>, hash: u64| {
        for (at, change) in [(colours.start, hash), (colours.end, hash.wrapping_neg())] {
            let sum = changes.entry(at).or_default();
            *sum = sum.wrapping_add(change);
        }
    };
    let components = |place: usize| {
        let basics = colouring.places[place].sort.basics.iter().enumerate();
        basics.filter(|it| it.1.name == sort.name).map(|it| it.0)
    };
    for (index, place) in colouring.places.iter().enumerate() {
        for (block, at) in
            components(index).flat_map(|at| place.marking.iter().map(move |it| (it, at)))
        {
            let (before, after) = (&block.ranges[..at], &block.ranges[at + 1..]);
            note(
                block.ranges[at].clone(),
                FxBuildHasher.hash_one((index, block.times, before, after)),
            );
        }
    }
    let mut cuts = BTreeSet::new();
    let is_own = |colour: &Colour| {
        let mut is_own = false;
        colour.walk(&mut |it| {
            is_own |= matches!(it, Colour::Variable(_, own) if own.name == sort.name)
        });
        is_own
    };
    for (index, rule) in colouring.rules.iter().enumerate() {
        for (number, arc) in rule.arcs.iter().flatten().enumerate() {
            for at in components(arc.place.index()) {
                for row in &arc.bag.rows {
                    if let Field::One(Colour::Constant(colour)) = row.fields[at] {
                        note(
                            colour..colour + 1,
                            FxBuildHasher.hash_one((index, number, at, row.times)),
                        );
                    }
                }
            }
        }
        rule.guard.walk(&mut |colour| match colour {
            Colour::Is(_, sides) => {
                if let [Colour::Constant(at), other] | [other, Colour::Constant(at)] = &**sides
                    && is_own(other)
                {
                    cuts.extend([*at, at.saturating_add(1)]);
                }
            }
            Colour::Element { of, table } if is_own(of) => {
                cuts.extend(
                    (1..table.len()).filter(|&at| table[at - 1] != table[at]).map(|at| at as u64),
                );
            }
            _ => {}
        });
    }
    cuts.extend(changes.into_iter().filter(|change| change.1 != 0).map(|change| change.0));
    cuts.retain(|cut| (1..sort.size).contains(cut));
    cuts
}
