//! Has Ghostscript turn PostScript and PDF into page images. Before a driver is blamed for what
//! Ghostscript does, Ghostscript must paint a page of ours right.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use dvitrip_driver::font::FontSearch;

use super::command::TEMPORARY;
use super::run::{Pages, numbered, tail};
use super::{Inputs, blame, process};
use crate::files::{self, Temporary};
use crate::format::{Format, Reader};
use crate::model::{Ink, Page, Rect};
use crate::outcome::{Ending, Exit, Judged, Limit, Unreadable};
use crate::read::Reading;

/// The seconds that a short document may take.
const TIME: f64 = 120.0;
/// Up to this many colour pages are written without the cost of compressing them.
const RAW_PAGES: usize = 8;
/// What the test page paints: a square inch, one inch from the left and from the top.
const SQUARE: &str = "72 648 72 72";

/// The name of one of Ghostscript's devices, and the format that it writes.
type Device = (&'static str, Format);

pub(super) const MONOCHROME: Device = ("pbmraw", Format::Pbm);
const COLOR: Device = ("ppmraw", Format::Pbm);
const COMPRESSED_COLOR: Device = ("png16m", Format::Png);

pub(super) fn program() -> OsString {
    let name = std::env::var_os("DVITRIP_GS").unwrap_or_else(|| "gs".into());
    // It runs in another folder.
    let is_path = name.as_encoded_bytes().contains(&b'/');
    if is_path { std::path::absolute(&name).map_or(name, Into::into) } else { name }
}

/// One run of Ghostscript.
struct Job {
    ending: Ending,
    log: String,
    pages: Vec<PathBuf>,
}

impl Job {
    fn new(sources: &[PathBuf], folder: &Path, inputs: &Inputs, device: Device) -> Result<Self> {
        let (pages, log) = (folder.join("ghostscript"), folder.join("ghostscript.log"));
        files::make_folder(&pages)?;
        files::make_folder(&folder.join(TEMPORARY))?;
        let (name, format) = device;
        let mut command = Command::new(program());
        command.current_dir(folder).env("TMPDIR", folder.join(TEMPORARY));
        command.args(["-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-dPDFSTOPONERROR"]);
        command.args(["-sPAPERSIZE=letter", "-dUseFastColor"]).args([
            format!("-r{}", inputs.dpi),
            format!("-sDEVICE={name}"),
            format!("-sOutputFile=ghostscript/%d.{}", format.extensions[0]),
        ]);
        // Otherwise it fattens every rule by a pixel.
        command.args(["-c", "0 0 .setfilladjust2", "-f"]).args(sources);
        let quota = Some((folder, 2 * inputs.quota()));
        let ending = process::run(&command, [&log; 2], inputs.time(TIME), quota)
            .context("Ghostscript cannot run")?;
        Ok(Self { ending, log: tail(&log), pages: numbered(&pages, format) })
    }

    fn first_words(&self) -> &str {
        self.log.lines().map(str::trim).find(|line| !line.is_empty()).unwrap_or("no message")
    }
}

fn shows_square(seen: Page, dpi: u32) -> bool {
    let Some(mut page) = seen.picture else { return false };
    let square = Rect::at([dpi.into(); 2], [dpi.into(); 2]);
    let inside = square.grown(-1);
    let is_filled = page.ink.has(&Ink::solid(inside.size()), inside.corner());
    page.ink.fill(square.grown(1), false);
    is_filled && page.ink.is_blank()
}

/// Fails unless Ghostscript paints a test page in this language right.
pub(super) fn test(language: Format, device: Device, dpi: u32) -> Result<()> {
    let Reader::Ghostscript(test_page) = language.reader else { return Ok(()) };
    let folder = Temporary::folder()?;
    let source = folder.path().join(format!("test.{}", language.extensions[0]));
    files::write(&source, test_page(SQUARE))?;
    let inputs = Inputs { dpi, pages: 1, ..Inputs::default() };
    let job = Job::new(&[source], folder.path(), &inputs, device)?;
    let mut is_right = false;
    if let ([page], Ending::Exited(0)) = (&job.pages[..], job.ending) {
        let (bytes, mut fonts) = (dvitrip_driver::read_input(page)?, FontSearch::new([]));
        let mut judge = |seen| {
            is_right = shows_square(seen, dpi);
            false
        };
        let read = device.1.read(&bytes, &mut Reading::new(dpi, &mut fonts), &mut judge);
        is_right &= read.is_ok();
    }
    if !is_right {
        blame::acquit_machine(folder.path(), job.ending, &job.log)?;
    }
    ensure!(
        is_right,
        "Ghostscript (`{}`) does not work: it {} on a test page of {language} and did not paint it ({}). Mend it, or name another in DVITRIP_GS",
        program().display(),
        job.ending,
        job.first_words()
    );
    Ok(())
}

/// The pages of a driver's output. `colors` says whether to keep greys and colours.
pub(super) fn paint(
    language: Format,
    sources: &[PathBuf],
    folder: &Path,
    inputs: &Inputs,
    colors: bool,
) -> Judged<Pages> {
    let device = match (colors, inputs.pages) {
        (false, _) => MONOCHROME,
        (true, ..=RAW_PAGES) => COLOR,
        (true, _) => COMPRESSED_COLOR,
    };
    let job = Job::new(sources, folder, inputs, device)?;
    let Job { ending, log, pages } = &job;
    if *ending != Ending::Exited(0) || pages.len() != inputs.pages {
        blame::acquit_machine(folder, *ending, log).context("Ghostscript failed")?;
        test(language, device, inputs.dpi)?;
    }
    let exit = Exit { ending: *ending, line: Some(job.first_words().to_owned()) };
    match ending {
        Ending::Exited(0) => Ok(Pages::Files(device.1, job.pages)),
        // It names every error that it finds in a file.
        Ending::Exited(_) if !log.to_lowercase().contains("error") => {
            Err(anyhow::Error::msg(Limit::Ghostscript(exit)).into())
        }
        Ending::Exited(_) if !log.contains("VMerror") => {
            Ok(Pages::Unreadable(Unreadable::Ghostscript(exit)))
        }
        _ => Err(Limit::Ghostscript(exit).into()),
    }
}
