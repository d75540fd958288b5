//! What a user's troff output needs to be judged: its device's files, its fonts, and its escapes.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use dvitrip_corpus::{Input, Sample};
use dvitrip_driver::font::{FontRequest, FontSource, OutlineUse};
use dvitrip_driver::{Diagnostic, read_input};

use super::Document;
use super::document::unjudgeable;
use super::real_fonts::{Files, RealFonts, Recording};
use crate::expect::Expected;
use crate::expect::troff::TroffPages;
use crate::files::UserFonts;
use crate::read::troff::{Escape, device_folders};
use crate::subject::{Driver, PostScriptFonts};
use crate::tolerance::Tolerances;

/// The starts of the escapes that are for other devices, or for none. Random documents have the last.
const FOREIGN: [&str; 4] = ["devtag:", "html:", "tty:", "trip:"];

/// The judge names DVI's clauses. This is the one that says the same of an input.
pub(super) fn clause_for(input: Input, clause: &str) -> &str {
    match clause {
        _ if input == Input::Dvi || clause.starts_with("troff.") => clause,
        "dvi.move" | "level0.2.6.1" | "level0.2.6.2" => "troff.move",
        "dvi.set" => "troff.text",
        "dvi.font-select" => "troff.font",
        "dvi.font-def" => "troff.size",
        "dvi.pages" | "level0.3" => "troff.pages",
        "dvi.rule" | "level0.2.3.2" => "troff.figure",
        "transform.marks" => "troff.height",
        _ if clause.starts_with("color.") => "troff.color",
        _ => "troff.syntax",
    }
}

/// A document's number of pages, and the escapes that its postprocessor may obey.
pub(super) fn escapes(sample: &Sample) -> (usize, Vec<Escape>) {
    let Ok(read) = TroffPages::read(sample, &mut &sample.fonts) else { return Default::default() };
    let mut escapes = read.resources.escapes;
    escapes.retain(|one| !FOREIGN.iter().any(|tag| one.text.starts_with(tag.as_bytes())));
    (read.pages.len(), escapes)
}

/// The first file of each name among a device's folders.
fn device_files(name: &str, folders: &[PathBuf]) -> Files {
    let entries = folders.iter().flat_map(fs::read_dir).flatten();
    let mut paths = BTreeMap::new();
    for entry in entries.flatten().filter(|entry| entry.path().is_file()) {
        paths.entry(format!("dev{name}/{}", entry.file_name().display())).or_insert(entry.path());
    }
    paths.values().for_each(|path| crate::files::protect(path));
    paths.into_iter().filter_map(|(name, path)| Some((name, read_input(&path).ok()?))).collect()
}

/// Reads a document that is for the driver's device.
pub(super) fn open(
    path: &Path,
    bytes: &[u8],
    driver: &Driver,
    fonts: &mut UserFonts,
) -> Result<Document> {
    let (device, dpi) = (driver.device(), driver.dpi);
    let beside = std::path::absolute(path)?.parent().map(Path::to_owned);
    let given: Vec<_> = fonts.folders.iter().cloned().chain(beside).collect();
    let (name, folders) = (&device.name, device_folders(&device.name, &given));
    let descriptions = device_files(name, &folders);
    let advice = format!("name the folder that holds dev{name} with --fonts");
    let has_device = descriptions.iter().any(|(own, _)| *own == format!("dev{name}/DESC"));
    ensure!(has_device, "{}: the device {name} has no DESC file; {advice}", path.display());
    // A line ends with a line feed alone, so no postprocessor is blamed for what an editor has done.
    let bytes = crate::text::normalized(bytes);
    let sample = Sample { input: Input::Troff, bytes, dpi, descriptions, ..Sample::default() };
    let in_file = |fault: Diagnostic| fault.in_file(path);
    let read = TroffPages::read(&sample, &mut fonts.search).map_err(in_file)?;
    let faces = &read.resources.faces;
    if let Some(face) = faces.iter().find(|face| !face.is_described) {
        let font = face.name.escape_debug();
        bail!("{}: the font {font} has no description; {advice}", path.display());
    } else if let Some(fault) = read.errors.into_iter().next() {
        return Err(unjudgeable(&in_file(fault)));
    }
    let bitmaps = !driver.output.lists_marks;
    let mut own;
    let source: &mut dyn FontSource = if device.is_dvi() || !bitmaps {
        &mut fonts.search
    } else {
        own = PostScriptFonts::new(faces, &folders)?;
        &mut own
    };
    let (outlines, found) = (OutlineUse::Painted, RealFonts::default());
    let mut fonts = Recording {
        source,
        virtual_fonts: false,
        outlines,
        repaints: false,
        shares_bitmaps: false,
        found,
    };
    faces.iter().for_each(|face| _ = fonts.find(&FontRequest::new(&face.name, dpi, None)));
    Expected::new(&sample, &mut fonts, &Tolerances { bitmaps, ..Tolerances::default() })?;
    Ok(Document { real: Some(Arc::new(fonts.found)), ..Document::generated(sample) })
}
