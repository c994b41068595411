//! The size of a model.

use spp_core::Transition;

use crate::print::reply::Reply;
use crate::{Error, Problem};

/// What is in the problem's only model.
pub fn info<'a>(problem: &'a Problem) -> Result<Reply<'a>, Error> {
    let document = &problem.only()?.document;
    let net = document.net();
    let arcs_of =
        |transition: Transition<'a>| transition.consume().iter().chain(transition.produce());
    let arcs = net.transitions().flat_map(arcs_of);
    let places = net.places().filter(|place| place.colour_of().is_none());
    let mut figures = vec![
        ("places", places.clone().count() as u128),
        ("transitions", net.transitions().len() as u128),
        ("arcs", arcs.clone().count() as u128),
        ("weight_sum", arcs.map(|&(_, weight)| u128::from(weight)).sum()),
        ("tokens", places.map(|place| u128::from(place.tokens())).sum()),
        ("open_places", net.places().filter(|place| place.is_open()).count() as u128),
    ];
    let bindings = net.is_coloured().then(|| net.bindings().ok_or_else(too_many)).transpose();
    figures.extend(bindings.map_err(|error| problem.blame(error))?.map(|it| ("bindings", it)));
    let unless_none = |key, count: usize| (count > 0).then_some((key, count as u128));
    if let Some(problem) = document.problem() {
        figures.push(("events", problem.events().len() as u128));
        figures.push(("secrets", problem.all_secrets().len() as u128));
        figures.extend(unless_none("resets", problem.resets().len()));
    }
    let components = document.composition.as_ref().map_or(0, |it| it.components().len());
    figures.extend(unless_none("components", components));
    figures.extend(unless_none("omitted_arcs", net.omitted_arcs().len()));
    figures.extend(unless_none("targets", document.targets.len()));
    Ok(figures.into_iter().fold(Reply::default(), |reply, (key, figure)| {
        reply.field(key, figure).line(format!("{:<12} {figure}", key.replace('_', " ")))
    }))
}

fn too_many() -> Error {
    Error::new("the net has too many bindings to count: their number passes 128 bits")
}
