//! Folds a net into a *formula*: the runs to each secret, as sequences and choices of transitions.
//!
//! Every run of the formula is a run of the net, and every run of the net to a secret fires at
//! least the transitions of one of the formula's. So under every policy both have the same least
//! clearance. The verifier relies on this module, so nothing here looks for a policy.

mod cases;
mod rewrite;

use rustc_hash::FxHashMap;

pub(crate) use self::cases::{Case, Judgement, Weakness};
use crate::{EventId, Place, Problem, SecretId, TransitionId};

/// No run of a formula is longer.
const LONGEST_RUN: u64 = 1 << 24;

/// A set of runs. It refers to earlier terms by their position.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Term {
    Empty,
    Fire(TransitionId),
    Then(usize, usize),
    Either(usize, usize),
}

/// What protecting a transition's event grants.
#[derive(Clone, Copy)]
pub(crate) struct Grant {
    pub event: EventId,
    /// Above 0.
    pub clearance: u64,
    /// The *tally* of an indicator event or a group, which grants its clearance once in a run. It
    /// goes by the first of its transitions.
    pub tally: Option<TransitionId>,
}

/// A secret that some run reaches.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub secret: SecretId,
    pub requirement: u64,
    pub term: usize,
}

pub(crate) struct Formula {
    pub terms: Vec<Term>,
    /// In the order of the secrets.
    pub goals: Vec<Goal>,
    /// For each transition.
    grants: Vec<Option<Grant>>,
}

impl Formula {
    /// `None` if the problem has resets, colours, open places or capacities, or its net is not mostly made of blocks.
    pub fn of(problem: &Problem) -> Option<Formula> {
        let net = problem.net();
        let is_special = |place: Place| place.is_open() || place.capacity().is_some();
        if !problem.resets().is_empty() || net.is_coloured() || net.places().any(is_special) {
            return None;
        }
        let (terms, reaching) = rewrite::fold(problem)?;
        let goals = problem.all_secrets().zip(reaching).filter_map(|((secret, it), term)| {
            Some(Goal { secret, requirement: it.requirement, term: term? })
        });
        let mut tallies = FxHashMap::default();
        let grants = net.transitions().map(|view| {
            let event = problem.event_of(view.key())?;
            let tally = problem.counts_as(view.key());
            let tally = tally.map(|once| *tallies.entry(once).or_insert(view.key()));
            let clearance = problem.event(event).clearance;
            (clearance > 0).then_some(Grant { event, clearance, tally })
        });
        let mut formula = Formula { terms, goals: goals.collect(), grants: grants.collect() };
        formula.drop_unused_terms();
        let lengths = formula.evaluate(|_| 1, u64::max);
        lengths.iter().all(|&length| length <= LONGEST_RUN).then_some(formula)
    }

    pub fn grant(&self, transition: TransitionId) -> Option<Grant> {
        self.grants.get(transition.index()).copied().flatten()
    }

    /// The grants of the transitions that its terms fire.
    pub fn grants(&self) -> impl Iterator<Item = Grant> {
        self.terms.iter().filter_map(|term| match *term {
            Term::Fire(transition) => self.grant(transition),
            _ => None,
        })
    }

    fn drop_unused_terms(&mut self) {
        let mut is_used = vec![false; self.terms.len()];
        self.goals.iter().for_each(|goal| is_used[goal.term] = true);
        for (at, term) in self.terms.iter().enumerate().rev() {
            if let (true, &(Term::Then(a, b) | Term::Either(a, b))) = (is_used[at], term) {
                (is_used[a], is_used[b]) = (true, true);
            }
        }
        let (mut kept, mut moved) = (Vec::new(), vec![0; self.terms.len()]);
        for (at, &term) in self.terms.iter().enumerate().filter(|it| is_used[it.0]) {
            moved[at] = kept.len();
            kept.push(match term {
                Term::Then(a, b) => Term::Then(moved[a], moved[b]),
                Term::Either(a, b) => Term::Either(moved[a], moved[b]),
                leaf => leaf,
            });
        }
        self.goals.iter_mut().for_each(|goal| goal.term = moved[goal.term]);
        self.terms = kept;
    }

    /// For each term, the weight of the run that `choose` prefers, cut to `u64::MAX`.
    fn evaluate(
        &self,
        weight: impl Fn(TransitionId) -> u64,
        choose: impl Fn(u64, u64) -> u64,
    ) -> Vec<u64> {
        let mut values = Vec::<u64>::with_capacity(self.terms.len());
        for term in &self.terms {
            values.push(match *term {
                Term::Empty => 0,
                Term::Fire(transition) => weight(transition),
                Term::Then(a, b) => values[a].saturating_add(values[b]),
                Term::Either(a, b) => choose(values[a], values[b]),
            });
        }
        values
    }

    /// The run of a term that takes the lower of `values` at each choice.
    fn lightest_run(&self, term: usize, values: &[u64]) -> Vec<TransitionId> {
        let (mut run, mut rest) = (Vec::new(), vec![term]);
        while let Some(term) = rest.pop() {
            match self.terms[term] {
                Term::Empty => {}
                Term::Fire(transition) => run.push(transition),
                Term::Then(a, b) => rest.extend([b, a]),
                Term::Either(a, b) => rest.push(if values[a] <= values[b] { a } else { b }),
            }
        }
        run
    }
}
