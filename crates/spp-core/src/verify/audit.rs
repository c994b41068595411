//! Verifies the proof of an audit. Runs show what can be done, and invariants that nothing else can.

use std::collections::{BTreeMap, VecDeque};

use super::claim::{Claim, Rejection, misfit};
use super::models::Models;
use super::resolve;
use crate::certificate::audit::{GateProof, ModelAudit, SecretProof};
use crate::certificate::{NamedRun, Protections};
use crate::passing::{Gate, Visible};
use crate::watch::Watch;
use crate::{EventId, Policy, Problem, ProblemSet, Run, SecretId};

pub(super) fn verify(
    models: &Models,
    must_pass: &[String],
    proofs: &[ModelAudit],
) -> Result<Claim, Rejection> {
    if proofs.len() != models.problems.models().len() {
        return Err(misfit("it does not audit each model once"));
    }
    let gates = Gate::all_named(models.problems, must_pass)?;
    let (mut secrets, mut bypasses) = (0, 0);
    for (stated, proof) in proofs.iter().enumerate() {
        let model = models.position(stated)?;
        let problem = &models.problems.model(model).infallible();
        let audited =
            Audited { problem, keys: keys(problem, &proof.secrets)?, proof, watch: models.watch };
        audited.secrets()?;
        secrets += audited.keys.len();
        for (name, gates) in must_pass.iter().zip(&gates) {
            if let Some(gate) = gates.get(&model) {
                let lacks =
                    || misfit(format!("it says nothing of {name:?} in a model that has it"));
                bypasses += audited.gate(gate, proof.must_pass.get(name).ok_or_else(lacks)?)?;
            }
        }
    }
    Ok(Claim::Audit { secrets, must_pass: must_pass.into(), bypasses })
}

/// The secret that each proof is about. Those that share a name come in the problem's order.
fn keys(problem: &Problem, proofs: &[SecretProof]) -> Result<Vec<SecretId>, Rejection> {
    let mut by_name = BTreeMap::<&str, VecDeque<SecretId>>::new();
    problem.all_secrets().for_each(|(key, it)| by_name.entry(&it.name).or_default().push_back(key));
    let keys = proofs.iter().map(|proof| by_name.get_mut(&*proof.secret)?.pop_front());
    let keys =
        keys.collect::<Option<Vec<_>>>().filter(|it| it.len() == problem.all_secrets().len());
    keys.ok_or_else(|| misfit("it is about other secrets"))
}

struct Audited<'a> {
    problem: &'a Problem,
    /// For each secret of the proof.
    keys: Vec<SecretId>,
    proof: &'a ModelAudit,
    watch: &'a Watch<'a>,
}

impl Audited<'_> {
    /// Each secret has its least clearance and its unavoidable events, or no run.
    fn secrets(&self) -> Result<(), Rejection> {
        let (problem, visible) = (self.problem, Visible::new(self.problem));
        let (everything, dominators) =
            (problem.policy_where(|_, _| true), visible.dominators(self.watch)?);
        let (mut least, mut unreachable) = (Vec::new(), Vec::new());
        let mut undominated = BTreeMap::<EventId, Vec<_>>::new();
        for (&key, proof) in self.keys.iter().zip(&self.proof.secrets) {
            let runs = proof.runs.iter().map(|run| self.run_to(key, run));
            let runs = runs.collect::<Result<Vec<_>, _>>()?;
            let passed = runs.iter().map(|run| visible.passed(key, run)).reduce(|mut all, own| {
                all.retain(|event| own.binary_search(event).is_ok());
                all
            });
            let (passed, name) = (passed.unwrap_or_default(), &proof.secret);
            if runs.first().map(|run| run.clearance(problem, &everything)) != proof.least_clearance
            {
                return Err(misfit(format!("the first run to {name:?} has another clearance")));
            } else if !passed.iter().map(|&event| visible.name(event)).eq(&proof.unavoidable) {
                return Err(misfit(format!("the runs to {name:?} share other events")));
            }
            match proof.least_clearance {
                Some(clearance) => least.push((key, clearance)),
                None => unreachable.push((key, 1)),
            }
            for event in
                passed.into_iter().filter(|it| dominators[key.index()].binary_search(it).is_err())
            {
                undominated.entry(event).or_default().push((key, visible.requirement(key, event)));
            }
        }
        self.meets((problem, &everything), &least, self.proof.least.as_ref())?;
        self.meets((problem, &Policy::new()), &unreachable, self.proof.unreachable.as_ref())?;
        undominated.into_iter().try_for_each(|(event, asked)| {
            let (counting, policy) = visible.counting(&[event]);
            self.meets(
                (&counting, &policy),
                &asked,
                self.proof.unavoidable.get(visible.name(event)),
            )
        })
    }

    /// Returns the number of secrets that a run reaches around the gate.
    fn gate(&self, gate: &Gate, proof: &GateProof) -> Result<usize, Rejection> {
        let mut guarded: BTreeMap<_, _> = self.keys.iter().copied().enumerate().collect();
        for (position, run) in &proof.bypasses {
            let key = guarded.remove(position).ok_or_else(|| misfit("a bypass has no secret"))?;
            if self.run_to(key, run)?.firings().iter().any(|firing| gate.has(firing.transition)) {
                return Err(Rejection::Run("it passes what it is said to avoid".into()));
            }
        }
        let asked: Vec<_> = guarded.into_values().map(|key| (key, 1)).collect();
        let (barring, barred) = gate.barring(self.problem);
        self.meets((&barring, &barred), &asked, proof.invariant.as_ref())?;
        Ok(proof.bypasses.len())
    }

    fn run_to(&self, secret: SecretId, run: &NamedRun) -> Result<Run, Rejection> {
        self.watch.poll()?;
        let run = resolve::run(self.problem.net(), run)?;
        run.replay_to(self.problem, secret)?;
        Ok(run)
    }

    /// Succeeds only if the policy meets these requirements.
    fn meets(
        &self,
        (problem, policy): (&Problem, &Policy),
        asked: &[(SecretId, u64)],
        proof: Option<&Protections>,
    ) -> Result<(), Rejection> {
        let mut guarded = asked.iter().filter(|it| it.1 > 0).peekable();
        if guarded.peek().is_none() {
            return Ok(());
        } else if guarded.any(|it| problem.empty_run_to(it.0).is_some()) {
            return Err(Rejection::Invariant("a secret is reached at the start".into()));
        }
        let proof = proof.ok_or_else(|| Rejection::Invariant("it is missing".into()))?;
        let trial = ProblemSet::from(problem.with_requirements(asked));
        Models::of_one(&trial, self.watch).valid(policy, proof)
    }
}
