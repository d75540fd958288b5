//! The work of `lint`: every fault that one pass finds in a file, of whatever format.

use std::path::{Path, PathBuf};

use anyhow::Result;
use dvitrip_driver::font::FontSource;
use dvitrip_driver::{Diagnostic, Options, lint};

use crate::format::{Format, source_format};
use crate::read::Reading;
use crate::subject::readable;

/// `font_folders` may hold troff's font descriptions.
pub fn findings(
    path: &Path,
    bytes: &[u8],
    font_folders: &[PathBuf],
    fonts: &mut dyn FontSource,
) -> Result<Vec<Diagnostic>> {
    let Some(format) = Format::of_input(path, bytes) else {
        let aliases = path.ends_with("texfonts.map").then_some(lint::Format::Aliases);
        // DVI's reader says what a file of no known format is.
        let format = aliases.or_else(|| source_format(path, bytes)).unwrap_or(lint::Format::Dvi);
        return Ok(lint::lint(bytes, format, fonts));
    };
    let dpi = (format.dpi)(bytes).unwrap_or(Options::default().dpi);
    let (format, bytes) = match readable(format, bytes, dpi, false)? {
        Ok(readable) => readable,
        Err(fault) => return Ok(vec![fault]),
    };
    let mut reading = Reading::of_file(path, font_folders, dpi, fonts);
    reading.paints = false;
    let result = format.read(&bytes, &mut reading, &mut |_| true);
    reading.findings.extend(result.err());
    Ok(reading.findings)
}
