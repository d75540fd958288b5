//! What the tests of every format share.

use std::fs;
use std::path::{Path, PathBuf};

use dvitrip::page::{Raster, Seen};
use dvitrip::read::{Format, Reading};
use dvitrip_driver::Diagnostic;
use dvitrip_driver::font::FontSearch;

/// A path below the folder of recorded output.
pub fn shared(path: &str) -> PathBuf {
    let root =
        std::env::var_os("DVITRIP_ORACLES").expect("DVITRIP_ORACLES names the shared folder");
    Path::new(&root).join(path)
}

/// The files of a folder whose names end in `ending`, in order. There must be some.
pub fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> =
        entries.filter(|path| path.to_str().unwrap().ends_with(ending)).collect();
    assert!(!paths.is_empty(), "{} has no {ending} file", folder.display());
    paths.sort();
    paths
}

/// The pages of a file and all that is wrong with it, read as `set_up` says.
pub fn read_with(
    format: Format,
    bytes: &[u8],
    set_up: impl FnOnce(&mut Reading<'_>),
) -> (Vec<Seen>, Vec<Diagnostic>) {
    let (mut fonts, mut pages) = (FontSearch::new([]), Vec::new());
    let mut reading = Reading::new(300, &mut fonts);
    set_up(&mut reading);
    let result = reading.pages(format, bytes, &mut |page| {
        pages.push(page);
        true
    });
    reading.findings.extend(result.err());
    (pages, reading.findings)
}

/// The page images of a file that must have no error.
pub fn images(format: Format, bytes: &[u8], set_up: impl FnOnce(&mut Reading<'_>)) -> Vec<Raster> {
    let (pages, findings) = read_with(format, bytes, set_up);
    assert!(!findings.iter().any(Diagnostic::is_error), "{findings:#?}");
    let image = |page| match page {
        Seen::Pixels(image) => image,
        Seen::Marks(_) => panic!("{format} holds marks"),
    };
    pages.into_iter().map(image).collect()
}

/// The recorded pages `NAME-1.png`, `NAME-2.png` and so on, beside a file.
pub fn recorded_pages(file: &Path) -> Vec<Raster> {
    let stem = file.with_extension("");
    let page = |number| fs::read(format!("{}-{number}.png", stem.display())).ok();
    (1..).map_while(page).flat_map(|png| images(Format::Png, &png, |_| {})).collect()
}

/// The one error in a file, as a user sees it.
pub fn error_in(format: Format, bytes: &[u8]) -> String {
    let mut errors = read_with(format, bytes, |reading| reading.dpi = 75).1;
    errors.retain(Diagnostic::is_error);
    assert_eq!(errors.len(), 1, "{}: {errors:#?}", bytes.escape_ascii());
    errors[0].to_string()
}
