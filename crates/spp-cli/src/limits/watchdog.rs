//! The thread that watches the clock and the memory, and answers when the command does not.

use std::cell::LazyCell;
use std::time::Duration;

use spp_core::Stop;

use super::memory::{self, Gauge};
use super::{Session, lock};
use crate::reply::Exit;

const TICK: Duration = Duration::from_millis(20);
/// After Ctrl-C, how long the reply may wait for a reader that does not read.
const PATIENCE: Duration = Duration::from_millis(800);

pub(super) fn watch(session: &'static Session) {
    // Most commands end before the first tick, and never pay for these.
    let mut gauge = LazyCell::new(Gauge::new);
    let limit = LazyCell::new(|| session.common.memory.or_else(memory::default_limit));
    loop {
        let time_left = session.time_left().filter(|_| session.stopped().is_none());
        std::thread::sleep(time_left.map_or(TICK, |left| left.min(TICK)));
        let resident = gauge.as_mut().and_then(Gauge::resident);
        if session.time_left() == Some(Duration::ZERO) {
            session.stop(Stop::Timeout);
        } else if resident.zip(*limit).is_some_and(|(used, limit)| used > limit) {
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
