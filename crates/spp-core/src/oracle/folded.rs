//! The oracle for a net that folds into a formula. What the formula cannot tell, it asks the
//! oracle that the net would have otherwise.

use super::{Effort, Finding, Lesson, Oracle, Shares};
use crate::certificate::invariant::Invariant;
use crate::certificate::{NamedAttack, Protection};
use crate::fold::{Formula, Judgement, Weakness};
use crate::plain::Lowering;
use crate::watch::Watch;
use crate::{Attack, Firing, Policy, Problem, Run, SecretId, Stop, Transition};

/// The most terms that the cases of one policy may take to evaluate.
pub(crate) const CASE_WORK: u64 = 20_000_000;
/// Problems with fewer transitions are solved at once without formulas.
const FEWEST_TRANSITIONS: usize = 80;

/// Whether some models are large, and have a choice: a place that two transitions give to. Without
/// one, a secret has just one run to learn.
pub(super) fn is_worth_folding<'a>(
    mut models: impl Iterator<Item = &'a Problem> + Clone,
    watch: &Watch,
) -> bool {
    let has_choice = |problem: &Problem| {
        let mut is_given = vec![false; problem.net().places().len()];
        let mut outputs = problem.net().transitions().flat_map(Transition::produce);
        outputs.any(|arc| std::mem::replace(&mut is_given[arc.0.index()], true))
    };
    let size: usize = models.clone().map(|problem| problem.net().transitions().len()).sum();
    watch.options().folds.unwrap_or_else(|| size >= FEWEST_TRANSITIONS && models.any(has_choice))
}

pub(super) struct Folded<'a> {
    pub formula: Formula,
    pub lowering: &'a Lowering<'a>,
    pub inner: Box<dyn Oracle + Send + 'a>,
    pub watch: &'a Watch<'a>,
}

impl Folded<'_> {
    fn judge(&self, policy: &Policy) -> Result<Judgement, Stop> {
        self.formula.judge(policy, 0, CASE_WORK, self.watch)
    }

    /// The lesson of the same run in the plain problem, where one more transition or a copy of the
    /// last may have to mark the goal. With groups there may be no such run.
    fn lesson(&self, weakness: &Weakness, policy: &Policy) -> Option<Lesson> {
        let (plain, goal) = (&self.lowering.plain, self.lowering.goal(weakness.secret));
        let (net, secret) = (plain.net(), plain.secret_at(goal)?);
        let run = &weakness.run[..];
        let is_copy = |view: Transition, last| {
            view.consume() == net.transition(last).consume()
                && plain.event_of(view.key()) == plain.event_of(last)
        };
        let endings = net.transitions().filter(|view| view.produce() == [(goal, 1)]);
        let copy = run.split_last().and_then(|(&last, rest)| {
            Some((rest, Some(endings.clone().find(|&view| is_copy(view, last))?.key())))
        });
        let longer = endings.clone().next().map(|view| (run, Some(view.key())));
        [Some((run, None)), copy, longer].into_iter().flatten().find_map(|(start, end)| {
            let firings = start.iter().copied().chain(end);
            let run =
                Run::new(firings.map(|transition| Firing { transition, times: 1 }), Vec::new());
            run.replay_to(plain, secret).ok()?;
            let demand = self.lowering.demand(&run, secret);
            (!demand.is_met_by(policy)).then(|| Lesson::new(demand, secret, run))
        })
    }
}

impl Oracle for Folded<'_> {
    fn check(&self, policy: &Policy, effort: Effort) -> Result<Finding, Stop> {
        if self.inner.is_cheap() {
            return self.inner.check(policy, effort);
        }
        let lesson = match self.judge(policy)? {
            Judgement::Valid => return Ok(Finding::Valid),
            Judgement::Attacked(weakness) => self.lesson(&weakness, policy),
            Judgement::Undecided => None,
        };
        let Some(lesson) = lesson else { return self.inner.check(policy, effort) };
        let mut lessons = vec![lesson];
        // One look at the net finds attacks on many secrets at once.
        if self.formula.goals.iter().filter(|goal| goal.requirement > 0).nth(1).is_some()
            && let Finding::Attacked(more) =
                self.inner.check(policy, Effort { work: 0, ..effort })?
        {
            lessons.extend(more);
        }
        Ok(Finding::Attacked(lessons))
    }

    fn prove(&self, policy: &Policy) -> Result<Vec<Protection>, Stop> {
        match self.judge(policy)? {
            Judgement::Valid => {
                Ok(vec![Invariant { formula: true, ..Invariant::default() }.into()])
            }
            _ => self.inner.prove(policy),
        }
    }

    fn attack(&self, lesson: &Lesson, policy: &Policy) -> Result<Attack, Stop> {
        self.inner.attack(lesson, policy)
    }

    fn name(&self, lesson: &Lesson) -> NamedAttack {
        self.inner.name(lesson)
    }

    fn unreachable_secrets(&self) -> Vec<(usize, SecretId)> {
        let is_reached =
            |key| self.formula.goals.binary_search_by_key(&key, |it| it.secret).is_ok();
        let secrets = self.lowering.given.all_secrets();
        secrets.filter(|it| it.1.requirement > 0 && !is_reached(it.0)).map(|it| (0, it.0)).collect()
    }

    fn size(&self) -> u64 {
        self.inner.size()
    }

    fn is_cheap(&self) -> bool {
        self.inner.is_cheap()
    }

    fn trim(&self, policy: &Policy) -> Result<Policy, Stop> {
        self.inner.trim(policy)
    }

    fn guess(&self, base: &Policy, allowed: &Policy) -> Result<Option<Policy>, Stop> {
        self.inner.guess(base, allowed)
    }

    fn separate(&self, shares: &Shares, effort: Effort) -> Result<Vec<Lesson>, Stop> {
        self.inner.separate(shares, effort)
    }

    fn formula(&self, _: usize) -> Option<&Formula> {
        Some(&self.formula)
    }
}
