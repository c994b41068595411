//! Runs a batch's jobs side by side, and writes each line as its problem ends.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use spp::front::text::Safe;

use super::child::Launcher;
use super::journal::Journal;
use super::paths;
use super::plan::Job;
use super::record::Record;
use crate::console;
use crate::error::Error;
use crate::limits::signals;

/// Few, since a line with a long attack is large.
const WAITING_LINES: usize = 4;

enum Message {
    Ended(usize, io::Result<Option<(Vec<u8>, Box<Record>)>>),
    Interrupted,
}

/// Returns the records of the jobs that ended: all of them, unless Ctrl-C came first. The
/// children that still run then end with this process.
pub fn run(
    jobs: Vec<Job>,
    workers: usize,
    launcher: Launcher,
    journal: &mut Journal,
    bar: &ProgressBar,
) -> Result<Vec<Record>, Error> {
    let (sender, messages) = mpsc::sync_channel(WAITING_LINES);
    let on_interrupt = sender.clone();
    if let Err(error) = signals::on_interrupt(move || drop(on_interrupt.send(Message::Interrupted)))
    {
        console::warning_line(&format!("Ctrl-C will end the batch without a summary: {error}"));
    }
    let shared = Arc::new((jobs, launcher, AtomicUsize::new(0)));
    for _ in 0..workers {
        let (shared, sender) = (Arc::clone(&shared), sender.clone());
        std::thread::spawn(move || {
            let (jobs, launcher, next) = &*shared;
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(job) = jobs.get(index) else { break };
                if sender.send(Message::Ended(index, launcher.solve(&job.task))).is_err() {
                    break;
                }
            }
        });
    }

    let jobs = &shared.0;
    let (mut records, mut undecided) = (Vec::new(), 0);
    for message in messages.iter().take(jobs.len()) {
        let Message::Ended(index, ending) = message else { break };
        let job = &jobs[index];
        let ending = ending.map_err(|error| Error::unsuitable(&job.task.file, error))?;
        let Some((line, record)) = ending else { continue };
        tracing::info!("{}: {}", Safe(&paths::text(&job.task.file)), record.status.word());
        journal.append(&line, record.clone())?;
        if let Some(old) = job.replaces {
            journal.retire(old);
        }
        undecided += usize::from(!record.is_decided());
        bar.set_message(format!("{undecided} not decided"));
        bar.inc(1);
        records.push(*record);
    }
    Ok(records)
}

/// A bar that shows only on a terminal.
pub fn progress_bar(done: usize, total: usize, wanted: bool) -> ProgressBar {
    let target = if wanted { ProgressDrawTarget::stderr() } else { ProgressDrawTarget::hidden() };
    let style =
        ProgressStyle::with_template("{elapsed_precise} [{bar:30}] {pos}/{len}  {wide_msg}");
    let bar = ProgressBar::with_draw_target(Some(total as u64), target)
        .with_style(style.expect("the template is well formed").progress_chars("=> "))
        .with_position(done as u64);
    bar.enable_steady_tick(Duration::from_millis(250));
    bar
}
