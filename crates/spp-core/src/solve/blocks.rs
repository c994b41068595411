//! The search for problems that are mostly made of blocks. `docs/structure.md` describes it.
//!
//! The formula of a model stands for all its runs at once, so the optimiser mostly starts with all
//! that there is to learn. What it lacks comes from its solutions that turn out to be invalid: cases
//! of the formulas, and the lessons of models that have none.

use std::sync::atomic::AtomicU64;

use rayon::prelude::*;

use super::knowledge::Knowledge;
use super::search::Search;
use crate::certificate::bound::LowerBound;
use crate::certificate::name_events;
use crate::certificate::tables::{FoldedModel, NamedCase, TableProof, TableStep};
use crate::fold::{Case, Judgement};
use crate::forest::{Forests, Reading, Requirements};
use crate::lagrange::{Halt, Optimiser};
use crate::oracle::{CASE_WORK, Lesson};
use crate::plain::highest_requirement;
use crate::{Policy, Problem, Stop};

/// Fewer events have so few policies that a few attacks rule out the invalid ones.
const FEWEST_EVENTS: usize = 16;
/// A process with fewer transitions has few runs that matter.
const SHORT_PROCESS: usize = 300;
/// The general search takes over after so much work, and so much more for each transition, since
/// it can do less with a large net. A unit is about one addition in a table.
const WORK: (u64, u64) = (10_000_000, 100_000);
/// The most work for each transition in one pass over the forests that share something.
const PASS_WORK: u64 = 1000;
/// It also takes over after so many invalid solutions.
const MOST_ROUNDS: u32 = 24;
/// About what a node takes while it is optimised.
const BYTES_PER_NODE: usize = 400;

/// What the optimiser is told beside the formulas.
#[derive(Clone)]
struct Learnt {
    /// For each model.
    cases: Vec<Vec<Case>>,
    lessons: Vec<Lesson>,
}

/// Whether formulas stand for three quarters of the transitions, and are the faster way.
pub(super) fn suits(knowledge: &Knowledge) -> bool {
    let Knowledge { problems, oracle, watch, .. } = knowledge;
    let size = |problem: &Problem| problem.net().transitions().len();
    let mut sizes = [0, 0];
    for (model, (_, problem)) in problems.models().enumerate() {
        sizes[usize::from(oracle.formula(model).is_some())] += size(problem);
    }
    // Failures then need about as many cases as short processes have runs.
    let needs_many_cases = problems.tolerance() > 0
        && problems.models().len() > 1
        && problems.models().all(|it| size(it.1) < SHORT_PROCESS)
        && problems.models().any(|it| highest_requirement(it.1) > 1);
    let is_faster = problems.events().len() >= FEWEST_EVENTS && !needs_many_cases;
    sizes[1] > 0 && sizes[1] >= 3 * sizes[0] && watch.options().folds.unwrap_or(is_faster)
}

/// A valid policy that meets the search's aim, if there is one.
pub(super) fn find_policy(search: &Search) -> Result<Option<Policy>, Halt> {
    let Knowledge { problems, watch, .. } = search.knowledge;
    let mut learnt =
        Learnt { cases: vec![Vec::new(); problems.models().len()], lessons: Vec::new() };
    let mut account = watch.account();
    let transitions: usize = problems.models().map(|it| it.1.net().transitions().len()).sum();
    let work_left = &AtomicU64::new(WORK.0 + WORK.1 * transitions as u64);
    for round in 1..=MOST_ROUNDS {
        let Forests { unit, parts } = learnt.forests(search, &search.variables.base)?;
        let Some(parts) = parts else {
            search.keep_proof(u128::MAX, || learnt.proof(search.knowledge, Default::default()));
            return Ok(None);
        };
        // Long tables are worth filling once, but not at each step of an ascent.
        let shared_work: u64 = parts.iter().skip(1).map(|it| it.forest.work()).sum();
        if shared_work > PASS_WORK * transitions as u64 {
            break;
        }
        account.hold(parts.iter().map(|it| it.forest.nodes.len() * BYTES_PER_NODE).sum())?;
        let mut optimiser = Optimiser::new(parts, watch.options().certify, work_left, watch);
        let mut known = learnt.clone();
        let invalid = loop {
            optimiser.advance()?;
            let bound = u128::from(optimiser.bound()) * unit;
            search.raise_lower_bound(bound);
            search.keep_proof(bound, || learnt.proof(search.knowledge, optimiser.proof()));
            if search.budget().is_some_and(|budget| budget < search.lower_bound()) {
                return Ok(None);
            }
            let policy = search.variables.base.iter().chain(optimiser.best()).collect();
            let is_valid = search.result().is_some() || known.accepts(search, &policy)?;
            match search.result() {
                Some(policy) => return Ok(Some(policy)),
                None if !is_valid => break policy,
                None => {}
            }
        };
        learnt = known;
        if round.is_power_of_two() {
            learnt.clone().repair(search, invalid, work_left)?;
        }
    }
    Err(Halt::GaveUp)
}

