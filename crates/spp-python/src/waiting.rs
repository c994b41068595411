//! Runs work on a thread of its own, while the calling thread listens for Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;
use spp::Cancel;

use crate::error::refused;

const TICK: Duration = Duration::from_millis(50);
/// As much as the main thread of the `spp` command has.
const STACK_BYTES: usize = 8 << 20;

/// Waits for `work` without the interpreter's lock, and calls `on_tick` now and then. If that or a
/// signal handler raises, the work is cancelled and left to end by itself.
pub fn wait_for<T: Send + 'static>(
    py: Python,
    cancel: &Cancel,
    work: impl FnOnce() -> T + Send + 'static,
    mut on_tick: impl FnMut() -> PyResult<()>,
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(sender.send(work())))?;
    loop {
        let inbox = &mut receiver;
        let received = py.detach(move || inbox.recv_timeout(TICK));
        py.check_signals().and_then(|()| on_tick()).inspect_err(|_| cancel.cancel())?;
        match received {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(refused("an internal fault in spp")),
        }
    }
}
