//! A Ghostscript that runs one document after another, as a printer does.
//!
//! Each runs between the outermost `save` and its `restore`, which undoes global memory too.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use regex::bytes::Regex;

use super::SQUARE;
use super::device::{Device, PAGES};
use crate::subject::eps::Framing;
use crate::subject::resident::{DONE, Resident};
use crate::subject::run::numbered;

/// The folder for documents, inside its own.
const SOURCES: &str = "sources";
/// A longer document takes far longer than Ghostscript's start.
const MOST_BYTES: u64 = 4 << 20;

/// The operators by which a document can outlast its `restore`.
static LASTING: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new("exitserver|startjob|set(system|dev|distiller)params").expect("the pattern is valid")
});

/// Whether Ghostscript has proved unable to stay, as one before 9.50 is.
static IS_UNABLE: AtomicBool = AtomicBool::new(false);

/// Runs each line of its input, and quits at the first error.
///
/// Setting the size of the font cache empties it. Otherwise a font with a `UniqueID` would get the
/// glyphs of an earlier document's font.
fn server() -> String {
    format!(
        "/dvitrip 1 dict def
         {{ {{ (%stdin) (r) file 65535 string readline not {{ exit }} if
              //dvitrip /job save put
              << /MaxFontCache currentsystemparams /MaxFontCache get >> setsystemparams
              1 srand erasepage
              cvx stopped {{ quit }} if
              clear cleardictstack //dvitrip /job get restore
              (\\n{DONE}\\n) print flush
         }} loop }} bind userdict /dvitrip undef exec"
    )
}

/// Runs the sources of one document, and returns the files that this leaves.
fn run(
    resident: &mut Resident,
    sources: &[PathBuf],
    boxes: &[Framing],
    device: Device,
) -> Option<Vec<PathBuf>> {
    let folder = resident.folder().to_owned();
    // A PDF file is complete once the `restore` has changed the name back.
    let output = format!("<< /OutputFile ({}) >> setpagedevice ", device.output());
    let mut task = if device.format.is_drawn { output } else { String::new() } + &device.set_up();
    let link = |index: usize| folder.join(format!("{SOURCES}/{index}"));
    for (index, source) in sources.iter().enumerate() {
        fs::hard_link(source, link(index)).ok()?;
        let set_up = boxes.get(index).map_or("", |own| &own.set_up);
        task += &format!(" {set_up} ({SOURCES}/{index}) run");
    }
    resident.ask(&task, Duration::MAX)?;
    (0..sources.len()).try_for_each(|index| fs::remove_file(link(index))).ok()?;
    Some(numbered(&folder.join(PAGES), device.format))
}

fn start(kind: &str, device: Device, dpi: u32) -> Option<Resident> {
    let mut resident = Resident::start(kind, |folder| {
        let mut command = device.command(dpi, folder).ok()?;
        let output = if device.format.is_drawn { "none.pdf".to_owned() } else { device.output() };
        command.args(["-dNOOUTERSAVE", &format!("-sOutputFile={output}")]);
        command.arg(format!("--permit-file-read={SOURCES}/"));
        command.arg(format!("--permit-file-write={PAGES}/")).args(["-c", &server()]);
        Some(command)
    })?;
    let test = resident.folder().join("test.ps");
    fs::create_dir(resident.folder().join(SOURCES)).and_then(|()| fs::write(&test, SQUARE)).ok()?;
    let [page] = &run(&mut resident, &[test], &[], device)?[..] else { return None };
    fs::remove_file(page).ok().map(|()| resident)
}

/// The `files` that a document comes to, moved into `folder`.
pub(super) fn convert(
    sources: &[PathBuf],
    boxes: &[Framing],
    device: Device,
    dpi: u32,
    files: usize,
    folder: &Path,
) -> Option<Vec<PathBuf>> {
    let is_harmless = |source: &PathBuf| {
        let is_short = source.metadata().is_ok_and(|file| file.len() <= MOST_BYTES);
        is_short && fs::read(source).is_ok_and(|bytes| !LASTING.is_match(&bytes))
    };
    if IS_UNABLE.load(Ordering::Relaxed) || !sources.iter().all(is_harmless) {
        return None;
    }
    let kind = format!("{device:?} {dpi}");
    let Some(mut resident) = Resident::idle(&kind).or_else(|| start(&kind, device, dpi)) else {
        IS_UNABLE.store(true, Ordering::Relaxed);
        return None;
    };
    let pages = run(&mut resident, sources, boxes, device).filter(|pages| pages.len() == files)?;
    let keep = |(page, number): (&PathBuf, usize)| {
        let kept = folder.join(format!("ghostscript-{number}.{}", device.format.extensions[0]));
        fs::rename(page, &kept).ok().map(|()| kept)
    };
    let kept = pages.iter().zip(1..).map(keep).collect::<Option<_>>()?;
    resident.rest();
    Some(kept)
}
