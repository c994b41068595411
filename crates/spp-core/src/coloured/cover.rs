//! The coverability question for a coloured net: a check in which the targets are the secrets.

use super::checker::ColouredChecker;
use crate::check::{Effort, cover_answer};
use crate::watch::Watch;
use crate::{Answer, Coverability, ModelError, Net, Options, Policy, Problem, Run, Stop, Target};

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
        let found = at_start.map_or_else(search, |target| Ok(Some((target, Run::default()))));
        let outcome = found.map(|found| match found {
            Some((target, run)) => Coverability::Coverable { target, run },
            None => Coverability::Uncoverable,
        });
        let prove = options.certify.then_some(|| checker.prove(&Policy::new()));
        Ok(cover_answer((net, targets), outcome, on_answer, prove))
    })
}
