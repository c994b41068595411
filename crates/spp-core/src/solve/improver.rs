//! Looks for cheaper and cheaper policies that a check of limited work proves valid.
//!
//! It *proposes* a choice that meets the known constraints, *grows* it until it is proved valid,
//! and *shrinks* it for as long as it stays so. A check that ends undecided counts as failed, and
//! the oracle's weak spots say where to grow. So no hard check holds it up.
//!
//! It starts with the distances as its only check, which takes microseconds, and gives its checks
//! more work whenever it stops making progress. The attacks that it meets raise the lower bound
//! too.

use fastrand::Rng;

use super::knowledge::Cursor;
use super::search::Search;
use super::surplus::{Surplus, shortfall};
use crate::Stop;
use crate::model::Demand;
use crate::oracle::{Effort, Finding, Listener};
use crate::zero_one::{Constraint, Heuristic};

/// The work of a check once the distances alone have done what they can.
const FIRST_WORK: u64 = 40_000;
/// The work of one local search for a proposal.
const PROPOSAL_WORK: u64 = 1_000_000;
/// So many undecided checks with nothing gained are a stall: of the distances alone, and of
/// searches.
const PATIENCE: (u64, u64) = (300, 12);
/// A gain within so many checks is a recent one.
const LATELY: u64 = 50;

enum Stage {
    Propose,
    /// Nothing is known to be valid, so the policy of all events is next.
    TryAll,
    /// That policy is valid, and the part of it that the oracle names is next.
    Trim,
    /// Events are added, but for the banned ones.
    Grow {
        banned: Vec<usize>,
    },
    /// The events to try to drop, last first, and how many of them at once.
    Shrink {
        untried: Vec<usize>,
        group: usize,
    },
}

enum Trial {
    Valid,
    /// It violates these constraints, which are those of attacks or of weak spots.
    Failed(Vec<Constraint>),
}

pub(super) struct Improver<'a> {
    search: &'a Search<'a>,
    /// The work of one pass over the net.
    size: u64,
    stage: Stage,
    /// The present choice, against the constraints of attacks.
    choice: Surplus,
    /// Those constraints, and the weak spots for as long as the distances are the only check.
    heuristic: Heuristic,
    cursor: Cursor,
    /// The work of a check; 0 for the distances alone.
    check_work: u64,
    /// The checks so far, the number of the last that gave a cheaper policy, and how many have
    /// ended undecided since then, with this much work.
    checks: u64,
    last_gain: u64,
    undecided: u64,
    proposals: u64,
    random: Rng,
}

impl<'a> Improver<'a> {
    pub fn new(search: &'a Search<'a>, seed: u64) -> Self {
        let costs = &search.variables.costs;
        Improver {
            search,
            size: search.knowledge.oracle.size(),
            stage: Stage::TryAll,
            choice: Surplus::new(costs.len()),
            heuristic: Heuristic::new(costs),
            cursor: Cursor::default(),
            check_work: 0,
            checks: 0,
            last_gain: 0,
            undecided: 0,
            proposals: 0,
            random: Rng::with_seed(seed),
        }
    }

    /// Makes at most one check, and tells `listener` of its work. `candidate` is the choice that
    /// the main loop tried last.
    pub fn step(&mut self, candidate: &[bool], listener: &Listener) -> Result<(), Stop> {
        for constraint in
            self.search.knowledge.constraints(&self.search.variables, &mut self.cursor)
        {
            self.choice.add(&constraint);
            self.heuristic.add(&constraint);
        }
        self.stage = match std::mem::replace(&mut self.stage, Stage::Propose) {
            Stage::TryAll => self.try_all(listener)?,
            Stage::Trim => self.trim(listener)?,
            Stage::Propose => self.propose(candidate, listener)?,
            Stage::Grow { banned } => self.grow(banned, listener)?,
            Stage::Shrink { untried, group } => self.shrink(untried, group, listener)?,
        };
        Ok(())
    }

    /// Whether it has lately found a cheaper policy.
    pub fn is_gaining(&self) -> bool {
        self.checks - self.last_gain < LATELY
    }

    fn try_all(&mut self, listener: &Listener) -> Result<Stage, Stop> {
        self.choose(&vec![true; self.search.variables.costs.len()]);
        Ok(match self.check(listener)? {
            Trial::Valid => Stage::Trim,
            Trial::Failed(_) => {
                self.raise_check_work();
                Stage::TryAll
            }
        })
    }

