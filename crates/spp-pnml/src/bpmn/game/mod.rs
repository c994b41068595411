//! The token game of BPMN 2.0.2, clause 13, as a net.
//!
//! Every run of the processes, by the standard or in a common engine, is a run of the net or is
//! covered by an assumption. Where the net has more runs, a warning says so, and a step that only
//! some engines have carries a caveat. Tasks and calls are visible transitions with the element's
//! id; all other transitions are invisible.

mod activity;
mod approximation;
mod assumptions;
mod completion;
mod draft;
mod event;
mod gateway;
mod joins;
mod split;
mod start;
mod threads;
mod translation;

use spp_core::Net;

pub(super) use draft::Origins;
use translation::Translation;

use super::model::{Kind, Model};
use crate::assumption::Assumption;
use crate::error::{Error, Result};
use crate::warning::Warning;

pub(super) struct Game {
    pub net: Net,
    pub origins: Origins,
    pub warnings: Vec<Warning>,
    pub assumptions: Vec<Assumption>,
}

pub(super) fn translate(model: &Model) -> Result<Game> {
    let mut game = Translation::new(model);
    start::add_all(&mut game);
    for node in model.node_ids() {
        game.overhear(node);
        match &model[node].kind {
            Kind::Activity(activity) => activity::add(&mut game, node, activity),
            Kind::Event(event) => event::add(&mut game, node, event),
            Kind::Gateway(gateway) => gateway::add(&mut game, node, *gateway),
        }
    }
    gateway::count_tokens(&mut game);
    completion::add_all(&mut game);
    let (assumptions, gap) = assumptions::state(&game);
    let warnings = gap.into_iter().chain(game.approximations.into_warnings(model)).collect();
    let (net, origins) = game.draft.build().map_err(|error| Error::model(0, error))?;
    Ok(Game { net, origins, warnings, assumptions })
}
