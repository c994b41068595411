//! Tries a policy without each of its events.
//!
//! A run with little clearance to spare is an attack without any of many events. They all share it.

use std::collections::BTreeMap;

use super::rounds::{Round, with_oracle};
use crate::oracle::Oracle;
use crate::plain::not_replayed;
use crate::{Attack, EventId, Policy, Problem, Run, SecretId, Stop, Verdict};

/// The search on one model, in that model's keys.
pub(super) struct DropEach<'a> {
    problem: &'a Problem,
    policy: Policy,
    /// For each event that is settled, the verdict on the policy without it.
    pub verdicts: BTreeMap<EventId, Verdict>,
}

impl<'a> DropEach<'a> {
    pub fn new(problem: &'a Problem, policy: Policy) -> Self {
        DropEach { problem, policy, verdicts: BTreeMap::new() }
    }

    fn open(&self) -> Vec<EventId> {
        self.policy.iter().filter(|event| !self.verdicts.contains_key(event)).collect()
    }

    /// Settles the events without which a run is an attack, if the `failed` checks fail.
    pub fn share(&mut self, run: &Run, secret: SecretId, failed: &Policy) -> Result<(), Stop> {
        if self.verdicts.len() == self.policy.len() || self.problem.secret(secret).requirement == 0
        {
            return Ok(());
        }
        let working = self.policy.without(failed);
        let attacks = Attack::without_each(self.problem, &working, run, secret);
        for (event, attack) in attacks.map_err(not_replayed)? {
            self.verdicts.entry(event).or_insert_with(|| match failed.is_empty() {
                true => Verdict::Invalid(attack),
                false => {
                    let rest = self.policy.without(&Policy::from_iter([event]));
                    Verdict::Invalid(attack.with_failures(self.problem, &rest, failed.clone()))
                }
            });
        }
        Ok(())
    }

    /// Returns the number of events that are still open.
    pub fn play(&mut self, round: Round) -> usize {
        let open = self.open();
        if open.is_empty() {
            return 0;
        }
        let tried = with_oracle(self.problem, round.watch, |oracle| {
            for event in open {
                round.watch.poll()?;
                if let Err(reason) = self.decide(event, oracle, round) {
                    self.verdicts.insert(event, Verdict::Unknown(reason));
                }
            }
            Ok(())
        });
        if let Err(reason) = tried {
            self.verdicts.extend(self.open().into_iter().map(|it| (it, Verdict::Unknown(reason))));
        }
        self.policy.len() - self.verdicts.len()
    }

    fn decide(&mut self, event: EventId, oracle: &dyn Oracle, round: Round) -> Result<(), Stop> {
        if self.verdicts.contains_key(&event) {
            return Ok(());
        }
        let mut rest = self.policy.clone();
        rest.remove(event);
        let Some(attacks) = round.attacks(oracle, &rest)? else { return Ok(()) };
        let Some(attack) = attacks.into_iter().min_by_key(|it| it.run().firings().len()) else {
            self.verdicts.insert(event, Verdict::Valid);
            return Ok(());
        };
        round.keep(attack.run())?;
        self.verdicts.insert(event, Verdict::Invalid(attack.clone()));
        self.share(attack.run(), attack.secret_id(), attack.failed())
    }
}
