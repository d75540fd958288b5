//! Has Ghostscript turn PostScript into PDF or into page images. Before a driver is blamed for what
//! Ghostscript does, Ghostscript must paint a page of ours right.

mod device;
mod resident;

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use anyhow::{Context, Result, ensure};
use dvitrip_driver::Diagnostic;
use dvitrip_driver::font::FontSearch;
pub(super) use dvitrip_driver::ghostscript as program;

use self::device::{COLOR, COMPRESSED_COLOR, Device, PAGES, PDF_WITH_ALL_FONTS};
pub(super) use self::device::{MONOCHROME, PDF};
use super::eps::Framing;
use super::output::{Pages, numbered, tail};
use super::{Inputs, blame, process};
use crate::files::{self, Temporary};
use crate::format::Format;
use crate::model::{GlyphFinder, Ink, Page, Rect, Sheet};
use crate::outcome::{Ending, Exit, Judged, Limit, Unreadable};
use crate::read::Reading;

/// The seconds that a short document may take.
const TIME: f64 = 120.0;
/// Up to this many colour pages are written without the cost of compressing them.
const RAW_PAGES: usize = 8;
/// What the test page paints: a square inch, one inch from the left and from the top.
const SQUARE: &str = "%!PS\n72 648 72 72 rectfill showpage\n";

pub fn is_installed() -> bool {
    static IS_ON_PATH: LazyLock<bool> = LazyLock::new(|| which::which(program()).is_ok());
    *IS_ON_PATH
}

/// A file of PostScript.
struct Source {
    path: PathBuf,
    /// What sets up its page, if it is cropped.
    set_up: Option<String>,
}

impl From<PathBuf> for Source {
    fn from(path: PathBuf) -> Self {
        Self { path, set_up: None }
    }
}

/// One run of Ghostscript.
struct Job {
    ending: Ending,
    log: String,
    pages: Vec<PathBuf>,
}

impl Job {
    fn new(sources: &[Source], folder: &Path, inputs: &Inputs, device: Device) -> Result<Self> {
        let (pages, log) = (folder.join(PAGES), folder.join("ghostscript.log"));
        let mut command = device.command(inputs.dpi, folder)?;
        command.arg(format!("-sOutputFile={}", device.output()));
        command.args(["-c", &device.set_up(), "-f"]);
        for Source { path, set_up } in sources {
            command.args(set_up.iter().flat_map(|set_up| ["-c", set_up, "-f"])).arg(path);
        }
        let quota = Some((folder, 2 * inputs.quota()));
        let ending = process::run(&command, [&log; 2], inputs.time(TIME), quota)
            .context("Ghostscript cannot run")?;
        Ok(Self { ending, log: tail(&log), pages: numbered(&pages, device.format) })
    }

    fn first_words(&self) -> &str {
        self.log.lines().map(str::trim).find(|line| !line.is_empty()).unwrap_or("no message")
    }
}

fn shows_square(seen: Page, dpi: u32) -> bool {
    let mut fonts = FontSearch::new([]);
    let painted = || Sheet::letter(dpi).paint(&seen, &mut GlyphFinder::new(&mut fonts, dpi));
    let mut page = seen.picture.clone().unwrap_or_else(painted);
    let square = Rect::at([dpi.into(); 2], [dpi.into(); 2]);
    let inside = square.grown(-1);
    let is_filled = page.ink.has(&Ink::solid(inside.size()), inside.corner());
    page.ink.fill(square.grown(1), false);
    is_filled && page.ink.is_blank()
}

/// Fails unless Ghostscript paints a test page right.
pub(super) fn test(device: Device, dpi: u32) -> Result<()> {
    let folder = Temporary::folder()?;
    let source = folder.path().join("test.ps");
    files::write(&source, SQUARE)?;
    let inputs = Inputs { dpi, pages: 1, ..Inputs::default() };
    let job = Job::new(&[source.into()], folder.path(), &inputs, device)?;
    let mut is_right = false;
    if let ([page], Ending::Exited(0)) = (&job.pages[..], job.ending) {
        let (bytes, mut fonts) = (dvitrip_driver::read_input(page)?, FontSearch::new([]));
        let mut judge = |seen| {
            is_right = shows_square(seen, dpi);
            false
        };
        let read = device.format.read(&bytes, &mut Reading::new(dpi, &mut fonts), &mut judge);
        is_right &= read.is_ok();
    }
    if !is_right {
        blame::acquit_machine(folder.path(), job.ending, &job.log)?;
    }
    ensure!(
        is_right,
        "Ghostscript (`{}`) does not work: it {} on a test page of PostScript and did not paint it ({}). Mend it, or name another in DVITRIP_GS",
        program().display(),
        job.ending,
        job.first_words()
    );
    Ok(())
}

