//! Puts a problem together, or makes one from another, and keeps its invariants.

use std::collections::BTreeMap;
use std::mem::{discriminant, replace, take};

use super::cost::Cost;
use super::error::ModelError;
use super::event::{Counting, Event};
use super::ids::{EventId, PlaceId, SecretId, TransitionId};
use super::names::Names;
use super::net::{Name, Net, Transition};
use super::policy::Policy;
use super::problem::{Problem, Split};
use super::secret::{Secret, SecretKind};
use super::target::Target;

/// Adds secrets, resets and protectable events to a net.
#[derive(Clone, Debug)]
pub struct ProblemBuilder {
    /// Until `build`, it has no secrets, and `event_of` holds only the relabelled transitions.
    problem: Problem,
    secret_places: BTreeMap<PlaceId, u64>,
    other_secrets: Vec<Secret>,
    total_cost: Cost,
}

impl ProblemBuilder {
    /// A problem with no secret and no protectable event.
    pub fn new(net: Net) -> Self {
        Problem::from(net).into_builder()
    }

    /// Like [`ProblemBuilder::new`], with the net of another problem. The net is not copied.
    pub fn on_net_of(other: &Problem) -> Self {
        let event_of = vec![None; other.event_of.len()];
        Problem { net: other.net.clone(), event_of, ..Problem::default() }.into_builder()
    }

    /// The net, for looking up its nodes.
    pub fn net(&self) -> &Net {
        &self.problem.net
    }

    /// See [`Net::resolve_place`].
    pub fn resolve_place(&mut self, text: &str) -> Result<PlaceId, ModelError> {
        match self.net().find_place(text) {
            Err(_) if self.net().is_coloured() => {
                std::sync::Arc::make_mut(&mut self.problem.net).resolve_place(text)
            }
            found => found,
        }
    }

    /// The name of a transition's event, after the relabelling so far. Like an index into a
    /// slice, `transition` must come from the net.
    pub fn label(&self, transition: TransitionId) -> &str {
        self.problem.label(transition)
    }

    /// Makes an event protectable. It has the transitions labelled with its name, less those
    /// that are relabelled to another event.
    pub fn event(&mut self, event: Event) -> Result<EventId, ModelError> {
        let total_cost = self.total_cost.checked_add(event.cost).ok_or(ModelError::CostOverflow)?;
        let (index, added) = self.problem.event_names.intern(&event.name)?;
        if !added {
            return Err(ModelError::DuplicateEvent(event.name));
        }
        self.total_cost = total_cost;
        self.problem.events.push(event);
        Ok(EventId::new(index))
    }

    /// Like [`ProblemBuilder::event`], but replaces an event of the same name.
    ///
    /// It fails for one that is installed or stands for a single transition: those come last.
    pub fn set_event(&mut self, event: Event) -> Result<EventId, ModelError> {
        let Ok(key) = self.problem.find_event(&event.name) else { return self.event(event) };
        if self.problem.installed.contains(key) || self.problem.is_split(key) {
            return Err(ModelError::DuplicateEvent(event.name));
        }
        let others = self.total_cost.units() - self.problem.event(key).cost.units();
        self.total_cost =
            Cost::from_units(others).checked_add(event.cost).ok_or(ModelError::CostOverflow)?;
        self.problem.events[key.index()] = event;
        Ok(key)
    }

    /// Gives a transition to `event`, whatever its label in the net.
    pub fn relabel(&mut self, transition: TransitionId, event: EventId) -> Result<(), ModelError> {
        self.problem.net.owns_transition(transition)?;
        if event.index() >= self.problem.events.len() {
            return Err(ModelError::ForeignId);
        }
        if self.problem.event_of(transition).is_some() {
            return Err(ModelError::RelabelledTwice(self.net().transition(transition).id().into()));
        }
        self.problem.event_of[transition.index()] = Some(event);
        Ok(())
    }

    /// Puts one transition in a [group](Event::group), whatever its event's is. So tasks of one
    /// name in two lanes can count for each lane. It has no effect unless the event is protectable.
    pub fn group(&mut self, transition: TransitionId, group: &str) -> Result<(), ModelError> {
        self.problem.net.owns_transition(transition)?;
        self.problem.groups.insert(transition, group.into());
        Ok(())
    }

    /// Requires a clearance of `requirement` from every run that ends with a token in `place`.
    pub fn secret(&mut self, place: PlaceId, requirement: u64) -> Result<(), ModelError> {
        self.problem.net.owns_place(place)?;
        let view = self.problem.net.place(place);
        if self.secret_places.contains_key(&place) {
            return Err(ModelError::DuplicateSecret(view.id().into()));
        }
        starts_outside(self.net(), place, requirement)?;
        self.secret_places.insert(place, requirement);
        Ok(())
    }

