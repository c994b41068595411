//! The oracle for several models. It asks one oracle for each, in parallel, and only those whose
//! part of the policy has changed.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Effort, Finding, Lesson, Oracle, Shares, is_worth_folding, of_member};
use crate::certificate::{NamedAttack, Protection};
use crate::fold::Formula;
use crate::plain::Lowering;
use crate::watch::Watch;
use crate::{Attack, EventId, Policy, Problem, ProblemSet, SecretId, Stop};

/// So many valid policies are remembered for each model.
const REMEMBERED: usize = 16;
/// A hard model must not keep the others waiting. So each gets this much work at first, and in
/// each further round so many times as much.
const FIRST_WORK: u64 = 200_000;
const WORK_FACTOR: u64 = 8;

pub(crate) struct Models<'a> {
    problems: &'a ProblemSet,
    models: Vec<Model<'a>>,
}

struct Model<'a> {
    oracle: Box<dyn Oracle + Send + 'a>,
    memory: Mutex<Memory>,
}

/// What a model has said, in its own keys.
#[derive(Default)]
struct Memory {
    /// The last to have been of use first.
    valid: VecDeque<Policy>,
    /// The last policy that was not found valid, and what its check found.
    checked: Option<(Policy, Finding)>,
    /// The same for the last appraisal.
    appraised: Option<(Policy, Finding)>,
    /// The last shares for which it had no lesson.
    separated: Option<Vec<(EventId, f64)>>,
}

/// Where the last finding of one kind is kept.
type Slot = fn(&mut Memory) -> &mut Option<(Policy, Finding)>;

impl Model<'_> {
    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What `ask` finds with so much work, unless an earlier finding settles it.
    fn recall_or(
        &self,
        (policy, work, slot): (&Policy, u64, Slot),
        ask: impl FnOnce() -> Result<Finding, Stop>,
    ) -> Result<Finding, Stop> {
        {
            let mut memory = self.memory();
            if let Some(at) = memory.valid.iter().position(|valid| valid.is_subset(policy)) {
                memory.valid.swap(0, at);
                return Ok(Finding::Valid);
            }
            if let Some((last, finding)) = slot(&mut memory)
                && last == policy
                && (work == 0 || matches!(finding, Finding::Attacked(_)))
            {
                return Ok(finding.clone());
            }
        }
        let (finding, mut memory) = (ask()?, self.memory());
        if let Finding::Valid = finding {
            memory.valid.truncate(REMEMBERED - 1);
            memory.valid.push_front(policy.clone());
        } else {
            *slot(&mut memory) = Some((policy.clone(), finding.clone()));
        }
        Ok(finding)
    }
}

