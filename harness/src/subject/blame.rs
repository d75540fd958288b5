//! Failures that are not a driver's. Each gives exit status 2, and never a verdict.

use std::path::Path;

use anyhow::{Result, bail};
use rustix::process::{Resource, Signal, getrlimit};

use crate::outcome::Ending;

/// With less room than this, a run may have met a full disk, and removed what it wrote.
const LEAST_BYTES: u64 = 32 << 20;
const LEAST_FILES: u64 = 64;
/// The C library's words for a write that the machine refuses.
const REFUSALS: [&str; 2] = ["No space left on device", "Disk quota exceeded"];
/// The same under `ulimit -f`. Without that, a driver may well say them of its input.
const SIZE_REFUSALS: [&str; 2] = ["File size limit exceeded", "File too large"];

/// Fails if the machine may be why a program that ran in `folder` went wrong.
pub(super) fn acquit_machine(folder: &Path, ending: Ending, log: &str) -> Result<()> {
    let place = folder.parent().unwrap_or(folder).display();
    let advice = "make room, or name another folder in TMPDIR";
    // Some file systems count no blocks or no files.
    if let Ok(disk) = rustix::fs::statvfs(folder) {
        let bytes = disk.f_bavail.saturating_mul(disk.f_frsize);
        if disk.f_blocks > 0 && bytes < LEAST_BYTES {
            bail!("the disk is full: {place} has {} KiB of space left; {advice}", bytes >> 10);
        } else if disk.f_files > 0 && disk.f_favail < LEAST_FILES {
            bail!("the disk is full: {place} has space for {} more files; {advice}", disk.f_favail);
        }
    }
    let by_size =
        if getrlimit(Resource::Fsize).current.is_some() { &SIZE_REFUSALS[..] } else { &[] };
    if let Some(words) = REFUSALS.iter().chain(by_size).find(|words| log.contains(*words)) {
        bail!("the machine refused a write: {words}; {advice}");
    }
    for (signal, limit) in
        [(Signal::XFSZ, "file size (ulimit -f)"), (Signal::XCPU, "processor time (ulimit -t)")]
    {
        // A shell reports its child's death as 128 plus the signal.
        if [Ending::Killed(signal.as_raw()), Ending::Exited(128 + signal.as_raw())]
            .contains(&ending)
        {
            bail!("a program was stopped at this machine's limit on {limit}");
        }
    }
    Ok(())
}