    /// Requires a clearance of `requirement` from every run whose last firing is this action. The
    /// action's own check counts.
    ///
    /// The action is every transition that has `name` as its event, id or alias, so relabel
    /// first. Where no name is equal, `*` stands for any text; such a pattern takes in invisible
    /// transitions only if it matches no others.
    pub fn secret_action(&mut self, name: &str, requirement: u64) -> Result<(), ModelError> {
        let kind = SecretKind::Action(self.problem.find_action(name)?);
        self.other_secret(Secret { name: name.into(), requirement, kind })
    }

    /// Requires a clearance of `requirement` from every run that ends with at least these tokens.
    pub fn secret_marking(
        &mut self,
        name: &str,
        tokens: Target,
        requirement: u64,
    ) -> Result<(), ModelError> {
        tokens.tokens().iter().try_for_each(|entry| self.net().owns_place(entry.0))?;
        if self.net().lacking(tokens.tokens()).next().is_none() {
            return Err(ModelError::CoveredSecret(name.into()));
        }
        let kind = SecretKind::Marking(tokens);
        self.other_secret(Secret { name: name.into(), requirement, kind })
    }

    fn other_secret(&mut self, secret: Secret) -> Result<(), ModelError> {
        if self.other_secrets.iter().any(|known| is_same(known, &secret)) {
            return Err(ModelError::DuplicateSecret(secret.name));
        }
        self.other_secrets.push(secret);
        Ok(())
    }

    /// Takes out the secret of this kind and name, if there is one, so that it can be given anew.
    pub fn remove_secret(&mut self, secret: &Secret) {
        match secret.kind {
            SecretKind::Place(place) => _ = self.secret_places.remove(&place),
            _ => self.other_secrets.retain(|known| !is_same(known, secret)),
        }
    }

    /// Makes an event a reset: after it the clearance is 0, and no indicator event has been
    /// counted. The name is read like that of a [secret action](ProblemBuilder::secret_action).
    pub fn reset(&mut self, name: &str) -> Result<(), ModelError> {
        let problem = &mut self.problem;
        problem.resets.extend(problem.find_action(name)?);
        problem.resets.sort_unstable();
        problem.resets.dedup();
        if !problem.reset_names.iter().any(|known| known == name) {
            problem.reset_names.push(name.into());
        }
        Ok(())
    }

    /// Sets the [tolerance](Problem::tolerance), which is 0 at first.
    pub fn tolerate(&mut self, failures: u32) {
        self.problem.tolerance = failures;
    }

    /// The finished problem. It fails if an event labels no transition, or if the events of a
    /// group differ in their clearance.
    pub fn build(self) -> Result<Problem, ModelError> {
        let mut problem = self.problem;
        let (mut event_of, net) = (take(&mut problem.event_of), &problem.net);
        let named = |label: &str| {
            problem.event_names.find(label).map(EventId::new).filter(|&key| !problem.is_split(key))
        };
        let by_name: Vec<_> = (0..net.labels.len()).map(|n| named(net.labels.get(n))).collect();
        let mut used = vec![false; problem.events.len()];
        for (index, event) in event_of.iter_mut().enumerate() {
            *event = event.or_else(|| match net.transitions[index].name {
                Name::Label(name) => by_name[name as usize],
                Name::None | Name::Id => named(net.transition_ids.get(index)),
            });
            if let Some(event) = event {
                used[event.index()] = true;
            }
        }
        if let Some(index) = used.iter().position(|used| !used) {
            return Err(ModelError::UnusedEvent(problem.events[index].name.clone()));
        }
        problem.event_of = event_of;
        problem.has_even_groups()?;
        problem.set_secrets(self.secret_places, self.other_secrets);
        Ok(problem)
    }
}

/// Secrets of different kinds may share a name.
fn is_same(a: &Secret, b: &Secret) -> bool {
    a.name == b.name && discriminant(&a.kind) == discriminant(&b.kind)
}

/// No check comes before the initial marking, so it must not meet a requirement.
fn starts_outside(net: &Net, place: PlaceId, requirement: u64) -> Result<(), ModelError> {
    match net.place(place) {
        _ if requirement == 0 => Ok(()),
        view if view.is_open() => Err(ModelError::OpenSecret(view.id().into())),
        view if view.tokens() > 0 => Err(ModelError::MarkedSecret(view.id().into())),
        _ => Ok(()),
    }
}

/// The problem with no secret and no protectable event.
impl From<Net> for Problem {
    fn from(net: Net) -> Problem {
        let event_of = vec![None; net.transitions().len()];
        Problem { net: net.into(), event_of, ..Problem::default() }
    }
}

impl Problem {
    /// A builder that holds all of this problem, so that more can be added.
    pub fn into_builder(mut self) -> ProblemBuilder {
        for index in 0..self.event_of.len() {
            let label = || self.net.transition(TransitionId::new(index)).label();
            let is_relabelled =
                |&key: &EventId| self.is_split(key) || self.event(key).name != label();
            self.event_of[index] = self.event_of[index].filter(is_relabelled);
        }
        let total_cost = self.cost(&self.policy_where(|_, _| true));
        let secret_places: BTreeMap<_, _> = self.secret_places().collect();
        let other_secrets = take(&mut self.secrets).split_off(take(&mut self.secret_places).len());
        ProblemBuilder { problem: self, secret_places, other_secrets, total_cost }
    }

