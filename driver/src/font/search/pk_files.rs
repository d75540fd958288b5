//! The resolutions at which some folders hold each font, which `kpsewhich` cannot be asked for.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::font::is_near_enough;

/// The resolution that the name or the place of a PK file gives.
pub(super) fn resolution(path: &Path) -> Option<f64> {
    let number = match path.extension()?.to_str()?.strip_suffix("pk")? {
        "" => path.parent()?.file_name()?.to_str()?.strip_prefix("dpi")?,
        number => number,
    };
    number.parse().ok()
}

/// By the font's name.
pub(super) struct PkFiles(HashMap<PathBuf, Vec<f64>>);

impl PkFiles {
    /// Those in the folders themselves, and in any `dpi300` and the like inside them.
    pub fn in_folders(folders: impl Iterator<Item = PathBuf>) -> Self {
        let children = |folder: &Path| {
            let entries = fs::read_dir(folder).into_iter().flatten().flatten();
            Vec::from_iter(entries.map(|entry| entry.path()))
        };
        let mut all = HashMap::<_, Vec<_>>::new();
        for path in folders.flat_map(|folder| children(&folder)) {
            let name = path.file_name().unwrap_or_default().as_encoded_bytes();
            for file in
                if name.starts_with(b"dpi") && path.is_dir() { children(&path) } else { vec![path] }
            {
                if let Some((font, resolution)) = file.file_stem().zip(resolution(&file)) {
                    all.entry(font.into()).or_default().push(resolution);
                }
            }
        }
        Self(all)
    }

    /// Whether none of them would do for a name such as `cmr10.300pk`.
    pub fn lacks(&self, name: &Path) -> bool {
        let Some((font, wanted)) = name.file_stem().zip(resolution(name)) else { return false };
        let mut found = self.0.get(Path::new(font)).into_iter().flatten();
        !found.any(|&found| is_near_enough(wanted, found))
    }
}