    fn trim(&mut self, listener: &Listener) -> Result<Stage, Stop> {
        let Search { knowledge, variables, .. } = self.search;
        if self.search.holds_only_all_events()
            && let Some(part) = variables.choice(&knowledge.oracle.trim(&variables.full())?)
        {
            self.choose(&part);
            self.check(listener)?;
        }
        Ok(Stage::Propose)
    }

    /// In turn: the main loop's candidate, the incumbent as it is, a cheaper neighbour of it, and
    /// the incumbent without a few of its events.
    fn propose(&mut self, candidate: &[bool], listener: &Listener) -> Result<Stage, Stop> {
        let Some(incumbent) = self.search.incumbent() else { return Ok(Stage::TryAll) };
        if self.is_stalled() {
            self.raise_check_work();
        }
        let _ = listener(PROPOSAL_WORK / 4)?;
        self.proposals += 1;
        if self.proposals == 2 {
            self.choose(&incumbent);
            return Ok(self.start_shrinking());
        }
        let cheaper = self.search.variables.units(&incumbent).saturating_sub(1);
        let proposal = match self.proposals % 3 {
            1 => self.heuristic.repair(candidate, &[]),
            2 => self.heuristic.search_near(&incumbent, cheaper, PROPOSAL_WORK),
            _ => None,
        };
        if let Some(proposal) = proposal.filter(|it| *it != incumbent) {
            self.choose(&proposal);
            return Ok(Stage::Grow { banned: Vec::new() });
        }
        let mut banned: Vec<_> = (0..incumbent.len()).filter(|&at| incumbent[at]).collect();
        self.random.shuffle(&mut banned);
        banned.truncate(self.random.usize(1..=3));
        self.choose(&incumbent);
        banned.iter().for_each(|&variable| self.choice.set(variable, false));
        Ok(Stage::Grow { banned })
    }

    fn grow(&mut self, banned: Vec<usize>, listener: &Listener) -> Result<Stage, Stop> {
        let Trial::Failed(violated) = self.check(listener)? else {
            return Ok(self.start_shrinking());
        };
        let is_met = !violated.is_empty() && violated.iter().all(|it| self.meet(it, &banned));
        let units = |chosen: &[bool]| self.search.variables.units(chosen);
        let is_hopeful =
            self.search.incumbent().is_none_or(|it| units(self.choice.chosen()) / 3 < units(&it));
        Ok(if is_met && is_hopeful { Stage::Grow { banned } } else { Stage::Propose })
    }

