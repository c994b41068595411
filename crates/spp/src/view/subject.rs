//! The model that a part of an answer is about, and the names by which its user knows its parts.

use spp_core::{Net, PlaceId, Policy, SecretId, SecretKind, Target};
use spp_pnml::Document;

use crate::Problem;
use crate::print::text;

const MOST_TARGETS_NAMED: usize = 8;

/// One model of a problem.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    whole: &'a Problem,
    index: usize,
    /// Its file, as it was given.
    pub name: &'a str,
    /// It says what kind of model this is.
    pub document: &'a Document,
    pub problem: &'a spp_core::Problem,
}

impl<'a> Subject<'a> {
    pub fn new(whole: &'a Problem, index: usize) -> Self {
        let (set, document) = (whole.set(), &whole.models()[index].document);
        Subject { whole, index, name: set.name(index), document, problem: set.model(index) }
    }

    /// Its name, if the problem has other models to tell it from.
    pub fn name_among_others(self) -> Option<&'a str> {
        (self.whole.models().len() > 1).then_some(self.name)
    }

    /// The part of the whole problem's policy that this model has, in its own keys.
    pub fn local(self, policy: &Policy) -> Policy {
        self.whole.set().local(self.index, policy)
    }

    /// Like [`Subject::secret`], with the model if there are several.
    pub fn secret_in_model(self, key: SecretId) -> String {
        match self.name_among_others() {
            Some(name) => format!("{} in {name}", self.secret(key)),
            None => self.secret(key),
        }
    }

    /// A secret as a person knows it.
    pub fn secret(self, key: SecretId) -> String {
        let (secret, net) = (self.problem.secret(key), self.problem.net());
        match &secret.kind {
            SecretKind::Place(key) => place(net, *key),
            SecretKind::Action(keys) if keys.len() == 1 => {
                let transition = net.transition(keys[0]);
                let is_by_id = transition.id() == secret.name;
                text::node(&secret.name, is_by_id.then(|| self.problem.label(keys[0])))
            }
            _ => secret.name.clone(),
        }
    }
}

/// A place's id, with its name beside it.
pub fn place(net: &Net, key: PlaceId) -> String {
    text::node(net.place(key).id(), net.place(key).name())
}

/// A target as in `p=2,q=1`.
pub fn target(net: &Net, target: &Target) -> String {
    if target.tokens().is_empty() {
        return "the empty marking".into();
    }
    let pairs = target.tokens().iter().map(|&(key, count)| format!("{}={count}", place(net, key)));
    pairs.collect::<Vec<_>>().join(",")
}

/// Says that no run covers the targets, and names them unless they are many.
pub fn uncovered(net: &Net, targets: &[Target]) -> String {
    let named = || targets.iter().map(|one| target(net, one)).collect::<Vec<_>>().join(" or ");
    match targets.len() {
        0 => "no run covers a target".into(),
        1..=MOST_TARGETS_NAMED => format!("no run covers {}", named()),
        many => format!("no run covers any of the {many} targets"),
    }
}
