//! The font files in folders, and what their names and places say of them (`level0.4.2`).

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::font::{FontFormat, FontRole};

/// A font file, and the resolution that its name or place gives.
pub(super) struct Entry {
    pub format: FontFormat,
    pub resolution: f64,
    pub path: PathBuf,
}

/// Font files, by the font's name.
pub(super) struct Listing(HashMap<String, Vec<Entry>>);

impl Listing {
    /// Those in the folders themselves, and in any `dpi300` and the like inside them.
    pub fn of(folders: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let mut all: HashMap<String, Vec<Entry>> = HashMap::new();
        let mut add = |path: PathBuf, outer: Option<f64>| {
            if let Some((name, format, resolution)) = classify(&path, outer) {
                all.entry(name.to_owned()).or_default().push(Entry { format, resolution, path });
            }
        };
        for path in folders.into_iter().flat_map(|folder| children(folder.as_ref())) {
            match folder_resolution(&path) {
                None => add(path, None),
                resolution => children(&path).into_iter().for_each(|path| add(path, resolution)),
            }
        }
        Self(all)
    }

    pub fn files(&self, font: &str) -> &[Entry] {
        self.0.get(font).map_or(&[], Vec::as_slice)
    }
}

/// All that a folder holds, in the order of the names.
pub(super) fn children(folder: &Path) -> Vec<PathBuf> {
    let folder = if folder == Path::new("") { Path::new(".") } else { folder };
    let mut paths: Vec<_> =
        std::fs::read_dir(folder).into_iter().flatten().flatten().map(|e| e.path()).collect();
    paths.sort();
    paths
}

/// The font's name and the resolution, if the path is that of a PK file.
pub(super) fn as_pk(path: &Path) -> Option<(&str, f64)> {
    let (name, format, resolution) = classify(path, path.parent().and_then(folder_resolution))?;
    (format == FontFormat::Pk).then_some((name, resolution))
}

/// What a name such as `dpi300` or `mag1500` says of the files in its folder.
fn folder_resolution(folder: &Path) -> Option<f64> {
    let name = folder.file_name()?.to_str()?.to_ascii_lowercase();
    let numbered = |prefix| name.strip_prefix(prefix)?.parse::<u32>().ok().map(f64::from);
    numbered("dpi").or_else(|| Some(numbered("mag")? / FontFormat::MAGNIFICATION_PER_DPI))
}

/// The font name, format and resolution that a path stands for. `outer` is its folder's resolution.
fn classify(path: &Path, outer: Option<f64>) -> Option<(&str, FontFormat, f64)> {
    let extension = path.extension()?.to_str()?.to_ascii_lowercase();
    let (digits, ending) = extension.split_at(extension.find(|c: char| !c.is_ascii_digit())?);
    let format = *FontFormat::ALL.iter().find(|format| format.name() == ending)?;
    let resolution = match (format.role(), digits.parse::<u32>()) {
        (FontRole::Bitmaps, Ok(number)) => f64::from(number) / format.name_factor(1.0),
        (FontRole::Bitmaps, Err(_)) => outer?,
        _ if digits.is_empty() => 0.0,
        _ => return None,
    };
    Some((path.file_stem()?.to_str()?, format, resolution))
}