    /// Adds the variables that give most for their cost, and says whether that meets the
    /// constraint.
    fn meet(&mut self, constraint: &Constraint, banned: &[usize]) -> bool {
        loop {
            let lacking = shortfall(constraint, self.choice.chosen());
            if lacking <= 0 {
                return true;
            }
            let worth = |&(variable, coefficient): &(usize, u64)| {
                let gain = i128::from(coefficient).min(lacking) as f64;
                let uses = (1.0 + self.choice.uses(variable) as f64).sqrt();
                let luck = 1.0 + self.random.f64() / 2.0;
                (gain * uses * luck / self.search.variables.costs[variable] as f64, variable)
            };
            let free = constraint
                .terms
                .iter()
                .filter(|it| !self.choice.chosen()[it.0] && !banned.contains(&it.0));
            match free.map(worth).max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((_, variable)) => self.choice.set(variable, true),
                None => return false,
            }
        }
    }

    /// Dear events are tried first, give or take some luck.
    fn start_shrinking(&mut self) -> Stage {
        let costs = self.search.variables.costs.iter().zip(self.choice.chosen()).enumerate();
        let mut order: Vec<_> = costs
            .filter(|(_, (_, chosen))| **chosen)
            .map(|(variable, (&cost, _))| (cost as f64 * (1.0 + self.random.f64()), variable))
            .collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        Stage::Shrink { untried: order.into_iter().map(|it| it.1).collect(), group: 2 }
    }

    /// Tries to drop a group of events. The group doubles after a success and halves after a
    /// failure.
    fn shrink(
        &mut self,
        mut untried: Vec<usize>,
        group: usize,
        listener: &Listener,
    ) -> Result<Stage, Stop> {
        let mut dropped = Vec::new();
        while dropped.len() < group
            && let Some(variable) = untried.pop()
        {
            if self.choice.can_spare(variable) {
                self.choice.set(variable, false);
                dropped.push(variable);
            }
        }
        if dropped.is_empty() || self.is_stalled() || !self.can_beat_incumbent(&untried) {
            return Ok(Stage::Propose);
        }
        if let Trial::Valid = self.check(listener)? {
            self.undecided = self.undecided.saturating_sub(2);
            return Ok(Stage::Shrink { untried, group: 2 * group });
        }
        dropped.iter().for_each(|&variable| self.choice.set(variable, true));
        if dropped.len() > 1 {
            untried.extend(dropped.iter().rev());
        }
        Ok(Stage::Shrink { untried, group: (dropped.len() / 2).max(1) })
    }

    /// Whether the present choice would, if it lost every untried event that it can spare.
    fn can_beat_incumbent(&self, untried: &[usize]) -> bool {
        let variables = &self.search.variables;
        let spare = untried.iter().filter(|&&it| self.choice.can_spare(it));
        let least = variables.units(self.choice.chosen())
            - spare.map(|&it| variables.costs[it]).sum::<u128>();
        self.search.incumbent().is_none_or(|incumbent| least < variables.units(&incumbent))
    }

    fn choose(&mut self, chosen: &[bool]) {
        chosen.iter().enumerate().for_each(|(variable, &value)| self.choice.set(variable, value));
    }

    /// Checks the present choice, and adds what that shows to the knowledge.
    fn check(&mut self, listener: &Listener) -> Result<Trial, Stop> {
        let Search { knowledge, variables, .. } = self.search;
        let policy = variables.policy(self.choice.chosen());
        self.checks += 1;
        let _ = listener(3 * self.size + 2000)?;
        if knowledge.has_valid_subset(&policy) {
            return Ok(Trial::Valid);
        }
        let effort = Effort::alone(self.check_work).with_listener(listener);
        let may_search = self.check_work > 0 && !self.search.is_pending(&policy);
        let found = may_search.then(|| knowledge.oracle.check(&policy, effort)).transpose()?;
        let finding = match found {
            None | Some(Finding::Undecided(_)) => knowledge.oracle.appraise(&policy)?,
            Some(decided) => decided,
        };
        let before = self.search.incumbent();
        match finding {
            Finding::Undecided(spots) => return Ok(Trial::Failed(self.note_weak_spots(spots))),
            Finding::Attacked(ref lessons) => {
                let violated =
                    lessons.iter().map(|it| variables.constraint(&it.demand, 0)).collect();
                return self.search.learn(&policy, finding).map(|_| Trial::Failed(violated));
            }
            Finding::Valid => _ = self.search.learn(&policy, finding)?,
        }
        if self.search.incumbent() != before {
            tracing::debug!(cost = %knowledge.problems.cost(&policy), work = self.check_work, "improved");
            (self.last_gain, self.undecided) = (self.checks, 0);
        }
        Ok(Trial::Valid)
    }

    fn note_weak_spots(&mut self, spots: Vec<Demand>) -> Vec<Constraint> {
        self.undecided += 1;
        let constraint = |spot| self.search.variables.constraint(spot, 0);
        let mut constraints: Vec<_> = spots.iter().map(constraint).collect();
        for constraint in &mut constraints {
            let most: i128 = constraint.terms.iter().map(|term| i128::from(term.1)).sum();
            if self.check_work > 0 {
                // A search proves more than the distances do, so half of what they ask may be
                // enough.
                constraint.least -= (shortfall(constraint, self.choice.chosen()).max(0) / 2) as u64;
            } else if most >= constraint.least.into() {
                self.heuristic.add(constraint);
            }
        }
        constraints
    }

    /// Whether checks have long been ending undecided, with nothing gained.
    fn is_stalled(&self) -> bool {
        let patience = if self.check_work == 0 { PATIENCE.0 } else { PATIENCE.1 };
        self.undecided >= patience
    }

    fn raise_check_work(&mut self) {
        if self.check_work == 0 {
            let Search { knowledge, variables, .. } = self.search;
            self.heuristic = Heuristic::new(&variables.costs);
            let known = knowledge.constraints(variables, &mut Cursor::default());
            known.iter().for_each(|constraint| self.heuristic.add(constraint));
        }
        self.check_work = (4 * self.check_work).max(FIRST_WORK + 4 * self.size).min(1 << 60);
        (self.undecided, self.proposals) = (0, 0);
    }
}
