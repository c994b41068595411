//! The oracle for one model whose checks may fail. It asks one that knows nothing of failures.
//!
//! It does not try every set of failures. It grows a [core](crate::cores) from nothing, by the
//! events that stop each attack on it. An attack that the whole policy stops only narrowly tells
//! which checks must fail, and otherwise the core becomes valid and rules out all failures outside
//! it.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Effort, Failures, Finding, Lesson, Oracle, Shares};
use crate::certificate::{NamedAttack, Protection, name_events};
use crate::cores;
use crate::fold::Formula;
use crate::model::Demand;
use crate::watch::Watch;
use crate::{Attack, EventId, Policy, Problem, SecretId, Stop};

/// So many cores are kept from one check to the next.
const REMEMBERED: usize = 64;
/// The most work for a check that only a smaller core depends on.
const GROWTH_WORK: u64 = 200_000;

pub(super) struct Tolerant<'a> {
    problem: &'a Problem,
    inner: Box<dyn Oracle + Send + 'a>,
    watch: &'a Watch<'a>,
    highest_requirement: u64,
    /// The latest first.
    known_cores: Mutex<VecDeque<Policy>>,
}

/// Checks a policy without failures, with at most so much work.
type Ask<'f> = &'f dyn Fn(&Policy, u64) -> Result<Finding, Stop>;

/// Why the cores do not suffice.
enum Setback {
    Found(Finding),
    Stopped(Stop),
}

impl From<Stop> for Setback {
    fn from(stop: Stop) -> Self {
        Setback::Stopped(stop)
    }
}

impl<'a> Tolerant<'a> {
    pub fn new(
        problem: &'a Problem,
        inner: Box<dyn Oracle + Send + 'a>,
        watch: &'a Watch<'a>,
    ) -> Self {
        let requirements = problem.all_secrets().map(|(_, secret)| secret.requirement);
        let highest_requirement = requirements.max().unwrap_or(0).max(1);
        Tolerant { problem, inner, watch, highest_requirement, known_cores: Mutex::default() }
    }

    fn known_cores(&self) -> MutexGuard<'_, VecDeque<Policy>> {
        self.known_cores.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Cores of the policy that withstand the failures.
    fn cores(&self, policy: &Policy, ask: Ask) -> Result<Vec<Policy>, Setback> {
        let (mut found, mut account, mut bytes) = (Vec::new(), self.watch.account(), 0);
        let another = |failed: &Policy, others: &[Policy]| {
            let working = policy.without(failed);
            let known = self.known_cores().iter().find(|core| core.is_subset(&working)).cloned();
            let core = known.map_or_else(|| self.grow_core(policy, &working, others, ask), Ok)?;
            bytes += 64 + 4 * core.len();
            account.hold(bytes)?;
            Ok::<_, Setback>(core)
        };
        cores::withstand(self.problem.tolerance(), &mut found, another, self.watch)?;
        Ok(found)
    }

    fn decide(&self, policy: &Policy, ask: Ask) -> Result<Finding, Stop> {
        match self.cores(policy, ask) {
            Ok(_) => Ok(Finding::Valid),
            Err(Setback::Found(finding)) => Ok(finding),
            Err(Setback::Stopped(stop)) => Err(stop),
        }
    }

