//! The processes of a file, and those that they call, as graphs with every reference resolved.

mod connect;
mod graph;
mod kinds;
mod links;
mod messages;
mod nodes;
mod paths;

pub(super) use graph::{FlowId, Guard, Model, Node, NodeId, Pool};
pub(super) use kinds::{Activity, Event, Gateway, Kind, Position, ScopeId, Trigger, TriggerKind};

use super::file::File;
use crate::error::{Error, Result};

pub(super) fn resolve(files: &[File]) -> Result<Model<'_>> {
    let mut model = Model { files, ..Model::default() };
    for (index, file) in files.iter().enumerate() {
        let declared = nodes::declare(&mut model, index);
        declared
            .and_then(|part| connect::within(&mut model, &part))
            .map_err(|it| file.blame(it))?;
    }
    if model.nodes.is_empty() {
        let message = "the file has no process with a task, event or gateway in it";
        return Err(Error::unsupported(files[0].definitions.offset, message));
    }
    connect::calls_and_pools(&mut model);
    model.is_executable = model.scopes.iter().any(|scope| scope.is_executable());
    messages::connect(&mut model)?;
    let mut events = model.nodes.iter().filter_map(Node::event);
    model.throws_signal = events.any(|event| event.throws() && event.has(TriggerKind::Signal));
    Ok(model)
}
