//! Reading and writing files, so that nothing of a user's is lost.
//!
//! `reserved` knows a command's inputs, which `output` never replaces. `owned` removes only what we
//! made, and `temporary` all that we made for ourselves. `spare` stands in for a folder of failures
//! that cannot be written. `input` and `blocks` read and write long files quickly.

mod blocks;
mod document;
mod fonts;
mod input;
mod numbered;
mod output;
mod owned;
mod reserved;
mod spare;
mod temporary;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

pub use blocks::write_in_blocks;
pub use document::find_document;
pub use fonts::{Fonts, UserFonts};
pub use input::Input;
pub use numbered::Pattern;
pub use output::{Output, is_stdout, prepare, read_for_update, unless_closed, update, write};
pub use owned::{Contents, OwnedFolder};
pub use reserved::{forget_inputs, protect, refuse_input};
pub use spare::Spare;
pub use temporary::{Temporary, remove_temporaries_for_good};

/// The characters of a user's name that a file's name keeps. File systems allow 255 bytes.
const NAME_LENGTH: usize = 56;

fn read_unprotected(path: &Path) -> Result<Vec<u8>> {
    dvitrip_driver::read_input(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Reads an input, which no output may then replace.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    protect(path);
    read_unprotected(path)
}

pub fn read_text(path: &Path) -> Result<String> {
    crate::text::decode(path, &read(path)?)
}

pub fn make_folder(folder: &Path) -> Result<()> {
    // Or it could bring back a temporary folder that Ctrl-C has removed.
    crate::interrupt::check_results()?;
    fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}", folder.display()))
}

/// Writes files into a folder, which is made if need be.
pub fn write_all<'a, B: AsRef<[u8]> + 'a>(
    folder: &Path,
    files: impl IntoIterator<Item = &'a (String, B)>,
) -> Result<()> {
    make_folder(folder)?;
    let mut made = folder.to_owned();
    files.into_iter().try_for_each(|(name, bytes)| {
        let path = folder.join(name);
        if let Some(parent) = path.parent().filter(|parent| !made.starts_with(parent)) {
            make_folder(parent)?;
            made = parent.to_owned();
        }
        if path.exists() {
            reserved::refuse_input(&path)?;
        }
        fs::write(&path, bytes).with_context(|| format!("cannot write {}", path.display()))
    })
}

/// A user's name for something, as one harmless part of a path.
pub fn safe_name(name: &str) -> String {
    let safe = |(index, c): (usize, char)| {
        if c.is_alphanumeric() || index > 0 && "-_.+".contains(c) { c } else { '_' }
    };
    name.chars().take(100).enumerate().map(safe).collect()
}

/// The same, and unlike that of any other name.
pub fn unique_name(name: &str) -> String {
    let safe: String = safe_name(name).chars().take(NAME_LENGTH).collect();
    if safe == name { safe } else { format!("{safe}-{:08x}", crc32fast::hash(name.as_bytes())) }
}
