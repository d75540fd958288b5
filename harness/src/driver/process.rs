//! Runs a program in a process group of its own, and ends the whole group with it.

use std::fs::{self, File};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fmt, io, thread};

use anyhow::{Context, Result};
use rustix::process::{Pid, Signal, kill_process_group};

const POLL: Duration = Duration::from_millis(25);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The error that unwinds a command after Ctrl-C.
#[derive(Debug)]
pub struct Interrupted;

impl fmt::Display for Interrupted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("interrupted")
    }
}

impl std::error::Error for Interrupted {}

/// From now on, Ctrl-C, SIGTERM and SIGHUP end the running programs instead of this one.
pub fn catch_interrupts() {
    // It fails only if it was called before.
    let _ = ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed));
}

pub fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Exited(i32),
    Killed(i32),
    TimedOut(Duration),
    /// It was stopped after writing this many bytes.
    Flooded(u64),
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = [
            (Signal::SEGV, "SIGSEGV"),
            (Signal::ABORT, "SIGABRT"),
            (Signal::BUS, "SIGBUS"),
            (Signal::FPE, "SIGFPE"),
            (Signal::ILL, "SIGILL"),
            (Signal::KILL, "SIGKILL"),
        ];
        match *self {
            Self::Exited(status) => write!(f, "exited with status {status}"),
            Self::Killed(number) => {
                match names.iter().find(|(signal, _)| signal.as_raw() == number) {
                    Some((_, name)) => write!(f, "was killed by {name}"),
                    None => write!(f, "was killed by signal {number}"),
                }
            }
            Self::TimedOut(limit) => write!(f, "did not finish within {} s", limit.as_secs_f64()),
            Self::Flooded(bytes) => {
                write!(f, "was stopped after writing more than {} MiB", bytes >> 20)
            }
        }
    }
}

fn bytes_below(folder: &Path, depth: u8) -> u64 {
    let size = |entry: fs::DirEntry| match entry.metadata() {
        Ok(file) if file.is_dir() && depth > 0 => bytes_below(&entry.path(), depth - 1),
        // Even an empty file takes room.
        file => file.map_or(0, |file| file.len().max(4096)),
    };
    fs::read_dir(folder).into_iter().flatten().flatten().map(size).sum()
}

/// Output goes to files, which no stray grandchild can hold open against us as it could a pipe.
/// `quota` is a folder and the bytes that it may come to hold.
pub fn run(
    command: &mut Command,
    stdout: &Path,
    stderr: &Path,
    limit: Duration,
    quota: Option<(&Path, u64)>,
) -> Result<Ending> {
    if interrupted() {
        return Err(Interrupted.into());
    }
    let errors = File::create(stderr)?;
    let output = if stdout == stderr { errors.try_clone()? } else { File::create(stdout)? };
    let spawned =
        command.stdin(Stdio::null()).stdout(output).stderr(errors).process_group(0).spawn();
    let mut child =
        spawned.with_context(|| format!("cannot start `{}`", command.get_program().display()))?;
    let group = Pid::from_child(&child);
    // It fails only if the group has ended by itself.
    let end_group = || _ = kill_process_group(group, Signal::KILL);
    let (done, watch) = mpsc::channel::<()>();
    let (status, stopped) = thread::scope(|scope| {
        let watchdog = scope.spawn(move || {
            let start = Instant::now();
            while watch.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                let flood = quota.filter(|&(folder, bytes)| bytes_below(folder, 2) > bytes);
                let reason = flood
                    .map(|(_, bytes)| Ending::Flooded(bytes))
                    .or((start.elapsed() > limit).then_some(Ending::TimedOut(limit)));
                if reason.is_some() || interrupted() {
                    end_group();
                    return reason;
                }
            }
            None
        });
        let status = child.wait();
        drop(done);
        (status, watchdog.join().map_err(|_| io::Error::other("the watchdog failed")))
    });
    end_group();
    if interrupted() {
        return Err(Interrupted.into());
    }
    let status = status?;
    // A shell reports its child's death as 128 plus the signal.
    let relayed = |code: i32| {
        [Signal::SEGV, Signal::ABORT, Signal::BUS, Signal::FPE, Signal::ILL]
            .iter()
            .any(|signal| signal.as_raw() + 128 == code)
    };
    Ok(stopped?.unwrap_or(match status.code() {
        Some(code) if relayed(code) => Ending::Killed(code - 128),
        Some(code) => Ending::Exited(code),
        None => Ending::Killed(status.signal().unwrap_or(0)),
    }))
}
