//! Gives the net of a draft its colours, if its terms need any.

use spp_core::{Inscriptions, Net, Operator, Side, Sort, Term, Variables};

use super::declarations::Declarations;
use super::draft::{Draft, Node};
use super::elements::Label;
use super::flatten::Flow;
use super::problem::Keys;
use super::terms::Terms;
use super::vocabulary::{ArcKind, Owner};
use crate::error::{Error, Result};

/// The terms of a draft, by the positions of its nodes and flows.
pub(super) struct Colours {
    /// That of a transition is not used.
    sorts: Vec<Sort>,
    /// Initial markings and guards.
    terms: Vec<Option<Term>>,
    variables: Vec<Variables>,
    inscriptions: Vec<Term>,
}

impl Colours {
    /// `None` if the net is an ordinary one. The draft and the flows, which are sorted by
    /// transition, then have the numbers that the terms stand for.
    pub fn read(draft: &mut Draft, flows: &mut [Flow]) -> Result<Option<Colours>> {
        if draft.structures.labels.is_empty() {
            return Ok(None);
        }
        let colours = Colours::of(draft, flows)?;
        let is_plain = |(node, term): (&Node, &Option<Term>)| match (node.kind, term) {
            (Owner::Transition, Some(guard)) => guard.is_true(),
            (_, term) => term.as_ref().is_none_or(is_plain_count),
        };
        let is_coloured = colours.sorts.iter().any(|sort| sort.size() > 1)
            || !draft.nodes.iter().zip(&colours.terms).all(is_plain)
            || !colours.inscriptions.iter().all(is_plain_count);
        // TAPAAL writes the weight 1 beside any term of a coloured net.
        let placeholder = is_coloured.then_some(1);
        for (flow, term) in flows.iter_mut().zip(&colours.inscriptions) {
            flow.weight = draft.structures.count(flow.term, term, placeholder)?.unwrap_or(1);
        }
        for (node, term) in draft.nodes.iter_mut().zip(&colours.terms) {
            if let (Owner::Place, Some(term)) = (node.kind, term) {
                node.tokens = draft.structures.count(node.term, term, None)?.unwrap_or(0);
            }
        }
        Ok(is_coloured.then_some(colours))
    }

    fn of(draft: &Draft, flows: &[Flow]) -> Result<Colours> {
        let (structures, mut declarations) = (&draft.structures, Declarations::default());
        let structure = |label: Option<Label>| label.map(|label| &structures.get(label).0);
        let types = draft.nodes.iter().map(|node| structure(node.sort));
        structures
            .declarations
            .iter()
            .chain(types.clone().flatten())
            .for_each(|it| declarations.add(it));
        let sorts = types.map(|it| it.map_or(Ok(Sort::dot()), |it| declarations.sort(it)));
        let sorts = sorts.collect::<Result<Vec<_>>>()?;

        let mut reader = Terms::new(declarations);
        let (mut terms, mut variables, mut inscriptions) = (Vec::new(), Vec::new(), Vec::new());
        for (index, node) in draft.nodes.iter().enumerate() {
            let own =
                flows[inscriptions.len()..].iter().take_while(|it| it.transition as usize == index);
            for flow in own {
                let (place, sort) =
                    (&draft.nodes[flow.place as usize], &sorts[flow.place as usize]);
                inscriptions.push(match structure(flow.term) {
                    Some(structure) => reader.term(structure, Some(sort))?,
                    None if flow.kind == ArcKind::Inhibitor && sort.size() > 1 => Term::all(sort),
                    None => plain_tokens(flow.weight, sort, node, || {
                        format!(
                            "an arc between {} and {}",
                            describe(draft, place),
                            describe(draft, node)
                        )
                    })?,
                });
            }
            terms.push(match structure(node.term) {
                Some(structure) => Some(reader.term(structure, Some(&sorts[index]))?),
                None if node.tokens == 0 => None,
                None => {
                    Some(plain_tokens(node.tokens, &sorts[index], node, || describe(draft, node))?)
                }
            });
            variables.push(reader.take_variables());
        }
        Ok(Colours { sorts, terms, variables, inscriptions })
    }

    /// `net` is that of the draft, and `keys` say what its nodes became.
    pub fn apply(self, net: Net, draft: &Draft, flows: &[Flow], keys: &Keys) -> Result<Net> {
        let (mut places, mut transitions) = (Vec::new(), Vec::new());
        let nodes = self.sorts.into_iter().zip(self.terms).zip(self.variables);
        for (index, ((sort, term), variables)) in nodes.enumerate() {
            if keys.places[index].is_some() {
                places.push((sort, term));
            } else if keys.transitions[index].is_some() {
                let mut inscriptions = Inscriptions::default();
                (inscriptions.variables, inscriptions.guard) = (variables, term);
                transitions.push(inscriptions);
            }
        }
        for (flow, term) in flows.iter().zip(self.inscriptions) {
            let node = &draft.nodes[flow.transition as usize];
            let sides = match flow.kind {
                ArcKind::Ordinary if flow.is_input => &[Side::Consume][..],
                ArcKind::Ordinary => &[Side::Produce],
                ArcKind::BothWays => &[Side::Consume, Side::Produce],
                ArcKind::Inhibitor | ArcKind::Reset => &[],
                ArcKind::Test => {
                    let node_text = describe(draft, node);
                    let message =
                        format!("{node_text} has a read arc, which a coloured net cannot have");
                    return Err(Error::unsupported(node.offset, message));
                }
            };
            let ends =
                keys.transitions[flow.transition as usize].zip(keys.places[flow.place as usize]);
            if let Some((transition, place)) = ends {
                let arcs = sides.iter().map(|&side| (side, place, term.clone()));
                transitions[transition.index()].arcs.extend(arcs);
            }
        }
        net.with_colours(places, transitions).map_err(|error| {
            // The error names the node.
            let text = error.to_string();
            let is_named =
                |node: &&Node| text.starts_with(&format!("at {},", describe(draft, node)));
            Error::model(draft.nodes.iter().find(is_named).map_or(0, |node| node.offset), error)
        })
    }
}

fn is_plain_count(term: &Term) -> bool {
    term.sort().is_some_and(|sort| sort.size() == 1) && term.count().is_some()
}

fn describe(draft: &Draft, node: &Node) -> String {
    draft.describe(node.kind, node.symbol)
}

/// A number says enough only where there is one colour.
fn plain_tokens(tokens: u64, sort: &Sort, near: &Node, owner: impl Fn() -> String) -> Result<Term> {
    if sort.size() > 1 {
        let message = format!(
            "{} has no <structure> to say which colours of {sort} it means in this coloured net",
            owner()
        );
        return Err(Error::malformed(near.offset, message));
    }
    let term = Term::apply(Operator::Times, vec![Term::number(tokens), Term::all(sort)]);
    term.map_err(|error| Error::model(near.offset, error))
}
