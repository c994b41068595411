//! Several problems under one policy.

use rustc_hash::FxHashMap;

use super::cost::Cost;
use super::error::ModelError;
use super::event::Event;
use super::ids::EventId;
use super::policy::Policy;
use super::problem::Problem;

/// Named problems, the *models*, that need one policy. It is valid when it is valid for each.
///
/// Each model has its own runs, secrets and resets. Events of one name are one check, paid for
/// once. The [`EventId`]s and [`Policy`]s of a set are its own; in a set of one they are those of
/// the problem.
///
/// A transition that is protected [by itself](Problem::is_per_transition) belongs to its model
/// alone. Among several models its name is like `claims.bpmn:t3`.
#[derive(Clone, Debug, PartialEq)]
pub struct ProblemSet {
    models: Vec<Model>,
    /// Empty in a set of one, whose problem has them.
    events: Vec<Event>,
    by_name: FxHashMap<String, EventId>,
    installed: Policy,
}

#[derive(Clone, Debug, PartialEq)]
struct Model {
    name: String,
    /// The last part of the name's path, unless another model has the same.
    short_name: String,
    problem: Problem,
    /// The set's key for each of its events.
    keys: Vec<EventId>,
}

impl From<Problem> for ProblemSet {
    /// The set of one model, whose name is empty.
    fn from(problem: Problem) -> Self {
        ProblemSet::of_one(String::new(), problem)
    }
}

impl ProblemSet {
    /// Joins the models. A check that is installed in one is installed in all that have it.
    ///
    /// It fails if there is none, or two give one event different terms or differ in their
    /// [tolerance](Problem::tolerance).
    pub fn new(mut models: Vec<(String, Problem)>) -> Result<Self, ModelError> {
        if models.len() < 2 {
            let (name, problem) = models.pop().ok_or(ModelError::NoModel)?;
            return Ok(ProblemSet::of_one(name, problem));
        }
        if let Some(other) = models.iter().find(|it| it.1.tolerance() != models[0].1.tolerance()) {
            let models = [models[0].0.clone(), other.0.clone()];
            return Err(ModelError::DifferentTolerance { models });
        }
        let mut set = ProblemSet::without_models();
        let short_names = short_names(models.iter().map(|model| model.0.as_str()));
        for ((name, problem), short_name) in models.into_iter().zip(short_names) {
            let keys = set.number_events(&problem, &short_name);
            set.models.push(Model { name, short_name, problem, keys });
        }
        set.share_installed()?;
        set.collect_terms()?;
        Ok(set)
    }

    fn without_models() -> Self {
        let (models, events, by_name, installed) = Default::default();
        ProblemSet { models, events, by_name, installed }
    }

    fn of_one(name: String, problem: Problem) -> Self {
        let (installed, short_name) = (problem.installed().clone(), file_name(&name).into());
        let keys = problem.events().map(|(key, _)| key).collect();
        let models = vec![Model { name, short_name, problem, keys }];
        ProblemSet { models, installed, ..ProblemSet::without_models() }
    }

    /// The set's key for each event of a problem. New names get new keys.
    fn number_events(&mut self, problem: &Problem, short_name: &str) -> Vec<EventId> {
        let number = |(_, event): (_, &Event)| {
            let name = match problem.is_per_transition() {
                true => format!("{short_name}:{}", event.name),
                false => event.name.clone(),
            };
            *self.by_name.entry(name).or_insert_with_key(|name| {
                self.events.push(Event::new(name));
                EventId::new(self.events.len() - 1)
            })
        };
        problem.events().map(number).collect()
    }

    fn share_installed(&mut self) -> Result<(), ModelError> {
        let installed = self.models.iter().flat_map(|model| {
            model.problem.installed().iter().map(|local| model.keys[local.index()])
        });
        self.installed = installed.collect();
        for at in 0..self.models.len() {
            let local = self.local(at, &self.installed);
            let problem = &mut self.models[at].problem;
            *problem = std::mem::take(problem).with_installed(&local)?;
        }
        Ok(())
    }

    /// Gives each event the terms on which its models agree.
    fn collect_terms(&mut self) -> Result<(), ModelError> {
        let (mut stated_by, mut total) = (vec![None::<&str>; self.events.len()], Cost::ZERO);
        for model in &self.models {
            for ((_, own), key) in model.problem.events().zip(&model.keys) {
                let shared = &mut self.events[key.index()];
                let own = Event { name: shared.name.clone(), ..own.clone() };
                match stated_by[key.index()] {
                    Some(first) if *shared != own => {
                        let models = [first.into(), model.name.clone()];
                        return Err(ModelError::DifferentTerms { event: own.name, models });
                    }
                    Some(_) => {}
                    None => {
                        total = total.checked_add(own.cost).ok_or(ModelError::CostOverflow)?;
                        (*shared, stated_by[key.index()]) = (own, Some(model.name.as_str()));
                    }
                }
            }
        }
        Ok(())
    }

    /// The models with their names, in the order given. There is at least one.
    pub fn models(&self) -> impl ExactSizeIterator<Item = (&str, &Problem)> + Clone {
        self.models.iter().map(|model| (model.name.as_str(), &model.problem))
    }

    /// One model. Like an index into a slice, `model` must be a position in the set.
    pub fn model(&self, model: usize) -> &Problem {
        &self.models[model].problem
    }

    /// The name of one model.
    pub fn name(&self, model: usize) -> &str {
        &self.models[model].name
    }

