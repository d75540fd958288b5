//! The file that a document's name stands for.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::text::shown;

const SUFFIXES: [&str; 2] = [".dvi", ".xdv"];

/// Whether there is no file of this name. Any other trouble is left for reading to explain.
fn is_absent(path: &Path) -> bool {
    path.metadata().map_or_else(|error| error.kind() == ErrorKind::NotFound, |file| file.is_dir())
}

/// As in dvips, `story` means `story.dvi` if there is no file `story`, and then `story.xdv`. No
/// output may replace the result.
pub fn find_document(name: &Path) -> Result<PathBuf> {
    let text = name.as_os_str().to_string_lossy();
    let is_complete = name.file_name().is_none()
        || SUFFIXES.iter().any(|end| text.ends_with(end))
        || text.ends_with('/');
    let mut path = name.to_owned();
    if !is_complete && is_absent(name) {
        let [dvi, xdv] = SUFFIXES
            .map(|end| PathBuf::from(OsString::from_iter([name.as_os_str(), end.as_ref()])));
        path = if is_absent(&dvi) && !is_absent(&xdv) { xdv } else { dvi };
        if is_absent(&path) {
            let why = match [name, &path].into_iter().find(|tried| tried.is_dir()) {
                Some(folder) => format!("{} is a folder", shown(folder)),
                None => "there is no such file".to_owned(),
            };
            bail!("cannot read {} or {}: {why}", shown(name), shown(&path));
        }
    }
    super::protect(&path);
    Ok(path)
}
