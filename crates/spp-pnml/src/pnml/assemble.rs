//! Builds the net of a draft, with the arcs of each transition summed up.

use spp_core::{ModelError, NetBuilder, OmittedKind, PlaceId, TransitionId};

use super::coloured::Colours;
use super::draft::{Draft, Node};
use super::flatten::{Flow, flatten_subprocesses, flows, resolve_references};
use super::problem::{Keys, document};
use super::vocabulary::{ArcKind, Owner};
use crate::document::Document;
use crate::error::{Error, Result};
use crate::options::ReadOptions;

pub(super) fn assemble(mut draft: Draft, options: &ReadOptions) -> Result<Document> {
    resolve_references(&mut draft, options.max_reference_chain)?;
    let mut flows = flows(&mut draft)?;
    let replaced = flatten_subprocesses(&mut draft, &flows)?;
    // Each page has its own coordinates, so several would be drawn over each other.
    if draft.nodes.iter().any(|node| node.page != draft.nodes[0].page) {
        draft.nodes.iter_mut().for_each(|node| node.position = None);
    }
    // Files often list the arcs by transition, and then the first sort only looks at them.
    flows.sort_unstable_by_key(|flow| flow.transition);
    for own in flows.chunk_by_mut(|a, b| a.transition == b.transition) {
        own.sort_unstable_by_key(|flow| flow.place);
    }

    let colours = Colours::read(&mut draft, &mut flows)?;

    let mut builder = NetBuilder::new();
    let nodes = draft.nodes.len();
    let mut keys = Keys { places: vec![None; nodes], transitions: vec![None; nodes] };
    let of_kind = |kind| draft.nodes.iter().enumerate().filter(move |(_, node)| node.kind == kind);
    for (index, node) in of_kind(Owner::Place) {
        let added = add_place(&mut builder, &draft, node);
        keys.places[index] = Some(added.map_err(|error| Error::model(node.offset, error))?);
    }
    let (mut rest, mut sides) = (&flows[..], [Vec::new(), Vec::new()]);
    for (index, node) in of_kind(Owner::Transition) {
        let own;
        (own, rest) =
            rest.split_at(rest.iter().take_while(|f| f.transition as usize == index).count());
        if replaced.contains(&(index as u32)) {
            continue;
        }
        let blame = |error| Error::model(node.offset, error);
        sum_flows(&draft, &keys, own, &mut sides).map_err(blame)?;
        let added = add_transition(&mut builder, &draft, node, &sides).map_err(blame)?;
        omit_flows(&mut builder, &keys, added, own).map_err(blame)?;
        keys.transitions[index] = Some(added);
    }
    add_aliases(&mut builder, &draft, &keys)?;
    let net = match colours {
        Some(colours) => colours.apply(builder.build(), &draft, &flows, &keys)?,
        None => builder.build(),
    };
    let document = document(net, &draft, &keys)?;
    Ok(Document { warnings: draft.warnings, ..document })
}

/// Works out what one transition consumes and produces, from its arcs in the order of the places.
fn sum_flows(
    draft: &Draft,
    keys: &Keys,
    flows: &[Flow],
    sides: &mut [Vec<(PlaceId, u64)>; 2],
) -> Result<(), ModelError> {
    sides.iter_mut().for_each(Vec::clear);
    for parallel in flows.chunk_by(|a, b| a.place == b.place) {
        let (mut taken, mut given, mut tested) = (0u128, 0u128, 0u128);
        for flow in parallel {
            let weight = u128::from(flow.weight);
            match flow.kind {
                ArcKind::Ordinary if flow.is_input => taken += weight,
                ArcKind::Ordinary => given += weight,
                ArcKind::Test => tested = tested.max(weight),
                ArcKind::BothWays => (taken, given) = (taken + weight, given + weight),
                ArcKind::Inhibitor | ArcKind::Reset => {}
            }
        }
        let (place, borrowed) = (parallel[0].place as usize, tested.saturating_sub(taken));
        let overflow = |_| ModelError::WeightOverflow(model_id(draft, &draft.nodes[place]).into());
        for (side, weight) in sides.iter_mut().zip([taken + borrowed, given + borrowed]) {
            let weight = u64::try_from(weight).map_err(overflow)?;
            side.extend(keys.places[place].filter(|_| weight > 0).map(|place| (place, weight)));
        }
    }
    Ok(())
}

/// Records the inhibitor and reset arcs of one transition, which its runs leave out.
fn omit_flows(
    builder: &mut NetBuilder,
    keys: &Keys,
    transition: TransitionId,
    flows: &[Flow],
) -> Result<(), ModelError> {
    for flow in flows {
        let kind = match flow.kind {
            ArcKind::Inhibitor if flow.weight > 0 => OmittedKind::Inhibitor { weight: flow.weight },
            ArcKind::Reset => OmittedKind::Reset,
            _ => continue,
        };
        if let Some(place) = keys.places[flow.place as usize] {
            builder.omit_arc(transition, place, kind)?;
        }
    }
    Ok(())
}

fn add_aliases(builder: &mut NetBuilder, draft: &Draft, keys: &Keys) -> Result<()> {
    for &(symbol, alias) in &draft.aliases {
        if let Some(transition) = keys.transitions[draft.node(symbol, 0, "alias")? as usize] {
            let added = builder.alias(transition, draft.symbols.string(alias));
            added.map_err(|error| Error::model(0, error))?;
        }
    }
    Ok(())
}

fn model_id<'a>(draft: &'a Draft, node: &Node) -> &'a str {
    node.exact_id.map_or_else(|| draft.id(node.symbol), |id| draft.symbols.string(id))
}

fn add_place(builder: &mut NetBuilder, draft: &Draft, node: &Node) -> Result<PlaceId, ModelError> {
    let place = builder.place(model_id(draft, node), node.tokens)?;
    if let Some(name) = node.name {
        builder.name_place(place, draft.symbols.string(name))?;
    }
    if node.open {
        builder.open(place)?;
    }
    if let Some(capacity) = node.capacity {
        builder.capacity(place, capacity)?;
    }
    if let Some(position) = node.position {
        builder.position_place(place, position)?;
    }
    Ok(place)
}

fn add_transition(
    builder: &mut NetBuilder,
    draft: &Draft,
    node: &Node,
    [consume, produce]: &[Vec<(PlaceId, u64)>; 2],
) -> Result<TransitionId, ModelError> {
    let name = node.name.map(|name| draft.symbols.string(name));
    let transition = builder.transition(model_id(draft, node), name, consume, produce)?;
    if node.invisible {
        builder.invisible(transition)?;
    }
    if let Some(position) = node.position {
        builder.position_transition(transition, position)?;
    }
    Ok(transition)
}
