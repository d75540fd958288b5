//! Finds the files that specials include, in the permitted folders only.

use std::path::PathBuf;

/// What is said of a name that leads to no such file.
pub(super) const NOT_FOUND: &str =
    "is no file below the document's folder or a folder named for includes";

/// The first of these names that is a file below one of the folders.
pub(super) fn find(names: &[String], folders: &[PathBuf]) -> Option<PathBuf> {
    let folders: Vec<_> = folders.iter().filter_map(|folder| folder.canonicalize().ok()).collect();
    let candidates = folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name)));
    // Links and `..` are resolved first, so that neither leads out.
    candidates
        .filter_map(|path| path.canonicalize().ok())
        .find(|path| path.is_file() && folders.iter().any(|folder| path.starts_with(folder)))
}
