//! Readers of drivers' output. Each is written from its format's definition, and shares no table
//! or logic with the reference's writers, so that a mistake on both sides cannot cancel out.
//!
//! Every finding has a [`Cause`]. Only [`Cause::Input`] and [`Cause::Undefined`] may be held against a driver.

pub mod dvitype;
pub mod image;
pub mod limits;
pub mod meta;
pub mod pcl;
pub mod svg;
pub mod trace;
pub mod troff;

use std::cell::RefCell;
use std::fmt;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use dvitrip_driver::dvi::File;
use dvitrip_driver::font::FontSource;
use dvitrip_driver::{Cause, Device, Diagnostic, Options, Rounding, Severity, render};
use serde::{Deserialize, Serialize};

use crate::page::{Collector, Ink, Seen, What};

/// What a driver writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Pcl,
    Ps,
    Pdf,
    Svg,
    Png,
    Pbm,
    Troff,
    #[serde(alias = "meta-text")]
    Meta,
    Dvi,
    Dvitype,
    Trace,
}

impl Format {
    pub fn extension(self) -> &'static str {
        ["pcl", "ps", "pdf", "svg", "png", "pbm", "troff", "mta", "dvi", "txt", "jsonl"]
            [self as usize]
    }

    /// Whether it is a list of marks, and not a picture.
    pub fn lists_marks(self) -> bool {
        matches!(self, Self::Troff | Self::Dvi | Self::Dvitype | Self::Trace)
    }

    /// Whether it holds true positions, which something else turns into pixels.
    pub fn is_vector(self) -> bool {
        matches!(self, Self::Ps | Self::Pdf | Self::Svg | Self::Troff | Self::Dvi)
    }

    /// The format of a file, by its contents or else by its name.
    pub fn of(path: &Path, bytes: &[u8]) -> Option<Self> {
        let text = crate::files::normalized(&bytes[..bytes.len().min(4096)]);
        let lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
        let line = lines
            .into_iter()
            .find(|line| !line.is_empty() && !line.starts_with(b"#"))
            .unwrap_or_default();
        let is_command = |letter: &u8| meta::LETTERS.contains(letter);
        Some(match (bytes, line) {
            ([247, ..] | [_, _, _, _, 247, 2, ..], _) => Self::Dvi,
            ([0x89, b'P', b'N', b'G', ..], _) => Self::Png,
            ([b'P', b'1'..=b'6', after, ..], _) if after.is_ascii_whitespace() => Self::Pbm,
            ([0x1b, ..], _) => Self::Pcl,
            ([b'%', b'P', b'D', b'F', ..], _) => Self::Pdf,
            ([b'%', b'!', ..], _) => Self::Ps,
            (_, [b'{', ..]) => Self::Trace,
            (_, [b'x', b' ' | b'\t' | b'T', ..]) => Self::Troff,
            (_, [letter, b' ' | b'\t', rest @ ..])
                if is_command(letter)
                    && rest.trim_ascii().first().is_some_and(u8::is_ascii_digit) =>
            {
                Self::Meta
            }
            ([first @ 128..=255, ..], _) if is_command(&(first & 127)) => Self::Meta,
            _ => match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
                "dvi" | "xdv" => Self::Dvi,
                "pcl" | "lj" => Self::Pcl,
                "troff" | "ditroff" | "grout" => Self::Troff,
                "mta" | "met" | "meta" => Self::Meta,
                "jsonl" | "trace" => Self::Trace,
                "svg" => Self::Svg,
                _ => return None,
            },
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            [
                "PCL",
                "PostScript",
                "PDF",
                "SVG",
                "PNG",
                "PBM",
                "troff output",
                "a metafile",
                "DVI",
                "DVItype's listing",
                "a trace",
            ][*self as usize],
        )
    }
}

/// A mark's pixels on a page image.
#[derive(Clone)]
pub struct Stamp {
    pub what: What,
    /// The pixel of its reference point, and the top left pixel of `ink`.
    pub at: [i64; 2],
    pub corner: [i64; 2],
    pub ink: Arc<Ink>,
}

/// What a reader needs beside its bytes, and where it leaves the faults that it can step over.
pub struct Reading<'a> {
    pub dpi: u32,
    pub fonts: &'a mut dyn FontSource,
    /// Where troff's font descriptions and a metafile's includes may lie.
    pub folders: Vec<PathBuf>,
    /// The size in pixels of a metafile that does not give its own: a page, or else the square.
    pub meta_view: meta::View,
    /// Whether to paint pages. Without that, they come out empty.
    pub paints: bool,
    /// The most pixels that an image may have, unless it comes at one bit a pixel.
    pub color_pixels: u64,
    pub findings: Vec<Diagnostic>,
    /// If given, the PCL reader notes here each character that it prints on an upright page.
    pub stamps: Option<Rc<RefCell<Vec<Stamp>>>>,
    steps: u64,
}

/// Takes each page, and says whether it wants more.
pub type Sink<'a> = dyn FnMut(Seen) -> bool + 'a;

impl<'a> Reading<'a> {
    pub fn new(dpi: u32, fonts: &'a mut dyn FontSource) -> Self {
        Self {
            dpi,
            fonts,
            folders: Vec::new(),
            meta_view: meta::View::Letter,
            paints: true,
            color_pixels: dvitrip_driver::limits::PAGE_PIXELS,
            findings: Vec::new(),
            stamps: None,
            steps: limits::STEPS,
        }
    }

    /// The findings that name something which was passed over, so that the pages may lack it.
    pub fn unread(&self) -> Vec<Diagnostic> {
        self.findings.iter().filter(|finding| finding.cause != Cause::Input).cloned().collect()
    }

