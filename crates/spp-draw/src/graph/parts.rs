//! The transitions that a picture draws.
//!
//! Those of a composed net are never drawn, since a shared event has one for each combination.
//! Each component's own are, and a step fires one of them in every component that takes part.

use std::borrow::Cow;
use std::collections::HashMap;

use spp_core::{PlaceId, Run, Side, Transition};
use spp_pnml::{Component, Composition, Document, Move};

use crate::subject::Subject;

type Arcs<'a> = Cow<'a, [(PlaceId, u64)]>;

/// A transition of the net, or of one of its components.
#[derive(Clone)]
pub struct Part<'a> {
    /// Gives it its names and marks. In a composed net, it is one that this part has a share in.
    pub transition: Transition<'a>,
    pub consume: Arcs<'a>,
    pub produce: Arcs<'a>,
}

/// In the order of the net, or component by component.
pub fn parts<'a>(subject: &Subject<'a>) -> Vec<Part<'a>> {
    let net = subject.net();
    let Some(composition) = &subject.document.composition else {
        let part = |it: Transition<'a>| Part {
            transition: it,
            consume: it.consume().into(),
            produce: it.produce().into(),
        };
        return net.transitions().map(part).collect();
    };
    // A transition of the net has the id of each of its parts as a name. The most marked one wins.
    let mut transitions: Vec<_> =
        net.transitions().filter(|it| !composition.is_helper(it.key())).collect();
    transitions.sort_by_key(|it| subject.weight(it.key()));
    let names = |it: Transition<'a>| it.aliases().chain([it.id()]).map(move |name| (name, it));
    let by_name: HashMap<_, _> = transitions.into_iter().flat_map(names).collect();
    let mut parts = Vec::new();
    for component in composition.components() {
        for own in component.document.net().transitions() {
            let transition = by_name[format!("{}.{}", component.name, own.id()).as_str()];
            let [consume, produce] = [own.consume(), own.produce()].map(|it| placed(component, it));
            parts.push(Part { transition, consume, produce });
        }
    }
    parts
}

fn placed(component: &Component, arcs: &[(PlaceId, u64)]) -> Arcs<'static> {
    arcs.iter().map(|&(own, weight)| (component.places[own.index()], weight)).collect()
}

/// What one entry of a run's firings does, each time that it is repeated.
#[derive(Default)]
pub struct Effect {
    /// Indices into [`parts`].
    pub parts: Vec<usize>,
    pub consume: Vec<(PlaceId, u64)>,
    pub produce: Vec<(PlaceId, u64)>,
}

/// One for each of the run's firings. In a composed net, a whole step happens in one of them.
pub fn effects(document: &Document, run: &Run) -> impl Iterator<Item = Effect> {
    let (net, composition) = (document.net(), document.composition.as_ref());
    let mut steps = composition.map(|it| whole_steps(it, run));
    run.firings().iter().enumerate().map(move |(at, firing)| match &mut steps {
        Some(steps) => steps.remove(&at).unwrap_or_default(),
        None => Effect {
            parts: vec![firing.transition.index()],
            consume: net.moved(run, at, Side::Consume),
            produce: net.moved(run, at, Side::Produce),
        },
    })
}

fn whole_steps(composition: &Composition, run: &Run) -> HashMap<usize, Effect> {
    let components = composition.components();
    let sizes = components.iter().map(|it| it.document.net().transitions().len());
    let firsts: Vec<_> =
        sizes.scan(0, |next, size| Some(std::mem::replace(next, *next + size))).collect();
    let effect = |moves: Vec<Move>| {
        let mut effect = Effect::default();
        for Move { component, transition, .. } in moves {
            effect.parts.push(firsts[component] + transition.index());
            let component = &components[component];
            let own = component.document.net().transition(transition);
            effect.consume.extend(placed(component, own.consume()).iter());
            effect.produce.extend(placed(component, own.produce()).iter());
        }
        effect
    };
    composition.steps(run).into_iter().map(|step| (step.firing, effect(step.moves))).collect()
}
