//! Has a file read by a second process, which has limits on its time and memory.

use std::io::{self, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};

use rustix::process::{Resource, Rlimit, Signal, getrlimit, setrlimit};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Message, Order, Remark};
use crate::read::limits::{READER_BYTES_PER_SECOND, READER_MEMORY, READER_SECONDS};

/// Whether this program has the command `read`, as tests and fuzzers that link the library do not.
static IS_POSSIBLE: AtomicBool = AtomicBool::new(false);

/// For the program whose command `read` calls [`serve`].
pub fn read_apart_from_now() {
    IS_POSSIBLE.store(true, Ordering::Relaxed);
}

pub(super) fn is_possible() -> bool {
    IS_POSSIBLE.load(Ordering::Relaxed)
}

fn send(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    let bytes = postcard::to_stdvec(value).map_err(io::Error::other)?;
    out.write_all(&(bytes.len() as u64).to_le_bytes())?;
    out.write_all(&bytes)?;
    out.flush()
}

fn receive<T: DeserializeOwned>(input: &mut impl Read) -> io::Result<T> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    input.read_exact(&mut length)?;
    input.take(u64::from_le_bytes(length)).read_to_end(&mut bytes)?;
    postcard::from_bytes(&bytes).map_err(io::Error::other)
}

fn seconds(bytes: &[u8]) -> u64 {
    READER_SECONDS + bytes.len() as u64 / READER_BYTES_PER_SECOND
}

fn lower(resource: Resource, to: u64) {
    let old = getrlimit(resource);
    let current = Some(old.current.map_or(to, |old| old.min(to)));
    // Not every system has every limit.
    let _ = setrlimit(resource, Rlimit { current, ..old });
}

/// The second process: takes a file on standard input, and writes messages on standard output.
pub fn serve() -> io::Result<()> {
    #[cfg(target_os = "linux")]
    rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?;
    let (mut input, mut bytes) = (io::stdin().lock(), Vec::new());
    let order = receive(&mut input)?;
    input.read_to_end(&mut bytes)?;
    lower(Resource::Cpu, seconds(&bytes));
    lower(Resource::As, READER_MEMORY + 2 * bytes.capacity() as u64);
    lower(Resource::Core, 0);
    // A panic is told of in a message.
    std::panic::set_hook(Box::new(|_| {}));
    let mut out = io::BufWriter::new(io::stdout().lock());
    super::draw(&order, &bytes, &mut |message| send(&mut out, &message).is_ok());
    Ok(())
}

/// Hands on messages until no more are wanted. Fails if they break off.
fn converse(
    child: &mut Child,
    order: &Order,
    bytes: &[u8],
    take: &mut dyn FnMut(Message) -> bool,
) -> io::Result<()> {
    let (mut input, output) =
        child.stdin.take().zip(child.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
    send(&mut input, order)?;
    input.write_all(bytes)?;
    drop(input);
    let mut output = BufReader::with_capacity(1 << 16, output);
    while take(receive(&mut output)?) {}
    Ok(())
}

/// Why the process ended before its last message.
fn cause_of_death(child: Child, bytes: &[u8]) -> io::Result<Remark> {
    let ended = child.wait_with_output()?;
    let words = String::from_utf8_lossy(&ended.stderr);
    Ok(if words.contains("overflowed its stack") {
        Remark::invalid(
            "its parts are nested so deeply, or in such a circle, that its parser broke down",
        )
    } else if words.contains("memory allocation") {
        Remark::Limit(format!("reading it takes more than {} MiB", READER_MEMORY >> 20))
    } else if ended.status.signal() == Some(Signal::XCPU.as_raw()) {
        Remark::Limit(format!("reading it takes more than {} s", seconds(bytes)))
    } else {
        Remark::Limit(format!("the process that read it ended with {}", ended.status))
    })
}

pub(super) fn draw(order: &Order, bytes: &[u8], take: &mut dyn FnMut(Message) -> bool) {
    let mut run = || -> io::Result<Option<Remark>> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg("read").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn()?;
        if converse(&mut child, order, bytes, take).is_err() {
            return cause_of_death(child, bytes).map(Some);
        }
        child.kill()?;
        child.wait().map(|_| None)
    };
    let failure = run().unwrap_or_else(|error| {
        Some(Remark::Limit(format!("no process could be run to read it: {error}")))
    });
    if let Some(remark) = failure {
        take(Message::End(Some((remark, None))));
    }
}
