//! Decides groups of goals in one net, the cheapest methods first.

use std::sync::{OnceLock, PoisonError, RwLock};

use index_vec::IndexVec;

use super::atlas::Atlas;
use super::bounds::{Distances, NEVER, Pairs};
use super::charge::{Charges, Purse};
use super::engine::{Path, Task, Techniques};
use super::portfolio::{Demand, Finding, Portfolio};
use super::proof;
use super::system::{Rule, Slot, System, covers};
use super::trim::{to_run, trim};
use super::walk::Probe;
use crate::certificate::invariant::{Invariant, Part};
use crate::watch::Watch;
use crate::{Net, Run, Stop, Target};

/// A group's number, and the clearance, at least 1, below which no run may cover its targets.
pub type Claim = (usize, u64);

/// A run that breaks a group, trimmed but not yet replayed.
pub struct Breach {
    pub group: usize,
    pub target: usize,
    pub run: Run,
    path: Path,
}

/// A group that is in neither list is undecided.
#[derive(Default)]
pub struct Decision {
    pub breaches: Vec<Breach>,
    pub safe: Vec<usize>,
    /// The safe groups that took a search, and so are worth remembering.
    pub searched: Vec<usize>,
    /// If a proof was demanded and all groups are safe.
    pub invariant: Option<Invariant>,
}

pub struct Decider<'a> {
    /// Without capacities.
    net: std::borrow::Cow<'a, Net>,
    pub system: System,
    groups: Vec<Vec<Target>>,
    goals: Vec<Vec<Vec<(Slot, u64)>>>,
    /// The same for all policies, and worked out when the first search starts.
    pairs: OnceLock<Result<Option<Pairs>, Stop>>,
    portfolio: Portfolio,
    atlas: RwLock<Atlas>,
    techniques: Techniques,
    watch: &'a Watch<'a>,
}

impl<'a> Decider<'a> {
    pub fn new(
        net: &'a Net,
        groups: Vec<Vec<Target>>,
        techniques: Techniques,
        watch: &'a Watch<'a>,
    ) -> Self {
        let net = net.without_capacities();
        let targets = groups.iter().flatten();
        let system = System::new(&net, targets.flat_map(Target::tokens).map(|entry| entry.0));
        tracing::debug!(
            places = system.places.len(),
            transitions = system.transitions.len(),
            "kept"
        );
        let goals = groups.iter().map(|g| g.iter().map(|t| system.goal(t)).collect()).collect();
        Decider {
            net,
            system,
            groups,
            goals,
            pairs: OnceLock::new(),
            portfolio: Portfolio::default(),
            atlas: RwLock::default(),
            techniques,
            watch,
        }
    }

    /// Decides the `open` groups until one has a breach or the effort is spent.
    pub fn decide(
        &self,
        charges: &Charges,
        weights: &IndexVec<Rule, u32>,
        mut open: Vec<Claim>,
        demand: Demand,
    ) -> Result<Decision, Stop> {
        self.watch.poll()?;
        let mut decision = Decision::default();
        let mut distances = Distances::new(&self.system);
        self.measure(&mut distances, charges, None, &mut open, &mut decision);
        self.probe(charges, weights, &open, &mut decision)?;
        self.consult_atlas(charges, weights, &open, &mut decision)?;
        let (mut pairs, mut parts) = (None, Vec::new());
        if decision.breaches.is_empty() && !open.is_empty() && demand.effort.work > 0 {
            pairs = self.pairs()?;
            if pairs.is_some() {
                self.measure(&mut distances, charges, pairs, &mut open, &mut decision);
            }
            let bounds = (&distances, pairs);
            parts = self.search(charges, weights, bounds, &mut open, demand, &mut decision)?;
        }
        if demand.proof && open.is_empty() && decision.breaches.is_empty() {
            decision.invariant =
                Some(proof::invariant(&self.net, &self.system, &distances, pairs, parts));
        }
        Ok(decision)
    }

    fn pairs(&self) -> Result<Option<&Pairs>, Stop> {
        if !self.techniques.has(Techniques::PAIRS) {
            return Ok(None);
        }
        let pairs = self.pairs.get_or_init(|| Pairs::new(&self.system, self.watch));
        pairs.as_ref().map(Option::as_ref).map_err(|&stop| stop)
    }

    /// Computes the distances, and closes the groups that are out of reach.
    fn measure(
        &self,
        distances: &mut Distances,
        charges: &Charges,
        pairs: Option<&Pairs>,
        open: &mut Vec<Claim>,
        decision: &mut Decision,
    ) {
        let system = &self.system;
        let priced = self.techniques.has(Techniques::DISTANCES);
        distances.compute(system, &system.initial, |rule| match pairs {
            Some(pairs) if !pairs.allows_rule(rule) => NEVER,
            _ if priced => charges.of[rule].each_time(),
            _ => 0,
        });
        let closed = open.extract_if(.., |&mut (group, requirement)| {
            self.goals[group].iter().all(|goal| distances.to(goal, &system.initial) >= requirement)
        });
        decision.safe.extend(closed.map(|claim| claim.0));
    }

