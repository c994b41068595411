//! The search's last progress, and the line that shows it on a terminal.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use spp::front::{self, Bounds};
use spp::{Problem, Progress, Question};

use crate::limits::lock;

/// Quick work shows nothing.
const DELAY: Duration = Duration::from_millis(400);

pub struct ProgressLine {
    /// `None` off a terminal, and once the line has been cleared.
    bar: Mutex<Option<ProgressBar>>,
    /// The present work, and the problem whose costs it bounds.
    phase: Mutex<(&'static str, Option<&'static Problem>)>,
    last: Mutex<Progress>,
}

impl ProgressLine {
    pub fn new(wanted: bool) -> ProgressLine {
        let bar = (wanted && std::io::stderr().is_terminal()).then(|| {
            let style = ProgressStyle::with_template("{wide_msg}");
            ProgressBar::new_spinner().with_style(style.expect("the template is well formed"))
        });
        ProgressLine { bar: Mutex::new(bar), phase: Mutex::default(), last: Mutex::default() }
    }

    pub fn set_phase(&self, phase: &'static str) {
        *lock(&self.phase) = (phase, None);
    }

    /// Shows the bounds on this problem's optimum, until the next phase, if the question is after one.
    pub fn show_bounds(&self, problem: &'static Problem, question: &Question) {
        lock(&self.phase).1 = front::seeks_policy(question).then_some(problem);
    }

    pub fn record(&self, progress: &Progress) {
        let progress = progress.clone();
        *lock(&self.last) = progress;
    }

    pub fn last(&self) -> Progress {
        lock(&self.last).clone()
    }

    pub fn draw(&self, elapsed: Duration) {
        // While the line is suspended, the watchdog must not wait for it.
        let Ok(bar) = self.bar.try_lock() else { return };
        let Some(bar) = bar.as_ref().filter(|_| elapsed >= DELAY) else { return };
        let (phase, problem) = *lock(&self.phase);
        let mut line = format!("{:.1} s  {phase}", elapsed.as_secs_f64());
        if let Some(problem) = problem {
            let Progress { lower_bound, best, statistics, .. } = self.last();
            let bounds =
                Bounds { lower: lower_bound, upper: best.map(|it| problem.set().cost(&it)) };
            line += &format!("  {bounds}, {} attacks learnt", statistics.attacks);
        }
        bar.set_message(line);
    }

    /// Takes the line off the screen while `print` writes.
    pub fn suspend(&self, print: impl FnOnce()) {
        match lock(&self.bar).as_ref() {
            Some(bar) if !bar.message().is_empty() => bar.suspend(print),
            _ => print(),
        }
    }

    pub fn clear(&self) {
        if let Some(bar) = lock(&self.bar).take() {
            bar.finish_and_clear();
        }
    }
}
