//! The thread that watches the clock and the memory, and answers when the command does not.

use std::time::Duration;

use spp_core::Stop;

use super::memory::Gauge;
use super::{Session, lock};
use crate::reply::Exit;

const TICK: Duration = Duration::from_millis(20);
/// After Ctrl-C, how long the reply may wait for a reader that does not read.
const PATIENCE: Duration = Duration::from_millis(800);

pub(super) fn watch(session: &'static Session) {
    // Finding the default takes a few reads, which overlap with the command's own.
    let memory_limit = session.memory_limit();
    let mut gauge = None;
    loop {
        let time_left = session.time_left().filter(|_| session.stopped().is_none());
        std::thread::sleep(time_left.map_or(TICK, |left| left.min(TICK)));
        let resident = gauge.get_or_insert_with(Gauge::new).as_mut().and_then(Gauge::resident);
        if session.time_left() == Some(Duration::ZERO) {
            session.stop(Stop::Timeout);
        } else if resident.zip(memory_limit).is_some_and(|(used, limit)| used > limit) {
            session.stop(Stop::Memory);
        }
        if let Some(stop) = session.overdue()
            && let Ok(_floor) = session.floor.try_lock()
        {
            session.fall_back(stop);
        }
        if session.interrupted.get().is_some_and(|since| since.elapsed() >= PATIENCE) {
            Exit::Unknown.now();
        }
        session.line.draw(session.started.elapsed(), || lock(&session.progress).clone());
    }
}
