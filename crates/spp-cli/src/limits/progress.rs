//! The line that shows long work on a terminal: time, bounds and attacks learnt.

use std::fmt::Write;
use std::io::IsTerminal;
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use spp_core::{Problem, Progress};

use super::lock;

/// Quick work shows nothing.
const DELAY: Duration = Duration::from_millis(400);

pub(super) struct ProgressLine {
    /// `None` off a terminal, and once the line has been cleared.
    bar: Mutex<Option<ProgressBar>>,
    phase: Mutex<&'static str>,
    problem: OnceLock<&'static Problem>,
}

impl ProgressLine {
    pub fn new(wanted: bool) -> ProgressLine {
        let bar = (wanted && std::io::stderr().is_terminal()).then(|| {
            let style = ProgressStyle::with_template("{wide_msg}");
            ProgressBar::new_spinner().with_style(style.expect("the template is well formed"))
        });
        ProgressLine { bar: Mutex::new(bar), phase: Mutex::new(""), problem: OnceLock::new() }
    }

    pub fn set_phase(&self, phase: &'static str) {
        *lock(&self.phase) = phase;
    }

    pub fn set_problem(&self, problem: &'static Problem) {
        self.problem.get_or_init(|| problem);
    }

    pub fn draw(&self, elapsed: Duration, progress: impl FnOnce() -> Option<Progress>) {
        let bar = lock(&self.bar);
        let Some(bar) = bar.as_ref().filter(|_| elapsed >= DELAY) else { return };
        let mut line = format!("{:.1} s  {}", elapsed.as_secs_f64(), lock(&self.phase));
        if let Some(problem) = self.problem.get() {
            let Progress { lower_bound, best, statistics, .. } = progress().unwrap_or_default();
            let best = best.map_or("none yet".into(), |best| problem.cost(&best).to_string());
            let attacks = statistics.attacks;
            let _ =
                write!(line, "  lower bound {lower_bound}, best {best}, {attacks} attacks learnt");
        }
        bar.set_message(line);
    }

    /// Takes the line off the screen while `print` writes to stderr.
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
