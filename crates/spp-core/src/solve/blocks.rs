//! The search for problems that are mostly made of blocks. `docs/structure.md` describes it.
//!
//! The formula of a model stands for all its runs at once, so the optimiser mostly starts with all
//! that there is to learn. What it lacks comes from its solutions that turn out to be invalid: cases
//! of the formulas, and the lessons of models that have none.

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
use crate::{Policy, Problem, Stop};

/// Fewer events have so few policies that a few attacks rule out the invalid ones.
const FEWEST_EVENTS: usize = 16;
/// About what a node takes while it is optimised.
const BYTES_PER_NODE: usize = 400;

/// What the optimiser is told beside the formulas.
#[derive(Clone)]
struct Learnt {
    /// For each model.
    cases: Vec<Vec<Case>>,
    lessons: Vec<Lesson>,
}

/// Whether the models that have a formula hold at least three quarters of the transitions, and
/// there are enough events.
pub(super) fn suits(knowledge: &Knowledge) -> bool {
    let mut sizes = [0, 0];
    for (model, (_, problem)) in knowledge.problems.models().enumerate() {
        let has_formula = knowledge.oracle.formula(model).is_some();
        sizes[usize::from(has_formula)] += problem.net().transitions().len();
    }
    let has_events = knowledge.problems.events().len() >= FEWEST_EVENTS;
    sizes[1] > 0
        && sizes[1] >= 3 * sizes[0]
        && knowledge.watch.options().folds.unwrap_or(has_events)
}

/// A valid policy that meets the search's aim, if there is one.
pub(super) fn find_policy(search: &Search) -> Result<Option<Policy>, Halt> {
    let Knowledge { problems, watch, .. } = search.knowledge;
    let mut learnt =
        Learnt { cases: vec![Vec::new(); problems.models().len()], lessons: Vec::new() };
    let mut account = watch.account();
    for round in 1u32.. {
        let Forests { unit, parts } = learnt.forests(search, &search.variables.base)?;
        let Some(parts) = parts else {
            search.keep_proof(u128::MAX, || learnt.proof(search.knowledge, Default::default()));
            return Ok(None);
        };
        account.hold(parts.iter().map(|it| it.forest.nodes.len() * BYTES_PER_NODE).sum())?;
        let mut optimiser = Optimiser::new(parts, watch.options().certify, watch);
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
            learnt.clone().repair(search, invalid)?;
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
    fn repair(mut self, search: &Search, mut policy: Policy) -> Result<(), Halt> {
        while let Some(parts) = self.forests(search, &policy)?.parts {
            let mut optimiser = Optimiser::new(parts, false, search.knowledge.watch);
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
    }
}
