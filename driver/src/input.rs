//! Reads input files.

use std::io::{self, Read};
use std::path::Path;
use std::sync::OnceLock;

use crate::limits;

static INPUT_WATCHER: OnceLock<fn(&Path)> = OnceLock::new();

/// Tells `watcher` of every file that is read from now on, fonts and included files among them, so
/// that a program can keep its output from replacing one.
pub fn watch_inputs(watcher: fn(&Path)) {
    INPUT_WATCHER.get_or_init(|| watcher);
}

/// Reads a whole input file, unless it is larger than [`limits::FILE_BYTES`].
pub fn read_input(path: &Path) -> io::Result<Vec<u8>> {
    let too_large =
        || io::Error::other(format!("it is larger than {} MiB", limits::FILE_BYTES >> 20));
    let file = std::fs::File::open(path)?;
    INPUT_WATCHER.get().inspect(|watcher| watcher(path));
    let length = file.metadata()?.len();
    if length > limits::FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(length as usize);
    // A pipe has no length until it ends.
    file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limits::FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}