impl<'a> Models<'a> {
    pub fn new(
        problems: &'a ProblemSet,
        lowerings: &'a [Lowering<'a>],
        watch: &'a Watch<'a>,
    ) -> Self {
        let folds = is_worth_folding(problems.models().map(|it| it.1), watch);
        let model = |lowering| Model {
            oracle: of_member(lowering, folds, watch),
            memory: Mutex::default(),
        };
        Models { problems, models: lowerings.par_iter().map(model).collect() }
    }

    /// Asks something of each model, given its position.
    fn each<T: Send>(&self, parallel: bool, ask: impl Fn(usize, &Model) -> T + Sync) -> Vec<T> {
        let ask = |(at, model)| ask(at, model);
        match parallel {
            true => self.models.par_iter().enumerate().map(ask).collect(),
            false => self.models.iter().enumerate().map(ask).collect(),
        }
    }

    /// Each model's part of a policy.
    fn parts(&self, policy: &Policy) -> Vec<Policy> {
        let mut is_protected = vec![false; self.problems.events().len()];
        policy.iter().for_each(|event| is_protected[event.index()] = true);
        let part = |at| self.problems.local_where(at, |event| is_protected[event.index()]);
        (0..self.models.len()).map(part).collect()
    }

    fn shared_lesson(&self, model: usize, lesson: Lesson) -> Lesson {
        let demand = lesson.demand.renamed(|event| self.problems.shared_event(model, event));
        Lesson { demand, model, ..lesson }
    }

    fn local_lesson(&self, lesson: &Lesson) -> Lesson {
        let all = self.problems.model(lesson.model).events().map(|(key, _)| key);
        let shared = |local| self.problems.shared_event(lesson.model, local);
        let local: FxHashMap<_, _> = all.map(|key| (shared(key), key)).collect();
        Lesson { demand: lesson.demand.clone().renamed(|event| local[&event]), ..lesson.clone() }
    }

    fn shared_finding(&self, model: usize, finding: Finding) -> Finding {
        let key = |event| self.problems.shared_event(model, event);
        match finding {
            Finding::Valid => Finding::Valid,
            Finding::Attacked(lessons) => Finding::Attacked(
                lessons.into_iter().map(|it| self.shared_lesson(model, it)).collect(),
            ),
            Finding::Undecided(spots) => {
                Finding::Undecided(spots.into_iter().map(|it| it.renamed(key)).collect())
            }
        }
    }

    /// What each model finds. They are checked in rounds, until each is decided, the effort is
    /// spent, or a finding `is_enough`.
    pub fn check_each(
        &self,
        policy: &Policy,
        effort: Effort,
        is_enough: impl Fn(&Finding) -> bool,
    ) -> Vec<Result<Finding, Stop>> {
        let (parts, is_abandoned) = (self.parts(policy), AtomicBool::new(false));
        let listener = |work| {
            let flow = effort.listener.map_or(Ok(ControlFlow::Continue(())), |it| it(work))?;
            is_abandoned.fetch_or(flow.is_break(), Relaxed);
            Ok(flow)
        };
        let is_open = |it: &Result<Finding, Stop>| matches!(it, Ok(Finding::Undecided(_)));
        let mut findings = vec![Ok(Finding::Undecided(Vec::new())); parts.len()];
        let mut work = FIRST_WORK;
        loop {
            let is_alone = findings.iter().filter(|it| is_open(it)).count() == 1;
            work = if is_alone { effort.work } else { work.min(effort.work) };
            let round =
                Effort { work, listener: effort.listener.map(|_| &listener as _), ..effort };
            let check = |at: usize, model: &Model| {
                (is_open(&findings[at]) && !is_abandoned.load(Relaxed)).then(|| {
                    let asked = (&parts[at], work, (|it| &mut it.checked) as Slot);
                    let finding = model.recall_or(asked, || model.oracle.check(&parts[at], round));
                    Ok(self.shared_finding(at, finding?))
                })
            };
            for (at, finding) in self.each(effort.parallel, check).into_iter().enumerate() {
                finding.into_iter().for_each(|finding| findings[at] = finding);
            }
            let is_over = work == effort.work || is_abandoned.load(Relaxed);
            if is_over || !findings.iter().any(is_open) || findings.iter().flatten().any(&is_enough)
            {
                return findings;
            }
            work = work.saturating_mul(WORK_FACTOR);
        }
    }
}

/// What the models find together. An attack on one decides, even if another met a limit.
fn together(findings: Vec<Result<Finding, Stop>>) -> Result<Finding, Stop> {
    let (mut lessons, mut spots, mut stop) = (Vec::new(), None::<Vec<_>>, None);
    for finding in findings {
        match finding {
            Ok(Finding::Valid) => {}
            Ok(Finding::Attacked(more)) => lessons.extend(more),
            Ok(Finding::Undecided(more)) => spots.get_or_insert_default().extend(more),
            Err(Stop::Fault) => return Err(Stop::Fault),
            Err(reason) => stop = stop.or(Some(reason)),
        }
    }
    match stop {
        _ if !lessons.is_empty() => Ok(Finding::Attacked(lessons)),
        Some(reason) => Err(reason),
        None => Ok(spots.map_or(Finding::Valid, Finding::Undecided)),
    }
}