    /// Lets each protectable transition be protected by itself: it becomes an event that is named
    /// by its id, with the cost, clearance and counting of the old one.
    ///
    /// An indicator event still counts once in a run, whichever of its protected transitions
    /// fire. It fails if the costs add up to too much.
    pub fn per_transition(self) -> Result<Problem, ModelError> {
        self.per_transition_with(|_, event| event)
    }

    /// Like [`Problem::per_transition`], where `choose` may change, add or drop the event that
    /// each transition would get.
    ///
    /// It also fails if two get one name, or if the transitions of an indicator event or of a
    /// group come to differ in what they grant.
    pub fn per_transition_with(
        self,
        mut choose: impl FnMut(Transition, Option<Event>) -> Option<Event>,
    ) -> Result<Problem, ModelError> {
        let mut split = Split { wholes: self.stated_events().collect(), parts: Vec::new() };
        let mut builder = Problem { net: self.net.clone(), ..Problem::default() }.into_builder();
        let (mut event_of, mut installed) = (Vec::new(), Vec::new());
        for view in self.net.transitions() {
            let whole = self.event_of(view.key());
            let part = whole.map(|key| Event { name: view.id().into(), ..self.stated_event(key) });
            let key = choose(view, part).map(|event| builder.event(event)).transpose()?;
            split.parts.extend(key.map(|_| (view.key(), self.label(view.key()).into())));
            installed.extend(key.filter(|_| whole.is_some_and(|it| self.installed.contains(it))));
            event_of.push(key);
        }
        let Problem { events, event_names, installed: none, waived, .. } = builder.problem;
        let split = Some(split);
        let problem =
            Problem { events, event_names, event_of, split, installed: none, waived, ..self };
        problem.has_even_parts()?;
        problem.has_even_groups()?;
        problem.with_installed(&installed.into_iter().collect())
    }

    /// An indicator event counts once, so its parts must agree on what it then grants.
    fn has_even_parts(&self) -> Result<(), ModelError> {
        let mut first_of = BTreeMap::new();
        for (key, event) in self.events() {
            let grant = (event.counting == Counting::Indicator).then_some(event.clearance);
            if *first_of.entry(self.event_label(key)).or_insert(grant) != grant {
                return Err(ModelError::MixedIndicator(self.event_label(key).into()));
            }
        }
        Ok(())
    }

    /// Adds to the [installed](Problem::installed) checks. [`Problem::stated_event`] still tells
    /// what each would have cost.
    pub fn with_installed(mut self, checks: &Policy) -> Result<Problem, ModelError> {
        self.owns_policy(checks)?;
        for key in checks.iter() {
            let cost = replace(&mut self.events[key.index()].cost, Cost::ZERO);
            self.waived.entry(key).or_insert(cost);
        }
        Ok(Problem { installed: self.installed.union(checks), ..self })
    }

    /// The same problem with this requirement on every secret.
    ///
    /// It fails if a secret place that had the requirement 0 is marked or open.
    pub fn with_requirement(mut self, requirement: u64) -> Result<Problem, ModelError> {
        for &place in &self.secret_places {
            starts_outside(&self.net, place, requirement)?;
        }
        self.secrets.iter_mut().for_each(|secret| secret.requirement = requirement);
        Ok(self)
    }

    /// The same problem in which only these secrets have a requirement. No initial marking may reach
    /// one of them.
    pub(crate) fn with_requirements(&self, requirements: &[(SecretId, u64)]) -> Problem {
        let mut problem = self.clone();
        problem.secrets.iter_mut().for_each(|secret| secret.requirement = 0);
        for &(key, requirement) in requirements {
            problem.secrets[key.index()].requirement = requirement;
        }
        problem
    }

    /// The same problem in which no check fails.
    pub(crate) fn infallible(&self) -> Problem {
        Problem { tolerance: 0, ..self.clone() }
    }

    /// The same net and secrets with other events, whose names differ, and no other terms. Each
    /// transition has the event that `event_of` says.
    pub(crate) fn with_events(
        &self,
        events: Vec<Event>,
        event_of: Vec<Option<EventId>>,
    ) -> Problem {
        let mut event_names = Names::default();
        events.iter().for_each(|event| _ = event_names.insert(&event.name));
        let (net, secrets, secret_places) =
            (self.net.clone(), self.secrets.clone(), self.secret_places.clone());
        Problem { net, events, event_names, event_of, secrets, secret_places, ..Problem::default() }
    }

    fn is_split(&self, event: EventId) -> bool {
        self.part(event).is_some()
    }
}
