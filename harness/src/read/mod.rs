//! Readers of drivers' output. Each is written from its format's definition, and shares no table
//! or logic with the reference's writers, so that a mistake on both sides cannot cancel out.
//!
//! Every finding has a [`Cause`]. Only [`Cause::Input`] and [`Cause::Undefined`] may be held
//! against a driver.

pub mod drawn;
pub mod dvi;
pub mod dvitype;
pub mod image;
pub mod limits;
pub mod meta;
pub mod pcl;
pub mod pdf;
pub mod svg;
pub mod trace;
pub mod troff;

use std::path::{Path, PathBuf};

use dvitrip_driver::font::FontSource;
use dvitrip_driver::{Cause, Diagnostic, Severity};

use crate::model::{Page, Point, point};

/// The clause of a note on text that cannot be set, since its file only names its font.
pub const ABSENT_FONT: &str = "level0.4.4";

/// What a reader needs beside its bytes, and where it leaves the faults that it can step over.
pub struct Reading<'a> {
    pub dpi: u32,
    pub fonts: &'a mut dyn FontSource,
    /// Where troff's font descriptions and a metafile's includes may lie.
    pub folders: Vec<PathBuf>,
    /// Where only the descriptions are sought, before those folders.
    pub font_folders: Vec<PathBuf>,
    /// Descriptions by names such as `devps/DESC`. With these, no folder is searched for any.
    pub descriptions: Option<&'a [(String, Vec<u8>)]>,
    /// The size in pixels of a metafile that does not give its own: a page, or else the square.
    pub meta_view: meta::View,
    /// Whether to paint pages. Without that, they come out empty.
    pub paints: bool,
    /// The most pixels that an image may have, unless it comes at one bit a pixel.
    pub color_pixels: u64,
    pub findings: Vec<Diagnostic>,
    /// Whether a picture is to come with the glyphs in it, where its reader knows them.
    pub lists_glyphs: bool,
    steps: u64,
}

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// Takes each page, and says whether it wants more.
pub type Sink<'a> = dyn FnMut(Page) -> bool + 'a;

impl<'a> Reading<'a> {
    pub fn new(dpi: u32, fonts: &'a mut dyn FontSource) -> Self {
        Self {
            dpi,
            fonts,
            folders: Vec::new(),
            font_folders: Vec::new(),
            descriptions: None,
            meta_view: meta::View::Letter,
            paints: true,
            color_pixels: dvitrip_driver::limits::PAGE_PIXELS,
            findings: Vec::new(),
            lists_glyphs: false,
            steps: limits::STEPS,
        }
    }

    /// For a user's file, beside which its includes and font descriptions may lie.
    pub fn of_file(
        path: &Path,
        font_folders: &[PathBuf],
        dpi: u32,
        fonts: &'a mut dyn FontSource,
    ) -> Self {
        let path = std::path::absolute(path).unwrap_or_default();
        let folders = Vec::from_iter(path.parent().map(Path::to_owned));
        Self { folders, font_folders: font_folders.to_vec(), ..Self::new(dpi, fonts) }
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
    fn spend(&mut self, steps: i64, at: usize) -> Result<()> {
        let passed = || limits::passed(at, "the file expands to far more than its size warrants");
        self.steps = self.steps.checked_sub(steps.max(0) as u64).ok_or_else(passed)?;
        Ok(())
    }

    /// Allows the work that a file of this size may cause.
    pub fn allow(&mut self, bytes: &[u8]) {
        self.steps = allowance(bytes, self.dpi);
    }
}

fn allowance(bytes: &[u8], dpi: u32) -> u64 {
    // The same page has more pixels at a finer resolution.
    let fineness = u64::from(dpi.min(1200)).pow(2).div_ceil(300 * 300);
    limits::STEPS + limits::STEPS_PER_BYTE * fineness * bytes.len() as u64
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
pub fn check_color_size(Point { x: width, y: height }: Point, most: u64) -> Result<()> {
    if width.saturating_mul(height) as u64 <= most {
        return Ok(());
    }
    let page = format!("a page of {width} by {height} pixels in colour or grey");
    Err(limits::passed(0, format!("{page} is beyond the limit of {most}; use a lower resolution")))
}

/// The size of an image, if the limits allow it.
pub fn checked_size(width: u64, height: u64, at: usize) -> Result<Point> {
    let page = || format!("a page of {width} by {height} pixels");
    if width == 0 || height == 0 {
        return Err(unreadable(at, format!("{} is empty", page())));
    }
    let most = dvitrip_driver::limits::PAGE_PIXELS;
    if width.max(64).saturating_mul(height) > most {
        return Err(limits::passed(at, format!("{} is beyond the limit of {most}", page())));
    }
    Ok(point(width as i64, height as i64))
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
