//! The last step: a race of the engines on the secrets that are still open.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use index_vec::IndexVec;

use super::state::Pipeline;
use crate::Stop;
use crate::check::bounds::{NEVER, PairDistances};
use crate::check::effort::{Effort, Techniques};
use crate::check::engines::Task;
use crate::check::portfolio::{Settled, Standing, Tasks, race};
use crate::check::prepared::Obligation;
use crate::check::sliced::TransitionIx;

impl Pipeline<'_> {
    /// Races the engines. Once they have taken about as long as the pair distances would, those are
    /// made, and the race starts again with their help.
    pub fn search(&mut self, effort: Effort) -> Result<(), Stop> {
        let suit =
            self.uses(Techniques::PAIR_DISTANCES) && PairDistances::suit(self.net, self.charges);
        let Some(pairs) = self.pairs.filter(|_| suit) else { return self.race_engines(effort) };
        let due = self.prepared.pair_distances_due(pairs);
        let (spent, is_abandoned) = (AtomicU64::new(0), AtomicBool::new(false));
        let listener = |work| {
            is_abandoned.fetch_or(effort.report(work)?.is_break(), Relaxed);
            let is_over = spent.fetch_add(work, Relaxed) + work > due || is_abandoned.load(Relaxed);
            Ok(if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        if due > 0 {
            self.race_engines(effort.with_listener(&listener))?;
        }
        if self.is_undecided() && spent.into_inner() >= due && !is_abandoned.into_inner() {
            let work = self.close_by_pair_distances()?;
            if effort.report(work)?.is_continue() {
                self.race_engines(effort)?;
            }
        }
        Ok(())
    }

    fn race_engines(&mut self, effort: Effort) -> Result<(), Stop> {
        if self.open.is_empty() {
            return Ok(());
        }
        let Standing { each, joint, work } = self.run_race(effort)?;
        let (mut traces, is_all_safe) = (Vec::new(), matches!(joint, Some(Settled::Safe(_))));
        match joint {
            Some(Settled::Attacks(found)) => traces = found,
            Some(Settled::Safe(part)) => self.parts.extend(part),
            None => {}
        }
        for (obligation, settled) in std::mem::take(&mut self.open).into_iter().zip(each) {
            match settled {
                Some(Settled::Attacks(mut found)) => self.note(obligation, found.pop())?,
                Some(Settled::Safe(part)) => {
                    self.decision.note_searched(obligation.secret);
                    self.parts.extend(part);
                }
                None if is_all_safe => self.decision.note_searched(obligation.secret),
                None => self.open.push(obligation),
            }
        }
        for trace in traces {
            if let Some(witness) = self.prepared.witness(self.charges, &self.open, trace)? {
                self.open.retain(|it| it.secret != witness.secret);
                self.decision.witnesses.push(witness);
            }
        }
        self.keep_attacks(work);
        Ok(())
    }

    /// Makes a task of each open obligation and one of them all, and gives them to the portfolio.
    fn run_race(&self, effort: Effort) -> Result<Standing, Stop> {
        let usable = self.usable_transitions();
        let task = |secret, targets, requirement, requirements| Task {
            secret,
            net: self.net,
            charges: self.charges,
            distances: &self.distances,
            pairs: self.pairs,
            pair_distances: self.pair_distances.as_ref(),
            targets,
            requirement,
            requirements,
            usable: &usable[&requirement],
            rare_runs: &self.prepared.rare_runs,
            purpose: self.purpose,
            techniques: self.prepared.techniques,
            watch: self.prepared.watch,
        };
        let each = self
            .open
            .iter()
            .map(|&it| task(Some(it.secret), self.targets(it), it.requirement, &[]));
        let all = self.open.iter().flat_map(|&it| {
            self.targets(it).iter().map(move |target| (target.clone(), it.requirement))
        });
        let (targets, requirements): (Vec<_>, Vec<_>) = all.unzip();
        let top = self.open.iter().map(|it| it.requirement).max().unwrap_or(1);
        let tasks = Tasks { each: each.collect(), joint: task(None, &targets, top, &requirements) };
        race(&tasks, &self.prepared.shares, effort)
    }

    /// For each open requirement, the transitions that the bounds let a run below it fire.
    fn usable_transitions(&self) -> BTreeMap<u64, IndexVec<TransitionIx, bool>> {
        let least_clearance = |transition| match self.pairs {
            Some(pairs) if !pairs.allows_transition(transition) => NEVER,
            _ => {
                let before = self.distances.to(&self.net.pre[transition], &self.net.initial);
                let by_pairs =
                    self.pair_distances.as_ref().map(|it| it.to(&self.net.pre[transition]));
                before.max(by_pairs.unwrap_or(0)).saturating_add(self.charges.of[transition].amount)
            }
        };
        let least: Vec<u64> = self.net.transitions().map(least_clearance).collect();
        let mut usable = BTreeMap::new();
        for &Obligation { requirement, .. } in &self.open {
            let below = || least.iter().map(|&least| least < requirement).collect();
            usable.entry(requirement).or_insert_with(below);
        }
        usable
    }
}
