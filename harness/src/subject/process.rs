//! Runs a program under a `supervisor`, of which there is one for each run that goes at once.

use std::io::{BufRead, BufReader};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use rustix::process::{Pid, Signal, kill_process};

use super::supervisor::{Answer, Order};
use crate::interrupt;
use crate::outcome::Ending;

/// The pipes to and from a supervisor.
type Line = (ChildStdin, BufReader<ChildStdout>);

struct Pool {
    all: Vec<Child>,
    idle: Vec<Line>,
}

fn pool() -> MutexGuard<'static, Pool> {
    static POOL: Mutex<Pool> = Mutex::new(Pool { all: Vec::new(), idle: Vec::new() });
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A new supervisor, with its process id.
fn supervisor(stderr: Stdio) -> Result<(Line, u32)> {
    let mut pool = pool();
    // Under the lock, so that none starts after `end_all`.
    interrupt::check()?;
    let mut child = Command::new(std::env::current_exe()?)
        .arg("supervise")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(stderr)
        // It must outlast a signal to our own group, to clean up after it.
        .process_group(0)
        .spawn()
        .context("cannot start a process to watch the driver")?;
    let (line, id) = (child.stdin.take().zip(child.stdout.take().map(BufReader::new)), child.id());
    pool.all.push(child);
    Ok((line.context("the process that watches the driver has no pipes")?, id))
}

fn idle_supervisor() -> Result<Line> {
    interrupt::check()?;
    let idle = pool().idle.pop();
    idle.map_or_else(|| Ok(supervisor(Stdio::null())?.0), Ok)
}

fn end(mut supervisor: Child) {
    // Both fail only for a supervisor that has ended by itself.
    let _ = kill_process(Pid::from_child(&supervisor), Signal::TERM);
    let _ = supervisor.wait();
}

pub(super) fn end_all() {
    let mut pool = pool();
    pool.idle.clear();
    // All are told first, so that they end together.
    pool.all.iter().for_each(|child| _ = kill_process(Pid::from_child(child), Signal::TERM));
    pool.all.drain(..).for_each(end);
}

/// Output goes to files, which no stray grandchild can hold open against us as it could a pipe.
/// `quota` is a folder and the bytes that it may come to hold.
pub fn run(
    command: &Command,
    [stdout, stderr]: [&Path; 2],
    limit: Duration,
    quota: Option<(&Path, u64)>,
) -> Result<Ending> {
    let files = Some([stdout.into(), stderr.into()]);
    let order = Order { files, ..Order::new(command, limit, quota) };
    let ((mut orders, mut answers), mut text) = (idle_supervisor()?, String::new());
    let heard = order.send(&mut orders).and_then(|()| answers.read_line(&mut text));
    interrupt::check()?;
    let answer: Answer = heard
        .ok()
        .and_then(|_| serde_json::from_str(&text).ok())
        .context("the process that watched the driver was killed")?;
    pool().idle.push((orders, answers));
    answer.map_err(|cause| anyhow!(cause))
}

/// A program that runs until this is dropped.
pub(super) struct Running {
    /// Its input, its output and its errors.
    pub socket: UnixStream,
    supervisor: u32,
    _line: Line,
}

impl Running {
    pub fn start(command: &Command, quota: (&Path, u64)) -> Result<Self> {
        let (socket, theirs) = UnixStream::pair()?;
        let (mut line, supervisor) = supervisor(OwnedFd::from(theirs).into())?;
        Order::new(command, Duration::MAX, Some(quota)).send(&mut line.0)?;
        Ok(Self { socket, supervisor, _line: line })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let own = pool().all.extract_if(.., |child| child.id() == self.supervisor).next();
        own.into_iter().for_each(end);
    }
}
