//! Replaces a file only with a complete one, and never an input.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rustix::fs::{FlockOperation, flock};

use super::reserved::{chain, destination, refuse_input, reserve};
use super::{Temporary, make_folder};
use crate::{interrupt, text};

/// Output that takes the place of its target only on [`commit`](Self::commit).
pub enum Output {
    /// Standard output, a device or a pipe.
    Direct(Box<dyn Write + Send>),
    Pending(Temporary, File, PathBuf),
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// The number of the open file that a path such as `/dev/stdout` stands for.
fn descriptor(path: &Path) -> Option<u32> {
    let is_table = |folder: &Path| {
        folder.ends_with("fd") && ["/dev", "/proc"].iter().any(|top| folder.starts_with(top))
    };
    let entry = chain(path).find(|link| link.parent().is_some_and(is_table))?;
    entry.file_name()?.to_str()?.parse().ok()
}

pub fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || descriptor(path) == Some(1)
}

/// Whether a path takes its output as it comes, and holds nothing that could be replaced.
fn is_stream(path: &Path) -> bool {
    is_stdout(path)
        || descriptor(path).is_some()
        || path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir())
}

impl Output {
    /// `-` is standard output.
    pub fn create(path: &Path) -> Result<Self> {
        if path != Path::new("-") {
            refuse_input(path)?;
        }
        Self::open(path).with_context(|| cannot_write(path))
    }

    fn open(path: &Path) -> io::Result<Self> {
        if is_stdout(path) {
            return Ok(Self::Direct(Box::new(io::stdout())));
        } else if is_stream(path) || path.is_dir() {
            return Ok(Self::Direct(Box::new(File::options().append(true).open(path)?)));
        }
        // Through a link, it is the link's target that gets replaced.
        let path = destination(path);
        let permissions =
            path.metadata().map_or(fs::Permissions::from_mode(0o666), |old| old.permissions());
        let (temporary, file) =
            Temporary::file_in(path.parent().unwrap_or(Path::new("/")), permissions)?;
        Ok(Self::Pending(temporary, file, path))
    }

    pub fn commit(self) -> Result<()> {
        match self {
            Self::Direct(mut out) => Ok(out.flush()?),
            Self::Pending(temporary, _, path) => {
                interrupt::check_results()?;
                // It may have been read in the meantime, as an included file is.
                refuse_input(&path)?;
                fs::rename(temporary.path(), &path).with_context(|| cannot_write(&path))
            }
        }
    }

    /// Commits output that lacks pages. It goes beside an earlier file instead of over it, and
    /// then that other name is returned.
    pub fn commit_partial(mut self) -> Result<Option<PathBuf>> {
        let mut beside = None;
        if let Self::Pending(.., path) = &mut self
            && fs::metadata(&path).is_ok_and(|metadata| metadata.len() > 0)
        {
            path.as_mut_os_string().push(".partial");
            beside = Some(path.clone());
        }
        self.commit().map(|()| beside)
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Direct(out) => out,
            Self::Pending(_, file, _) => file,
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

/// Fails now, and not after a long run, if the file that a flag names is an input, is named by
/// another flag too, or cannot be written. The inputs must be known by then.
pub fn prepare(flag: &'static str, path: &Path) -> Result<()> {
    if is_stream(path) {
        return if path == Path::new("-") { Ok(()) } else { refuse_input(path) };
    }
    reserve(flag, path)?;
    destination(path).parent().map_or(Ok(()), make_folder)?;
    Output::create(path).map(drop)
}

/// Takes a closed pipe for success, so that it costs no result and changes no verdict.
pub fn unless_closed(result: io::Result<()>) -> io::Result<()> {
    result.or_else(
        |error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) },
    )
}

/// Replaces a file in one step. A pipe's reader may leave before the end.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut output = Output::create(path)?;
    let written = output.write_all(bytes.as_ref()).and_then(|()| output.flush());
    unless_closed(written).with_context(|| cannot_write(path))?;
    if matches!(output, Output::Direct(_)) { Ok(()) } else { output.commit() }
}

/// Waits until no other run works in a folder, and keeps them out while the result lives. A file
/// that is replaced cannot carry the lock, and a lock file would be left behind.
pub(super) fn lock(folder: &Path) -> io::Result<File> {
    let handle = File::open(folder)?;
    match rustix::io::retry_on_intr(|| flock(&handle, FlockOperation::LockExclusive)) {
        // NFS locks no folders. Runs that do not overlap are still right there.
        Err(rustix::io::Errno::BADF | rustix::io::Errno::NOLCK | rustix::io::Errno::NOTSUP)
        | Ok(()) => Ok(handle),
        Err(error) => Err(error.into()),
    }
}

/// The text of a file that is to be [`update`]d, if it exists. That does not make it an input.
pub fn read_for_update(path: &Path) -> Result<Option<String>> {
    let path_at_last = destination(path);
    if is_stream(path) || !path_at_last.exists() {
        return Ok(None);
    }
    text::decode(path, &super::read_unprotected(&path_at_last)?).map(Some)
}

/// Rewrites a file from the text that it has at this moment, so that runs which overlap keep each
/// other's changes.
pub fn update<T>(
    path: &Path,
    change: impl FnOnce(Option<String>) -> Result<(String, T)>,
) -> Result<T> {
    let folder = if is_stream(path) { None } else { destination(path).parent().map(lock) };
    let refusal = || format!("cannot lock the folder of {}", path.display());
    let _turn = folder.transpose().with_context(refusal)?;
    let (text, result) = change(read_for_update(path)?)?;
    write(path, text).map(|()| result)
}
