//! Shares the time between the main loop and the improvers.
//!
//! The main loop reports its work, and the improvers get a share of as much: there and then, on the
//! reporting thread, so that one thread repeats itself. Threads that have nothing else to do run
//! improvers all the time, and that counts towards the share.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::improver::Improver;
use super::search::{Aim, Search};
use crate::Stop;

/// Most searches end before they have done this much work, some tens of milliseconds.
const HEAD_START: i64 = 10_000_000;
/// The main loop gets so many times the work of the improvers.
const MAIN_LOOP_SHARE: i64 = 4;
/// After this much, a second or two, a search may well not end, so a good policy matters more:
/// improvers that are gaining then get as much work as the main loop.
const LONG_SEARCH: u64 = 300_000_000;
/// While the main loop waits for a step, that may take this much work, and one in so many parts of
/// what the main loop has done.
const LONGEST_WAIT: (u64, u64) = (25_000_000, 4);

/// Hears of the main loop's work, and of each new candidate.
pub(super) type Pace<'a> = dyn Fn(u64, Option<&[bool]>) -> Result<(), Stop> + Sync + 'a;

/// Runs the main loop, with improvers beside it. With a cheap oracle there are none: the solver's
/// own heuristics then check their guesses.
pub(super) fn beside_improvers<T>(
    search: &Search,
    main_loop: impl FnOnce(&Pace) -> Result<T, Stop>,
) -> Result<T, Stop> {
    if search.knowledge.oracle.is_cheap() {
        return main_loop(&|_, _| Ok(()));
    }
    let improvers = Improvers::new(search);
    let result = rayon::in_place_scope(|scope| {
        let _running = Running(&improvers.is_over);
        main_loop(&|work, candidate| improvers.keep_pace(work, candidate, scope))
    });
    improvers.are_sound().and(result)
}

struct Improvers<'a> {
    search: &'a Search<'a>,
    /// One for each thread, made when it is first needed.
    improvers: Vec<Mutex<Option<Improver<'a>>>>,
    /// The choice that the main loop tried last.
    candidate: Mutex<Vec<bool>>,
    /// The work that the main loop is ahead by, and all that it has done.
    lead: AtomicI64,
    total: AtomicU64,
    main_thread: Option<usize>,
    has_begun: AtomicBool,
    is_over: AtomicBool,
    has_fault: AtomicBool,
}

/// The improvers stop when this is dropped, however the main loop ends.
struct Running<'b>(&'b AtomicBool);

impl Drop for Running<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

impl<'a> Improvers<'a> {
    /// They go first if a gap will do; otherwise the main loop has a head start.
    fn new(search: &'a Search<'a>) -> Self {
        let lead = match search.aim {
            Aim::WithinGap(_) => HEAD_START,
            _ => -HEAD_START - 20 * search.knowledge.oracle.size() as i64,
        };
        Improvers {
            search,
            improvers: (1..rayon::current_num_threads().max(2)).map(|_| Mutex::default()).collect(),
            candidate: Mutex::new(vec![false; search.variables.costs.len()]),
            lead: lead.into(),
            total: 0.into(),
            main_thread: rayon::current_thread_index(),
            has_begun: false.into(),
            is_over: false.into(),
            has_fault: false.into(),
        }
    }