    fn probe(
        &self,
        charges: &Charges,
        weights: &IndexVec<Rule, u32>,
        open: &[Claim],
        decision: &mut Decision,
    ) -> Result<(), Stop> {
        let mut probe = None;
        for &(group, requirement) in open {
            self.watch.poll()?;
            let goals = &self.goals[group];
            let path = if goals.iter().any(|goal| covers(&self.system.initial, goal)) {
                Some(Path::new())
            } else if self.techniques.has(Techniques::PROBE) {
                let start = || Probe::new(&self.system, charges, |rule| Some(weights[rule]));
                probe.get_or_insert_with(start).attack(goals, requirement)
            } else {
                None
            };
            if let Some(path) = path {
                decision.breaches.push(self.breach(charges, &[(group, requirement)], path)?);
            }
        }
        Ok(())
    }

    fn consult_atlas(
        &self,
        charges: &Charges,
        weights: &IndexVec<Rule, u32>,
        open: &[Claim],
        decision: &mut Decision,
    ) -> Result<(), Stop> {
        let unbroken =
            open.iter().filter(|claim| decision.breaches.iter().all(|it| it.group != claim.0));
        let (claims, goals): (Vec<Claim>, Vec<_>) = unbroken
            .filter_map(|&claim| Some((claim, (self.goals[claim.0].first()?.as_slice(), claim.1))))
            .unzip();
        let paths = self
            .atlas
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .attacks(charges, weights, &goals);
        for (claim, path) in claims.into_iter().zip(paths) {
            decision
                .breaches
                .extend(path.map(|path| self.breach(charges, &[claim], path)).transpose()?);
        }
        Ok(())
    }

    /// Races the engines, and returns the proofs of the groups that it closes.
    fn search(
        &self,
        charges: &Charges,
        weights: &IndexVec<Rule, u32>,
        (distances, pairs): (&Distances, Option<&Pairs>),
        open: &mut Vec<Claim>,
        demand: Demand,
        decision: &mut Decision,
    ) -> Result<Vec<Part>, Stop> {
        let Decider { system, techniques, watch, .. } = self;
        let Some(top) = open.iter().map(|claim| claim.1).max() else { return Ok(Vec::new()) };
        let least = |rule| match pairs {
            Some(pairs) if !pairs.allows_rule(rule) => NEVER,
            _ => distances
                .to(&system.needs[rule], &system.initial)
                .saturating_add(charges.of[rule].amount),
        };
        let least: Vec<u64> = system.rules().map(least).collect();
        let task = |goals, requirement, requirements| {
            let usable = least.iter().map(|&least| least < requirement).collect();
            let techniques = *techniques;
            Task {
                system,
                charges,
                weights,
                distances,
                pairs,
                goals,
                requirement,
                requirements,
                usable,
                techniques,
                watch,
            }
        };
        let each_goal = open.iter().flat_map(|&(group, level)| {
            self.goals[group].iter().map(move |goal| (goal.clone(), level))
        });
        let (goals, requirements): (Vec<_>, Vec<_>) = each_goal.unzip();
        let tasks =
            open.iter().map(|&(group, requirement)| task(&self.goals[group], requirement, &[]));
        let tasks: Vec<Task> = tasks.chain([task(&goals, top, &requirements)]).collect();

        let work_before = self.portfolio.work();
        let mut findings = self.portfolio.race(&tasks, demand, watch)?;
        let (joint, mut parts) = (findings.pop(), Vec::new());
        for (claim, finding) in std::mem::take(open).into_iter().zip(findings) {
            match (finding, &joint) {
                (Finding::Attack(path), _) => {
                    decision.breaches.push(self.breach(charges, &[claim], path)?)
                }
                (Finding::Safe(part), _) => {
                    decision.searched.push(claim.0);
                    parts.extend(part);
                }
                (Finding::Open, Some(Finding::Safe(None))) => decision.searched.push(claim.0),
                (Finding::Open, _) => open.push(claim),
            }
        }
        if let (Some(Finding::Attack(path)), true) = (joint, decision.breaches.is_empty()) {
            decision.breaches.push(self.breach(charges, open, path)?);
        }
        if demand.again && techniques.has(Techniques::ATLAS) && !decision.breaches.is_empty() {
            let mut atlas = self.atlas.write().unwrap_or_else(PoisonError::into_inner);
            for Breach { group, target, path, .. } in &decision.breaches {
                atlas.add(system, &self.goals[*group][*target], path);
            }
            atlas.grow(system, pairs, (4 * (self.portfolio.work() - work_before)).min(1 << 24));
        }
        decision.safe.extend(&decision.searched);
        Ok(parts)
    }

    /// Finds out which of the claims a path breaks.
    fn breach(&self, charges: &Charges, claims: &[Claim], path: Path) -> Result<Breach, Stop> {
        let mut marking = self.system.initial.clone();
        // Backward search does not track the counts that a path builds up, so they may overflow.
        let fits = path.iter().all(|&(rule, times)| {
            self.system.most_firings(&marking, rule) >= times
                && self.system.fire(&mut marking, rule, times)
        });
        let clearance = Purse::new(u64::MAX).price_of(charges, &path);
        let broken =
            claims.iter().filter(|claim| fits && clearance < claim.1).find_map(|&(group, _)| {
                Some((group, self.goals[group].iter().position(|goal| covers(&marking, goal))?))
            });
        let (group, target) = broken.ok_or(Stop::Overflow)?;
        let path = trim(&self.system, &self.goals[group][target], path);
        let run = to_run(&self.net, &self.system, &self.groups[group][target], &path)?;
        Ok(Breach { group, target, run, path })
    }
}
