//! A process that runs one program at a time, and lets none of its descendants outlive it.
//!
//! A wrapper can leave its process group, but not its ancestry: on Linux an orphan passes to the
//! nearest ancestor that has asked for it. With one such process for each run, every orphan is known
//! to be that run's. It cleans up too when `dvitrip` itself is killed, since its input then ends.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use rustix::process::{
    Pid, Signal, WaitOptions, WaitStatus, getpid, kill_process, kill_process_group, wait,
};
use serde::{Deserialize, Serialize};

use crate::outcome::Ending;
use crate::{family, interrupt};

/// How often the time and the folder's size are looked at.
const POLL: Duration = Duration::from_millis(25);
/// How long to wait for processes that a kill does not end, such as those of another user.
const LAST_WAIT: Duration = Duration::from_secs(5);

/// A program to run. Paths are `OsString`s, which JSON takes whatever their bytes.
#[derive(Deserialize, Serialize)]
pub(super) struct Order {
    pub program: OsString,
    pub args: Vec<OsString>,
    pub env: Vec<(OsString, OsString)>,
    pub folder: Option<OsString>,
    /// The files for its output and its errors. Without them it is a resident, whose three streams
    /// are the supervisor's standard error.
    pub files: Option<[OsString; 2]>,
    pub limit: Duration,
    pub quota: Option<(OsString, u64)>,
}

/// How it ended, or why it could not start.
pub(super) type Answer = Result<Ending, String>;

enum Event {
    Order(Order),
    Ended(WaitStatus),
    Quit,
}

fn bytes_below(folder: &Path, depth: u8) -> u64 {
    let size = |entry: fs::DirEntry| match entry.metadata() {
        Ok(file) if file.is_dir() && depth > 0 => bytes_below(&entry.path(), depth - 1),
        // Even an empty file takes room.
        file => file.map_or(0, |file| file.len().max(4096)),
    };
    fs::read_dir(folder).into_iter().flatten().flatten().map(size).sum()
}

/// Kills children until there are none. Those of each that dies become ours in turn, and the number
/// of a child that we have not reaped cannot pass to a stranger.
fn end_descendants(group: Pid) {
    // It fails if the group has ended by itself.
    let _ = kill_process_group(group, Signal::KILL);
    let start = Instant::now();
    while start.elapsed() < LAST_WAIT {
        match wait(WaitOptions::NOHANG) {
            Ok(Some(_)) => {}
            Ok(None) => {
                let children = family::children(getpid()).into_iter();
                children.for_each(|child| _ = kill_process(child, Signal::KILL));
                thread::sleep(Duration::from_millis(1));
            }
            Err(_) => return,
        }
    }
}

fn ending(status: WaitStatus) -> Ending {
    // A shell reports its child's death as 128 plus the signal.
    let relayed = [Signal::SEGV, Signal::ABORT, Signal::BUS, Signal::FPE, Signal::ILL];
    match status.exit_status() {
        Some(code) if relayed.iter().any(|signal| signal.as_raw() + 128 == code) => {
            Ending::Killed(code - 128)
        }
        Some(code) => Ending::Exited(code),
        None => Ending::Killed(status.terminating_signal().unwrap_or(0)),
    }
}

impl Order {
    pub fn new(command: &Command, limit: Duration, quota: Option<(&Path, u64)>) -> Self {
        let env = command.get_envs().filter_map(|(key, value)| Some((key.into(), value?.into())));
        Self {
            program: command.get_program().into(),
            args: command.get_args().map(Into::into).collect(),
            env: env.collect(),
            folder: command.get_current_dir().map(Into::into),
            files: None,
            limit,
            quota: quota.map(|(folder, bytes)| (folder.into(), bytes)),
        }
    }

    /// Gives it to the supervisor that reads `orders`.
    pub fn send(&self, orders: &mut impl Write) -> io::Result<()> {
        orders.write_all((serde_json::to_string(self)? + "\n").as_bytes())
    }