    /// A core among the `working` events of the policy, which shares little with the `others`.
    fn grow_core(
        &self,
        policy: &Policy,
        working: &Policy,
        others: &[Policy],
        ask: Ask,
    ) -> Result<Policy, Setback> {
        let mut core = Policy::new();
        loop {
            self.watch.poll()?;
            let (before, is_last) = (core.len(), core == *working);
            let demands = match ask(&core, if is_last { u64::MAX } else { GROWTH_WORK })? {
                Finding::Valid => break,
                Finding::Attacked(lessons) => match self.unmet(&lessons, policy) {
                    unmet if !unmet.is_empty() => {
                        return Err(Setback::Found(Finding::Attacked(unmet)));
                    }
                    _ if is_last => return Err(Stop::fault("an attack defeats no policy").into()),
                    _ => lessons.into_iter().map(|lesson| lesson.demand).collect(),
                },
                Finding::Undecided(spots) if is_last => {
                    let failed = policy.without(working);
                    let spots = spots.iter().map(|spot| spot.without(&failed)).collect();
                    return Err(Setback::Found(Finding::Undecided(spots)));
                }
                Finding::Undecided(spots) => spots,
            };
            demands.iter().for_each(|demand| meet(demand, &mut core, working, others));
            if core.len() == before {
                core = working.clone();
            }
        }
        let mut known = self.known_cores();
        known.truncate(REMEMBERED - 1);
        known.push_front(core.clone());
        Ok(core)
    }

    /// What the runs teach if failures make them attacks on the policy.
    fn unmet(&self, lessons: &[Lesson], policy: &Policy) -> Vec<Lesson> {
        self.unmet_at(
            lessons,
            |event| f64::from(u8::from(policy.contains(event))),
            |demand| !demand.is_met_by(policy),
        )
    }

    /// For each run, the failure of the checks that grant most at these shares, and its discount.
    /// It keeps those of a run for which some `is_unmet`.
    fn unmet_at(
        &self,
        lessons: &[Lesson],
        share: impl Fn(EventId) -> f64,
        is_unmet: impl Fn(&Demand) -> bool,
    ) -> Vec<Lesson> {
        let tolerance = self.problem.tolerance();
        let taught = lessons.iter().map(|lesson| {
            let Demand { gains, least } = &lesson.demand;
            let mut gains: Vec<_> = gains.iter().map(|gain| (gain.0, gain.1.min(*least))).collect();
            // Floats would blur the order of large gains, so the gains break their ties.
            let granted = |gain: &(EventId, u64)| share(gain.0) * gain.1 as f64;
            gains.sort_by(|a, b| granted(b).total_cmp(&granted(a)).then(b.1.cmp(&a.1)));
            let with =
                |demand, failures| Lesson { demand, failures, run: lesson.run.clone(), ..*lesson };
            let mut taught = vec![with(lesson.demand.discounted(tolerance), Failures::Any)];
            // Where all grant the same, the discount says it all.
            if gains.iter().any(|gain| gain.1 != gains[0].1) {
                let failed = gains.iter().take(tolerance as usize).map(|gain| gain.0).collect();
                taught.push(with(lesson.demand.without(&failed), Failures::Of(failed)));
            }
            taught
        });
        taught.filter(|taught| taught.iter().any(|it| is_unmet(&it.demand))).flatten().collect()
    }

    /// Lessons of the runs on which these shares would fall short at a [discount](Demand::discounted).
    fn narrow_runs(&self, shares: &Shares, effort: Effort) -> Result<Vec<Lesson>, Stop> {
        let (top, tolerance) =
            (self.highest_requirement as f64, f64::from(self.problem.tolerance()));
        let lessened = shares.iter().map(|&(event, share)| {
            let clearance = (self.problem.event(event).clearance as f64).min(top);
            (event, share * top / (top + tolerance * clearance))
        });
        self.inner.separate(&lessened.collect::<Vec<_>>(), Effort { work: 0, ..effort })
    }
}

/// Adds working events to a core until it meets the demand: first those that few other cores have.
fn meet(demand: &Demand, core: &mut Policy, working: &Policy, others: &[Policy]) {
    let uses = |event| others.iter().filter(|other| other.contains(event)).count();
    while !demand.is_met_by(core) {
        let unused =
            demand.gains.iter().filter(|it| working.contains(it.0) && !core.contains(it.0));
        let rank = |gain: &&(EventId, u64)| (uses(gain.0), demand.least.saturating_sub(gain.1));
        let Some(&(event, _)) = unused.min_by_key(rank) else { return };
        core.insert(event);
    }
}