impl Learnt {
    fn forests(&self, search: &Search, require: &Policy) -> Result<Forests, Halt> {
        let Knowledge { problems, oracle, watch, .. } = search.knowledge;
        watch.poll()?;
        let readings = self.cases.iter().enumerate().filter_map(|(model, cases)| {
            Some(Reading { model, formula: oracle.formula(model)?, cases })
        });
        let requirements = Requirements {
            problems,
            tolerance: problems.tolerance(),
            require,
            forbid: &search.variables.forbidden(),
            readings: readings.collect(),
            demands: self.lessons.iter().map(|lesson| lesson.demand.clone()).collect(),
        };
        requirements.forests().ok_or(Halt::GaveUp)
    }

    /// Whether a policy is valid. If it is not, this learns why.
    fn accepts(&mut self, search: &Search, policy: &Policy) -> Result<bool, Stop> {
        let Knowledge { problems, oracle, watch, .. } = search.knowledge;
        let tolerance = problems.tolerance();
        // Whether one model finds it valid, if its formula can tell.
        let judge = |(model, cases): (usize, &mut Vec<Case>)| {
            let Some(formula) = oracle.formula(model) else { return Ok(None) };
            let local = problems.local(model, policy);
            Ok(match formula.judge(&local, tolerance, CASE_WORK, watch)? {
                Judgement::Valid => Some(true),
                Judgement::Attacked(weakness) => {
                    cases.push(formula.case_of(&weakness, &local, tolerance));
                    Some(false)
                }
                Judgement::Undecided => None,
            })
        };
        let verdicts = self.cases.par_iter_mut().enumerate().map(judge);
        let verdicts = verdicts.collect::<Result<Vec<_>, Stop>>()?;
        let attacks = verdicts.iter().filter(|&&verdict| verdict == Some(false)).count();
        if attacks == 0 && verdicts.contains(&None) {
            let cursor = search.knowledge.now();
            let is_valid = search.check(policy)?;
            self.lessons.extend(search.knowledge.lessons(cursor));
            return Ok(is_valid);
        }
        if attacks == 0 {
            search.note_valid(policy);
        }
        search.count(1, attacks);
        Ok(attacks == 0)
    }

    /// Adds events to a policy until it is valid, so that a limit leaves one that is nearly optimal.
    fn repair(
        mut self,
        search: &Search,
        mut policy: Policy,
        work_left: &AtomicU64,
    ) -> Result<(), Halt> {
        for _ in 0..MOST_ROUNDS {
            let Some(parts) = self.forests(search, &policy)?.parts else { break };
            let mut optimiser = Optimiser::new(parts, false, work_left, search.knowledge.watch);
            optimiser.advance()?;
            policy = policy.iter().chain(optimiser.best()).collect();
            if self.accepts(search, &policy)? {
                break;
            }
        }
        Ok(())
    }

    fn proof(
        &self,
        knowledge: &Knowledge,
        (bounds, steps): (Vec<u64>, Vec<TableStep>),
    ) -> LowerBound {
        let Knowledge { problems, oracle, .. } = knowledge;
        let folded = self.cases.iter().enumerate().filter(|it| oracle.formula(it.0).is_some());
        let models = folded.map(|(model, cases)| FoldedModel {
            model,
            cases: cases.iter().map(|case| name(problems.model(model), case)).collect(),
        });
        LowerBound {
            attacks: self.lessons.iter().map(|lesson| oracle.name(lesson)).collect(),
            tables: Some(TableProof { models: models.collect(), bounds, steps }),
            ..LowerBound::default()
        }
    }
}

fn name(problem: &Problem, case: &Case) -> NamedCase {
    match case {
        Case::Clearance { once, failed } => NamedCase::Clearance {
            once: once.iter().map(|&key| problem.net().transition(key).id().into()).collect(),
            failed: name_events(problem, failed),
        },
        Case::Checks { once } => NamedCase::Checks { once: name_events(problem, once) },
        Case::Firings => NamedCase::Firings,
    }
}
