//! The public questions `solve`, `check` and `cover`. One problem is asked as a set of one.

use crate::certificate::{NamedAttack, Proof, Protections};
use crate::oracle::{self, Effort, Finding, Models, Oracle};
use crate::solve::Lessons;
use crate::watch::Watch;
use crate::{
    Answer, Certificate, Coverability, ModelError, Net, Options, Policy, Problem, ProblemSet,
    Query, Solution, Statistics, Stop, Target, Verdict,
};

/// Finds a cheapest valid policy, or answers the budget question.
///
/// It fails if the query names an event of another problem, or forbids one that is required or
/// installed.
pub fn solve(
    problem: &Problem,
    query: &Query,
    options: &Options,
) -> Result<Answer<Solution>, ModelError> {
    solve_with(problem, query, options, |_| {})
}

/// Like [`solve`], and shows the answer to `on_answer` before any work on its certificate.
pub fn solve_with(
    problem: &Problem,
    query: &Query,
    options: &Options,
    on_answer: impl FnOnce(&Answer<Solution>) + Send,
) -> Result<Answer<Solution>, ModelError> {
    ProblemSet::from(problem.clone()).solve(query, options, on_answer)
}

/// Decides whether a policy, together with the installed checks, is valid.
///
/// Without limits it ends on every net, as long as the search's token counts fit 64 bits.
pub fn check(
    problem: &Problem,
    policy: &Policy,
    options: &Options,
) -> Result<Answer<Verdict>, ModelError> {
    check_with(problem, policy, options, |_| {})
}

/// Like [`check`], and shows the answer to `on_answer` before any work on its certificate.
pub fn check_with(
    problem: &Problem,
    policy: &Policy,
    options: &Options,
    on_answer: impl FnOnce(&Answer<Verdict>) + Send,
) -> Result<Answer<Verdict>, ModelError> {
    ProblemSet::from(problem.clone()).check(policy, options, on_answer)
}

/// Decides whether some run covers one of the targets.
///
/// Without limits it ends on every net, as long as the search's token counts fit 64 bits.
pub fn cover(
    net: &Net,
    targets: &[Target],
    options: &Options,
) -> Result<Answer<Coverability>, ModelError> {
    cover_with(net, targets, options, |_| {})
}

/// Like [`cover`], and shows the answer to `on_answer` before any work on its certificate.
pub fn cover_with(
    net: &Net,
    targets: &[Target],
    options: &Options,
    on_answer: impl FnOnce(&Answer<Coverability>) + Send,
) -> Result<Answer<Coverability>, ModelError> {
    if net.is_coloured() {
        return crate::coloured::cover_with(net, targets, options, on_answer);
    }
    let mut answer = crate::check::cover_with(net, targets, options, on_answer)?;
    if let Some(Ok(certificate)) = &mut answer.certificate {
        certificate.relaxed = net.is_relaxed();
    }
    Ok(answer)
}

impl ProblemSet {
    /// [`solve_with`] for all the models at once.
    pub fn solve(
        &self,
        query: &Query,
        options: &Options,
        on_answer: impl FnOnce(&Answer<Solution>) + Send,
    ) -> Result<Answer<Solution>, ModelError> {
        crate::solve::solve(self, query, &mut Lessons::default(), options, on_answer)
    }

    /// Like [`ProblemSet::solve`], and starts from what calls with lower requirements have learnt.
    pub(crate) fn solve_reusing(
        &self,
        query: &Query,
        lessons: &mut Lessons,
        options: &Options,
        on_answer: impl FnOnce(&Answer<Solution>) + Send,
    ) -> Result<Answer<Solution>, ModelError> {
        crate::solve::solve(self, query, lessons, options, on_answer)
    }

    /// [`check_with`] for every model, even after one has failed. The outcome is that of the first
    /// with an attack, or else of the first that is undecided; [`Answer::verdicts`] has them all.
    pub fn check(
        &self,
        policy: &Policy,
        options: &Options,
        on_answer: impl FnOnce(&Answer<Verdict>) + Send,
    ) -> Result<Answer<Verdict>, ModelError> {
        self.allows_scope(policy, &Policy::new())?;
        let policy = &policy.union(self.installed());
        Watch::run(options, |watch| {
            let lowerings = oracle::lower(self)?;
            let models = Models::new(self, &lowerings, watch);
            let findings = match watch.poll() {
                Ok(()) => models.check_each(policy, Effort::ALL, |_| false),
                Err(stop) => vec![Err(stop); lowerings.len()],
            };
            let verdict = |it| verdict(&models, policy, it).unwrap_or_else(Verdict::Unknown);
            let verdicts: Vec<_> = findings.into_iter().map(verdict).collect();

            let failing = || verdicts.iter().filter(|it| matches!(it, Verdict::Invalid(_)));
            let unknown = verdicts.iter().filter(|it| matches!(it, Verdict::Unknown(_)));
            let outcome = failing().chain(unknown).next().cloned().unwrap_or(Verdict::Valid);
            let statistics = Statistics { checks: 1, attacks: failing().count() as u64 };
            let mut answer = Answer::new(outcome, statistics, models.unreachable_secrets());
            answer.verdicts = verdicts;
            on_answer(&answer);
            answer.certificate =
                options.certify.then(|| self.certify(&models, policy, &answer.outcome));
            Ok(answer)
        })
    }

    fn certify(
        &self,
        oracle: &dyn Oracle,
        policy: &Policy,
        verdict: &Verdict,
    ) -> Result<Certificate, Stop> {
        let proof = match verdict {
            Verdict::Unknown(stop) => return Err(*stop),
            Verdict::Valid => Proof::Valid {
                policy: self.names(policy),
                invariant: Protections(oracle.prove(policy)?),
            },
            Verdict::Invalid(attack) => Proof::Invalid {
                policy: self.names(policy),
                attack: NamedAttack::of(self.model(attack.model()), attack),
            },
        };
        Ok(Certificate::about(self, proof))
    }
}

/// What a full check of a policy has found, with its attack replayed.
fn verdict(
    oracle: &dyn Oracle,
    policy: &Policy,
    finding: Result<Finding, Stop>,
) -> Result<Verdict, Stop> {
    match finding? {
        Finding::Valid => Ok(Verdict::Valid),
        Finding::Undecided(_) => Err(Stop::Overflow),
        Finding::Attacked(lessons) => {
            let unmet = lessons.iter().find(|lesson| !lesson.demand.is_met_by(policy));
            let unmet = unmet.ok_or_else(|| Stop::fault("an attack taught nothing"))?;
            Ok(Verdict::Invalid(oracle.attack(unmet, policy)?))
        }
    }
}