    fn streams(&self) -> Result<[Stdio; 3]> {
        let Some([stdout, stderr]) = &self.files else {
            let socket = || io::stderr().as_fd().try_clone_to_owned().map(Stdio::from);
            return Ok([socket()?, socket()?, socket()?]);
        };
        let create = |path: &OsString| {
            File::create(path).with_context(|| format!("cannot write {}", path.display()))
        };
        let errors = create(stderr)?;
        let output = if stdout == stderr { errors.try_clone()? } else { create(stdout)? };
        Ok([Stdio::null(), output.into(), errors.into()])
    }

    fn start(&self) -> Result<Pid> {
        let [input, output, errors] = self.streams()?;
        let mut command = Command::new(&self.program);
        command.args(&self.args).envs(self.env.iter().cloned()).process_group(0);
        self.folder.iter().for_each(|folder| _ = command.current_dir(folder));
        let child = command.stdin(input).stdout(output).stderr(errors).spawn();
        Ok(Pid::from_child(
            &child.with_context(|| format!("cannot start `{}`", self.program.display()))?,
        ))
    }

    /// Why the program must be stopped, if it must.
    fn excess(&self, start: Instant) -> Option<Ending> {
        match &self.quota {
            Some((folder, bytes)) if bytes_below(Path::new(folder), 2) > *bytes => {
                Some(Ending::Flooded(*bytes))
            }
            _ => (start.elapsed() > self.limit).then_some(Ending::TimedOut(self.limit)),
        }
    }

    /// Returns once nothing is left of the program. It fails if the supervisor is to quit.
    fn watch(&self, child: Pid, sender: Sender<Event>, events: &Receiver<Event>) -> Result<Ending> {
        // Orphans that end meanwhile are reaped on the way.
        thread::spawn(move || {
            while let Ok(Some((pid, status))) =
                rustix::io::retry_on_intr(|| wait(WaitOptions::empty()))
            {
                if pid == child {
                    let _ = sender.send(Event::Ended(status));
                    return;
                }
            }
        });
        let (start, mut stopped, mut quit) = (Instant::now(), None::<(Ending, Instant)>, false);
        let status = loop {
            match events.recv_timeout(POLL) {
                Ok(Event::Ended(status)) => break Some(status),
                Ok(Event::Quit) => {
                    (quit, stopped) = (true, Some((Ending::Killed(0), Instant::now())))
                }
                _ => stopped = stopped.or_else(|| Some((self.excess(start)?, Instant::now()))),
            }
            match stopped {
                Some((_, since)) if since.elapsed() > LAST_WAIT => break None,
                Some(_) => _ = kill_process(child, Signal::KILL),
                None => {}
            }
        };
        end_descendants(child);
        match (stopped, status) {
            (Some((reason, _)), Some(_)) if !quit => Ok(reason),
            (None, Some(status)) => Ok(ending(status)),
            _ => bail!("told to quit, or the program cannot be killed"),
        }
    }
}

/// Takes an [`Order`] from each line of standard input, and gives an [`Answer`] on standard output.
pub fn supervise() -> Result<()> {
    #[cfg(target_os = "linux")]
    rustix::process::set_child_subreaper(Some(getpid()))?;
    let (sender, events) = mpsc::channel();
    let [on_signal, on_line] = [sender.clone(), sender.clone()];
    interrupt::on_signal(move || _ = on_signal.send(Event::Quit))?;
    thread::spawn(move || {
        let orders = io::stdin().lines().map_while(|line| serde_json::from_str(&line.ok()?).ok());
        orders.map(Event::Order).chain([Event::Quit]).try_for_each(|event| on_line.send(event).ok())
    });
    while let Ok(Event::Order(order)) = events.recv() {
        let answer: Answer = match order.start() {
            Ok(child) => Ok(order.watch(child, sender.clone(), &events)?),
            Err(error) => Err(format!("{error:#}")),
        };
        if order.files.is_none() {
            // Our end closes the socket, which is how a resident's is noticed.
            break;
        }
        writeln!(io::stdout(), "{}", serde_json::to_string(&answer)?)?;
    }
    Ok(())
}