    /// Notes a finding, unless one with the same words came before.
    fn note(&mut self, finding: Diagnostic) {
        if self.findings.iter().any(|other| other.message == finding.message) {
            return;
        }
        // A flood of one kind must not hide that the file is invalid, or that it is not understood.
        let is_alike =
            |other: &Diagnostic| (other.severity, other.cause) == (finding.severity, finding.cause);
        if self.findings.len() < limits::FINDINGS || !self.findings.iter().any(is_alike) {
            self.findings.push(finding);
        }
    }

    /// Counts work against [`limits::STEPS`].
    fn spend(&mut self, steps: i64, at: usize) -> Result<(), Diagnostic> {
        let passed = || limits::passed(at, "the file expands to far more than its size warrants");
        self.steps = self.steps.checked_sub(steps.max(0) as u64).ok_or_else(passed)?;
        Ok(())
    }

    /// Allows the work that a file of this size may cause.
    fn allow(&mut self, bytes: &[u8]) {
        // The same page has more pixels at a finer resolution.
        let fineness = u64::from(self.dpi.min(1200)).pow(2).div_ceil(300 * 300);
        self.steps = limits::STEPS + limits::STEPS_PER_BYTE * fineness * bytes.len() as u64;
    }

    /// Reads a file of any format but PostScript and PDF, which are Ghostscript's.
    /// What ends the reading is returned, and all else is left in [`findings`](Self::findings).
    pub fn pages(
        &mut self,
        format: Format,
        bytes: &[u8],
        sink: &mut Sink<'_>,
    ) -> Result<(), Diagnostic> {
        self.allow(bytes);
        match format {
            Format::Pcl => pcl::read(bytes, self, sink),
            Format::Png | Format::Pbm => image::read(bytes, self.color_pixels, sink),
            Format::Svg => svg::read(bytes, self).map(|page| _ = sink(Seen::Pixels(page))),
            Format::Troff => troff::read(bytes, self, sink),
            Format::Meta => meta::read(bytes, self, sink),
            Format::Dvitype => dvitype::read(bytes, sink),
            Format::Trace => trace::read(bytes, self, sink),
            Format::Dvi => self.dvi(bytes, sink),
            Format::Ps | Format::Pdf => {
                let message = format!("this is {format}, which only `check` reads");
                Err(unreadable(0, message).caused_by(Cause::Unsupported))
            }
        }
    }

    fn dvi(&mut self, bytes: &[u8], sink: &mut Sink<'_>) -> Result<(), Diagnostic> {
        let mut options = Options::default();
        (options.dpi, options.rounding, options.special_warnings) =
            (self.dpi, Rounding::Exact, false);
        let mut device = Collector::new(false, |mut page: crate::page::MarkPage| {
            // DVI has no pixels; those are the reference's.
            page.marks.iter_mut().for_each(|mark| mark.at.pixels = None);
            if sink(Seen::Marks(page)) { Ok(()) } else { Err(io::ErrorKind::Interrupted.into()) }
        });
        // The only error left is the sink's own wish to stop.
        let _ = render(
            &File::open(bytes)?,
            &options,
            self.fonts,
            &mut device as &mut dyn Device,
            &mut |_| {},
        );
        let findings =
            dvitrip_driver::lint::lint(bytes, dvitrip_driver::lint::Format::Dvi, self.fonts);
        findings.into_iter().find(Diagnostic::is_error).map_or(Ok(()), Err)
    }
}

/// An error in a format for which the catalogue has no clauses.
fn unreadable(at: usize, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("", at, message)
}

/// A note that names something valid which a reader passes over.
fn uninterpreted(clause: &'static str, at: usize, message: impl Into<String>) -> Diagnostic {
    let mut note = Diagnostic::warning(clause, message).at(at).caused_by(Cause::Unsupported);
    note.severity = Severity::Note;
    note
}

/// Refuses to hold an image in colour if it has more than `most` pixels.
pub fn check_color_size([width, height]: [i64; 2], most: u64) -> Result<(), Diagnostic> {
    if width.saturating_mul(height) as u64 <= most {
        return Ok(());
    }
    let page = format!("a page of {width} by {height} pixels in colour or grey");
    let refusal =
        limits::passed(0, format!("{page} is beyond the limit of {most}; use a lower resolution"));
    Err(refusal)
}

/// The size of an image, if the limits allow it.
fn checked_size(width: u64, height: u64, at: usize) -> Result<[i64; 2], Diagnostic> {
    let page = || format!("a page of {width} by {height} pixels");
    if width == 0 || height == 0 {
        return Err(unreadable(at, format!("{} is empty", page())));
    }
    let most = dvitrip_driver::limits::PAGE_PIXELS;
    if width.max(64).saturating_mul(height) > most {
        return Err(limits::passed(at, format!("{} is beyond the limit of {most}", page())));
    }
    Ok([width as i64, height as i64])
}

/// Each line with its offset and its number.
fn lines(text: &[u8]) -> impl Iterator<Item = (usize, usize, &[u8])> {
    text.split(|&byte| byte == b'\n').zip(1..).scan(0, |at, (line, number)| {
        Some((std::mem::replace(at, *at + line.len() + 1), number, line))
    })
}

/// A finding in a text, whose offset stands for its line. An offset would be wrong once the text
/// has lost a byte-order mark or its carriage returns.
fn by_line(mut finding: Diagnostic) -> Diagnostic {
    if let Some(line) = finding.offset.take() {
        finding.message = format!("line {line}: {}", finding.message);
    }
    finding
}

/// A short, harmless quotation from a file.
fn excerpt(text: &[u8]) -> String {
    format!("`{}`", text[..text.len().min(40)].escape_ascii())
}
