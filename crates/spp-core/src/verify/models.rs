//! The models that a certificate speaks of, and what it may claim of each: that a policy is valid,
//! that a run is an attack, and what a run demands.
//!
//! An attack that is the answer is replayed on the given problem. Invariants and demands speak of
//! its plain form.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::claim::{Rejection, misfit};
use super::invariant::{self, Question};
use super::{coloured, resolve};
use crate::certificate::{NamedAttack, Proof, Protection, Protections, Scope};
use crate::fold::{Formula, Judgement};
use crate::model::Demand;
use crate::plain::Lowering;
use crate::watch::Watch;
use crate::{Certificate, ModelError, Policy, ProblemSet, cores};

pub(super) struct Models<'a> {
    pub problems: &'a ProblemSet,
    pub watch: &'a Watch<'a>,
    /// How many checks may fail, as the certificate states it.
    pub tolerance: u32,
    /// For each model of the certificate, its position in the set.
    positions: Vec<usize>,
    lowerings: Vec<OnceCell<Result<Lowering<'a>, ModelError>>>,
    formulas: Vec<OnceCell<Option<Formula>>>,
}

impl<'a> Models<'a> {
    /// Pairs the certificate's models with those of the set: by name if the names are the same, and
    /// else by position. Any pairing is sound, since each claim is checked on the set's own model.
    pub fn new(
        problems: &'a ProblemSet,
        certificate: &Certificate,
        watch: &'a Watch<'a>,
    ) -> Result<Self, Rejection> {
        let (stated, given) = (certificate.models.len().max(1), problems.models().len());
        if stated != given {
            return Err(misfit(format!("its number of models is {stated}, not {given}")));
        }
        let (tolerance, asked) = (certificate.tolerate, problems.tolerance());
        if let Proof::Audit { .. } = certificate.proof {
            if tolerance > 0 {
                return Err(misfit("no check fails in an audit"));
            }
        } else if asked > 0 && tolerance != asked {
            return Err(misfit(format!(
                "its tolerance of failed checks is {tolerance}, not {asked}"
            )));
        }
        let mut by_name: FxHashMap<_, _> = problems.short_names().zip(0..).collect();
        let positions = certificate.models.iter().map(|name| by_name.remove(name.as_str()));
        let positions = positions.collect::<Option<Vec<_>>>().filter(|it| !it.is_empty());
        let positions = positions.unwrap_or_else(|| (0..given).collect());
        let lowerings = (0..given).map(|_| OnceCell::new()).collect();
        let formulas = (0..given).map(|_| OnceCell::new()).collect();
        Ok(Models { problems, watch, tolerance, positions, lowerings, formulas })
    }

    /// A set of one model, in which no check fails.
    pub fn of_one(problems: &'a ProblemSet, watch: &'a Watch<'a>) -> Self {
        Models {
            problems,
            watch,
            tolerance: 0,
            positions: vec![0],
            lowerings: vec![OnceCell::new()],
            formulas: vec![OnceCell::new()],
        }
    }

    /// The position in the set of one of the certificate's models.
    pub fn position(&self, stated: usize) -> Result<usize, Rejection> {
        self.positions
            .get(stated)
            .copied()
            .ok_or_else(|| misfit(format!("it has no model {stated}")))
    }

