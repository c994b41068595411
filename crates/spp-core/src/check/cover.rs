//! The coverability question: a decision in which nothing is charged and the requirement is 1.

use super::effort::{Effort, Techniques};
use super::engines::Purpose;
use super::pipeline::{decide, undecided};
use super::prepared::{Obligation, PreparedNet};
use super::sliced::Charges;
use crate::certificate::invariant::Invariant;
use crate::certificate::{NamedRun, Proof, name_target};
use crate::plain::not_replayed;
use crate::watch::Watch;
use crate::{
    Answer, Certificate, Coverability, ModelError, Net, Options, Statistics, Stop, Target,
};

/// Decides whether some run covers one of the targets, and shows the answer to `on_answer` before
/// any work on its certificate.
pub fn cover_with(
    net: &Net,
    targets: &[Target],
    options: &Options,
    on_answer: impl FnOnce(&Answer<Coverability>) + Send,
) -> Result<Answer<Coverability>, ModelError> {
    net.require_ordinary()?;
    targets.iter().flat_map(Target::tokens).try_for_each(|entry| net.owns_place(entry.0))?;
    Ok(Watch::run(options, |watch| {
        cover_by(net, targets, Techniques::all(), options.certify, watch, on_answer)
    }))
}

pub(super) fn cover_by(
    net: &Net,
    targets: &[Target],
    techniques: Techniques,
    certify: bool,
    watch: &Watch,
    on_answer: impl FnOnce(&Answer<Coverability>),
) -> Answer<Coverability> {
    let prepared = PreparedNet::new(net, vec![targets.to_vec()], techniques, watch);
    let charges = Charges::free(&prepared.net);
    let decide_for = |purpose| {
        let open = vec![Obligation { secret: 0, requirement: 1 }];
        decide(&prepared, &charges, open, Effort::ALL, purpose)
    };
    let outcome =
        decide_for(Purpose::Answer).and_then(|mut decision| match decision.witnesses.pop() {
            Some(witness) => {
                witness.run.replay(net, &targets[witness.target]).map_err(not_replayed)?;
                Ok(Coverability::Coverable { target: witness.target, run: witness.run })
            }
            None if decision.safe.is_empty() => Err(undecided()),
            None => Ok(Coverability::Uncoverable),
        });
    let prove = || decide_for(Purpose::Proof)?.invariant.ok_or_else(undecided);
    cover_answer((net, targets), outcome, on_answer, certify.then_some(prove))
}

/// Shows the answer, and then certifies it if there is a way to `prove` the targets uncoverable.
pub(crate) fn cover_answer(
    (net, targets): (&Net, &[Target]),
    outcome: Result<Coverability, Stop>,
    on_answer: impl FnOnce(&Answer<Coverability>),
    prove: Option<impl FnOnce() -> Result<Invariant, Stop>>,
) -> Answer<Coverability> {
    let mut answer = Answer::new(
        outcome.unwrap_or_else(Coverability::Unknown),
        Statistics::default(),
        Vec::new(),
    );
    on_answer(&answer);
    answer.certificate = prove.map(|prove| {
        let proof = match &answer.outcome {
            Coverability::Unknown(stop) => Err(*stop),
            Coverability::Coverable { target, run } => Ok(Proof::Coverable {
                target: name_target(net, &targets[*target]),
                run: NamedRun::new(net, run),
            }),
            Coverability::Uncoverable => Ok(Proof::Uncoverable {
                invariant: prove()?,
                targets: targets.iter().map(|target| name_target(net, target)).collect(),
            }),
        };
        let mut certificate = Certificate::new(proof?);
        certificate.relaxed = net.is_relaxed();
        Ok(certificate)
    });
    answer
}
