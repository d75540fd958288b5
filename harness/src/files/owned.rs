//! Folders of ours in which users work too, as those of failures are.
//!
//! Each has a list of what we put there, with checksums. Only those files are ever removed, and only
//! while all are as we left them and none is an input or output of this command. Otherwise the folder
//! stays whole, and the next is `NAME.2`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail};
use rustix::fs::{Access, access};
use serde::{Deserialize, Serialize};

use super::output::lock;
use super::reserved::{flag_for, is_reserved};
use super::spare::{Spare, writable};
use super::{make_folder, read_unprotected, write_all};

const LIST: &str = ".dvitrip";
/// The one file of a folder that is there to be run.
const SCRIPT: &str = "reproduce.sh";

#[derive(Default, Deserialize, Serialize)]
struct List {
    owner: String,
    /// With their checksums.
    files: BTreeMap<PathBuf, u32>,
    folders: BTreeSet<PathBuf>,
}

/// What is to lie in a folder.
#[derive(Default)]
pub struct Contents {
    pub files: Vec<(String, Vec<u8>)>,
    /// Folders to make even if they stay empty.
    pub folders: Vec<String>,
}

fn leads_down(name: &Path) -> bool {
    name.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
}

/// Whether a name stays inside the folder, and passes through no link.
fn is_inside(folder: &Path, name: &Path) -> bool {
    leads_down(name)
        && name.ancestors().all(|part| part == Path::new("") || !folder.join(part).is_symlink())
}

/// Lets whoever may read a script run it. On a file system that has no modes, `sh` still can.
fn make_executable(script: &Path) {
    if let Ok(mode) = script.metadata().map(|file| file.permissions().mode()) {
        let _ = fs::set_permissions(script, fs::Permissions::from_mode(mode | (mode & 0o444) >> 2));
    }
}

impl List {
    fn of(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&read_unprotected(&folder.join(LIST)).ok()?).ok()
    }

    /// Removes all that it lists, or nothing.
    fn remove(&self, folder: &Path) {
        let is_disposable = |(name, checksum): (&PathBuf, &u32)| {
            let path = folder.join(name);
            let is_unchanged =
                |sum| read_unprotected(&path).is_ok_and(|bytes| crc32fast::hash(&bytes) == sum);
            is_inside(folder, name)
                && !is_reserved(&path)
                && (!path.exists() || is_unchanged(*checksum))
        };
        if self.files.keys().any(|name| flag_for(&folder.join(name)).is_some()) {
            // The user's output may come to equal our file, so no later run may take it for ours.
            let _ = fs::remove_file(folder.join(LIST));
        }
        if !self.files.iter().all(is_disposable) {
            return;
        }
        // A file may be gone already, and a folder that holds a user's file must stay.
        for name in self.files.keys().map(PathBuf::as_path).chain([Path::new(LIST)]) {
            let _ = fs::remove_file(folder.join(name));
        }
        for name in self.folders.iter().rev().filter(|name| is_inside(folder, name)) {
            let _ = fs::remove_dir(folder.join(name));
        }
        let _ = fs::remove_dir(folder);
    }
}

/// The place of one owner's files, such as those of one case on one driver.
pub struct OwnedFolder {
    parent: PathBuf,
    name: String,
    owner: String,
}

impl OwnedFolder {
    pub fn new(parent: &Path, name: &str, owner: String) -> Self {
        Self { parent: parent.to_owned(), name: super::safe_name(name), owner }
    }

    fn remove_ours(&self, parent: &Path) {
        let is_copy = |rest: &str| {
            rest.is_empty() || rest.strip_prefix('.').is_some_and(|n| n.parse::<u32>().is_ok())
        };
        for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().strip_prefix(&self.name).is_some_and(is_copy)
                && let Some(list) = List::of(&entry.path()).filter(|list| list.owner == self.owner)
            {
                list.remove(&entry.path());
            }
        }
    }

    /// Adds or rewrites one file in a folder that [`fill`](Self::fill) has returned.
    pub fn put(folder: &Path, name: &str, bytes: &[u8]) -> Result<()> {
        let mut list = List::of(folder).with_context(|| format!("{} is gone", folder.display()))?;
        list.files.insert(name.into(), crc32fast::hash(bytes));
        super::write(&folder.join(LIST), serde_json::to_vec(&list)?)?;
        super::write(&folder.join(name), bytes)
    }

    /// Removes what an earlier run left.
    pub fn clear(&self) {
        let spare = Spare::used().map(|spare| spare.place_for(&self.parent));
        for parent in spare.iter().chain([&self.parent]) {
            if let Ok(_turn) = lock(parent) {
                self.remove_ours(parent);
            }
        }
    }

    /// Replaces what an earlier run left, and returns the folder, which may be in the [`Spare`] one.
    pub fn fill(&self, Contents { files, folders }: &Contents) -> Result<PathBuf> {
        if let Some((name, _)) = files.iter().find(|(name, _)| !leads_down(Path::new(name))) {
            bail!("{name} would lie outside the folder {}", self.name);
        }
        let parent = writable(&self.parent)?;
        let _turn = lock(&parent).with_context(|| format!("cannot lock {}", parent.display()))?;
        self.remove_ours(&parent);
        let mut copy = 1;
        loop {
            let name = if copy == 1 { self.name.clone() } else { format!("{}.{copy}", self.name) };
            let folder = parent.join(name);
            let is_free = |name: &str| {
                let path = folder.join(name);
                is_inside(&folder, Path::new(name)) && !path.exists() && !is_reserved(&path)
            };
            // Another user's run may have left one that we cannot write.
            let is_open = folder.is_dir() && access(&folder, Access::WRITE_OK).is_ok();
            let is_folder = is_open || folder.symlink_metadata().is_err();
            if is_folder && files.iter().map(|(name, _)| name.as_str()).chain([LIST]).all(is_free) {
                let mut list = List { owner: self.owner.clone(), ..List::default() };
                for (name, bytes) in files {
                    list.files.insert(name.into(), crc32fast::hash(bytes));
                    list.folders.extend(Path::new(name).ancestors().skip(1).map(Path::to_owned));
                }
                list.folders.extend(folders.iter().map(PathBuf::from));
                list.folders.retain(|name| name != Path::new(".") && !folder.join(name).exists());
                // The list comes first, so that a run which is cut short leaves nothing unlisted.
                write_all(&folder, &[(LIST.to_owned(), serde_json::to_vec(&list)?)])?;
                folders.iter().try_for_each(|name| make_folder(&folder.join(name)))?;
                write_all(&folder, files)?;
                if files.iter().any(|(name, _)| name == SCRIPT) {
                    make_executable(&folder.join(SCRIPT));
                }
                return Ok(folder);
            }
            copy += 1;
        }
    }
}
