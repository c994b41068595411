//! Checks a lower bound from the tables of models' formulas. It fills each table for itself.

use super::claim::{Rejection, gap};
use super::models::Models;
use crate::certificate::NamedAttack;
use crate::certificate::tables::{NamedCase, TableProof, TableStep};
use crate::fold::Case;
use crate::forest::{Forest, Forests, Part, Reading, Requirements, Tables, simplify, whole_units};
use crate::{Policy, Problem};

/// The forests that a proof speaks of. Every valid policy with all of `require` and none of `forbid`
/// is a solution of each.
pub fn forests(
    models: &Models,
    [require, forbid]: [&Policy; 2],
    attacks: &[NamedAttack],
    proof: &TableProof,
) -> Result<Forests, Rejection> {
    let (problems, tolerance) = (models.problems, models.tolerance);
    let mut cases = Vec::new();
    for folded in &proof.models {
        let model = models.position(folded.model)?;
        let own = folded.cases.iter().map(|it| case(problems.model(model), it, tolerance));
        cases.push((model, own.collect::<Result<Vec<_>, _>>()?));
    }
    let readings = cases.iter().map(|(model, cases)| {
        Ok(Reading { model: *model, formula: models.formula(*model)?, cases })
    });
    let readings = readings.collect::<Result<_, Rejection>>()?;
    let demands = attacks.iter().map(|it| models.demand(it)).collect::<Result<_, _>>()?;
    let requirements = Requirements { problems, tolerance, require, forbid, readings, demands };
    requirements.forests().ok_or_else(|| gap("the problem is too large for tables"))
}

fn case(problem: &Problem, named: &NamedCase, tolerance: u32) -> Result<Case, Rejection> {
    Ok(match named {
        NamedCase::Clearance { once, failed } => {
            let once = once.iter().map(|id| problem.net().find_transition(id));
            let (once, failed) = (once.collect::<Result<_, _>>()?, problem.policy(failed)?);
            if failed.len() as u64 > tolerance.into() {
                return Err(gap("a case needs more checks to fail than are tolerated"));
            }
            Case::Clearance { once, failed }
        }
        NamedCase::Checks { once } => Case::Checks { once: problem.policy(once)? },
        NamedCase::Firings => Case::Firings,
    })
}

/// Succeeds only if the checks of every solution cost more than `most` (see `Cost::units`).
pub fn none_within(
    models: &Models,
    Forests { unit, parts }: Forests,
    most: u128,
    proof: &TableProof,
) -> Result<(), Rejection> {
    let mut open = Claims(Vec::new());
    open.add(parts, &proof.bounds, u64::try_from(most / unit + 1).unwrap_or(u64::MAX))
        .ok_or_else(|| gap("the bounds of its forests do not add up to it"))?;
    let mut account = models.watch.account();
    for (number, step) in proof.steps.iter().enumerate() {
        models.watch.poll()?;
        account.hold(open.0.iter().map(|claim| size_of_val(&*claim.0.nodes)).sum())?;
        open.take(step).ok_or_else(|| gap(format!("step {number} does not follow")))?;
    }
    if open.0.is_empty() { Ok(()) } else { Err(gap("a forest is left open")) }
}

/// Forests, each with the units that its solutions are said to cost at least. The next step is
/// about the last.
struct Claims(Vec<(Forest, u64)>);

impl Claims {
    /// Succeeds only if the parts cost `least` together, once each has its bound.
    fn add(&mut self, parts: Option<Vec<Part>>, bounds: &[u64], least: u64) -> Option<()> {
        let Some(parts) = parts else { return Some(()) };
        let total = bounds.iter().fold(0u64, |sum, &bound| sum.saturating_add(bound));
        (parts.len() == bounds.len() && total >= least).then_some(())?;
        self.0.extend(parts.into_iter().map(|part| part.forest).zip(bounds.iter().copied()).rev());
        Some(())
    }

    fn take(&mut self, step: &TableStep) -> Option<()> {
        let (forest, least) = self.0.pop()?;
        let tables_at = |shares| {
            let mut tables = Tables::new(&forest);
            tables.accepts(shares).then(|| (tables.bound(shares), tables))
        };
        match step {
            TableStep::Close(shares) => (whole_units(tables_at(shares)?.0) >= least).then_some(()),
            TableStep::Narrow { shares, limit, bounds } => {
                (*limit >= least.saturating_sub(1)).then_some(())?;
                let (bound, tables) = tables_at(shares)?;
                self.add(simplify(tables.narrow(bound, *limit)), bounds, least)
            }
            TableStep::Branch { node, level, bounds } => {
                let [below, above] = forest.branch(*node, *level)?;
                self.add(simplify(above), &bounds[1], least)?;
                self.add(simplify(below), &bounds[0], least)
            }
        }
    }
}
