//! The rounds of one check, and the nets that they leave for the next.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::realise::Realiser;
use super::refine::{first_split, refined};
use crate::certificate::invariant::Invariant;
use crate::certificate::split::Split;
use crate::check::{Checker, Effort};
use crate::model::colours::Colouring;
use crate::plain::Lowering;
use crate::unfold::{Limit, Unfolding};
use crate::watch::Watch;
use crate::{Attack, Policy, Problem, SecretId, Stop, TransitionId};

/// What the first round allows: the work of an engine, the steps of one transition, and the tries
/// to realise a run. Each later round has `GROWTH` times as much.
const FIRST_WORK: u64 = 1_000_000;
const FIRST_STEPS: u64 = 256;
const FIRST_TRIES: u64 = 8;
const GROWTH: u64 = 4;
/// So many valid policies are kept.
const REMEMBERED: usize = 24;

/// It can be shared between threads.
pub(crate) struct ColouredChecker<'a> {
    problem: &'a Problem,
    colouring: &'a Colouring,
    watch: &'a Watch<'a>,
    realiser: Realiser<'a>,
    above: Mutex<Stage>,
    below: Mutex<Stage>,
    /// Valid policies, the latest first, each with the net that shows it.
    proved: Mutex<Vec<(Policy, Arc<SplitNet>)>>,
}

/// The latest net of one side.
#[derive(Default)]
struct Stage {
    net: Option<Arc<SplitNet>>,
    /// The steps that were allowed in the last try for a better one.
    steps: u64,
}

struct SplitNet {
    split: Split,
    unfolding: Unfolding,
}

enum Outcome {
    /// With the net that shows it.
    Valid(Arc<SplitNet>),
    Attacked(Vec<Attack>),
    Undecided,
}

impl<'a> ColouredChecker<'a> {
    /// `None` if the problem is not coloured.
    pub fn new(problem: &'a Problem, watch: &'a Watch<'a>) -> Option<Self> {
        let colouring = problem.net().colouring()?;
        let (realiser, (above, below, proved)) =
            (Realiser::new(problem.net(), colouring), Default::default());
        Some(ColouredChecker { problem, colouring, watch, realiser, above, below, proved })
    }

    /// Replayed attacks on exactly these checks; none if they are valid, and `None` if the effort is
    /// spent in vain.
    pub fn attacks_within(
        &self,
        policy: &Policy,
        effort: Effort,
    ) -> Result<Option<Vec<Attack>>, Stop> {
        Ok(match self.decide(policy, effort)? {
            Outcome::Valid(_) => Some(Vec::new()),
            Outcome::Attacked(attacks) => Some(attacks),
            Outcome::Undecided => None,
        })
    }

    /// The proof that a valid policy is valid.
    pub fn prove(&self, policy: &Policy) -> Result<Invariant, Stop> {
        let Outcome::Valid(net) = self.decide(policy, Effort::ALL)? else {
            return Err(Stop::fault("a valid policy of a coloured net has no proof"));
        };
        let invariant =
            self.ask(&net, |checker, lowering| checker.prove(&lowering.with_helpers(policy)))?;
        Ok(Invariant { split: Some(net.split.clone()), ..invariant })
    }

    /// The secrets that a short search shows no run to reach. They are sorted.
    pub fn unreachable_secrets(&self) -> Vec<SecretId> {
        let exact = lock(&self.below).net.clone().filter(|net| net.unfolding.is_complete);
        let found = exact.map_or_else(|| self.above(), Ok).and_then(|net| {
            self.ask(&net, |checker, lowering| {
                let plain = lowering.plain.secrets_at(checker.unreachable_secrets());
                Ok(plain.into_iter().map(|key| lowering.lift_secret(key)).collect())
            })
        });
        let mut secrets: Vec<_> = found.unwrap_or_default();
        secrets.sort_unstable();
        secrets
    }

