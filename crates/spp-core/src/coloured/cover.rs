//! The coverability question for a coloured net: a check in which the targets are the secrets.

use super::checker::ColouredChecker;
use crate::certificate::{NamedRun, Proof, name_target};
use crate::check::Effort;
use crate::watch::Watch;
use crate::{
    Answer, Certificate, Coverability, ModelError, Net, Options, Policy, Problem, Run, Statistics,
    Stop, Target,
};

/// Decides whether some run covers one of the targets, and shows the answer to `on_answer` before
/// any work on its certificate.
pub(crate) fn cover_with(
    net: &Net,
    targets: &[Target],
    options: &Options,
    on_answer: impl FnOnce(&Answer<Coverability>) + Send,
) -> Result<Answer<Coverability>, ModelError> {
    targets.iter().flat_map(Target::tokens).try_for_each(|entry| net.owns_place(entry.0))?;
    let at_start = targets.iter().position(|it| net.lacking(it.tokens()).next().is_none());
    let problem = Problem::of_targets(net, if at_start.is_some() { &[] } else { targets })?;
    Watch::run(options, |watch| {
        let checker = ColouredChecker::new(&problem, watch).ok_or(ModelError::ForeignId)?;
        let search = || {
            let attacks =
                checker.attacks_within(&Policy::new(), Effort::ALL)?.ok_or(Stop::Overflow)?;
            Ok(attacks.first().map(|it| (it.secret_id().index(), it.run().clone())))
        };
        let outcome =
            match at_start.map_or_else(search, |target| Ok(Some((target, Run::default())))) {
                Ok(Some((target, run))) => Coverability::Coverable { target, run },
                Ok(None) => Coverability::Uncoverable,
                Err(stop) => Coverability::Unknown(stop),
            };
        let mut answer = Answer::new(outcome, Statistics::default(), Vec::new());
        on_answer(&answer);
        let prove = || match &answer.outcome {
            Coverability::Unknown(stop) => Err(*stop),
            Coverability::Coverable { target, run } => Ok(Proof::Coverable {
                target: name_target(net, &targets[*target]),
                run: NamedRun::new(net, run),
            }),
            Coverability::Uncoverable => Ok(Proof::Uncoverable {
                invariant: checker.prove(&Policy::new())?,
                targets: targets.iter().map(|target| name_target(net, target)).collect(),
            }),
        };
        answer.certificate = options.certify.then(|| prove().map(Certificate::new));
        if let Some(Ok(certificate)) = &mut answer.certificate {
            certificate.relaxed = net.is_relaxed();
        }
        Ok(answer)
    })
}
