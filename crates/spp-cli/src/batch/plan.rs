//! Decides, from the lines that a results file already has, what is left to do.

use std::collections::{BTreeSet, HashMap};

use rayon::prelude::*;

use super::find::Task;
use super::journal::Journal;
use super::paths;
use super::question::Question;
use super::record::{ProblemLimits, Record};
use crate::error::Error;

/// When a problem that was left undecided is tried again.
pub struct Retry {
    pub always: bool,
    /// The limits of this run, as far as they surely hold.
    pub limits: ProblemLimits,
}

impl Retry {
    fn wants(&self, record: &Record) -> bool {
        fn higher<T: PartialOrd>(now: Option<T>, then: Option<T>) -> bool {
            then.is_some_and(|then| now.is_none_or(|now| now > then))
        }
        let has_more_room = match record.reason.as_deref() {
            Some("timeout") => higher(self.limits.timeout, record.limits.timeout),
            Some("memory") => higher(self.limits.memory, record.limits.memory),
            _ => false,
        };
        !record.is_decided() && (self.always || has_more_room || !record.is_of_this_release())
    }
}

/// A problem to solve.
pub struct Job {
    pub task: Task,
    /// The index of an undecided line, which stays until there is a new one.
    pub replaces: Option<usize>,
}

pub struct Plan {
    pub done: Vec<Record>,
    pub jobs: Vec<Job>,
}

impl Plan {
    /// Also drops the lines that no longer hold, so that a kill leaves none of them behind.
    pub fn new(
        tasks: Vec<Task>,
        question: &Question,
        journal: &mut Journal,
        retry: &Retry,
    ) -> Result<Plan, Error> {
        journal.set_aside(answers_under_other_flags(&tasks, question, journal))?;
        for index in outdated(&tasks, question, journal) {
            journal.retire(index);
        }
        journal.tidy()?;

        let mut plan = Plan { done: Vec::new(), jobs: Vec::new() };
        for (lines, task) in lines_of(&tasks, journal).into_iter().zip(tasks) {
            match lines.first() {
                Some(&(_, record)) if !retry.wants(record) => plan.done.push(record.clone()),
                line => plan.jobs.push(Job { task, replaces: line.map(|line| line.0) }),
            }
        }
        Ok(plan)
    }
}

fn answers_under_other_flags(
    tasks: &[Task],
    question: &Question,
    journal: &Journal,
) -> BTreeSet<usize> {
    let lines = lines_of(tasks, journal).into_iter().zip(tasks).flat_map(|(lines, task)| {
        lines.into_iter().filter(|(_, record)| {
            record.is_decided() && !question.is_answered_by(&record.flags, &task.file)
        })
    });
    lines.map(|(index, _)| index).collect()
}

/// All lines of the tasks but the best one for each task's present content.
fn outdated(tasks: &[Task], question: &Question, journal: &Journal) -> Vec<usize> {
    let lines = lines_of(tasks, journal).into_par_iter().zip(tasks);
    let outdated = lines.filter(|(lines, _)| !lines.is_empty()).flat_map_iter(|(lines, task)| {
        let (digest, flags) = (Some(task.digest(question)), question.flags(&task.file));
        let current = lines.iter().filter(|(_, record)| {
            record.digest == digest && (record.is_decided() || record.flags == flags)
        });
        let best = current.max_by_key(|(_, record)| record.is_decided()).map(|line| line.0);
        lines.into_iter().map(|line| line.0).filter(move |&index| Some(index) != best)
    });
    outdated.collect()
}

/// The lines of each task. A line is known by its `path`; if that leads nowhere, because the
/// results or the problems were moved, by its `file`.
fn lines_of<'a>(tasks: &[Task], journal: &'a Journal) -> Vec<Vec<(usize, &'a Record)>> {
    let folder = journal.folder();
    let paths = tasks.iter().map(|task| paths::relative(folder, &task.identity));
    let by_path: HashMap<_, _> = paths.zip(0..).collect();
    let by_file: HashMap<_, _> =
        tasks.iter().map(|task| paths::text(&task.file)).zip(0..).collect();
    let mut lines = vec![Vec::new(); tasks.len()];
    for (index, record) in journal.records() {
        let task: Option<&usize> = match &record.path {
            Some(path) if by_path.contains_key(path) || folder.join(path).exists() => {
                by_path.get(path)
            }
            _ => by_file.get(&record.file),
        };
        if let Some(&task) = task {
            lines[task].push((index, record));
        }
    }
    lines
}