    fn decide(&self, policy: &Policy, effort: Effort) -> Result<Outcome, Stop> {
        let is_dismissed = AtomicBool::new(false);
        let listener = |work| {
            let flow =
                effort.listener.map_or(Ok(ControlFlow::Continue(())), |listener| listener(work))?;
            is_dismissed.fetch_or(flow.is_break(), Relaxed);
            Ok(flow)
        };
        if let Some((_, net)) = lock(&self.proved).iter().find(|it| it.0.is_subset(policy)) {
            return Ok(Outcome::Valid(Arc::clone(net)));
        }
        let mut scale = 1u64;
        loop {
            let outcome = self.round(policy, effort.with_listener(&listener), scale)?;
            let is_last =
                FIRST_WORK.saturating_mul(scale) >= effort.work || is_dismissed.load(Relaxed);
            match &outcome {
                Outcome::Undecided if !is_last => scale = scale.saturating_mul(GROWTH),
                Outcome::Valid(net) => {
                    let mut proved = lock(&self.proved);
                    proved.truncate(REMEMBERED - 1);
                    proved.insert(0, (policy.clone(), Arc::clone(net)));
                    return Ok(outcome);
                }
                _ => return Ok(outcome),
            }
        }
    }

    fn round(&self, policy: &Policy, whole: Effort, scale: u64) -> Result<Outcome, Stop> {
        let effort = Effort { work: whole.work.min(FIRST_WORK.saturating_mul(scale)), ..whole };
        let steps = FIRST_STEPS.saturating_mul(scale);
        let (mut above, mut has_looked_below) = (self.above()?, effort.work == 0);
        loop {
            let mut stuck = None;
            match self.attacks_in(&above, policy, effort)? {
                Some(hints) if hints.is_empty() => return Ok(Outcome::Valid(above)),
                Some(hints) => {
                    match self.realise(&above, policy, &hints, FIRST_TRIES.saturating_mul(scale))? {
                        Ok(attacks) => return Ok(Outcome::Attacked(attacks)),
                        Err(transition) => stuck = Some(transition),
                    }
                }
                None => {}
            }
            if !std::mem::replace(&mut has_looked_below, true) {
                // An engine starts afresh in each round. Once only the unfolding is left, it need not.
                let net = self.below(steps)?;
                let is_finest = |stuck| {
                    refined(self.problem.net(), self.colouring, &above.split, stuck).is_empty()
                };
                let is_last =
                    scale > GROWTH && net.unfolding.is_complete && stuck.is_some_and(is_finest);
                let outcome = self.look_below(net, policy, if is_last { whole } else { effort })?;
                if !matches!(outcome, Outcome::Undecided) {
                    return Ok(outcome);
                }
            }
            match stuck.map_or(Ok(None), |stuck| self.finer_than(&above, stuck, steps))? {
                Some(finer) => above = finer,
                None => return Ok(Outcome::Undecided),
            }
        }
    }

    /// The part of the unfolding with at least so many steps of each transition.
    fn below(&self, steps: u64) -> Result<Arc<SplitNet>, Stop> {
        let mut below = lock(&self.below);
        if below.steps < steps && below.net.as_ref().is_none_or(|net| !net.unfolding.is_complete) {
            let limit = Limit { steps, wants_all: false };
            *below = Stage { net: self.build(Split::exact(self.problem.net()), limit)?, steps };
        }
        below.net.clone().ok_or(Stop::Memory)
    }

    fn look_below(
        &self,
        net: Arc<SplitNet>,
        policy: &Policy,
        effort: Effort,
    ) -> Result<Outcome, Stop> {
        let lift = |it: &Attack| {
            let run = net.unfolding.lift(it.run());
            Attack::replay_on(self.problem, policy, run, it.secret_id()).map_err(Stop::fault)
        };
        Ok(match self.attacks_in(&net, policy, effort)? {
            Some(attacks) if !attacks.is_empty() => {
                Outcome::Attacked(attacks.iter().map(lift).collect::<Result<_, _>>()?)
            }
            Some(_) if net.unfolding.is_complete => Outcome::Valid(net),
            _ => Outcome::Undecided,
        })
    }

