//! Makes the pages of a draft one flat net: follows references and expands subprocesses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, Meaning, Node};
use super::elements::Label;
use super::symbols::Symbol;
use super::vocabulary::{ArcKind, Owner};
use crate::error::{Error, Result};

/// An arc whose ends are known. They are indexes into the draft's nodes.
pub(super) struct Flow {
    pub transition: u32,
    pub place: u32,
    pub weight: u64,
    pub is_input: bool,
    pub kind: ArcKind,
    pub term: Option<Label>,
}

/// Makes the id of every reference stand for the node at the end of its chain.
pub(super) fn resolve_references(draft: &mut Draft, most: usize) -> Result<()> {
    // For each resolved reference, the length of its chain.
    let mut lengths = FxHashMap::<Symbol, usize>::default();
    let mut chain = Vec::new();
    for start in &draft.references {
        let (mut symbol, mut offset) = (start.symbol, start.offset);
        while let Meaning::Reference(index) = draft.meanings[symbol as usize] {
            if chain.len() == draft.references.len() {
                let message = format!(
                    "the reference {:?} leads into a cycle of references",
                    draft.id(start.symbol)
                );
                return Err(Error::malformed(start.offset, message));
            }
            let link = &draft.references[index as usize];
            chain.push(link);
            (symbol, offset) = (link.target, link.offset);
        }
        let node = draft.node(symbol, offset, "reference")?;
        let mut length = lengths.get(&symbol).copied().unwrap_or(0);
        while let Some(link) = chain.pop() {
            let Node { kind, symbol, .. } = draft.nodes[node as usize];
            if link.kind != kind {
                let message = format!(
                    "this reference to a {} leads to {}",
                    link.kind.word(),
                    draft.describe(kind, symbol)
                );
                return Err(Error::malformed(link.offset, message));
            }
            length += 1;
            if length > most {
                let message =
                    format!("this chain of references is longer than the limit of {most}");
                return Err(Error::limit(message).at(link.offset));
            }
            lengths.insert(link.symbol, length);
            draft.meanings[link.symbol as usize] = Meaning::Node(node);
        }
    }
    Ok(())
}

pub(super) fn flows(draft: &mut Draft) -> Result<Vec<Flow>> {
    let arcs = std::mem::take(&mut draft.arcs);
    let kinds: Vec<Owner> = draft.nodes.iter().map(|node| node.kind).collect();
    let flows = arcs.into_iter().map(|arc| {
        let source = draft.node(arc.source, arc.offset, "arc")?;
        let target = draft.node(arc.target, arc.offset, "arc")?;
        let kind = kinds[source as usize];
        if kind == kinds[target as usize] {
            let (from, to) = (draft.describe(kind, arc.source), draft.describe(kind, arc.target));
            let message =
                format!("this arc joins {from} to {to}; it must join a place and a transition");
            return Err(Error::malformed(arc.offset, message));
        }
        let is_input = kind == Owner::Place;
        let (place, transition) = if is_input { (source, target) } else { (target, source) };
        Ok(Flow { transition, place, weight: arc.weight, is_input, kind: arc.kind, term: arc.term })
    });
    flows.collect()
}

/// Gives the transitions that a page stands for. Such a page repeats the places around its
/// transition, and exactly those; the outer place is the one that counts.
pub(super) fn flatten_subprocesses(draft: &mut Draft, flows: &[Flow]) -> Result<FxHashSet<u32>> {
    let transition_of = |page: u32| {
        let page = &draft.pages[page as usize];
        let Meaning::Node(index) = draft.meanings[page.symbol? as usize] else { return None };
        let node = &draft.nodes[index as usize];
        (node.kind == Owner::Transition && (node.subprocess || page.holds_net)).then_some(index)
    };
    let pages = 0..draft.pages.len() as u32;
    let subprocesses: FxHashSet<u32> = pages.clone().filter_map(transition_of).collect();
    let filled = pages.filter(|&page| draft.pages[page as usize].has_transitions);
    let replaced: FxHashSet<u32> = filled.filter_map(transition_of).collect();
    let around = || flows.iter().filter(|flow| subprocesses.contains(&flow.transition));
    let boundary: FxHashSet<_> = around().map(|flow| (flow.transition, flow.place)).collect();

    let mut repeated = FxHashSet::default();
    let mut outer = FxHashMap::<u32, usize>::default();
    for (index, repeat) in draft.repeats.iter().enumerate() {
        let place = draft.node(repeat.symbol, repeat.offset, "place")?;
        let as_copy = |node: &Node| {
            Some((transition_of(node.page)?, place)).filter(|pair| boundary.contains(pair))
        };
        // The copy may come first in the file, and then one later place is the outer one.
        let copy = as_copy(repeat).or_else(|| {
            as_copy(&draft.nodes[place as usize]).filter(|_| outer.insert(place, index).is_none())
        });
        repeated.insert(copy.ok_or_else(|| draft.used_twice(repeat.symbol, repeat.offset))?);
    }
    let is_lost = |flow: &&Flow| {
        replaced.contains(&flow.transition) && !repeated.contains(&(flow.transition, flow.place))
    };
    if let Some(flow) = around().find(is_lost) {
        let [transition, place] =
            [flow.transition, flow.place].map(|node| &draft.nodes[node as usize]);
        let message = format!(
            "the page of the subprocess {:?} lacks the place {:?} next to it, so it cannot be flattened",
            draft.id(transition.symbol),
            draft.id(place.symbol)
        );
        return Err(Error::malformed(transition.offset, message));
    }
    for (place, index) in outer {
        std::mem::swap(&mut draft.nodes[place as usize], &mut draft.repeats[index]);
    }
    Ok(replaced)
}
