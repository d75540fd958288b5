//! Where failures are left if their folder cannot be written.
//!
//! That shows only at the first failure, which may be minutes into a run. A test at the start would
//! refuse runs that pass and need no folder, and an error then would lose the results.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};

use super::Temporary;
use crate::interrupt;

/// A folder among the system's temporary files that stands in for another, and outlasts the run.
#[derive(Clone)]
pub struct Spare {
    pub folder: PathBuf,
    /// The first folder that could not be written.
    pub refused: PathBuf,
    pub cause: io::ErrorKind,
}

fn spare() -> MutexGuard<'static, Option<Spare>> {
    static SPARE: Mutex<Option<Spare>> = Mutex::new(None);
    SPARE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Spare {
    /// The one that this command has made, if it has needed one.
    pub fn used() -> Option<Self> {
        spare().clone()
    }

    /// The last part of a folder's name is kept, since it tells drivers apart.
    pub(super) fn place_for(&self, folder: &Path) -> PathBuf {
        self.folder.join(folder.file_name().unwrap_or_default())
    }

    fn new(refused: &Path, cause: io::ErrorKind) -> Result<Self> {
        let made = tempfile::Builder::new().prefix("dvitrip-failures-").tempdir();
        let made = made.with_context(|| {
            format!(
                "cannot write into {} ({cause}), or make a folder in its place",
                refused.display()
            )
        })?;
        Ok(Self { folder: made.keep(), refused: refused.to_owned(), cause })
    }
}

/// Makes a folder and returns it or, if it takes no files, one that does.
pub(super) fn writable(folder: &Path) -> Result<PathBuf> {
    interrupt::check_results()?;
    // Permissions do not tell: root has them all, and a server may still refuse.
    let tried = fs::create_dir_all(folder)
        .and_then(|()| std::path::absolute(folder))
        .and_then(|folder| Temporary::file_in(&folder, Permissions::from_mode(0o600)));
    let Err(error) = tried else { return Ok(folder.to_owned()) };
    let place = match &mut *spare() {
        Some(spare) => spare.place_for(folder),
        none => none.insert(Spare::new(folder, error.kind())?).place_for(folder),
    };
    super::make_folder(&place).map(|()| place)
}
