//! Has Ghostscript turn PostScript and PDF into page images. Before a driver is blamed for what
//! Ghostscript does, Ghostscript must paint a page of ours right.

use std::ffi::OsString;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use dvitrip_driver::font::FontSearch;

use super::command::TEMPORARY;
use super::process::{self, Ending};
use super::run::{Unreadable, numbered, tail};
use super::{Inputs, Limit, blame};
use crate::files::{self, Temporary};
use crate::page::{Ink, Rect, Seen};
use crate::read::{Format, Reading};

/// The seconds that a short document may take.
const TIME: f64 = 120.0;
/// Up to this many colour pages are written without the cost of compressing them.
const RAW_PAGES: usize = 8;
/// What the test page paints: a square inch, one inch from the left and from the top.
const SQUARE: &str = "72 648 72 72";

#[derive(Clone, Copy, Default)]
pub(super) enum Device {
    #[default]
    Monochrome,
    Color,
    CompressedColor,
}

impl Device {
    fn name_and_format(self) -> (&'static str, Format) {
        match self {
            Self::Monochrome => ("pbmraw", Format::Pbm),
            Self::Color => ("ppmraw", Format::Pbm),
            Self::CompressedColor => ("png16m", Format::Png),
        }
    }
}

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
        let (name, format) = device.name_and_format();
        let mut command = Command::new(program());
        command.current_dir(folder).env("TMPDIR", folder.join(TEMPORARY));
        command.args(["-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-dPDFSTOPONERROR"]);
        command.args(["-sPAPERSIZE=letter", "-dUseFastColor"]).args([
            format!("-r{}", inputs.dpi),
            format!("-sDEVICE={name}"),
            format!("-sOutputFile=ghostscript/%d.{}", format.extension()),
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

fn test_pdf() -> String {
    let content = format!("{SQUARE} re f");
    let objects = [
        "<< /Type /Catalog /Pages 2 0 R >>".to_owned(),
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>".to_owned(),
        "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Resources << >> /Contents 4 0 R >>"
            .to_owned(),
        format!("<< /Length {} >>\nstream\n{content}\nendstream", content.len()),
    ];
    let (mut pdf, mut table) = ("%PDF-1.4\n".to_owned(), "0000000000 65535 f \n".to_owned());
    for (object, number) in objects.iter().zip(1..) {
        let _ = writeln!(table, "{:010} 00000 n ", pdf.len());
        let _ = writeln!(pdf, "{number} 0 obj\n{object}\nendobj");
    }
    let start = pdf.len();
    format!(
        "{pdf}xref\n0 5\n{table}trailer\n<< /Size 5 /Root 1 0 R >>\nstartxref\n{start}\n%%EOF\n"
    )
}

fn shows_square(seen: Seen, dpi: u32) -> bool {
    let Seen::Pixels(mut page) = seen else { return false };
    let square = Rect::at([dpi.into(); 2], [dpi.into(); 2]);
    let inside = square.grown(-1);
    let is_filled = page.ink.has(&Ink::solid(inside.size()), inside.corner());
    page.ink.fill(square.grown(1), false);
    is_filled && page.ink.is_blank()
}

/// Fails unless Ghostscript paints a test page in this language right.
pub(super) fn test(language: Format, device: Device, dpi: u32) -> Result<()> {
    let folder = Temporary::folder()?;
    let source = folder.path().join(format!("test.{}", language.extension()));
    let text = if language == Format::Pdf {
        test_pdf()
    } else {
        format!("%!PS\n{SQUARE} rectfill showpage\n")
    };
    files::write(&source, text)?;
    let inputs = Inputs { dpi, pages: 1, ..Inputs::default() };
    let job = Job::new(&[source], folder.path(), &inputs, device)?;
    let mut is_right = false;
    if let ([page], Ending::Exited(0)) = (&job.pages[..], job.ending) {
        let (bytes, mut fonts) = (dvitrip_driver::read_input(page)?, FontSearch::new([]));
        let mut judge = |seen| {
            is_right = shows_square(seen, dpi);
            false
        };
        let read =
            Reading::new(dpi, &mut fonts).pages(device.name_and_format().1, &bytes, &mut judge);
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
) -> Result<Result<(Format, Vec<PathBuf>), Unreadable>> {
    let device = match (colors, inputs.pages) {
        (false, _) => Device::Monochrome,
        (true, ..=RAW_PAGES) => Device::Color,
        (true, _) => Device::CompressedColor,
    };
    let job = Job::new(sources, folder, inputs, device)?;
    let Job { ending, log, pages } = &job;
    if *ending != Ending::Exited(0) || pages.len() != inputs.pages {
        blame::acquit_machine(folder, *ending, log).context("Ghostscript failed")?;
        test(language, device, inputs.dpi)?;
    }
    let what = format!("Ghostscript {ending} on the output: {}", job.first_words());
    match ending {
        Ending::Exited(0) => Ok(Ok((device.name_and_format().1, job.pages))),
        // It names every error that it finds in a file.
        Ending::Exited(_) if !log.to_lowercase().contains("error") => bail!(what),
        Ending::Exited(_) if !log.contains("VMerror") => Ok(Err(Unreadable(what))),
        _ => Err(Limit(what).into()),
    }
}
