//! Temporary files and folders, which even an exit in mid-work removes.

use std::collections::BTreeSet;
use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};

static LIVE: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn live() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives back the rights to a folder and those in it, which a driver may have taken away.
fn unlock(folder: &Path) {
    if folder.symlink_metadata().is_ok_and(|file| file.is_dir()) {
        let _ = fs::set_permissions(folder, Permissions::from_mode(0o700));
        fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .for_each(|entry| unlock(&entry.path()));
    }
}

fn remove(path: &Path) {
    if fs::remove_file(path).or_else(|_| fs::remove_dir_all(path)).is_err() {
        unlock(path);
        // There is nothing more to try, and the results still hold.
        let _ = fs::remove_dir_all(path);
    }
}

/// For a process that is about to exit. A thread that then wants another waits for ever.
pub fn remove_temporaries_for_good() {
    let live = live();
    live.iter().for_each(|path| remove(path));
    std::mem::forget(live);
}

/// An absolute path that is removed with this value.
pub struct Temporary(PathBuf);

/// tempfile's own message names the temporary file, which means nothing to the user.
fn without_name(error: io::Error) -> io::Error {
    error.kind().into()
}

impl Temporary {
    pub fn folder_in(parent: &Path) -> Result<Self> {
        let mut live = live();
        let made = tempfile::Builder::new().prefix("dvitrip").tempdir_in(parent);
        let path = made
            .map_err(without_name)
            .with_context(|| format!("cannot make a temporary folder in {}", parent.display()))?
            .keep();
        live.insert(path.clone());
        Ok(Self(path))
    }

    pub fn folder() -> Result<Self> {
        Self::folder_in(&std::env::temp_dir())
    }

    pub fn file_in(parent: &Path, permissions: Permissions) -> io::Result<(Self, File)> {
        let mut live = live();
        let made = tempfile::Builder::new()
            .prefix(".dvitrip")
            .permissions(permissions)
            .tempfile_in(parent);
        let (file, path) = made.map_err(without_name)?.keep()?;
        live.insert(path.clone());
        Ok((Self(path), file))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        remove(&self.0);
        live().remove(&self.0);
    }
}
