//! Checks a policy without each of its events.

use rayon::prelude::*;

use super::turns::{Inquiry, Leftover, Turn};
use crate::check::Checker;
use crate::plain::Lowering;
use crate::{EventId, Policy, Stop, Verdict};

/// One checker serves all its events. Those that hold it up become inquiries of their own.
pub(super) struct DropEach<'a> {
    pub lowering: &'a Lowering<'a>,
    pub policy: &'a Policy,
    /// Each event, with the place for the verdict on the policy without it.
    pub events: Vec<&'a mut (EventId, Verdict)>,
}

impl DropEach<'_> {
    fn verdict_without(
        &self,
        event: EventId,
        checker: &Checker,
        turn: &Turn,
    ) -> Result<Verdict, Stop> {
        let mut rest = self.lowering.lower_policy(self.policy);
        rest.remove(event);
        let attacks = checker.attacks(&rest)?;
        let Some(shortest) = attacks.iter().min_by_key(|attack| attack.run().firings().len())
        else {
            return Ok(Verdict::Valid);
        };
        let attack = self.lowering.lift_attack(shortest, &self.lowering.lift_policy(&rest))?;
        turn.keep(attack.run())?;
        Ok(Verdict::Invalid(attack))
    }
}

impl<'a> Inquiry<'a> for DropEach<'a> {
    fn take_turn(self: Box<Self>, turn: &Turn) -> Leftover<'a> {
        let Some(first) = self.events.first().map(|entry| entry.0) else {
            return Leftover::default();
        };
        let checker = match Checker::new(&self.lowering.plain, &turn.watch) {
            Ok(checker) => checker,
            Err(reason) => return Leftover::stuck(self, reason),
        };
        // The first is always begun, so that every turn makes the inquiry smaller.
        let check = |entry: &&mut (EventId, Verdict)| {
            let is_begun = entry.0 == first || turn.watch.poll().is_ok();
            is_begun.then(|| self.verdict_without(entry.0, &checker, turn))
        };
        let results: Vec<_> = self.events.par_iter().map(check).collect();

        let DropEach { lowering, policy, events } = *self;
        let inquiry = |events| Box::new(DropEach { lowering, policy, events });
        let (mut leftover, mut waiting) = (Leftover::default(), Vec::new());
        for (entry, result) in events.into_iter().zip(results) {
            match result {
                None => waiting.push(entry),
                Some(Err(reason)) => leftover.stuck.push((inquiry(vec![entry]), reason)),
                Some(Ok(verdict)) => entry.1 = verdict,
            }
        }
        if !waiting.is_empty() {
            leftover.again.push(inquiry(waiting));
        }
        leftover
    }

    fn give_up(self: Box<Self>, reason: Stop) {
        self.events.into_iter().for_each(|entry| entry.1 = Verdict::Unknown(reason));
    }
}
