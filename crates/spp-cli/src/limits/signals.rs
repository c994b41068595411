//! Ctrl-C, and the signals with which schedulers and closing terminals end a job.

/// Calls `handler`, on a thread of its own, for each SIGINT, SIGTERM and SIGHUP. Under `nohup`,
/// SIGHUP stays ignored.
pub fn on_interrupt(handler: impl FnMut() + Send + 'static) -> Result<(), ctrlc::Error> {
    let is_under_nohup = ignore_hangup();
    let installed = ctrlc::set_handler(handler);
    if is_under_nohup {
        ignore_hangup();
    }
    installed
}

/// Makes a write past `ulimit -f` fail like any other, so that its temporary file is removed.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    ignore(libc::SIGXFSZ);
}

/// Ignores SIGHUP from now on, and tells whether it was ignored already.
fn ignore_hangup() -> bool {
    #[cfg(unix)]
    return ignore(libc::SIGHUP);
    #[cfg(not(unix))]
    false
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn ignore(signal: libc::c_int) -> bool {
    // SAFETY: `SIG_IGN` installs no code.
    unsafe { libc::signal(signal, libc::SIG_IGN) == libc::SIG_IGN }
}
