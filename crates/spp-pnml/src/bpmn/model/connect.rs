//! Follows the references between nodes: boundary events, flows, links, calls and pools.

use rustc_hash::FxHashMap;

use super::graph::{Flow, Guard, Model, NodeId, Pool};
use super::kinds::{Event, Kind, Position, TriggerKind};
use super::links;
use super::nodes::{Part, duplicate};
use crate::bpmn::tree::{Tag, find};
use crate::error::{Error, Result};

/// Follows the references that stay in one file.
pub(super) fn within<'a>(model: &mut Model<'a>, part: &Part) -> Result<()> {
    attach_boundary_events(model, part)?;
    let in_scopes = |model: &Model<'a>, name| -> Vec<&'a Tag> {
        part.scopes.iter().flat_map(|&scope| model[scope].tag.children(name)).collect()
    };
    let file = &model.files[part.file];
    let sequence_flows = in_scopes(model, "sequenceFlow");
    for &flow in &sequence_flows {
        sequence_flow(model, part.file, flow)?;
    }
    let flows = sequence_flows.into_iter().chain(file.in_collaborations("messageFlow"));
    check_flow_ids(model, part, flows)?;
    let associations = in_scopes(model, "association").into_iter();
    for association in associations.chain(file.in_collaborations("association")) {
        compensation_association(model, part.file, association)?;
    }
    part.scopes.iter().try_for_each(|&scope| links::connect(model, scope))
}

fn referred_node(model: &Model, file: usize, tag: &Tag, attribute: &str) -> Result<NodeId> {
    let Some(id) = tag.attribute(attribute) else {
        return Err(Error::malformed(tag.offset, format!("{tag} has no `{attribute}`")));
    };
    model.find_node(file, Some(id)).ok_or_else(|| {
        let message = format!("`{attribute}` of {tag} is {id:?}, and no node has that id");
        let nodes = model.nodes.iter().filter(|node| model[node.scope].file == file);
        let ids = nodes.filter_map(|node| node.tag.attribute("id"));
        Error::malformed(tag.offset, message).near(id, ids)
    })
}

/// A boundary event lies where its activity does, wherever the file lists it. After that, each
/// scope can be given its nodes.
fn attach_boundary_events(model: &mut Model, part: &Part) -> Result<()> {
    for &node in &part.nodes {
        if model[node].event().is_some_and(|event| event.position == Position::Boundary) {
            let tag = model[node].tag;
            let host = referred_node(model, part.file, tag, "attachedToRef")?;
            if model[host].activity().is_none_or(|activity| activity.is_event_subprocess) {
                let message = format!("{tag} is on {}, which cannot have one", model[host].tag);
                return Err(Error::malformed(tag.offset, message));
            }
            model[node].scope = model[host].scope;
            model[host].boundary.push(node);
        }
        let scope = model[node].scope;
        model[scope].nodes.push(node);
    }
    Ok(())
}

fn sequence_flow<'a>(model: &mut Model<'a>, file: usize, tag: &'a Tag) -> Result<()> {
    let source = referred_node(model, file, tag, "sourceRef")?;
    let target = referred_node(model, file, tag, "targetRef")?;
    let id = tag.id();
    let guard = if model[source].tag.attribute("default") == Some(&id) {
        Guard::Default
    } else if tag.child("conditionExpression").is_some() {
        Guard::Condition
    } else {
        Guard::None
    };
    model.add_flow(Flow { id, tag, source, target, guard })
}

/// Refuses two flows with one id, and notes each node that lists a flow which is not there.
fn check_flow_ids<'a>(
    model: &mut Model,
    part: &Part,
    flows: impl Iterator<Item = &'a Tag>,
) -> Result<()> {
    let mut ids = FxHashMap::with_capacity_and_hasher(flows.size_hint().0, Default::default());
    for flow in flows {
        let id = flow.id();
        if model.node_by_id[part.file].contains_key(&id) || ids.insert(id, ()).is_some() {
            return Err(duplicate(flow));
        }
    }
    for &node in &part.nodes {
        let node = &mut model[node];
        let mut listed = node.tag.children("incoming").chain(node.tag.children("outgoing"));
        node.has_lost_flow =
            listed.any(|flow| !flow.text.is_empty() && find(&ids, &flow.text).is_none());
    }
    Ok(())
}

/// An association, in either direction, gives a compensation boundary event its handler.
fn compensation_association<'a>(model: &mut Model<'a>, file: usize, tag: &'a Tag) -> Result<()> {
    let end = |attribute| model.find_node(file, tag.attribute(attribute));
    let Some((source, target)) = end("sourceRef").zip(end("targetRef")) else { return Ok(()) };
    for (event, target) in [(source, target), (target, source)] {
        let compensates =
            |it: &Event| it.position == Position::Boundary && it.has(TriggerKind::Compensation);
        if model[event].event().is_some_and(compensates) && model[target].activity().is_some() {
            model.add_flow(Flow {
                id: tag.id(),
                tag,
                source: event,
                target,
                guard: Guard::None,
            })?;
        }
    }
    Ok(())
}

/// Gives each call and each pool its process, in whichever file that is.
pub(super) fn calls_and_pools(model: &mut Model) {
    for node in model.node_ids() {
        let callee = model.process_of(model[model[node].scope].file, model[node].tag);
        if let (Some(body), Kind::Activity(activity)) = (callee, &mut model[node].kind) {
            activity.body = Some(body);
            model[body].callers.push(node);
        }
    }
    for participant in model.files[0].in_collaborations("participant") {
        let Some(process) = model.process_of(0, participant) else { continue };
        let multiplicity = participant.child("participantMultiplicity");
        let is_single = multiplicity.is_none_or(|it| it.attribute("maximum") == Some("1"));
        let pool = if is_single { Pool::Single } else { Pool::MultiInstance };
        model[process].pool = model[process].pool.max(Some(pool));
    }
}
