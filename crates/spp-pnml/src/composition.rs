//! A composed net's runs in whole steps, and the problems that cannot see a step half made.

use rustc_hash::FxHashMap;
use spp_core::{Net, PlaceId, Problem, ProblemBuilder, Run, SecretKind, TransitionId};

use crate::document::{Component, Composition, Move, Role};
use crate::error::{Error, ErrorKind};

/// A whole step of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The entry of [`Run::firings`] that has its event and says how often it is repeated.
    pub firing: usize,
    /// One for each component that takes part, in their order.
    pub moves: Vec<Move>,
}

impl Composition {
    /// The components, in the order in which they were given.
    pub fn components(&self) -> &[Component] {
        &self.components
    }

    /// Whether the transition makes only a part of a step, and is not to be shown.
    pub fn is_helper(&self, transition: TransitionId) -> bool {
        matches!(self.roles.get(transition.index()), Some(Role::Take(..) | Role::Give))
    }

    /// Whether the place belongs to no component.
    pub fn is_helper_place(&self, place: PlaceId) -> bool {
        self.components
            .iter()
            .rev()
            .find_map(|it| it.places.last())
            .is_none_or(|&last| place > last)
    }

    /// The whole steps of a run of the net. One that the run has begun but not committed is left
    /// out, and one that it has committed is complete.
    pub fn steps(&self, run: &Run) -> Vec<Step> {
        let mut taken = FxHashMap::<usize, Vec<Move>>::default();
        let mut steps = Vec::new();
        for (firing, entry) in run.firings().iter().enumerate() {
            match self.roles.get(entry.transition.index()) {
                Some(Role::Whole(moves)) => steps.push(Step { firing, moves: moves.clone() }),
                Some(&Role::Take(event, taking)) => taken.entry(event).or_default().push(taking),
                Some(Role::Commit(event)) => {
                    steps.push(Step { firing, moves: taken.remove(event).unwrap_or_default() });
                }
                Some(Role::Give) | None => {}
            }
        }
        steps
    }

    /// The id of a step, such as `door.t0+user.t2`.
    pub fn id(&self, moves: &[Move]) -> String {
        let id = |&Move { component, transition }: &Move| {
            let Component { name, document, .. } = &self.components[component];
            format!("{name}.{}", document.net().transition(transition).id())
        };
        moves.iter().map(id).collect::<Vec<_>>().join("+")
    }

    /// Fails if a problem over the net could see a step that is half made: if it names a helper,
    /// or if its checks or resets tell apart the steps of an event that is made in parts.
    pub fn admits(&self, problem: &Problem) -> Result<(), Error> {
        let net = problem.net();
        let refuse = |message| Err(Error::new(ErrorKind::Unsupported(message)));
        let helper = |id: &str| refuse(format!("{id:?} is a helper, and no part of a component"));
        for (_, secret) in problem.all_secrets() {
            if self.names_helper(&secret.kind) {
                return helper(&secret.name);
            }
        }
        let terms = |key| (problem.event_of(key), problem.is_reset(key));
        let mut first = FxHashMap::default();
        for (view, role) in net.transitions().zip(&self.roles) {
            let own = terms(view.key());
            match role {
                Role::Take(..) | Role::Give if own != (None, false) => return helper(view.id()),
                Role::Commit(event) if *first.entry(event).or_insert(own) != own => {
                    return refuse(only_as_a_whole(net, view.key()));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Fails if the name takes in only a part of a step, so that a run could seem to avoid it.
    pub fn admits_action(&self, problem: &Problem, name: &str) -> Result<(), Error> {
        // A reset has the same transitions, and the same need for whole steps.
        let mut builder = ProblemBuilder::new(problem.net().clone());
        if builder.reset(name).is_ok() { self.admits(&builder.build()?) } else { Ok(()) }
    }

    fn names_helper(&self, secret: &SecretKind) -> bool {
        match secret {
            SecretKind::Place(place) => self.is_helper_place(*place),
            SecretKind::Marking(it) => it.tokens().iter().any(|it| self.is_helper_place(it.0)),
            SecretKind::Action(transitions) => transitions.iter().any(|&it| self.is_helper(it)),
            _ => false,
        }
    }
}

fn only_as_a_whole(net: &Net, commit: TransitionId) -> String {
    format!(
        "the shared event {:?} has too many combinations of transitions to tell them apart; \
         name the whole event",
        net.transition(commit).label()
    )
}
