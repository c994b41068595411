//! Makes the terms and the targets of a draft, once its net is built.

use spp_core::{Net, PlaceId, Target, TransitionId};

use super::draft::{Draft, Mention, ProblemDraft};
use super::vocabulary::Owner;
use crate::document::{Content, Document};
use crate::error::{Error, Result};
use crate::terms::{Name, Terms};

/// What each node of the draft became in the net.
pub(super) struct Keys {
    pub places: Vec<Option<PlaceId>>,
    pub transitions: Vec<Option<TransitionId>>,
}

pub(super) fn document(net: Net, draft: &Draft, keys: &Keys) -> Result<Document> {
    let nodes = Nodes { draft, keys };
    let targets = draft.targets.iter().map(|target| nodes.tokens(target)).collect::<Result<_>>()?;
    let terms = draft.problem.as_ref().map(|problem| nodes.terms(&net, problem)).transpose()?;
    let assumptions = draft.assumptions.clone();
    Ok(Document { terms, assumptions, ..Document::new(Content::Net(net), targets) })
}

/// Finds the nodes that the problem mentions.
struct Nodes<'a> {
    draft: &'a Draft,
    keys: &'a Keys,
}

impl Nodes<'_> {
    /// `keys` has an entry for each node of the right kind.
    fn resolve<K: Copy>(&self, mention: Mention, keys: &[Option<K>], kind: Owner) -> Result<K> {
        let Mention { symbol, offset } = mention;
        keys[self.draft.node(symbol, offset, "element")? as usize].ok_or_else(|| {
            let message = format!("{:?} is not a {}", self.draft.id(symbol), kind.word());
            Error::malformed(offset, message)
        })
    }

    fn place(&self, mention: Mention) -> Result<PlaceId> {
        self.resolve(mention, &self.keys.places, Owner::Place)
    }

    fn tokens(&self, tokens: &[(Mention, u64)]) -> Result<Target> {
        tokens.iter().map(|&(place, count)| Ok((self.place(place)?, count))).collect()
    }

    /// The terms name nodes by their ids in the net, which may differ from those in the file.
    fn terms(&self, net: &Net, draft: &ProblemDraft) -> Result<Terms> {
        let place = |&(it, number): &(Mention, u64)| {
            Ok((Name::at(net.place(self.place(it)?).id(), it.offset), number))
        };
        let transition = |it: &Mention| {
            let key = self.resolve(*it, &self.keys.transitions, Owner::Transition)?;
            Ok(Name::at(net.transition(key).id(), it.offset))
        };
        let mut terms = draft.terms.clone();
        for (event, relabelled) in terms.events.iter_mut().zip(&draft.relabelled) {
            event.transitions = relabelled.iter().map(transition).collect::<Result<_>>()?;
        }
        terms.secrets = draft.secrets.iter().map(place).collect::<Result<_>>()?;
        for (marking, tokens) in terms.secret_markings.iter_mut().zip(&draft.tokens) {
            marking.tokens = tokens.iter().map(place).collect::<Result<_>>()?;
        }
        for (member, group) in &draft.groups {
            terms.transition_groups.push((transition(member)?, group.clone()));
        }
        Ok(terms)
    }
}
