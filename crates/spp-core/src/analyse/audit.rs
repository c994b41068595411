//! What stands between the start and each secret, whatever it costs.

use std::collections::{BTreeMap, BTreeSet};

use super::clearance::Reach;
use super::inspection::{Inspection, certify};
use super::rounds::play_rounds;
use crate::passing::Gate;
use crate::watch::Watch;
use crate::{
    Certificate, ModelError, Options, Problem, ProblemSet, Run, SecretId, Stop, TransitionId,
};

/// What [`audit`] found.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Audit {
    /// One for each secret, by model and then in that model's order.
    pub secrets: Vec<SecretAudit>,
    /// By model, by secret, and then in the order in which the events were given.
    pub bypasses: Vec<Bypass>,
    /// A limit that left something undecided. What the lists say still holds, but they may lack
    /// unavoidable events and bypasses.
    pub stopped: Option<Stop>,
    /// What each name that had to be passed stands for.
    pub checkpoints: Vec<Checkpoint>,
    /// With [`Options::certify`], the proof of all this, or the limit that came first.
    pub certificate: Option<Result<Certificate, Stop>>,
}

// The numbers in a certificate are whole, so it is equal to itself.
impl Eq for Audit {}

/// A name that every run to a secret is meant to pass. Any one of its events will do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checkpoint {
    /// The name or pattern, as it was given.
    pub name: String,
    /// The events of the transitions that it stands for, sorted.
    pub events: Vec<String>,
    /// The positions of the models that have it. It says nothing of the others.
    pub models: Vec<usize>,
    /// For each of those, the transitions that it stands for, sorted.
    pub transitions: Vec<Vec<TransitionId>>,
}

/// What an [`Audit`] says of one secret.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SecretAudit {
    /// The position of its model in a [`ProblemSet`].
    pub model: usize,
    /// The secret, in that model's keys.
    pub secret: SecretId,
    /// How it can be reached when every protectable event is protected.
    pub reach: Reach,
    /// The visible events, protectable or not, that occur on every run to it, sorted. The event
    /// that a secret action itself is counts only if it also occurs earlier. Without a run, the
    /// list is empty.
    pub unavoidable: Vec<String>,
}

/// A run that reaches a secret without an event that it was meant to pass.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bypass {
    /// The position of its model in a [`ProblemSet`].
    pub model: usize,
    /// The secret, in that model's keys.
    pub secret: SecretId,
    /// The event, as it was given.
    pub event: String,
    /// The run, replayed. None has fewer visible firings, unless that was hard to decide.
    pub run: Run,
}

/// Says of each secret whether a run reaches it, with how little clearance, and which events no
/// such run avoids. For each event of `must_pass`, it looks for a run to each secret without it.
///
/// Costs, requirements and the tolerance play no part, and resets only in the clearance. A name is
/// read like that of a [secret action](crate::ProblemBuilder::secret_action), and need not be
/// protectable. Each name must be passed, and any of its transitions will do. The call fails if a
/// name matches nothing. The limits in `options` hold for the whole call.
///
/// ```
/// use spp_core::{NetBuilder, Options, ProblemBuilder, audit};
///
/// let mut net = NetBuilder::new();
/// let (start, filed, ready) = (net.place("start", 1)?, net.place("filed", 0)?, net.place("ready", 0)?);
/// net.transition("file", None, &[(start, 1)], &[(filed, 1)])?;
/// net.transition("approve", None, &[(filed, 1)], &[(ready, 1)])?;
/// net.transition("time out", None, &[(filed, 1)], &[(ready, 1)])?;
/// net.transition("pay", None, &[(ready, 1)], &[])?;
/// let mut problem = ProblemBuilder::new(net.build());
/// problem.secret_action("pay", 1)?;
///
/// let found = audit(&problem.build()?, &["approve".into()], &Options::default())?;
/// assert_eq!(found.secrets[0].unavoidable, ["file"]);
/// assert_eq!(found.bypasses[0].run.transitions().count(), 3);
/// # Ok::<(), spp_core::ModelError>(())
/// ```
pub fn audit(
    problem: &Problem,
    must_pass: &[String],
    options: &Options,
) -> Result<Audit, ModelError> {
    ProblemSet::from(problem.clone()).audit(must_pass, options)
}

impl ProblemSet {
    /// [`audit`] for all the models. A name of `must_pass` applies to each model that has it, and
    /// the call fails only if none has.
    pub fn audit(&self, must_pass: &[String], options: &Options) -> Result<Audit, ModelError> {
        self.audit_with(must_pass, options, |_| {})
    }

    /// Like [`ProblemSet::audit`], and shows the audit to `on_answer` before any work on its
    /// certificate.
    pub fn audit_with(
        &self,
        must_pass: &[String],
        options: &Options,
        on_answer: impl FnOnce(&Audit) + Send,
    ) -> Result<Audit, ModelError> {
        let mut seen = BTreeSet::new();
        let names: Vec<_> = must_pass.iter().filter(|&name| seen.insert(name)).cloned().collect();
        let gates = Gate::all_named(self, &names)?;
        Ok(Watch::run(options, |watch| {
            let inspect = |model| {
                let own = names
                    .iter()
                    .zip(&gates)
                    .filter_map(|(name, it)| Some((&**name, it.get(&model)?)));
                Inspection::new(self.model(model), own)
            };
            let mut inspections: Vec<_> = (0..self.models().len()).map(inspect).collect();
            play_rounds(&mut inspections, watch, Inspection::play);

            let checkpoints =
                names.iter().zip(&gates).map(|(name, gates)| self.checkpoint(name, gates));
            let mut audit = Audit { checkpoints: checkpoints.collect(), ..Audit::default() };
            inspections.iter().enumerate().for_each(|(model, it)| audit.add(model, it));
            on_answer(&audit);
            let prove =
                || audit.stopped.map_or_else(|| certify(self, &names, &inspections, watch), Err);
            audit.certificate = options.certify.then(prove);
            audit
        }))
    }

    fn checkpoint(&self, name: &str, gates: &BTreeMap<usize, Gate>) -> Checkpoint {
        let labels = gates.iter().flat_map(|(&model, gate)| {
            gate.transitions().iter().map(move |&key| self.model(model).label(key))
        });
        let events = BTreeSet::from_iter(labels).into_iter().map(String::from).collect();
        let (models, transitions) =
            gates.iter().map(|(&model, it)| (model, it.transitions().into())).unzip();
        Checkpoint { name: name.into(), events, models, transitions }
    }
}

impl Audit {
    fn add(&mut self, model: usize, inspection: &Inspection) {
        let Inspection { problem, clearances, unavoidable, detours } = inspection;
        self.stopped = self.stopped.or(unavoidable.stopped);
        for ((secret, _), interval) in problem.all_secrets().zip(&clearances.intervals) {
            let reach = interval.reach();
            if let Reach::Unknown { reason, .. } = reach {
                self.stopped.get_or_insert(reason);
            }
            self.secrets.push(SecretAudit {
                model,
                secret,
                reach,
                unavoidable: unavoidable.names(secret),
            });
            for detour in detours {
                let interval = &detour.search.intervals[secret.index()];
                match &interval.best {
                    Some(best) => {
                        let (event, run) = (detour.name.into(), best.run.clone());
                        self.bypasses.push(Bypass { model, secret, event, run });
                    }
                    None => self.stopped = self.stopped.or(interval.stopped),
                }
            }
        }
    }
}