    fn above(&self) -> Result<Arc<SplitNet>, Stop> {
        let mut above = lock(&self.above);
        if above.net.is_none() {
            above.net = self.build(first_split(self.problem.net(), self.colouring), Limit::NONE)?;
        }
        above.net.clone().ok_or(Stop::Memory)
    }

    /// The net of a finer split, unless each takes more steps or is the unfolding.
    fn finer_than(
        &self,
        coarse: &Arc<SplitNet>,
        stuck: TransitionId,
        steps: u64,
    ) -> Result<Option<Arc<SplitNet>>, Stop> {
        let mut above = lock(&self.above);
        let is_latest = above.net.as_ref().is_some_and(|net| Arc::ptr_eq(net, coarse));
        if is_latest && above.steps < steps {
            let splits = refined(self.problem.net(), self.colouring, &coarse.split, stuck);
            let limit = Limit { steps, wants_all: true };
            match splits.into_iter().find_map(|it| self.build(it, limit).transpose()).transpose()? {
                None => above.steps = steps,
                net => *above = Stage { net, steps: 0 },
            }
        }
        Ok(above.net.clone().filter(|net| !Arc::ptr_eq(net, coarse)))
    }

    fn build(&self, split: Split, limit: Limit) -> Result<Option<Arc<SplitNet>>, Stop> {
        let unfolding = Unfolding::new(self.problem, &split, limit, self.watch)?;
        let size = unfolding.as_ref().map(|it| (it.origins.len(), it.is_complete));
        tracing::debug!(?split, limit.steps, ?size, "split a coloured net");
        Ok(unfolding.map(|unfolding| Arc::new(SplitNet { split, unfolding })))
    }

    /// Real attacks for some of the hints, or else a transition at which one got stuck.
    fn realise(
        &self,
        net: &SplitNet,
        policy: &Policy,
        hints: &[Attack],
        tries: u64,
    ) -> Result<Result<Vec<Attack>, TransitionId>, Stop> {
        let (mut attacks, mut stuck) = (Vec::new(), None);
        for hint in hints {
            let replay = |run| Attack::replay_on(self.problem, policy, run, hint.secret_id()).ok();
            let mut attack = replay(net.unfolding.lift(hint.run()));
            for attempt in 0..if attacks.is_empty() { tries } else { 2 } {
                if attack.is_some() {
                    break;
                }
                self.watch.poll()?;
                match self.realiser.realise(
                    (&net.unfolding, &net.split),
                    hint.run(),
                    attempt,
                    self.watch,
                )? {
                    Ok(run) => attack = replay(run),
                    Err(transition) => stuck = stuck.or(Some(transition)),
                }
            }
            attacks.extend(attack);
        }
        Ok(if attacks.is_empty() {
            Err(stuck.unwrap_or(TransitionId::new(0)))
        } else {
            Ok(attacks)
        })
    }

    /// Attacks on the problem of a split.
    fn attacks_in(
        &self,
        net: &SplitNet,
        policy: &Policy,
        effort: Effort,
    ) -> Result<Option<Vec<Attack>>, Stop> {
        self.ask(net, |checker, lowering| {
            let attacks = checker.attacks_within(&lowering.with_helpers(policy), effort)?;
            let lift = |attacks: Vec<_>| {
                attacks.iter().map(|it| lowering.lift_attack(it, policy)).collect()
            };
            attacks.map(lift).transpose()
        })
    }

    fn ask<T>(
        &self,
        net: &SplitNet,
        question: impl FnOnce(&Checker, &Lowering) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let lowering = Lowering::new(&net.unfolding.problem).map_err(|_| Stop::Memory)?;
        question(&Checker::new(lowering.as_plain()?, self.watch)?, &lowering)
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
