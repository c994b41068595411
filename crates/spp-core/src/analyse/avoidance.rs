//! Finds out whether a run to a secret can do without an event.
//!
//! Give the secret the requirement 1, and let no other event grant anything. Then the runs that
//! avoid the event are exactly the attacks on the policy that protects it.

use std::collections::{BTreeMap, BTreeSet};

use super::turns::{Item, Turn};
use crate::check::Checker;
use crate::plain::Lowering;
use crate::watch::Watch;
use crate::{
    Event, EventId, Policy, Problem, Run, SecretId, SecretKind, Stop, Transition, TransitionId,
};

/// The search for the visible events that every run to one secret has.
pub(super) struct Unavoidable<'a> {
    problem: &'a Problem,
    secret: SecretId,
    /// The undecided events of those that all runs so far had; `None` before the first run.
    candidates: Option<BTreeSet<&'a str>>,
    /// Sorted.
    pub found: Vec<String>,
    pub stopped: Option<Stop>,
}

impl<'a> Unavoidable<'a> {
    pub fn new(problem: &'a Problem, secret: SecretId) -> Self {
        let candidates = problem.empty_run_to(secret).map(|_| BTreeSet::new());
        Unavoidable { problem, secret, candidates, found: Vec::new(), stopped: None }
    }

    fn search(&mut self, watch: &Watch) -> Result<(), Stop> {
        if self.candidates.as_ref().is_some_and(BTreeSet::is_empty) {
            return Ok(());
        }
        let (problem, own) = (self.problem, self.own_event());
        let label = |view: Transition| {
            Some(problem.label(view.key()))
                .filter(|&it| problem.is_visible(view) && Some(it) != own)
        };
        let question = recast(problem, self.secret, |view| Some(Event::new(label(view)?)));
        let lowering = Lowering::new(&question).map_err(|_| Stop::Overflow)?;
        let checker = Checker::new(&lowering.plain, watch)?;
        let events_of_run_without =
            |avoided: Option<&str>| -> Result<Option<BTreeSet<&'a str>>, Stop> {
                let policy = question.policy_where(|_, event| Some(&*event.name) == avoided);
                let labels = |run: Run| {
                    let views =
                        run.firings().iter().map(|it| problem.net().transition(it.transition));
                    views.filter_map(label).collect()
                };
                Ok(attack_run(&lowering, &checker, &policy)?.map(labels))
            };

        let candidates = match &mut self.candidates {
            Some(candidates) => candidates,
            none => none.insert(events_of_run_without(None)?.unwrap_or_default()),
        };
        while let Some(&event) = candidates.first() {
            watch.poll()?;
            match events_of_run_without(Some(event))? {
                Some(others) => candidates.retain(|event| others.contains(event)),
                None => self.found.extend(candidates.pop_first().map(String::from)),
            }
        }
        Ok(())
    }

    /// The event that a secret action is. That every run ends with it says nothing.
    fn own_event(&self) -> Option<&'a str> {
        let SecretKind::Action(keys) = &self.problem.secret(self.secret).kind else { return None };
        let mut labels = keys.iter().map(|&key| self.problem.label(key));
        labels.next().filter(|&first| labels.all(|label| label == first))
    }
}

impl Item for Unavoidable<'_> {
    fn resume(&mut self, turn: &Turn) -> Result<(), Stop> {
        self.search(&turn.watch)
    }

    fn give_up(&mut self, reason: Stop) {
        self.stopped = Some(reason);
    }
}

/// The search for a short run to a secret that fires none of some transitions.
pub(super) struct Detour<'a> {
    pub problem: &'a Problem,
    pub secret: SecretId,
    /// The name that the transitions were given by.
    pub event: &'a str,
    /// Sorted.
    pub avoided: &'a [TransitionId],
    pub found: Result<Option<Run>, Stop>,
}

impl Detour<'_> {
    fn search(&self, turn: &Turn) -> Result<Option<Run>, Stop> {
        if let Some(run) = self.problem.empty_run_to(self.secret) {
            return Ok(Some(run));
        }
        // Under both events, the clearance of a run that avoids the one is its visible length.
        let avoided = Event::new("avoided").with_clearance(u64::MAX);
        let question = recast(self.problem, self.secret, |view| {
            if self.avoided.binary_search(&view.key()).is_ok() {
                Some(avoided.clone())
            } else {
                self.problem.is_visible(view).then(|| Event::new("visible"))
            }
        });
        let policy = question.policy_where(|_, event| *event == avoided);
        let Some(mut run) = attack_below(&question, &policy, 1, &turn.watch)? else {
            return Ok(None);
        };

        let (both, watch) = (question.policy_where(|_, _| true), turn.extra_time());
        while let Ok(Some(shorter)) =
            attack_below(&question, &both, run.clearance(&question, &both), &watch)
        {
            run = shorter;
        }
        turn.keep(&run)?;
        Ok(Some(run))
    }
}

impl Item for Detour<'_> {
    fn resume(&mut self, turn: &Turn) -> Result<(), Stop> {
        self.found = Ok(self.search(turn)?);
        Ok(())
    }

    fn give_up(&mut self, reason: Stop) {
        self.found = Err(reason);
    }
}

/// The problem's net and one of its secrets, with the requirement 1, other events and no resets.
/// Events of one name are one.
fn recast(
    problem: &Problem,
    secret: SecretId,
    event_of: impl Fn(Transition) -> Option<Event>,
) -> Problem {
    let (mut keys, mut events) = (BTreeMap::new(), Vec::new());
    let mut key_of = |event: Event| {
        *keys.entry(event.name.clone()).or_insert_with(|| {
            events.push(event);
            EventId::new(events.len() - 1)
        })
    };
    let keys = problem.net().transitions().map(|view| event_of(view).map(&mut key_of)).collect();
    problem.with_only(secret, events, keys)
}

/// A run to the only secret whose clearance is below `requirement`.
fn attack_below(
    question: &Problem,
    policy: &Policy,
    requirement: u64,
    watch: &Watch,
) -> Result<Option<Run>, Stop> {
    watch.poll()?;
    let question = question.clone().with_requirement(requirement).map_err(|_| Stop::Overflow)?;
    let lowering = Lowering::new(&question).map_err(|_| Stop::Overflow)?;
    attack_run(&lowering, &Checker::new(&lowering.plain, watch)?, policy)
}

fn attack_run(
    lowering: &Lowering,
    checker: &Checker,
    policy: &Policy,
) -> Result<Option<Run>, Stop> {
    let attack = checker.attacks(policy)?.pop();
    attack.map(|attack| Ok(lowering.lift_attack(&attack, policy)?.run().clone())).transpose()
}
