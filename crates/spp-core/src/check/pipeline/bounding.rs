//! The steps that show secrets safe by a lower bound alone.

use super::state::Pipeline;
use crate::Stop;
use crate::check::bounds::{LmCut, NEVER, PairDistances};
use crate::check::effort::{Effort, Techniques};
use crate::check::engines::Purpose;
use crate::check::sliced::{ChargedNet, Slack};

impl Pipeline<'_> {
    pub fn close_by_distances(&mut self) {
        let (net, is_charged) = (self.net, self.uses(Techniques::DISTANCES));
        self.distances.compute(net, &net.initial, |transition| match self.pairs {
            Some(pairs) if !pairs.allows_transition(transition) => NEVER,
            _ if is_charged => self.charges.of[transition].each_time(),
            _ => 0,
        });
        let out_of_reach = self.open.extract_if(.., |it| {
            let mut targets = self.prepared.targets[it.secret].iter();
            targets.all(|target| self.distances.to(target, &net.initial) >= it.requirement)
        });
        self.decision.safe.extend(out_of_reach.map(|it| it.secret));
    }

    pub fn close_by_pairs(&mut self) -> Result<(), Stop> {
        self.pairs = self.prepared.pairs()?;
        if self.pairs.is_some() {
            self.close_by_distances();
        }
        Ok(())
    }

    /// Landmarks rest on few charges, so what they show carries over to many other policies.
    pub fn close_by_cores(&mut self, effort: Effort) -> Result<(), Stop> {
        if self.purpose != Purpose::Series || !self.uses(Techniques::CORES) || self.open.is_empty()
        {
            return Ok(());
        }
        let is_live =
            |transition| self.pairs.is_none_or(|pairs| pairs.allows_transition(transition));
        let usable = &self.net.transitions().map(is_live).collect();
        let charged = ChargedNet { net: self.net, charges: self.charges, usable };
        let (mut lm_cut, mut goes_on) = (LmCut::new(charged), true);
        for obligation in std::mem::take(&mut self.open) {
            let backoff = &self.prepared.seeking_cores[obligation.secret];
            let (slack, mut work) = (Slack::new(obligation.requirement), 0);
            let is_closed = matches!(self.targets(obligation), [target] if goes_on && backoff.is_due() && {
                let family = lm_cut.refute(charged, target, &self.net.initial, &slack, &mut work);
                backoff.note(family.is_some());
                family.is_some()
            });
            if is_closed {
                self.decision.safe.push(obligation.secret);
                self.decision.cores.push((obligation.secret, lm_cut.borders.clone()));
            } else {
                self.open.push(obligation);
            }
            self.prepared.watch.poll()?;
            goes_on &= work == 0 || effort.report(work)?.is_continue();
        }
        Ok(())
    }

    /// Returns the work that it took.
    pub fn close_by_pair_distances(&mut self) -> Result<u64, Stop> {
        let top = self.open.iter().map(|it| it.requirement).max().unwrap_or(1);
        self.pair_distances = PairDistances::new(self.net, self.charges, top, self.prepared.watch)?;
        let Some(tables) = &self.pair_distances else { return Ok(0) };
        let out_of_reach = self.open.extract_if(.., |it| {
            self.prepared.targets[it.secret]
                .iter()
                .all(|target| !tables.allows(target, it.requirement))
        });
        let closed: Vec<_> = out_of_reach.map(|it| it.secret).collect();
        tracing::trace!(
            closed = closed.len(),
            open = self.open.len(),
            work = tables.work(),
            "pair distances"
        );
        let due = if closed.is_empty() { 2 * tables.work() } else { tables.work() / 4 };
        self.prepared.set_pair_distances_due(due);
        closed.into_iter().for_each(|secret| self.decision.note_searched(secret));
        Ok(tables.work())
    }
}
