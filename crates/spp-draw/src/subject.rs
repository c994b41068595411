//! What is drawn: a model, with the checks and secrets to mark on it.

use std::collections::{BTreeMap, BTreeSet};

use spp_core::{
    Counting, EventId, Net, Place, PlaceId, Policy, Problem, SecretId, SecretKind, TransitionId,
};
use spp_pnml::Document;

/// What an answer adds to the picture of a model. The keys are those of the model's problem.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Marks {
    /// The events that are drawn as checks.
    pub policy: Policy,
    /// Replaces the requirement of every secret. Zero shows none.
    pub requirement: Option<u64>,
    /// The secrets that no run reaches.
    pub unreachable: BTreeSet<SecretId>,
    /// The transitions that every run to a secret should pass.
    pub checkpoints: BTreeSet<TransitionId>,
}

impl From<Policy> for Marks {
    fn from(policy: Policy) -> Marks {
        Marks { policy, ..Marks::default() }
    }
}

pub struct Subject<'a> {
    pub document: &'a Document,
    /// `None` for a bare net.
    pub problem: Option<&'a Problem>,
    pub marks: &'a Marks,
    secret_places: BTreeMap<PlaceId, Vec<SecretId>>,
    secret_transitions: BTreeMap<TransitionId, Vec<SecretId>>,
}

impl<'a> Subject<'a> {
    pub fn new(document: &'a Document, marks: &'a Marks) -> Self {
        let problem = document.problem();
        let mut secret_places = BTreeMap::<_, Vec<_>>::new();
        let mut secret_transitions = BTreeMap::<_, Vec<_>>::new();
        for (id, secret) in problem.into_iter().flat_map(Problem::all_secrets) {
            let mut mark = |place| {
                let drawn = document.net().place(place).colour_of().unwrap_or(place);
                secret_places.entry(drawn).or_default().push(id);
            };
            match &secret.kind {
                SecretKind::Place(place) => mark(*place),
                SecretKind::Marking(target) => target.tokens().iter().for_each(|arc| mark(arc.0)),
                SecretKind::Action(transitions) => {
                    for &transition in transitions {
                        secret_transitions.entry(transition).or_default().push(id);
                    }
                }
                _ => {}
            }
        }
        Subject { document, problem, marks, secret_places, secret_transitions }
    }

    pub fn net(&self) -> &'a Net {
        self.document.net()
    }

    /// The secrets that are this place, or that need tokens in it.
    pub fn secrets_at(&self, place: PlaceId) -> &[SecretId] {
        self.secret_places.get(&place).map_or(&[], Vec::as_slice)
    }

    /// The secret actions that this transition performs.
    pub fn secrets_of(&self, transition: TransitionId) -> &[SecretId] {
        self.secret_transitions.get(&transition).map_or(&[], Vec::as_slice)
    }

    /// The transition's event, if it is protectable.
    pub fn event_of(&self, transition: TransitionId) -> Option<EventId> {
        self.problem?.event_of(transition)
    }

    /// The transition's event, if it is in the policy.
    pub fn check_of(&self, transition: TransitionId) -> Option<EventId> {
        self.event_of(transition).filter(|&event| self.marks.policy.contains(event))
    }

    /// The name of the transition's event, protectable or not.
    pub fn label(&self, transition: TransitionId) -> &'a str {
        match self.problem {
            Some(problem) => problem.label(transition),
            None => self.net().transition(transition).label(),
        }
    }

    /// Whether the modeller marked the transition as silent, and the problem has no use for it.
    pub fn is_silent(&self, transition: TransitionId) -> bool {
        self.net().transition(transition).is_invisible()
            && self.event_of(transition).is_none()
            && self.secrets_of(transition).is_empty()
    }

    /// What a Mealy machine answers, from the transition's `input/output` label.
    pub fn output(&self, transition: TransitionId) -> Option<&'a str> {
        let mut aliases = self.net().transition(transition).aliases();
        let output = aliases.find_map(|alias| Some(alias.split_once('/')?.1.trim()));
        output.filter(|_| self.document.is_automaton)
    }

    pub fn is_checkpoint(&self, transition: TransitionId) -> bool {
        self.marks.checkpoints.contains(&transition)
    }

    /// Of several transitions that share a shape, it shows the one of the greatest weight.
    pub fn weight(&self, transition: TransitionId) -> [bool; 5] {
        [
            self.check_of(transition).is_some(),
            self.event_of(transition).is_some(),
            !self.secrets_of(transition).is_empty(),
            self.is_checkpoint(transition),
            !self.is_silent(transition),
        ]
    }

    /// The places that a picture has. The others come last in the net: a composed one's helpers,
    /// and those that count one colour of a coloured place.
    pub fn places(&self) -> Vec<Place<'a>> {
        let composition = self.document.composition.as_ref();
        let is_own = |place: &Place| {
            place.colour_of().is_none()
                && !composition.is_some_and(|it| it.is_helper_place(place.key()))
        };
        self.net().places().take_while(is_own).collect()
    }

    pub fn is_reset(&self, transition: TransitionId) -> bool {
        self.problem.is_some_and(|problem| problem.is_reset(transition))
    }

    /// `cost 4, +2`: what a check on the event costs, and the clearance that it grants.
    pub fn terms(&self, key: EventId) -> String {
        let Some(problem) = self.problem else { return String::new() };
        let event = problem.event(key);
        let is_once = event.counting == Counting::Indicator || event.group.is_some();
        let cost = match problem.installed().contains(key) {
            true => "installed".into(),
            false => format!("cost {}", event.cost),
        };
        format!("{cost}, +{}{}", event.clearance, if is_once { " once" } else { "" })
    }

    /// `needs 3`: the highest requirement of some secrets, unless there are none.
    pub fn needs(&self, secrets: &[SecretId]) -> Option<String> {
        let problem = self.problem?;
        let weight = |&id: &SecretId| {
            (!self.marks.unreachable.contains(&id), problem.secret(id).requirement)
        };
        let id = secrets.iter().copied().max_by_key(weight)?;
        let secret = problem.secret(id);
        let text = match self.marks.requirement.unwrap_or(secret.requirement) {
            _ if self.marks.unreachable.contains(&id) => "unreachable".into(),
            0 => "secret".into(),
            needed => format!("needs {needed}"),
        };
        // It is a marking or one colour of which this holds, and not all of the place.
        let is_narrower = match secret.kind {
            SecretKind::Place(place) => self.net().place(place).colour_of().is_some(),
            ref kind => matches!(kind, SecretKind::Marking(_)),
        };
        Some(if is_narrower { format!("{} {text}", secret.name) } else { text })
    }
}

/// What a reader calls a place.
pub fn place_name(place: Place<'_>) -> &str {
    place.name().filter(|name| !name.is_empty()).unwrap_or(place.id())
}

/// What a reader calls a secret.
pub fn secret_name(problem: &Problem, id: SecretId) -> &str {
    let secret = problem.secret(id);
    match secret.kind {
        SecretKind::Place(place) => place_name(problem.net().place(place)),
        // An action that was given by its id.
        SecretKind::Action(ref all) if all.len() == 1 => {
            let transition = problem.net().transition(all[0]);
            if transition.id() == secret.name { transition.label() } else { &secret.name }
        }
        _ => &secret.name,
    }
}

/// `name (id)`, or one of them if they are the same.
pub fn name_with_id(name: &str, id: &str) -> String {
    if name == id || name.is_empty() { id.into() } else { format!("{name} ({id})") }
}
