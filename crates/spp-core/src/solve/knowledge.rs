//! What the checks of one call have shown. It holds for every search of that call, whatever that
//! requires or forbids.

use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::variables::Variables;
use crate::oracle::{Failures, Lesson, Oracle};
use crate::plain::Lowering;
use crate::watch::{Account, Watch};
use crate::zero_one::Constraint;
use crate::{Policy, ProblemSet, Statistics, Stop};

/// The lessons so far, and the policies that are proved valid.
pub(super) struct Knowledge<'a> {
    pub problems: &'a ProblemSet,
    /// The plain form of each model.
    pub lowerings: &'a [Lowering<'a>],
    pub oracle: &'a dyn Oracle,
    pub watch: &'a Watch<'a>,
    /// Whether the search by tables has given up, so that later searches need not try it.
    pub defeats_tables: AtomicBool,
    state: Mutex<State>,
}

struct State {
    /// In the order found. A lesson's position is the tag of its constraint.
    lessons: Vec<Lesson>,
    /// None is a superset of another.
    valid: Vec<Policy>,
    statistics: Statistics,
    account: Account,
    bytes: usize,
}

/// How many of the lessons a reader has been given.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor(usize);

/// What one call hands to the next, whose problems differ only in having higher requirements.
#[derive(Default)]
pub(crate) struct Lessons(Vec<(Lesson, u64)>);

impl<'a> Knowledge<'a> {
    pub fn new(
        problems: &'a ProblemSet,
        lowerings: &'a [Lowering<'a>],
        oracle: &'a dyn Oracle,
        watch: &'a Watch<'a>,
    ) -> Self {
        let (lessons, valid, statistics, bytes) = Default::default();
        let state = State { lessons, valid, statistics, account: watch.account(), bytes };
        Knowledge {
            problems,
            lowerings,
            oracle,
            watch,
            defeats_tables: false.into(),
            state: Mutex::new(state),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn keep(&self, lessons: impl IntoIterator<Item = Lesson>) -> Result<(), Stop> {
        let state = &mut *self.state();
        for lesson in lessons {
            state.bytes += lesson.bytes();
            state.lessons.push(lesson);
        }
        state.account.hold(state.bytes)
    }

    /// Takes over the lessons of an earlier call. Each asks for as much more as its secret does.
    pub fn inherit(&self, earlier: Lessons) -> Result<(), Stop> {
        self.keep(earlier.0.into_iter().filter_map(|(mut lesson, requirement)| {
            lesson.demand.least += self.requirement(&lesson).checked_sub(requirement)?;
            Some(lesson)
        }))
    }

    /// The lessons that a higher requirement only shifts. With groups, it changes the plain net.
    pub fn bequeath(&self) -> Lessons {
        let has_groups: Vec<_> = self.problems.models().map(|it| it.1.has_groups()).collect();
        let lasts = |lesson: &Lesson| {
            lesson.failures != Failures::Any && lesson.demand.least > 0 && !has_groups[lesson.model]
        };
        let lessons = std::mem::take(&mut self.state().lessons).into_iter().filter(lasts);
        Lessons(lessons.map(|it| (self.requirement(&it), it)).map(|it| (it.1, it.0)).collect())
    }

    fn requirement(&self, lesson: &Lesson) -> u64 {
        self.lowerings[lesson.model].plain.secret(lesson.secret).requirement
    }

    /// Keeps a policy that has been proved valid.
    pub fn note_valid(&self, policy: &Policy) {
        let mut state = self.state();
        if !state.valid.iter().any(|known| known.is_subset(policy)) {
            state.valid.retain(|known| !policy.is_subset(known));
            state.valid.push(policy.clone());
        }
    }

    /// Adds to the statistics.
    pub fn count(&self, checks: u64, attacks: usize) {
        let statistics = &mut self.state().statistics;
        statistics.checks += checks;
        statistics.attacks += attacks as u64;
    }

    pub fn statistics(&self) -> Statistics {
        self.state().statistics
    }

    /// Whether the policy has all the events of a valid one, and so is valid too.
    pub fn has_valid_subset(&self, policy: &Policy) -> bool {
        self.state().valid.iter().any(|valid| valid.is_subset(policy))
    }

    /// The cheapest choice of the variables that is known to be valid.
    pub fn cheapest_valid(&self, variables: &Variables) -> Option<Vec<bool>> {
        let state = self.state();
        let allowed = state.valid.iter().filter_map(|policy| variables.choice(policy));
        allowed.min_by_key(|chosen| variables.units(chosen))
    }

    /// A cursor past every lesson so far.
    pub fn now(&self) -> Cursor {
        Cursor(self.state().lessons.len())
    }

    /// A lesson, from `cursor` on, that the policy does not meet.
    pub fn unmet(&self, policy: &Policy, cursor: Cursor) -> Option<Lesson> {
        self.state().lessons[cursor.0..].iter().find(|it| !it.demand.is_met_by(policy)).cloned()
    }

    /// The events without which a policy would fail some lesson from `cursor` on, which it moves to
    /// the end.
    pub fn needed(&self, policy: &Policy, cursor: &mut Cursor) -> Policy {
        let state = self.state();
        let first = std::mem::replace(&mut cursor.0, state.lessons.len());
        let needed = state.lessons[first..].iter().flat_map(|Lesson { demand, .. }| {
            let surplus =
                demand.granted(|it| policy.contains(it)).saturating_sub(demand.least.into());
            demand
                .gains
                .iter()
                .filter(move |it| u128::from(it.1) > surplus && policy.contains(it.0))
        });
        needed.map(|gain| gain.0).collect()
    }

    /// The constraints of the lessons from `cursor` on, which it moves to the end.
    pub fn constraints(&self, variables: &Variables, cursor: &mut Cursor) -> Vec<Constraint> {
        let state = self.state();
        let first = std::mem::replace(&mut cursor.0, state.lessons.len());
        let unread = state.lessons[first..].iter().zip(first..);
        unread.map(|(lesson, tag)| variables.constraint(&lesson.demand, tag)).collect()
    }

    /// The lessons from `cursor` on.
    pub fn lessons(&self, cursor: Cursor) -> Vec<Lesson> {
        self.state().lessons[cursor.0..].to_vec()
    }

    /// The lesson whose constraint has this tag.
    pub fn lesson(&self, tag: usize) -> Option<Lesson> {
        self.state().lessons.get(tag).cloned()
    }
}
