use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::steps::{Effect, Limit, Steps, Token};
use crate::certificate::split::{Classes, Split};
use crate::testing::seeds;
use crate::unfold::sketch::{Multiset, Sketch};
use crate::watch::Watch;
use crate::{Net, Options, PlaceId, TransitionId};

/// The effects of all bindings whose inputs are possible.
fn naive_effects(sketch: &Sketch, net: &Net, steps: &Steps) -> BTreeSet<Effect> {
    let project = |place: usize, tokens: &Multiset, into: &mut BTreeMap<Token, u64>| {
        let (view, key) = (&steps.views[place], PlaceId::new(place));
        for (colour, &count) in tokens {
            let classes = view.divisions.iter().zip(colour).map(|it| it.0.class_of(*it.1));
            *into.entry((key, view.numbering.number(&classes.collect::<Vec<_>>()))).or_default() +=
                count;
            for (own, ..) in net.colour_places().filter(|it| it.1 == key && it.2 == colour) {
                *into.entry((own, 0)).or_default() += count;
            }
        }
    };
    let effects = sketch.firings().into_iter().map(|(index, arcs)| {
        let mut sides = [BTreeMap::new(), BTreeMap::new()];
        arcs.iter().for_each(|arc| project(arc.1, &arc.2, &mut sides[arc.0 as usize]));
        Effect { transition: TransitionId::new(index), sides: sides.map(Vec::from_iter) }
    });
    let (mut waiting, mut live): (BTreeSet<_>, _) = (effects.collect(), BTreeSet::new());
    let mut possible: BTreeMap<_, _> = net.colour_places().map(|it| ((it.0, 0), 1)).collect();
    (0..sketch.places.len())
        .for_each(|place| project(place, &sketch.initial(place), &mut possible));
    loop {
        let is_live = |it: &Effect| it.sides[0].iter().all(|arc| possible.contains_key(&arc.0));
        let new: Vec<_> = waiting.extract_if(.., is_live).collect();
        if new.is_empty() {
            return live;
        }
        possible.extend(new.iter().flat_map(|it| it.sides[1].clone()));
        live.extend(new);
    }
}

#[test]
fn a_split_has_exactly_the_effects_of_all_bindings() {
    let mut compared = 0;
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        // Only in a large sort are there colours that are near no anchor.
        let sketch = Sketch::new(rng, if seed % 5 == 0 { 16 } else { 6 });
        let (mut net, mut split) = (sketch.coloured(), Split::default());
        if rng.bool() {
            let colours = sketch.colours(&sketch.places[3].0);
            net.resolve_place(&Sketch::name(3, &colours[rng.usize(..colours.len())])).unwrap();
        }
        for (sort, size) in ["s0", "s1"].into_iter().zip(sketch.sizes) {
            let cuts = Classes::Cuts((0..rng.u8(..3)).map(|_| rng.u64(..=size)).collect());
            split.0.insert(sort.into(), if rng.u8(..3) == 0 { Classes::Each } else { cuts });
        }
        let (found, expected) = Watch::run(&Options::default(), |watch| {
            let mut steps =
                Steps::find((&net, net.colouring().unwrap()), &split, Limit::NONE, watch).unwrap();
            let found = std::mem::take(&mut steps.found).into_iter().map(|(effect, binding)| {
                assert!(net.rule(effect.transition).unwrap().allows(&binding), "seed {seed}");
                Effect { transition: effect.transition, sides: effect.sides.clone() }
            });
            (found.collect::<BTreeSet<_>>(), naive_effects(&sketch, &net, &steps))
        });
        assert!(found == expected, "seed {seed}: {} effects, not {}", found.len(), expected.len());
        compared += found.len();
    }
    assert!(compared > 2000, "only {compared} effects were compared");
}