/// A user's file in a format that we read ourselves, or else the fault that Ghostscript finds in it.
/// With `embeds`, PostScript gets the fonts that a printer has.
pub fn readable(format: Format, bytes: &[u8], dpi: u32, embeds: bool) -> Result<Readable<'_>> {
    if !format.needs_ghostscript() {
        return Ok(Ok((format, bytes.into())));
    }
    let advice = "install it (Debian: ghostscript), or name it in DVITRIP_GS";
    ensure!(is_installed(), "reading {format} needs Ghostscript: {advice}");
    // There is no telling its pages before it has run.
    let (folder, inputs) =
        (Temporary::folder()?, Inputs { dpi, pages: bytes.len() / 1000, ..Inputs::default() });
    let (source, device) =
        (folder.path().join("in.ps"), if embeds { PDF_WITH_ALL_FONTS } else { PDF });
    files::write(&source, bytes)?;
    let job = Job::new(&[source.into()], folder.path(), &inputs, device)?;
    if let ([pdf], Ending::Exited(0)) = (&job.pages[..], job.ending) {
        return Ok(Ok((device.format, files::read(pdf)?.into())));
    }
    blame::acquit_machine(folder.path(), job.ending, &job.log)?;
    test(device, dpi)?;
    let words = format!("Ghostscript {}: {}", job.ending, job.first_words());
    ensure!(matches!(job.ending, Ending::Exited(_)), words);
    let mut fault = Diagnostic::error("", 0, words);
    fault.offset = None;
    Ok(Err(fault))
}

type Readable<'a> = Result<(Format, Cow<'a, [u8]>), Diagnostic>;

/// What Ghostscript is to make of PostScript.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Painting {
    /// Nothing, since no page will be looked at.
    None,
    Monochrome,
    Color,
    /// PDF, which is read as drawings.
    Marks,
    /// The same with the outlines of a printer's own fonts, where Ghostscript's are the ones expected.
    EmbeddedMarks,
}

/// A driver's output, and what Ghostscript is to make of it.
pub(super) struct Conversion {
    sources: Vec<Source>,
    device: Device,
    /// How many it should write.
    files: usize,
}

impl Conversion {
    /// `boxes` has one for each file that the driver has written, or none. `None` if there is
    /// nothing to do.
    pub fn new(
        written: Vec<PathBuf>,
        boxes: &[Framing],
        inputs: &Inputs,
        painting: Painting,
    ) -> Option<Self> {
        let device = match (painting, inputs.pages) {
            _ if written.is_empty() => return None,
            (Painting::None, _) => return None,
            (Painting::Marks, _) => PDF,
            (Painting::EmbeddedMarks, _) => PDF_WITH_ALL_FONTS,
            (Painting::Color, ..=RAW_PAGES) => COLOR,
            (Painting::Color, _) => COMPRESSED_COLOR,
            (Painting::Monochrome, _) => MONOCHROME,
        };
        let mut set_ups = boxes.iter().map(|own| own.set_up.clone());
        let sources = written.into_iter().map(|path| Source { path, set_up: set_ups.next() });
        let files = if device.format.is_drawn { 1 } else { inputs.pages };
        Some(Self { sources: sources.collect(), device, files })
    }

    /// The pages, from a process of their own in `folder`.
    pub fn alone(&self, folder: &Path, inputs: &Inputs) -> Judged<Pages> {
        let job = Job::new(&self.sources, folder, inputs, self.device)?;
        let Job { ending, log, pages } = &job;
        if *ending != Ending::Exited(0) || pages.len() != self.files {
            blame::acquit_machine(folder, *ending, log).context("Ghostscript failed")?;
            test(self.device, inputs.dpi)?;
        }
        let exit = Exit { ending: *ending, line: Some(job.first_words().to_owned()) };
        match ending {
            Ending::Exited(0) => Ok(Pages::Files(self.device.format, job.pages)),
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
}
