//! Who can send a message to whom: along a drawn flow, to a whole pool, or by the message's name.

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Model, NodeId};
use super::kinds::{Event, ScopeId, TriggerKind};
use crate::bpmn::tree::{Tag, find, is_expression};
use crate::error::{Error, Result};

/// How many pairs of a sender and a receiver there may be that no flow joins.
const MAX_PAIRS: usize = 1_000_000;

/// What brings a sender and a receiver together.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Address {
    Name(CompactString),
    /// Any name, for the sake of those whose own is an expression.
    Named,
    Computed,
    /// A process, for a flow that ends at its pool.
    Pool(ScopeId),
}

pub(super) fn connect(model: &mut Model) -> Result<()> {
    let names = Names::of(model);
    let mut own: Vec<Vec<CompactString>> =
        model.node_ids().map(|it| names.of_node(model, it)).collect();
    let mut sent: Vec<(NodeId, Address)> = Vec::new();
    let file = &model.files[0];
    let pools = file.in_collaborations("participant");
    let pools = pools.filter_map(|pool| Some((pool.id(), model.process_of(0, pool)?))).collect();
    for flow in file.in_collaborations("messageFlow") {
        let (sender, receiver) = (sender(model, flow), end(model, flow, "targetRef"));
        if let Some(name) = flow.attribute("messageRef").map(|id| names.of_message(0, id)) {
            sent.extend(sender.map(|sender| (sender, Address::Name(name.clone()))));
            receiver.into_iter().for_each(|receiver| own[receiver.0].push(name.clone()));
        }
        let pool = flow.attribute("targetRef").and_then(|id| find(&pools, id)).copied();
        if let Some(receiver) = receiver {
            model[receiver].messages.push((flow, sender));
            sender.into_iter().for_each(|sender| model[sender].recipients.push(receiver));
        } else if let Some(process) = pool {
            sent.extend(sender.map(|sender| (sender, Address::Pool(process))));
        }
        let inside = receiver.filter(|&it| model[it].tag.name != "startEvent");
        let woken = inside.map(|it| model.process(model[it].scope)).or(pool);
        if let Some((sender, process)) = sender.zip(woken).filter(|_| model.is_executable) {
            model[sender].wakes.push(process);
            model[process].is_woken = true;
        }
    }
    let mut receivers = FxHashMap::<Address, Vec<NodeId>>::default();
    for node in model.node_ids() {
        let awaited = model[node].recipients.iter().filter(|&&it| model[it].is_receiver());
        let awaited = awaited.flat_map(|it| &own[it.0]);
        let thrown = own[node.0].iter().filter(|_| throws(model, node));
        sent.extend(awaited.chain(thrown).map(|name| (node, Address::Name(name.clone()))));
        if model[node].is_receiver() {
            let pool = Address::Pool(model.process(model[node].scope));
            let by_name = own[node.0].iter().flat_map(|name| match is_expression(name) {
                true => [Address::Computed, Address::Named],
                false => [Address::Name(name.clone()), Address::Named],
            });
            by_name.chain([pool]).for_each(|it| receivers.entry(it).or_default().push(node));
        }
    }
    let mut pairs = FxHashSet::default();
    for (sender, address) in sent {
        let addresses = match &address {
            Address::Name(name) if is_expression(name) => vec![Address::Named],
            Address::Name(_) => vec![address, Address::Computed],
            _ => vec![address],
        };
        for &receiver in addresses.iter().filter_map(|it| receivers.get(it)).flatten() {
            if !model[sender].recipients.contains(&receiver) && pairs.insert((sender, receiver)) {
                model[sender].listeners.push(receiver);
                model[receiver].listens = true;
            }
        }
        if pairs.len() > MAX_PAIRS {
            let message =
                format!("messages join more than the limit of {MAX_PAIRS} pairs of nodes");
            return Err(Error::limit(message));
        }
    }
    Ok(())
}

/// The end of a flow may lie in a pool whose process is in another file.
fn end(model: &Model, flow: &Tag, attribute: &str) -> Option<NodeId> {
    (0..model.files.len()).find_map(|file| model.find_node(file, flow.attribute(attribute)))
}

/// Only an activity or a throwing event is a modelled sender. A pool as a whole is not.
fn sender(model: &Model, flow: &Tag) -> Option<NodeId> {
    end(model, flow, "sourceRef").filter(|&node| {
        model[node].activity().is_some() || model[node].event().is_some_and(Event::throws)
    })
}

fn throws(model: &Model, node: NodeId) -> bool {
    model[node].event().map_or(!model[node].is_receiver(), Event::throws)
}

/// For each file, the names of its messages by their ids.
struct Names(Vec<FxHashMap<CompactString, CompactString>>);

impl Names {
    fn of(model: &Model) -> Names {
        let files = model.files.iter().map(|file| file.definitions.children("message"));
        Names(files.map(|messages| messages.map(|it| (it.id(), it.title())).collect()).collect())
    }

    fn of_message(&self, file: usize, id: &str) -> CompactString {
        let mut files = self.0[file..=file].iter().chain(&self.0);
        files.find_map(|names| find(names, id)).map_or(id, CompactString::as_str).into()
    }

    fn of_node(&self, model: &Model, node: NodeId) -> Vec<CompactString> {
        let triggers = model[node].event().into_iter().flat_map(|event| &event.triggers);
        let of_event = triggers.filter(|it| it.kind == TriggerKind::Message);
        let ids = of_event.filter_map(|it| it.subject.as_deref());
        let ids = ids.chain(model[node].tag.attribute("messageRef"));
        ids.map(|id| self.of_message(model[model[node].scope].file, id)).collect()
    }
}
