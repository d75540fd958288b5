//! Has a file read by a second process, which has limits on its time and memory.
//!
//! A process that has read a short file to its end, with no fault, gets the next one too.

use std::cell::Cell;
use std::io::{self, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};

use rustix::process::{Resource, Rlimit, Signal, getrlimit, setrlimit};
use rustix::time::{ClockId, clock_gettime};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Message, Order, Remark};
use crate::read::limits::{READER_BYTES_PER_SECOND, READER_MEMORY, READER_SECONDS};

/// A file of more bytes takes far longer to read than a process to start.
const SHORT_BYTES: usize = 1 << 20;

/// Whether this program has the command `read`, as tests and fuzzers that link the library do not.
static IS_POSSIBLE: AtomicBool = AtomicBool::new(false);

/// For the program whose command `read` calls [`serve`].
pub fn read_apart_from_now() {
    IS_POSSIBLE.store(true, Ordering::Relaxed);
}

pub(super) fn is_possible() -> bool {
    IS_POSSIBLE.load(Ordering::Relaxed)
}

fn send_bytes(out: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    out.write_all(&(bytes.len() as u64).to_le_bytes())?;
    out.write_all(bytes)?;
    out.flush()
}

fn send(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    send_bytes(out, &postcard::to_stdvec(value).map_err(io::Error::other)?)
}

fn receive_bytes(input: &mut impl Read) -> io::Result<Vec<u8>> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    input.read_exact(&mut length)?;
    input.take(u64::from_le_bytes(length)).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn receive<T: DeserializeOwned>(input: &mut impl Read) -> io::Result<T> {
    postcard::from_bytes(&receive_bytes(input)?).map_err(io::Error::other)
}

fn seconds(bytes: &[u8]) -> u64 {
    READER_SECONDS + bytes.len() as u64 / READER_BYTES_PER_SECOND
}

/// Sets a limit, within the one that this process started with.
fn limiter(resource: Resource) -> impl Fn(u64) {
    let first = getrlimit(resource);
    move |to| {
        let current = Some(first.current.map_or(to, |first| first.min(to)));
        // Not every system has every limit.
        let _ = setrlimit(resource, Rlimit { current, ..first });
    }
}

/// The second process: takes files on standard input, and writes messages on standard output.
pub fn serve() -> io::Result<()> {
    #[cfg(target_os = "linux")]
    rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?;
    let [limit_time, limit_memory, limit_core] =
        [Resource::Cpu, Resource::As, Resource::Core].map(limiter);
    limit_core(0);
    // A panic is told of in a message.
    std::panic::set_hook(Box::new(|_| {}));
    let (mut input, mut out) = (io::stdin().lock(), io::BufWriter::new(io::stdout().lock()));
    while let Ok(order) = receive(&mut input) {
        let bytes = receive_bytes(&mut input)?;
        limit_time(clock_gettime(ClockId::ProcessCPUTime).tv_sec as u64 + seconds(&bytes));
        limit_memory(READER_MEMORY + 2 * bytes.capacity() as u64);
        super::draw(&order, &bytes, &mut |message| send(&mut out, &message).is_ok());
    }
    Ok(())
}

struct Reader {
    child: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

thread_local! {
    /// Each thread has its own, since the end of the thread that started a reader kills it.
    static IDLE: Cell<Option<Reader>> = const { Cell::new(None) };
}

impl Reader {
    fn start() -> io::Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg("read").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn()?;
        let (input, output) =
            child.stdin.take().zip(child.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        Ok(Self { child, input, output: BufReader::with_capacity(1 << 16, output) })
    }

    /// Hands on messages until no more are wanted, and says whether the file has ended well. Fails
    /// if they break off.
    fn converse(
        &mut self,
        order: &Order,
        bytes: &[u8],
        take: &mut dyn FnMut(Message) -> bool,
    ) -> io::Result<bool> {
        send(&mut self.input, order)?;
        send_bytes(&mut self.input, bytes)?;
        loop {
            let message = receive(&mut self.output)?;
            let has_ended_well = matches!(message, Message::End(None));
            if !take(message) {
                return Ok(has_ended_well);
            }
        }
    }

    /// Why the process ended before its last message.
    fn cause_of_death(mut self, bytes: &[u8]) -> io::Result<Remark> {
        // One that is still alive would wait for its next file.
        self.child.kill()?;
        let (status, mut words) = (self.child.wait()?, Vec::new());
        self.child.stderr.take().map(|mut errors| errors.read_to_end(&mut words)).transpose()?;
        let words = String::from_utf8_lossy(&words);
        Ok(if words.contains("overflowed its stack") {
            Remark::invalid(
                "its parts are nested so deeply, or in such a circle, that its parser broke down",
            )
        } else if words.contains("memory allocation") {
            Remark::Limit(format!("reading it takes more than {} MiB", READER_MEMORY >> 20))
        } else if status.signal() == Some(Signal::XCPU.as_raw()) {
            Remark::Limit(format!("reading it takes more than {} s", seconds(bytes)))
        } else {
            Remark::Limit(format!("the process that read it ended with {status}"))
        })
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        // Both fail only for a process that has ended by itself.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub(super) fn draw(order: &Order, bytes: &[u8], take: &mut dyn FnMut(Message) -> bool) {
    let is_short = bytes.len() <= SHORT_BYTES;
    let mut run = || -> io::Result<Option<Remark>> {
        let mut reader = IDLE.take().filter(|_| is_short).map_or_else(Reader::start, Ok)?;
        match reader.converse(order, bytes, take) {
            Ok(has_ended_well) => IDLE.set((has_ended_well && is_short).then_some(reader)),
            Err(_) => return reader.cause_of_death(bytes).map(Some),
        }
        Ok(None)
    };
    let failure = run().unwrap_or_else(|error| {
        Some(Remark::Limit(format!("no process could be run to read it: {error}")))
    });
    if let Some(remark) = failure {
        take(Message::End(Some((remark, None))));
    }
}
