//! Collects the attacks that an engine meets on its way from the initial marking.
//!
//! An engine that has found its way to one secret is often near others. So among many policies
//! it goes on for a while, and each further attack is one more constraint for little work.

use super::interface::{Finding, Purpose, Task};
use crate::check::lists::Lists;
use crate::check::sliced::{Marking, PlaceIx, Slack, Trace, covers};

/// An engine reports at most so many attacks at once.
const MOST_ATTACKS: usize = 64;
/// After the first, it goes on for as long again, up to this much work.
const LONGEST_EXTENSION: u64 = 1_000_000;

pub struct Reached<'a> {
    task: &'a Task<'a>,
    /// For each target; 0 once it has an attack.
    requirements: Vec<u64>,
    targets_with: Lists<PlaceIx, usize>,
    open: usize,
    traces: Vec<Trace>,
    /// Once there is an attack, the work at which to report.
    deadline: Option<u64>,
}

impl<'a> Reached<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        let targets = task.targets.iter().enumerate();
        let entries =
            targets.flat_map(|(at, target)| target.iter().map(move |entry| (entry.0, at)));
        Reached {
            task,
            requirements: (0..task.targets.len()).map(|at| task.requirement_of(at)).collect(),
            targets_with: Lists::group(task.net.places().len(), entries),
            open: task.targets.len(),
            traces: Vec::new(),
            deadline: None,
        }
    }

    /// Notes the attacks that end in this state, whose last firings gained in the `raised` places.
    #[inline]
    pub fn note(
        &mut self,
        (marking, slack): (&Marking, &Slack),
        raised: impl IntoIterator<Item = PlaceIx>,
        work: u64,
        trace: impl Fn() -> Trace,
    ) {
        let clearance = self.task.requirement - slack.left;
        for &at in raised.into_iter().flat_map(|place| &self.targets_with[place]) {
            if clearance < self.requirements[at]
                && covers(marking, &self.task.targets[at])
                && self.traces.len() < MOST_ATTACKS
            {
                (self.requirements[at], self.open) = (0, self.open - 1);
                self.traces.push(trace());
                let wants_more = self.task.purpose == Purpose::Series
                    && self.open > 0
                    && self.traces.len() < MOST_ATTACKS;
                let extended = work + work.min(LONGEST_EXTENSION);
                self.deadline =
                    Some(if wants_more { self.deadline.unwrap_or(extended) } else { 0 });
            }
        }
    }

    /// Whether to go on, in a turn that would last `until`.
    #[inline]
    pub fn goes_on(&self, work: u64, until: u64) -> bool {
        work < self.deadline.unwrap_or(until)
    }

    /// The attacks, if there are any.
    pub fn or(&mut self, otherwise: Finding) -> Finding {
        if self.traces.is_empty() {
            otherwise
        } else {
            Finding::Attacks(std::mem::take(&mut self.traces))
        }
    }
}
