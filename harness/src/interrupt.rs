//! Ctrl-C, SIGTERM and SIGHUP.
//!
//! A signal ends the running drivers at once, and the command then unwinds with [`Interrupted`].
//! One that is deep in other work, such as the judge's, is ended from here after a short grace.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};
use std::{fs, io, process, thread};

use rustix::fs::{Mode, OFlags, open};
use rustix::process::{Pid, Signal, getpid, kill_process};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::family;

/// The time in which `shrink` and `fuzz` may save what they have. The rest of a second is for
/// cleaning up.
const SAVING_GRACE: Duration = Duration::from_millis(500);
/// The time in which any other command may finish the file that it is writing.
const GRACE: Duration = Duration::from_millis(100);
pub const STATUS: u8 = 130;

/// The signal's handler sets it, so it is set before a child that the same Ctrl-C ends is seen to fail.
static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static SAVES: AtomicBool = AtomicBool::new(false);

/// The error that unwinds a command after Ctrl-C.
#[derive(Debug, thiserror::Error)]
#[error("interrupted")]
pub struct Interrupted;

pub fn check() -> Result<(), Interrupted> {
    if INTERRUPTED.load(Ordering::Relaxed) { Err(Interrupted) } else { Ok(()) }
}

/// Lets this command write its results so far after Ctrl-C, and choose its own exit status.
pub fn save_results() {
    SAVES.store(true, Ordering::Relaxed);
}

/// Fails if results are void. Those of other commands may rest on a font search that was cut short.
pub fn check_results() -> Result<(), Interrupted> {
    if SAVES.load(Ordering::Relaxed) { Ok(()) } else { check() }
}

/// Whether `nohup` or the like has told this process to outlive its terminal.
fn ignores_hangup() -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok())
        .is_some_and(|mask| mask & 1 << (SIGHUP - 1) != 0)
}

/// Calls `act` on a thread of its own when this process is told to stop.
pub fn on_signal(act: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let hangup = (!ignores_hangup()).then_some(SIGHUP);
    let stops = [SIGINT, SIGTERM].into_iter().chain(hangup);
    stops.clone().try_for_each(|signal| {
        signal_hook::flag::register(signal, INTERRUPTED.clone()).map(drop)
    })?;
    let mut signals = Signals::new(stops)?;
    thread::Builder::new().spawn(move || {
        signals.forever().next();
        act();
    })?;
    Ok(())
}

/// Ends kpsewhich and mktexpk, which removes its own files on this signal. The children
/// that this process has `inherited` are not ours to end.
fn end_font_programs(inherited: &[Pid]) {
    let mut ours = family::children(getpid());
    ours.retain(|child| !inherited.contains(child));
    // The command waits for the end of their output. While that is held open, it cannot go on and
    // start another program, which would outlive us.
    for pid in &ours {
        let output = format!("/proc/{}/fd/1", pid.as_raw_nonzero());
        std::mem::forget(open(output, OFlags::WRONLY | OFlags::NONBLOCK, Mode::empty()));
    }
    for pid in ours.into_iter().flat_map(family::tree) {
        let _ = kill_process(pid, Signal::TERM);
    }
}

/// On a signal, `stop` is called at once, and `clean_up` if the command outlasts its grace.
pub fn catch(stop: fn(), clean_up: fn()) -> io::Result<()> {
    // A write past `ulimit -f` then fails with a cause, and leaves no temporary file.
    signal_hook::flag::register(SIGXFSZ, Arc::default())?;
    let inherited = family::own_children();
    on_signal(move || {
        let deadline =
            Instant::now() + if SAVES.load(Ordering::Relaxed) { SAVING_GRACE } else { GRACE };
        stop();
        thread::sleep(deadline.saturating_duration_since(Instant::now()));
        clean_up();
        end_font_programs(&inherited);
        process::exit(STATUS.into());
    })
}