    /// Hears of the main loop's work and candidates, and lets the improvers catch up.
    fn keep_pace<'s>(
        &'s self,
        work: u64,
        candidate: Option<&[bool]>,
        scope: &rayon::Scope<'s>,
    ) -> Result<(), Stop> {
        if let Some(candidate) = candidate {
            self.candidate
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .copy_from_slice(candidate);
        }
        self.total.fetch_add(work, Relaxed);
        if self.lead.fetch_add(work as i64, Relaxed) > 0 && !self.has_begun.swap(true, Relaxed) {
            (1..rayon::current_num_threads()).for_each(|_| self.spawn_idler(scope));
        }
        while self.lead.load(Relaxed) > 0 && self.step(true)? {}
        self.are_sound()
    }

    fn are_sound(&self) -> Result<(), Stop> {
        if self.has_fault.load(Relaxed) { Err(Stop::Fault) } else { Ok(()) }
    }

    /// A task that gives way to any other, and otherwise takes a step and then comes again.
    fn spawn_idler<'s>(&'s self, scope: &rayon::Scope<'s>) {
        scope.spawn(|scope| {
            rayon::yield_now();
            // The main loop's thread takes such a task while it waits for another of its own.
            let holds_main_loop = rayon::current_thread_index() == self.main_thread;
            // The main loop meets a limit for itself.
            if self.step(holds_main_loop).is_ok() && !self.is_over.load(Relaxed) {
                self.spawn_idler(scope);
            }
        });
    }

    fn is_over(&self) -> bool {
        self.is_over.load(Relaxed) || self.search.result().is_some()
    }

    /// Takes a step of an improver that is not busy, if there is one and a use for it.
    fn step(&self, holds_main_loop: bool) -> Result<bool, Stop> {
        self.search.knowledge.watch.poll()?;
        let mut improvers = self.improvers.iter().zip(0..);
        let free = improvers.find_map(|(improver, seed)| Some((improver.try_lock().ok()?, seed)));
        let Some((mut improver, seed)) = free.filter(|_| !self.is_over()) else { return Ok(false) };
        let improver = improver.get_or_insert_with(|| Improver::new(self.search, seed));
        let (total, spent) = (self.total.load(Relaxed), AtomicU64::new(0));
        let weight = if total > LONG_SEARCH && improver.is_gaining() { 1 } else { MAIN_LOOP_SHARE };
        let most = if holds_main_loop { LONGEST_WAIT.0 + total / LONGEST_WAIT.1 } else { u64::MAX };
        let listener = |work: u64| {
            // Idle threads may get only a little ahead, or the improvers would starve once they are
            // busy.
            let behind =
                |lead: i64| Some((lead - weight * work as i64).max(lead.min(-10 * HEAD_START)));
            let _ = self.lead.fetch_update(Relaxed, Relaxed, behind);
            let is_over = spent.fetch_add(work, Relaxed) > most || self.is_over();
            Ok(if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        let _ = listener(1000)?;
        let candidate = self.candidate.lock().unwrap_or_else(PoisonError::into_inner).clone();
        match improver.step(&candidate, &listener) {
            // That policy cannot be decided, and the main loop may never need it.
            Ok(()) | Err(Stop::Overflow) => Ok(true),
            Err(stop) => {
                self.has_fault.fetch_or(stop == Stop::Fault, Relaxed);
                Err(stop)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::certificate::{NamedAttack, Protection};
    use crate::oracle::{Effort, Finding, Lesson, Oracle};
    use crate::solve::knowledge::Knowledge;
    use crate::watch::Watch;
    use crate::{Attack, Options, Policy, ProblemSet, SecretId, testing};

    /// It decides nothing. A check with any work does what the function does.
    struct Stubborn<F>(F);

    impl<F: Fn(Effort) -> Result<(), Stop> + Sync> Oracle for Stubborn<F> {
        fn check(&self, _: &Policy, effort: Effort) -> Result<Finding, Stop> {
            let result = if effort.work > 0 { self.0(effort) } else { Ok(()) };
            result.map(|()| Finding::Undecided(Vec::new()))
        }

        fn prove(&self, _: &Policy) -> Result<Vec<Protection>, Stop> {
            unreachable!("no policy is valid")
        }

        fn attack(&self, _: &Lesson, _: &Policy) -> Result<Attack, Stop> {
            unreachable!("there is no lesson")
        }

        fn name(&self, _: &Lesson) -> NamedAttack {
            unreachable!("there is no lesson")
        }

        fn unreachable_secrets(&self) -> Vec<(usize, SecretId)> {
            Vec::new()
        }

        fn size(&self) -> u64 {
            1
        }
    }

    /// A main loop on one thread that reports some work, and ignores what it is told.
    fn beside(oracle: &dyn Oracle) -> Result<(), Stop> {
        let (problems, none) = (ProblemSet::from(testing::problem(0)), Policy::new());
        Watch::run(&Options { jobs: 1.try_into().ok(), ..Options::default() }, |watch| {
            let knowledge = Knowledge::new(&problems, &[], oracle, watch);
            beside_improvers(&Search::new(&knowledge, &none, &none, Aim::Optimum), |pace| {
                let _ = pace(2 * HEAD_START as u64, None);
                Ok(())
            })
        })
    }

    #[test]
    fn a_fault_of_an_improver_ends_the_search() {
        assert_eq!(beside(&Stubborn(|_: Effort| Err(Stop::Fault))), Err(Stop::Fault));
    }

    #[test]
    fn an_endless_check_by_an_improver_gives_the_thread_back() {
        let rounds = AtomicU64::new(0);
        let endless = |effort: Effort| {
            while effort.listener.unwrap()(1_000_000)?.is_continue() {
                assert!(rounds.fetch_add(1, Relaxed) < 100, "it holds the main loop");
            }
            Ok(())
        };
        assert_eq!(beside(&Stubborn(endless)), Ok(()));
        assert!(rounds.into_inner() > 0);
    }
}
