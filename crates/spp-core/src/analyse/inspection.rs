//! The work of an audit on one model, and its proof.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::avoidance::Unavoidable;
use super::clearance::{Interval, LeastClearances};
use super::rounds::{Round, with_oracle};
use crate::certificate::audit::{GateProof, ModelAudit, SecretProof};
use crate::certificate::{NamedRun, Proof, Protections};
use crate::passing::Gate;
use crate::watch::Watch;
use crate::{Certificate, EventId, Policy, Problem, ProblemSet, SecretId, Stop};

pub(super) struct Inspection<'a> {
    pub problem: &'a Problem,
    pub clearances: LeastClearances,
    pub unavoidable: Unavoidable<'a>,
    pub detours: Vec<Detour<'a>>,
}

/// The search for short runs around a gate.
pub(super) struct Detour<'a> {
    pub name: &'a str,
    gate: &'a Gate,
    pub search: LeastClearances,
}

impl<'a> Inspection<'a> {
    pub fn new(problem: &'a Problem, gates: impl Iterator<Item = (&'a str, &'a Gate)>) -> Self {
        let detour = |(name, gate): (_, &'a Gate)| {
            let (barring, barred) = gate.barring(problem);
            Detour { name, gate, search: LeastClearances::avoiding(barring, barred) }
        };
        Inspection {
            problem,
            clearances: LeastClearances::new(
                problem.infallible(),
                problem.policy_where(|_, _| true),
            ),
            unavoidable: Unavoidable::new(problem),
            detours: gates.map(detour).collect(),
        }
    }

    /// Returns the number of items that are still open.
    pub fn play(&mut self, round: Round) -> usize {
        let Inspection { clearances, unavoidable, detours, .. } = self;
        let (around, through) = rayon::join(
            || detours.par_iter_mut().map(|it| it.search.play(round)).sum::<usize>(),
            || clearances.play(round) + unavoidable.play(&clearances.intervals, round),
        );
        around + through
    }

    /// The proof, if no limit has left anything open.
    fn prove(&self, watch: &Watch) -> Result<ModelAudit, Stop> {
        let problem = &self.problem.infallible();
        let least = keyed(&self.clearances.intervals);
        let least: Vec<_> =
            least.filter_map(|(key, it)| Some((key, it.best.as_ref()?.clearance))).collect();
        let without_run = |intervals: &[Interval]| -> Vec<_> {
            keyed(intervals).filter(|it| it.1.best.is_none()).map(|it| (it.0, 1)).collect()
        };
        let gate = |Detour { name, gate, search }: &Detour| {
            let (barring, barred) = gate.barring(problem);
            let runs = search.intervals.iter().map(|it| it.best.as_ref().map(|it| &it.run));
            let named = runs
                .enumerate()
                .filter_map(|(at, run)| Some((at, NamedRun::new(problem.net(), run?))));
            let invariant = prove((&barring, &barred), &without_run(&search.intervals), watch)?;
            Ok((name.to_string(), GateProof { bypasses: named.collect(), invariant }))
        };
        Ok(ModelAudit {
            secrets: problem.all_secrets().map(|(key, _)| self.secret_proof(key)).collect(),
            least: prove((problem, &problem.policy_where(|_, _| true)), &least, watch)?,
            unreachable: prove(
                (problem, &Policy::new()),
                &without_run(&self.clearances.intervals),
                watch,
            )?,
            unavoidable: self.prove_unavoidable(watch)?,
            must_pass: self.detours.iter().map(gate).collect::<Result<_, Stop>>()?,
        })
    }

    fn secret_proof(&self, key: SecretId) -> SecretProof {
        let best = self.clearances.intervals[key.index()].best.as_ref();
        let others = self.unavoidable.secrets[key.index()].runs.iter();
        let others = others.filter(|&run| best.is_none_or(|best| best.run != *run));
        let runs = best.map(|best| &best.run).into_iter().chain(others);
        SecretProof {
            secret: self.problem.secret(key).name.clone(),
            least_clearance: best.map(|best| best.clearance),
            unavoidable: self.unavoidable.names(key),
            runs: runs.map(|run| NamedRun::new(self.problem.net(), run)).collect(),
        }
    }

    /// An invariant for each unavoidable event that is no dominator.
    fn prove_unavoidable(&self, watch: &Watch) -> Result<BTreeMap<String, Protections>, Stop> {
        let Unavoidable { visible, secrets, .. } = &self.unavoidable;
        let mut asked = BTreeMap::<EventId, Vec<_>>::new();
        for (secret, passes) in keyed(secrets) {
            for &event in &passes.proved {
                asked.entry(event).or_default().push((secret, visible.requirement(secret, event)));
            }
        }
        let mut proofs = BTreeMap::new();
        for (event, asked) in asked {
            let (counting, policy) = visible.counting(&[event]);
            let proof = prove((&counting, &policy), &asked, watch)?;
            proofs.extend(proof.map(|proof| (visible.name(event).into(), proof)));
        }
        Ok(proofs)
    }
}

/// The proof that a policy meets these requirements, unless they are all 0.
fn prove(
    (problem, policy): (&Problem, &Policy),
    asked: &[(SecretId, u64)],
    watch: &Watch,
) -> Result<Option<Protections>, Stop> {
    let prove =
        || with_oracle(&problem.with_requirements(asked), watch, |oracle| oracle.prove(policy));
    asked.iter().any(|it| it.1 > 0).then(|| prove().map(Protections)).transpose()
}

pub(super) fn certify(
    problems: &ProblemSet,
    must_pass: &[String],
    inspections: &[Inspection],
    watch: &Watch,
) -> Result<Certificate, Stop> {
    let models = inspections.par_iter().map(|it| it.prove(watch)).collect::<Result<_, _>>()?;
    let proof = Proof::Audit { must_pass: must_pass.into(), models };
    Ok(Certificate { tolerate: 0, ..Certificate::about(problems, proof) })
}

/// Items that stand for the secrets in turn, with their keys.
fn keyed<T>(items: &[T]) -> impl Iterator<Item = (SecretId, &T)> {
    items.iter().enumerate().map(|(index, item)| (SecretId::new(index), item))
}