    /// A name for each model that no other has, and that depends little on where its file lies.
    pub(crate) fn short_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.models.iter().map(|model| model.short_name.as_str())
    }

    fn only(&self) -> Option<&Problem> {
        (self.models.len() == 1).then(|| self.model(0))
    }

    /// The protectable events, in the order in which the models first have them.
    pub fn events(&self) -> impl ExactSizeIterator<Item = (EventId, &Event)> + Clone {
        let count = self.only().map_or(self.events.len(), |only| only.events().len());
        (0..count).map(EventId::new).map(|key| (key, self.event(key)))
    }

    /// One event. Like an index into a slice, `key` must come from this set.
    pub fn event(&self, key: EventId) -> &Event {
        self.only().map_or_else(|| &self.events[key.index()], |only| only.event(key))
    }

    /// The protectable event with this name.
    pub fn find_event(&self, name: &str) -> Result<EventId, ModelError> {
        match self.only() {
            Some(only) => only.find_event(name),
            None => {
                self.by_name.get(name).copied().ok_or_else(|| ModelError::UnknownEvent(name.into()))
            }
        }
    }

    /// The policy of the events with these names. A name that is none of the set's means what it
    /// does to [`Problem::policy`], in each model that knows it.
    pub fn policy<S: AsRef<str>>(
        &self,
        names: impl IntoIterator<Item = S>,
    ) -> Result<Policy, ModelError> {
        let mut events = Vec::new();
        for name in names {
            let (name, before) = (name.as_ref(), events.len());
            if let Ok(key) = self.find_event(name) {
                events.push(key);
                continue;
            }
            for model in &self.models {
                let local = model.problem.policy([name]).unwrap_or_default();
                events.extend(local.iter().map(|key| model.keys[key.index()]));
            }
            if events.len() == before {
                return Err(ModelError::UnknownEvent(name.into()));
            }
        }
        Ok(events.into_iter().collect())
    }

    pub(crate) fn policy_where(&self, test: impl Fn(EventId, &Event) -> bool) -> Policy {
        self.events().filter(|&(key, event)| test(key, event)).map(|(key, _)| key).collect()
    }

    /// The inverse of [`ProblemSet::policy`].
    pub(crate) fn names(&self, policy: &Policy) -> Vec<String> {
        policy.iter().map(|event| self.event(event).name.clone()).collect()
    }

    /// Fails unless some policy has all of `require`, and none of `forbid`.
    pub(crate) fn allows_scope(&self, require: &Policy, forbid: &Policy) -> Result<(), ModelError> {
        if require.iter().chain(forbid.iter()).any(|key| key.index() >= self.events().len()) {
            return Err(ModelError::ForeignId);
        }
        for event in forbid.iter() {
            let name = || self.event(event).name.clone();
            if self.installed.contains(event) {
                return Err(ModelError::InstalledAndForbidden(name()));
            } else if require.contains(event) {
                return Err(ModelError::RequiredAndForbidden(name()));
            }
        }
        Ok(())
    }

    /// The checks that exist already in some model.
    pub fn installed(&self) -> &Policy {
        &self.installed
    }

    /// How many checks may fail. All the models agree on it.
    pub fn tolerance(&self) -> u32 {
        self.model(0).tolerance()
    }

    /// Whether the net of some model is [relaxed](crate::Net::is_relaxed).
    pub fn is_relaxed(&self) -> bool {
        self.models().any(|(_, problem)| problem.net().is_relaxed())
    }

    /// What a policy of this set costs.
    pub fn cost(&self, policy: &Policy) -> Cost {
        Cost::from_units(policy.iter().map(|event| self.event(event).cost.units()).sum())
    }

    /// What the dearest check of a policy costs; 0 if it has none.
    pub fn highest_cost(&self, policy: &Policy) -> Cost {
        policy.iter().map(|event| self.event(event).cost).max().unwrap_or(Cost::ZERO)
    }

    /// The part of a policy that one model has, in that model's keys.
    pub fn local(&self, model: usize, policy: &Policy) -> Policy {
        if self.only().is_some() {
            return policy.clone();
        }
        self.local_where(model, |key| policy.contains(key))
    }

    /// One model's events whose keys in the set pass a test.
    pub(crate) fn local_where(&self, model: usize, test: impl Fn(EventId) -> bool) -> Policy {
        let keys = self.models[model].keys.iter().enumerate();
        keys.filter(|key| test(*key.1)).map(|key| EventId::new(key.0)).collect()
    }

    /// A policy of one model, in the set's keys.
    pub fn shared(&self, model: usize, local: &Policy) -> Policy {
        local.iter().map(|key| self.shared_event(model, key)).collect()
    }

    /// The set's key for an event of one model.
    pub fn shared_event(&self, model: usize, local: EventId) -> EventId {
        self.models[model].keys[local.index()]
    }

    /// [`Problem::with_requirement`] for every model.
    pub fn with_requirement(mut self, requirement: u64) -> Result<Self, ModelError> {
        for model in &mut self.models {
            model.problem = std::mem::take(&mut model.problem).with_requirement(requirement)?;
        }
        Ok(self)
    }
}

fn short_names<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    let (mut files, mut taken) = (FxHashMap::<_, usize>::default(), FxHashMap::default());
    names.clone().for_each(|name| *files.entry(file_name(name)).or_default() += 1);
    let shorten = |name| {
        let short = if files[file_name(name)] == 1 { file_name(name) } else { name };
        match *taken.entry(short).and_modify(|times| *times += 1).or_insert(1) {
            1 => short.to_owned(),
            times => format!("{short}/{times}"),
        }
    };
    names.map(shorten).collect()
}

fn file_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}