    pub fn lowering(&self, model: usize) -> Result<&Lowering<'a>, Rejection> {
        let lowering =
            self.lowerings[model].get_or_init(|| Lowering::new(self.problems.model(model)));
        Ok(lowering.as_ref().map_err(Clone::clone)?)
    }

    pub fn formula(&self, model: usize) -> Result<&Formula, Rejection> {
        self.watch.poll()?;
        let formula = self.formulas[model].get_or_init(|| Formula::of(self.problems.model(model)));
        formula.as_ref().ok_or_else(|| misfit("it rests on a formula, and the net folds into none"))
    }

    /// The policy of these names. A certificate about one model may list its helper events too.
    pub fn policy(&self, names: &[String]) -> Result<Policy, Rejection> {
        let is_helper = |name: &&String| {
            self.positions.len() == 1
                && self.problems.find_event(name).is_err()
                && self.lowering(0).is_ok_and(|it| it.plain.find_event(name).is_ok())
        };
        Ok(self.problems.policy(names.iter().filter(|name| !is_helper(name)))?)
    }

    /// The required events, among them the installed ones, and the forbidden events.
    pub fn scope(&self, scope: &Scope) -> Result<(Policy, Policy), Rejection> {
        let (require, forbid) =
            (self.policy(&scope.require)?, self.problems.policy(&scope.forbid)?);
        self.problems.allows_scope(&require, &forbid)?;
        Ok((require.union(self.problems.installed()), forbid))
    }

    /// Succeeds only if the policy is valid for every model.
    pub fn valid(&self, policy: &Policy, proofs: &Protections) -> Result<(), Rejection> {
        let mut cores = vec![Vec::new(); self.positions.len()];
        for Protection { model, core, invariant } in &proofs.0 {
            let model = self.position(*model)?;
            let (given, local) = (self.problems.model(model), self.problems.local(model, policy));
            let core = core.as_ref().map_or(Ok(local.clone()), |it| given.policy(it))?;
            if !core.is_subset(&local) {
                return Err(misfit("a core has an event that the policy lacks"));
            }
            if given.net().is_coloured() {
                coloured::valid(given, &core, invariant, self.watch)?;
            } else if invariant.formula {
                let judgement = self.formula(model)?.judge(&core, 0, u64::MAX, self.watch)?;
                if !matches!(judgement, Judgement::Valid) {
                    let why = "the formula has a run with too little clearance";
                    return Err(Rejection::Invariant(why.into()));
                }
            } else {
                let lowering = self.lowering(model)?;
                let plain_core = lowering.with_helpers(&core);
                let question = Question::policy(&lowering.plain, &plain_core, self.watch);
                invariant::verify(&question, invariant)?;
            }
            cores[model].push(core);
        }
        for ((name, problem), mut cores) in self.problems.models().zip(cores) {
            let lacks = |failed: &Policy, _: &[Policy]| {
                let failed = crate::certificate::name_events(problem, failed);
                Err(Rejection::Invariant(format!("none protects {name:?} without {failed:?}")))
            };
            cores::withstand(self.tolerance, &mut cores, lacks, self.watch)?;
        }
        Ok(())
    }

    /// Succeeds only if the run is an attack on the policy.
    pub fn attacks(&self, policy: &Policy, attack: &NamedAttack) -> Result<(), Rejection> {
        let model = self.position(attack.model)?;
        let working = self.problems.local(model, policy).without(&self.failed(model, attack)?);
        resolve::attack(self.problems.model(model), &working, attack).map(drop)
    }

    /// What a run of a plain or a coloured problem demands of every valid policy. The run is replayed.
    pub fn demand(&self, attack: &NamedAttack) -> Result<Demand, Rejection> {
        self.watch.poll()?;
        let model = self.position(attack.model)?;
        let demand = match self.problems.model(model) {
            given if given.net().is_coloured() => coloured::demand(given, attack)?,
            _ => plain_demand(self.lowering(model)?, attack)?,
        };
        let demand = match (demand, attack.discounted) {
            (demand, true) => demand.discounted(self.tolerance),
            (demand, false) => demand.without(&self.failed(model, attack)?),
        };
        Ok(demand.renamed(|event| self.problems.shared_event(model, event)))
    }

    fn failed(&self, model: usize, attack: &NamedAttack) -> Result<Policy, Rejection> {
        let failed = self.problems.model(model).policy(&attack.failed)?;
        if failed.len() as u64 > self.tolerance.into() {
            return Err(misfit("an attack needs more checks to fail than are tolerated"));
        }
        Ok(failed)
    }
}

fn plain_demand(lowering: &Lowering, attack: &NamedAttack) -> Result<Demand, Rejection> {
    let (plain, net) = (&lowering.plain, lowering.plain.net());
    let run = resolve::run(net, &attack.run)?;
    let secret = plain.secret_at(net.find_place(&attack.secret)?);
    let secret = secret.ok_or_else(|| ModelError::UnknownSecret(attack.secret.clone()))?;
    run.replay_to(plain, secret)?;
    Ok(lowering.demand(&run, secret))
}
