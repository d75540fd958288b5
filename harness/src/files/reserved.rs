//! The files that this command reads, or is told to write. Nothing else that it does may replace or
//! remove one, by whatever spelling or link.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, bail};

/// The links that Linux follows in one path.
const LINKS: usize = 40;
/// How the names of the files that a font search reads may end.
const FONT_ENDINGS: [&str; 9] = ["tfm", "vf", "pk", "gf", "pxl", "map", "enc", "pfb", "pfa"];

/// A regular file's device and inode.
type Identity = (u64, u64);

struct Reserved {
    inputs: BTreeMap<Identity, PathBuf>,
    font_folders: Vec<PathBuf>,
    /// Where each leads, and the flag that names it.
    outputs: Vec<(PathBuf, &'static str)>,
}

fn reserved() -> MutexGuard<'static, Reserved> {
    static RESERVED: Mutex<Reserved> = Mutex::new(Reserved {
        inputs: BTreeMap::new(),
        font_folders: Vec::new(),
        outputs: Vec::new(),
    });
    RESERVED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn identity(path: &Path) -> Option<Identity> {
    path.metadata().ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()))
}

/// A path, and each that its last part links to in turn.
pub(super) fn chain(path: &Path) -> impl Iterator<Item = PathBuf> {
    let next = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(std::path::absolute(path).ok(), next).take(LINKS)
}

/// Where a write to this path would land, once the folders that it lacks were made.
pub(super) fn destination(path: &Path) -> PathBuf {
    let last = chain(path).last().unwrap_or_else(|| path.to_owned());
    let resolved = |mut done: PathBuf, part| {
        match part {
            Component::ParentDir => _ = done.pop(),
            _ => done.push(part),
        }
        done.canonicalize().unwrap_or(done)
    };
    // As a rule its folder exists, and is resolved in one step.
    match last.parent().and_then(|folder| folder.canonicalize().ok()).zip(last.file_name()) {
        Some((folder, name)) => folder.join(name),
        None => last.components().fold(PathBuf::new(), resolved),
    }
}

/// Notes an input. [`read`](super::read) does so by itself.
pub fn protect(path: &Path) {
    reserved().inputs.extend(identity(path).map(|identity| (identity, path.to_owned())));
}

/// Notes that any font below a folder may be an input.
pub fn protect_fonts(folder: &Path) {
    let (mut reserved, folder) = (reserved(), destination(folder));
    if !reserved.font_folders.contains(&folder) {
        reserved.font_folders.push(folder);
    }
}

/// For a process that goes on to another command.
pub fn forget_inputs() {
    let mut reserved = reserved();
    reserved.inputs.clear();
    reserved.font_folders.clear();
}

impl Reserved {
    /// The input that lies at a path.
    fn input_at(&self, path: &Path) -> Option<PathBuf> {
        let file = identity(path)?;
        // A file that is gone may have passed its inode on.
        let input = self.inputs.get(&file).filter(|input| identity(input) == Some(file));
        input.cloned().or_else(|| {
            let ending = path.extension()?.to_string_lossy().to_lowercase();
            let is_font = FONT_ENDINGS.iter().any(|known| ending.ends_with(known));
            let place = destination(path.parent()?);
            let is_searched = self.font_folders.iter().any(|folder| place.starts_with(folder));
            (is_font && is_searched).then(|| path.to_owned())
        })
    }
}

pub fn refuse_input(path: &Path) -> Result<()> {
    let reserved = reserved();
    if let Some(input) = reserved.input_at(path).or_else(|| reserved.input_at(&destination(path))) {
        bail!("writing {} would replace the input {}", path.display(), input.display());
    }
    Ok(())
}

/// Notes the output that a flag names, unless it is an input or another flag names it too.
pub(super) fn reserve(flag: &'static str, path: &Path) -> Result<()> {
    refuse_input(path)?;
    if let Some(other) = flag_for(path) {
        bail!("{other} and {flag} both name {}", path.display());
    }
    reserved().outputs.push((destination(path), flag));
    Ok(())
}

/// The flag that names a file as its output.
pub(super) fn flag_for(path: &Path) -> Option<&'static str> {
    let (place, file) = (destination(path), identity(path));
    let is_same = |other: &Path| other == place || file.is_some() && identity(other) == file;
    reserved().outputs.iter().find(|(other, _)| is_same(other)).map(|&(_, flag)| flag)
}

pub(super) fn is_reserved(path: &Path) -> bool {
    flag_for(path).is_some() || reserved().input_at(path).is_some()
}
