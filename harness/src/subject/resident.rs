//! Programs that stay from one case to the next, since they take longer to start than to work.
//!
//! A resident can only ever pass a case. One that fails, hangs or talks too much is ended, and its
//! work is done again in a process of its own, as is that of any case that does not pass.

use std::io::{Read, Write};
use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::process::Running;
use crate::files::Temporary;
use crate::machine::cores;

/// What a resident prints, at the start of a line, when it has done a task.
pub const DONE: &str = "dvitrip: the task is done";
/// A task that takes longer gains nothing from a resident.
const PATIENCE: Duration = Duration::from_secs(5);
/// The bytes that it may print for one task, and those that its folder may hold.
const MOST_WORDS: usize = 1 << 16;
const QUOTA: u64 = 256 << 20;
/// How many wait for work at a time, for each core. Ghostscript takes 30 MiB and a page.
const IDLE_PER_CORE: usize = 4;

pub(super) struct Resident {
    /// Residents of one kind can stand in for one another.
    kind: String,
    // Dropped before its folder is.
    running: Running,
    folder: Temporary,
}

/// The one that has waited longest comes first.
fn idle() -> MutexGuard<'static, Vec<Resident>> {
    static IDLE: Mutex<Vec<Resident>> = Mutex::new(Vec::new());
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn end_all() {
    idle().clear();
}

impl Resident {
    pub fn idle(kind: &str) -> Option<Self> {
        let mut idle = idle();
        idle.iter().rposition(|one| one.kind == kind).map(|place| idle.remove(place))
    }

    /// `command` is given the folder in which it is to run.
    pub fn start(kind: &str, command: impl FnOnce(&Path) -> Option<Command>) -> Option<Self> {
        let folder = Temporary::folder().ok()?;
        let running = Running::start(&command(folder.path())?, (folder.path(), QUOTA)).ok()?;
        Some(Self { kind: kind.to_owned(), running, folder })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Sends a task of one line, and returns what is printed before [`DONE`].
    pub fn ask(&mut self, task: &str, limit: Duration) -> Option<Vec<u8>> {
        let (socket, deadline) = (&mut self.running.socket, Instant::now() + limit.min(PATIENCE));
        socket.set_write_timeout(Some(PATIENCE)).ok()?;
        socket.write_all(format!("{task}\n").as_bytes()).ok()?;
        let (mut words, mut block, last) = (Vec::new(), [0; 4096], format!("\n{DONE}\n"));
        while !words.ends_with(last.as_bytes()) {
            socket.set_read_timeout(Some(deadline.checked_duration_since(Instant::now())?)).ok()?;
            let count = socket.read(&mut block).ok().filter(|&count| count > 0)?;
            words.extend_from_slice(&block[..count]);
            (words.len() <= MOST_WORDS).then_some(())?;
        }
        words.truncate(words.len() - last.len());
        Some(words)
    }

    /// Keeps it for a later case.
    pub fn rest(self) {
        let mut idle = idle();
        idle.push(self);
        let oldest = (idle.len() > IDLE_PER_CORE * cores()).then(|| idle.remove(0));
        // Ending one takes a while, so the lock goes first.
        drop((idle, oldest));
    }
}
