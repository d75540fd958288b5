//! A Ghostscript that runs one document after another, as a printer does.
//!
//! Each runs between the outermost `save` and its `restore`, which undoes global memory too.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Duration;

use regex::bytes::Regex;

use super::device::{Device, PAGES};
use super::{Conversion, SQUARE, Source};
use crate::subject::output::{Pages, numbered};
use crate::subject::resident::{DONE, Resident};

/// The folder for documents, inside its own.
const SOURCES: &str = "sources";
/// A longer document takes far longer than Ghostscript's start.
const MOST_BYTES: u64 = 4 << 20;

/// The operators by which a document can outlast its `restore`.
static LASTING: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new("exitserver|startjob|set(system|dev|distiller)params").expect("the pattern is valid")
});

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
fn run(resident: &mut Resident, sources: &[Source], device: Device) -> Option<Vec<PathBuf>> {
    let folder = resident.folder().to_owned();
    // A PDF file is complete once the `restore` has changed the name back.
    let output = format!("<< /OutputFile ({}) >> setpagedevice ", device.output());
    let mut task = if device.format.is_drawn { output } else { String::new() } + &device.set_up();
    let link = |index: usize| folder.join(format!("{SOURCES}/{index}"));
    for (index, source) in sources.iter().enumerate() {
        fs::hard_link(&source.path, link(index)).ok()?;
        let set_up = source.set_up.as_deref().unwrap_or_default();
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
    let [page] = &run(&mut resident, &[test.into()], device)?[..] else { return None };
    fs::remove_file(page).ok().map(|()| resident)
}

/// A Ghostscript that is ready for work, unless one of this kind cannot stay, as one before 9.50
/// cannot.
fn ready(device: Device, dpi: u32) -> Option<Resident> {
    static UNABLE: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let unable = || UNABLE.lock().unwrap_or_else(PoisonError::into_inner);
    let kind = format!("{device:?} {dpi}");
    if unable().contains(&kind) {
        return None;
    }
    let resident = Resident::idle(&kind).or_else(|| start(&kind, device, dpi));
    if resident.is_none() {
        unable().insert(kind);
    }
    resident
}

fn is_harmless(Source { path, .. }: &Source) -> bool {
    let is_short = path.metadata().is_ok_and(|file| file.len() <= MOST_BYTES);
    is_short && fs::read(path).is_ok_and(|bytes| !LASTING.is_match(&bytes))
}

impl Conversion {
    /// The pages, from a resident, moved into `folder`; `None` if anything at all goes wrong.
    pub fn by_resident(&self, folder: &Path, dpi: u32) -> Option<Pages> {
        let Self { ref sources, device, files } = *self;
        if !sources.iter().all(is_harmless) {
            return None;
        }
        let mut resident = ready(device, dpi)?;
        let pages = run(&mut resident, sources, device).filter(|pages| pages.len() == files)?;
        let keep = |(page, number): (&PathBuf, usize)| {
            let kept = folder.join(format!("ghostscript-{number}.{}", device.format.extensions[0]));
            fs::rename(page, &kept).ok().map(|()| kept)
        };
        let kept = pages.iter().zip(1..).map(keep).collect::<Option<_>>()?;
        resident.rest();
        Some(Pages::Files(device.format, kept))
    }
}