impl Oracle for Models<'_> {
    fn check(&self, policy: &Policy, effort: Effort) -> Result<Finding, Stop> {
        together(self.check_each(policy, effort, |it| matches!(it, Finding::Attacked(_))))
    }

    fn prove(&self, policy: &Policy) -> Result<Vec<Protection>, Stop> {
        let parts = self.parts(policy);
        let mut proofs = Vec::new();
        for (model, own) in
            self.each(true, |at, it| it.oracle.prove(&parts[at])).into_iter().enumerate()
        {
            proofs.extend(own?.into_iter().map(|proof| Protection { model, ..proof }));
        }
        Ok(proofs)
    }

    fn attack(&self, lesson: &Lesson, policy: &Policy) -> Result<Attack, Stop> {
        let (model, local) = (lesson.model, self.local_lesson(lesson));
        let attack =
            self.models[model].oracle.attack(&local, &self.problems.local(model, policy))?;
        Ok(attack.in_model(model))
    }

    fn name(&self, lesson: &Lesson) -> NamedAttack {
        let named = self.models[lesson.model].oracle.name(&self.local_lesson(lesson));
        NamedAttack { model: lesson.model, ..named }
    }

    fn unreachable_secrets(&self) -> Vec<(usize, SecretId)> {
        let each = self.each(true, |_, model| model.oracle.unreachable_secrets()).into_iter();
        each.enumerate().flat_map(|(at, own)| own.into_iter().map(move |it| (at, it.1))).collect()
    }

    fn size(&self) -> u64 {
        let arcs = |(_, problem): (_, &Problem)| {
            let transitions = problem.net().transitions();
            transitions.map(|it| 1 + it.consume().len() + it.produce().len()).sum::<usize>()
        };
        self.problems.models().map(arcs).sum::<usize>() as u64
    }

    fn formula(&self, model: usize) -> Option<&Formula> {
        self.models[model].oracle.formula(0)
    }

    fn is_cheap(&self) -> bool {
        self.models.iter().all(|model| model.oracle.is_cheap())
    }

    fn appraise(&self, policy: &Policy) -> Result<Finding, Stop> {
        let parts = self.parts(policy);
        together(self.each(false, |at, model| {
            let asked = (&parts[at], 0, (|it| &mut it.appraised) as Slot);
            let finding = model.recall_or(asked, || model.oracle.appraise(&parts[at]))?;
            Ok(self.shared_finding(at, finding))
        }))
    }

    fn separate(&self, shares: &Shares, effort: Effort) -> Result<Vec<Lesson>, Stop> {
        let mut share_of = vec![0.0; self.problems.events().len()];
        shares.iter().for_each(|&(event, share)| share_of[event.index()] = share);
        let separate = |at: usize, model: &Model| {
            let events = self.problems.model(at).events().map(|(key, _)| key);
            let own =
                events.map(|key| (key, share_of[self.problems.shared_event(at, key).index()]));
            let own: Vec<_> = own.filter(|share| share.1 > 0.0).collect();
            if model.memory().separated.as_ref() == Some(&own) {
                return Ok(Vec::new());
            }
            let lessons = model.oracle.separate(&own, effort)?;
            if lessons.is_empty() {
                model.memory().separated = Some(own);
            }
            Ok(lessons.into_iter().map(|lesson| self.shared_lesson(at, lesson)).collect())
        };
        let each = self.each(effort.parallel, separate).into_iter();
        Ok(each.collect::<Result<Vec<Vec<_>>, Stop>>()?.into_iter().flatten().collect())
    }

    fn trim(&self, policy: &Policy) -> Result<Policy, Stop> {
        let (parts, mut events) = (self.parts(policy), Vec::new());
        for (at, model) in self.models.iter().enumerate() {
            events.extend(self.problems.shared(at, &model.oracle.trim(&parts[at])?).iter());
        }
        Ok(events.into_iter().collect())
    }

    /// Each model adds to what those before it have chosen.
    fn guess(&self, base: &Policy, allowed: &Policy) -> Result<Option<Policy>, Stop> {
        let mut chosen = base.clone();
        for ((at, model), allowed) in self.models.iter().enumerate().zip(self.parts(allowed)) {
            let Some(own) = model.oracle.guess(&self.problems.local(at, &chosen), &allowed)? else {
                return Ok(None);
            };
            own.iter().for_each(|event| chosen.insert(self.problems.shared_event(at, event)));
        }
        Ok(Some(chosen))
    }
}
