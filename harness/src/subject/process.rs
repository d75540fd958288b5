//! Runs a program under a `supervisor`, of which there is one for each run that goes at once.

use std::io::{BufRead, BufReader, Write};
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

fn idle_supervisor() -> Result<Line> {
    let mut pool = pool();
    // Under the lock, so that none starts after `end_all`.
    interrupt::check()?;
    if let Some(line) = pool.idle.pop() {
        return Ok(line);
    }
    let mut child = Command::new(std::env::current_exe()?)
        .arg("supervise")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        // It must outlast a signal to our own group, to clean up after it.
        .process_group(0)
        .spawn()
        .context("cannot start a process to watch the driver")?;
    let line = child.stdin.take().zip(child.stdout.take().map(BufReader::new));
    pool.all.push(child);
    line.context("the process that watches the driver has no pipes")
}

/// Ends every running program, and returns when nothing is left of any.
pub fn end_all() {
    let mut pool = pool();
    pool.idle.clear();
    // Both fail only for a supervisor that has ended by itself.
    pool.all.iter().for_each(|child| _ = kill_process(Pid::from_child(child), Signal::TERM));
    pool.all.drain(..).for_each(|mut child| _ = child.wait());
}

/// Output goes to files, which no stray grandchild can hold open against us as it could a pipe.
/// `quota` is a folder and the bytes that it may come to hold.
pub fn run(
    command: &Command,
    [stdout, stderr]: [&Path; 2],
    limit: Duration,
    quota: Option<(&Path, u64)>,
) -> Result<Ending> {
    let env = command.get_envs().filter_map(|(key, value)| Some((key.into(), value?.into())));
    let order = Order {
        program: command.get_program().into(),
        args: command.get_args().map(Into::into).collect(),
        env: env.collect(),
        folder: command.get_current_dir().map(Into::into),
        stdout: stdout.into(),
        stderr: stderr.into(),
        limit,
        quota: quota.map(|(folder, bytes)| (folder.into(), bytes)),
    };
    let ((mut orders, mut answers), mut text) = (idle_supervisor()?, String::new());
    let asked = orders.write_all((serde_json::to_string(&order)? + "\n").as_bytes());
    let heard = asked.and_then(|()| answers.read_line(&mut text));
    interrupt::check()?;
    let answer: Answer = heard
        .ok()
        .and_then(|_| serde_json::from_str(&text).ok())
        .context("the process that watched the driver was killed")?;
    pool().idle.push((orders, answers));
    answer.map_err(|cause| anyhow!(cause))
}
