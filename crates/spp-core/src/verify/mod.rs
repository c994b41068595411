//! The certificate checker. It uses the model, the reduction to a plain problem and the
//! certificate's content, and nothing from any search.

mod audit;
mod bound;
#[cfg(test)]
mod bound_tests;
mod claim;
mod coloured;
mod export;
mod invariant;
mod models;
mod policies;
mod resolve;
mod rows;
mod tables;

use std::num::NonZeroUsize;

use self::claim::misfit;
pub use self::claim::{Claim, Rejection};
use self::invariant::Question;
use self::models::Models;
use crate::certificate::Proof;
use crate::watch::Watch;
use crate::{Certificate, Net, Options, Problem, ProblemSet, Target};

/// Checks a certificate from [`solve`](crate::solve) or [`check`](crate::check), and says what
/// it proves. One from [`cover`](crate::cover) is checked against the problem's net.
pub fn verify(problem: &Problem, certificate: &Certificate) -> Result<Claim, Rejection> {
    verify_within(problem, certificate, &Options::default())
}

/// Like [`verify`], but ends with [`Rejection::Stopped`] at a limit of `options`.
pub fn verify_within(
    problem: &Problem,
    certificate: &Certificate,
    options: &Options,
) -> Result<Claim, Rejection> {
    ProblemSet::from(problem.clone()).verify(certificate, options)
}

impl ProblemSet {
    /// [`verify_within`] for a certificate about all the models.
    ///
    /// The certificate states how many checks may fail, and so does the claim. A set whose own
    /// [tolerance](ProblemSet::tolerance) is above 0 rejects any other number.
    pub fn verify(&self, certificate: &Certificate, options: &Options) -> Result<Claim, Rejection> {
        if let (Proof::Coverable { .. } | Proof::Uncoverable { .. }, 1) =
            (&certificate.proof, self.models().len())
        {
            return verify_cover_within(self.model(0).net(), None, certificate, options);
        }
        watched(self.is_relaxed(), certificate, options, |watch| {
            let models = Models::new(self, certificate, watch)?;
            let mut claim = match &certificate.proof {
                Proof::Audit { must_pass, models: proofs } => {
                    audit::verify(&models, must_pass, proofs)?
                }
                Proof::Frontier { points } => frontier(self, certificate, points, watch)?,
                _ => policies::verify(&models, certificate)?,
            };
            if !certificate.alternatives.is_empty() {
                let others =
                    certificate.alternatives.iter().map(|it| policies::verify(&models, it));
                let alternatives = others.collect::<Result<_, _>>()?;
                claim = Claim::WithAlternatives { claim: Box::new(claim), alternatives };
            }
            Ok(match certificate.tolerate {
                0 => claim,
                failures => Claim::Tolerating { failures, claim: Box::new(claim) },
            })
        })
    }
}

/// Checks a certificate from [`cover`](crate::cover), and says what it proves.
///
/// With `targets`, the certificate must answer that question. Without, it is checked for the
/// targets that it names.
pub fn verify_cover(
    net: &Net,
    targets: Option<&[Target]>,
    certificate: &Certificate,
) -> Result<Claim, Rejection> {
    verify_cover_within(net, targets, certificate, &Options::default())
}

/// Like [`verify_cover`], but ends with [`Rejection::Stopped`] at a limit of `options`.
pub fn verify_cover_within(
    net: &Net,
    targets: Option<&[Target]>,
    certificate: &Certificate,
    options: &Options,
) -> Result<Claim, Rejection> {
    watched(net.is_relaxed(), certificate, options, |watch| {
        coverability(net, targets, &certificate.proof, watch)
    })
}

/// Runs a check on one thread, and says in its claim whether the net is relaxed.
fn watched(
    is_relaxed: bool,
    certificate: &Certificate,
    options: &Options,
    check: impl FnOnce(&Watch) -> Result<Claim, Rejection> + Send,
) -> Result<Claim, Rejection> {
    match (certificate.is_relaxed(), is_relaxed) {
        (true, false) => return Err(misfit("it is about a relaxed net, and this one is not")),
        (false, true) => return Err(misfit("this net is relaxed, and it does not say so")),
        _ => {}
    }
    if certificate.highest.is_some() && !matches!(certificate.proof, Proof::Optimal { .. }) {
        return Err(misfit("only an optimum can be about the dearest check"));
    }
    let options = Options { jobs: Some(NonZeroUsize::MIN), ..options.clone() };
    let claim = Watch::run(&options, |watch| {
        watch.poll()?;
        check(watch)
    })?;
    Ok(if is_relaxed { Claim::Relaxed(Box::new(claim)) } else { claim })
}

/// The certificate's own models and tolerance hold for all its points.
fn frontier(
    problems: &ProblemSet,
    certificate: &Certificate,
    points: &[Certificate],
    watch: &Watch,
) -> Result<Claim, Rejection> {
    let (mut problems, mut claims) = (problems.clone(), Vec::new());
    for (requirement, point) in (1..).zip(points) {
        problems = problems.with_requirement(requirement)?;
        claims.push(policies::verify(&Models::new(&problems, certificate, watch)?, point)?);
    }
    Ok(Claim::Frontier { points: claims })
}

fn coverability(
    net: &Net,
    targets: Option<&[Target]>,
    proof: &Proof,
    watch: &Watch,
) -> Result<Claim, Rejection> {
    for &(place, _) in targets.into_iter().flatten().flat_map(Target::tokens) {
        net.owns_place(place)?;
    }
    match proof {
        Proof::Coverable { target, run } => {
            let target = resolve::target(net, target)?;
            if targets.is_some_and(|asked| !asked.contains(&target)) {
                return Err(misfit("it covers a target that was not asked for"));
            }
            resolve::run(net, run)?.replay(net, &target)?;
            Ok(Claim::Coverable(target))
        }
        Proof::Uncoverable { targets: named, invariant } => {
            let named = named.iter().map(|target| resolve::target(net, target));
            let named = named.collect::<Result<Vec<_>, _>>()?;
            if targets.is_none() && named.is_empty() {
                return Err(misfit("it names no target"));
            }
            let targets = targets.unwrap_or(&named);
            if net.is_coloured() {
                coloured::uncoverable(net, [targets, &named], invariant, watch)?;
            } else {
                invariant::verify(&Question::cover(net, targets, watch), invariant)?;
            }
            Ok(Claim::Uncoverable(targets.into()))
        }
        _ => Err(misfit("it is about a problem with secrets, not a bare net")),
    }
}
