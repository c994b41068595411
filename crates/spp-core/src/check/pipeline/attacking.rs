//! The steps that find attacks without a search.

use std::cell::Cell;
use std::sync::PoisonError;

use super::state::Pipeline;
use crate::Stop;
use crate::check::attacks::Probe;
use crate::check::effort::Techniques;
use crate::check::engines::Purpose;
use crate::check::prepared::Witness;
use crate::check::sliced::{Slack, Trace, covers};

/// With more open secrets than this, a decision ends with the relaxed plans that are attacks as
/// they stand, if there are any. Nothing is then done for each secret that takes a pass over
/// the net.
const MANY_SECRETS: usize = 200;

impl Pipeline<'_> {
    pub fn probe(&mut self) -> Result<(), Stop> {
        for obligation in std::mem::take(&mut self.open) {
            let is_covered =
                self.targets(obligation).iter().any(|it| covers(&self.net.initial, it));
            self.note(obligation, is_covered.then(Trace::new))?;
        }
        if self.open.is_empty() || !self.uses(Techniques::PROBE) {
            return Ok(());
        }
        let mut probe = Probe::new(self.net, self.charges);
        if self.open.len() <= MANY_SECRETS || !self.take_first_plans(&mut probe)? {
            self.follow_plans(&mut probe)?;
        }
        self.work += probe.work;
        Ok(())
    }

    /// Takes the relaxed plans that are attacks as they stand, and says whether there are any.
    fn take_first_plans(&mut self, probe: &mut Probe) -> Result<bool, Stop> {
        let mut room = 16 * self.net.size();
        for obligation in std::mem::take(&mut self.open) {
            let targets = self.targets(obligation);
            let plan = if room > 0 { probe.first_plan(targets) } else { None };
            room = room.saturating_sub(plan.as_ref().map_or(0, |plan| plan.1.len() as u64));
            let attack = plan.filter(|(target, plan)| {
                Slack::new(u64::MAX).total_due(self.charges, plan) < obligation.requirement
                    && self.net.leads_to(plan, target)
            });
            match attack
                .and_then(|it| Some((targets.iter().position(|known| known == it.0)?, it.1)))
            {
                Some((target, plan)) => self.decision.witnesses.push(self.prepared.lift(
                    obligation.secret,
                    target,
                    plan,
                )?),
                None => self.open.push(obligation),
            }
        }
        Ok(!self.decision.witnesses.is_empty())
    }

    fn follow_plans(&mut self, probe: &mut Probe) -> Result<(), Stop> {
        for obligation in std::mem::take(&mut self.open) {
            self.prepared.watch.poll()?;
            let (backoff, replanned) =
                (&self.prepared.replanning[obligation.secret], Cell::new(false));
            let may_replan = || {
                replanned.set(backoff.is_due());
                replanned.get()
            };
            let is_enough = self.decision.witnesses.len() >= MANY_SECRETS;
            let plan = if is_enough { None } else { probe.first_plan(self.targets(obligation)) };
            let trace =
                plan.and_then(|plan| probe.attack(plan, obligation.requirement, may_replan));
            if replanned.get() {
                backoff.note(trace.is_some());
            }
            self.note(obligation, trace)?;
        }
        Ok(())
    }

    pub fn recombine_known_attacks(&mut self) -> Result<(), Stop> {
        if self.open.is_empty() {
            return Ok(());
        }
        let graph = self.prepared.attack_graph.read().unwrap_or_else(PoisonError::into_inner);
        let top = self.open.iter().map(|it| it.requirement).max().unwrap_or(1);
        self.work += graph.size();
        let cheapest = graph.cheapest(self.charges, top);
        for obligation in std::mem::take(&mut self.open) {
            let mut targets = self.targets(obligation).iter();
            let trace = targets.find_map(|it| cheapest.attack(it, obligation.requirement));
            self.note(obligation, trace)?;
        }
        Ok(())
    }

    /// Adds attacks that took `work` to the attack graph, and explores around them in proportion.
    pub fn keep_attacks(&self, work: u64) {
        let witnesses = &self.decision.witnesses;
        if self.purpose != Purpose::Series
            || !self.uses(Techniques::ATTACK_GRAPH)
            || witnesses.is_empty()
        {
            return;
        }
        let mut graph = self.prepared.attack_graph.write().unwrap_or_else(PoisonError::into_inner);
        for Witness { secret, target, trace, .. } in witnesses {
            graph.add(self.net, &self.prepared.targets[*secret][*target], trace);
        }
        graph.grow(self.net, self.pairs, (4 * work).min(1 << 24));
    }
}
