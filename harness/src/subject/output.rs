//! The messages and the pages that a program has left in its folder.

use std::fs;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use crate::format::Format;
use crate::outcome::Unreadable;

/// The end of a driver's messages that is kept, in bytes.
const LOG_BYTES: u64 = 1 << 16;

/// A driver's output, or what Ghostscript has made of that.
pub(super) enum Pages {
    Files(Format, Vec<PathBuf>),
    Unreadable(Unreadable),
}

impl Pages {
    /// Whether both are files with the same bytes.
    pub fn is_same(&self, other: &Self) -> bool {
        let (Self::Files(_, own), Self::Files(_, others)) = (self, other) else { return false };
        let is_same = |(a, b)| fs::read(a).is_ok_and(|a| fs::read(b).is_ok_and(|b| a == b));
        own.len() == others.len() && own.iter().zip(others).all(is_same)
    }
}

/// The end of a file of messages.
pub(super) fn tail(path: &Path) -> String {
    let mut bytes = Vec::new();
    // A driver may have removed the file, and then there is nothing to show.
    let _ = fs::File::open(path).and_then(|mut file| {
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(LOG_BYTES)))?;
        file.take(LOG_BYTES).read_to_end(&mut bytes)
    });
    messages(&bytes)
}

pub(super) fn messages(bytes: &[u8]) -> String {
    crate::text::printable(String::from_utf8_lossy(bytes).replace('\r', "\n").as_bytes())
}

/// The files in a folder, in the order of the numbers in their names.
pub(super) fn numbered(folder: &Path, format: Format) -> Vec<PathBuf> {
    let all = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<_> = all.filter(|path| path.is_file()).collect();
    let is_page = |path: &PathBuf| {
        path.extension().is_some_and(|end| format.extensions.iter().any(|known| end == *known))
    };
    // A log may lie among the pages.
    if paths.iter().any(is_page) {
        paths.retain(is_page);
    }
    paths.sort_by_cached_key(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let runs = name.split(|c: char| !c.is_ascii_digit());
        (runs.filter_map(|digits| digits.parse().ok()).collect::<Vec<u128>>(), name)
    });
    paths
}
