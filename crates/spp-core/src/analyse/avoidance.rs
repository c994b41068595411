//! Finds the events that every run to a secret passes.
//!
//! They are among those of any one run. Most are dominators, and a run that has as few of the rest
//! as it can rules out most others. Each that remains gets a trial of its own.

use std::collections::BTreeMap;

use super::clearance::Interval;
use super::rounds::Round;
use crate::passing::Visible;
use crate::{Attack, EventId, Problem, Run, SecretId, Stop};

/// The search on one model. Its events are those of [`Visible`].
pub(super) struct Unavoidable<'a> {
    pub visible: Visible<'a>,
    pub secrets: Vec<Passes>,
    /// For each event, the groups of secrets that it may be a candidate of.
    open: BTreeMap<EventId, Vec<Vec<SecretId>>>,
    has_dominators: bool,
    pub stopped: Option<Stop>,
}

/// What is known of the runs to one secret.
#[derive(Default)]
pub(super) struct Passes {
    /// Sorted.
    pub dominators: Vec<EventId>,
    /// The other events that every run passes.
    pub proved: Vec<EventId>,
    /// The undecided events, which all the `runs` pass. They are sorted.
    candidates: Vec<EventId>,
    pub runs: Vec<Run>,
}

impl<'a> Unavoidable<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let secrets = problem.all_secrets().map(|_| Passes::default()).collect();
        let visible = Visible::new(problem);
        Unavoidable {
            visible,
            secrets,
            open: BTreeMap::new(),
            has_dominators: false,
            stopped: None,
        }
    }

    /// The names of the events found for a secret, sorted. Without a run there are none.
    pub fn names(&self, secret: SecretId) -> Vec<String> {
        let Passes { dominators, proved, runs, .. } = &self.secrets[secret.index()];
        let mut events =
            if runs.is_empty() { Vec::new() } else { [&dominators[..], proved].concat() };
        events.sort_unstable();
        events.into_iter().map(|event| self.visible.name(event).into()).collect()
    }

    /// Works on the secrets whose intervals have a run, and returns the number of open items.
    pub fn play(&mut self, intervals: &[Interval], round: Round) -> usize {
        if let Err(reason) = self.take_up(intervals, round) {
            self.stopped = Some(reason);
        }
        for (event, mut groups) in std::mem::take(&mut self.open) {
            let stopped = round.work_through(&mut groups, |group| self.decide(event, group, round));
            self.stopped = self.stopped.or(stopped.first().map(|it| it.1));
            self.open.extend((!groups.is_empty()).then_some((event, groups)));
        }
        self.open.values().map(Vec::len).sum()
    }

    /// Starts on the secrets that have their first run.
    fn take_up(&mut self, intervals: &[Interval], round: Round) -> Result<(), Stop> {
        if !self.has_dominators {
            let found = self.visible.dominators(round.watch)?;
            self.secrets.iter_mut().zip(found).for_each(|(it, found)| it.dominators = found);
            self.has_dominators = true;
        }
        let mut fresh = Vec::new();
        for (index, (passes, interval)) in self.secrets.iter_mut().zip(intervals).enumerate() {
            if let Some(best) = interval.best.as_ref().filter(|_| passes.runs.is_empty()) {
                let secret = SecretId::new(index);
                passes.candidates = self.visible.passed(secret, &best.run);
                passes.candidates.retain(|event| passes.dominators.binary_search(event).is_err());
                passes.runs.push(best.run.clone());
                fresh.push(secret);
            }
        }
        let thinned = self.thin_out(&mut fresh, round);
        let mut groups = BTreeMap::<EventId, Vec<SecretId>>::new();
        for secret in fresh {
            for &event in &self.secrets[secret.index()].candidates {
                groups.entry(event).or_default().push(secret);
            }
        }
        groups
            .into_iter()
            .for_each(|(event, group)| self.open.entry(event).or_default().push(group));
        thinned
    }

    /// Looks, without a search, for runs that pass the candidates less often than the last.
    fn thin_out(&mut self, secrets: &mut Vec<SecretId>, round: Round) -> Result<(), Stop> {
        loop {
            secrets.retain(|secret| !self.secrets[secret.index()].candidates.is_empty());
            let passes = |secret: &SecretId| &self.secrets[secret.index()];
            let mut events: Vec<_> =
                secrets.iter().flat_map(|it| &passes(it).candidates).copied().collect();
            events.sort_unstable();
            events.dedup();
            if events.len() < 2 {
                return Ok(());
            }
            let (counting, policy) = self.visible.counting(&events);
            let last =
                |it| passes(it).runs.last().map_or(0, |run| run.clearance(&counting, &policy));
            let asked: Vec<_> = secrets.iter().map(|secret| (*secret, last(secret))).collect();
            let attacks = round.with_at_most(0).trial((&counting, &policy), &asked)?;
            if !self.note(&attacks.unwrap_or_default(), round)? {
                return Ok(());
            }
        }
    }

    /// One trial of whether every run to these secrets passes the event.
    fn decide(
        &mut self,
        event: EventId,
        group: &mut Vec<SecretId>,
        round: Round,
    ) -> Result<bool, Stop> {
        group.retain(|it| self.secrets[it.index()].candidates.binary_search(&event).is_ok());
        if group.is_empty() {
            return Ok(true);
        }
        let (counting, policy) = self.visible.counting(&[event]);
        let asked: Vec<_> =
            group.iter().map(|&it| (it, self.visible.requirement(it, event))).collect();
        let Some(attacks) = round.trial((&counting, &policy), &asked)? else { return Ok(false) };
        if attacks.is_empty() {
            group.drain(..).for_each(|secret| self.secrets[secret.index()].proved.push(event));
        } else if !self.note(&attacks, round)? {
            return Err(Stop::fault("a run passes the event that it avoids"));
        }
        Ok(true)
    }

    /// Drops the candidates that these runs avoid, and says whether there are any.
    fn note(&mut self, attacks: &[Attack], round: Round) -> Result<bool, Stop> {
        let mut is_news = false;
        for attack in attacks {
            let passed = self.visible.passed(attack.secret_id(), attack.run());
            let Passes { candidates, runs, .. } = &mut self.secrets[attack.secret_id().index()];
            let before = candidates.len();
            candidates.retain(|event| passed.binary_search(event).is_ok());
            if candidates.len() < before {
                round.keep(attack.run())?;
                runs.push(attack.run().clone());
                is_news = true;
            }
        }
        Ok(is_news)
    }
}