impl Oracle for Tolerant<'_> {
    fn check(&self, policy: &Policy, effort: Effort) -> Result<Finding, Stop> {
        let ask = |part: &Policy, most: u64| {
            self.inner.check(part, Effort { work: effort.work.min(most), ..effort })
        };
        // An attack that needs no failure says most, and these two looks find most attacks.
        let shares: Vec<_> = policy.iter().map(|event| (event, 1.0)).collect();
        let runs = match ask(policy, 0)? {
            Finding::Attacked(lessons) => lessons,
            _ => self.narrow_runs(&shares, effort)?,
        };
        let unmet = self.unmet(&runs, policy);
        if unmet.is_empty() { self.decide(policy, &ask) } else { Ok(Finding::Attacked(unmet)) }
    }

    fn prove(&self, policy: &Policy) -> Result<Vec<Protection>, Stop> {
        let ask = |part: &Policy, work| self.inner.check(part, Effort { work, ..Effort::ALL });
        let cores = self.cores(policy, &ask).map_err(|setback| match setback {
            Setback::Stopped(stop) => stop,
            Setback::Found(Finding::Undecided(_)) => Stop::Overflow,
            Setback::Found(_) => Stop::fault("a valid policy has an attack"),
        })?;
        let mut proofs = Vec::new();
        for core in cores {
            let named =
                |proof| Protection { core: Some(name_events(self.problem, &core)), ..proof };
            proofs.extend(self.inner.prove(&core)?.into_iter().map(named));
        }
        Ok(proofs)
    }

    fn attack(&self, lesson: &Lesson, policy: &Policy) -> Result<Attack, Stop> {
        let failed = match &lesson.failures {
            Failures::Of(failed) => failed.clone(),
            // The checks that grant most come first.
            _ => {
                let passed = lesson.demand.gains.iter().map(|gain| gain.0);
                let passed = passed.filter(|&event| policy.contains(event));
                passed.take(self.problem.tolerance() as usize).collect()
            }
        };
        let attack = self.inner.attack(lesson, &policy.without(&failed))?;
        Ok(attack.with_failures(self.problem, policy, failed))
    }

    fn name(&self, lesson: &Lesson) -> NamedAttack {
        let named = self.inner.name(lesson);
        match &lesson.failures {
            Failures::None => named,
            Failures::Of(failed) => {
                NamedAttack { failed: name_events(self.problem, failed), ..named }
            }
            Failures::Any => NamedAttack { discounted: true, ..named },
        }
    }

    fn unreachable_secrets(&self) -> Vec<(usize, SecretId)> {
        self.inner.unreachable_secrets()
    }

    fn size(&self) -> u64 {
        self.inner.size()
    }

    fn formula(&self, model: usize) -> Option<&Formula> {
        self.inner.formula(model)
    }

    fn appraise(&self, policy: &Policy) -> Result<Finding, Stop> {
        self.decide(policy, &|part, _| self.inner.appraise(part))
    }

    fn separate(&self, shares: &Shares, effort: Effort) -> Result<Vec<Lesson>, Stop> {
        let share =
            |event| shares.binary_search_by_key(&event, |it| it.0).map_or(0.0, |at| shares[at].1);
        let is_unmet = |Demand { gains, least }: &Demand| {
            let granted = gains.iter().map(|gain| share(gain.0) * gain.1.min(*least) as f64);
            granted.sum::<f64>() < 0.99 * *least as f64
        };
        Ok(self.unmet_at(&self.narrow_runs(shares, effort)?, share, is_unmet))
    }

    /// Keeps the events of the cores.
    fn trim(&self, policy: &Policy) -> Result<Policy, Stop> {
        let ask = |part: &Policy, _| self.inner.check(part, Effort::alone(GROWTH_WORK));
        match self.cores(policy, &ask) {
            Ok(cores) => Ok(cores.iter().flat_map(Policy::iter).collect()),
            Err(Setback::Found(_)) => Ok(policy.clone()),
            Err(Setback::Stopped(stop)) => Err(stop),
        }
    }
}
