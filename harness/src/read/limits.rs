//! Bounds on what a driver's output may ask of a reader. Past one comes an error with the clause
//! `dvi.limits` and the cause [`Limit`](dvitrip_driver::Cause::Limit).

use dvitrip_driver::Diagnostic;

/// The work that any file may cause. A step takes about a nanosecond.
pub const STEPS: u64 = 1_000_000_000;
/// Further steps for each byte of the file.
pub const STEPS_PER_BYTE: u64 = 50_000;
/// Segments open, and files included, inside one another.
pub const DEPTH: usize = 32;
/// Commands in all the segments of a metafile.
pub const SEGMENT_COMMANDS: usize = 2_000_000;
/// Marks on one page of troff output. Every eight points of a figure count as one more.
pub const PAGE_MARKS: usize = 4_000_000;
/// Bytes of unpacked characters that a PCL job may download.
pub const SOFT_FONT_BYTES: i64 = 1 << 29;
/// Pixels on a page of a metafile that has colour.
pub const COLOR_PIXELS: i64 = 200_000_000;
/// Marks on one page of PDF or SVG.
pub const DRAWN_MARKS: usize = 2_000_000;
/// Pixels of one image in PDF.
pub const IMAGE_PIXELS: u64 = 100_000_000;
/// Seconds of processor time for the process that reads a PDF or SVG file.
pub const READER_SECONDS: u64 = 10;
/// It gets a further second for this many bytes of the file.
pub const READER_BYTES_PER_SECOND: u64 = 100_000;
/// Bytes of memory for that process.
pub const READER_MEMORY: u64 = 2 << 30;
/// Findings that are listed for one file.
pub const FINDINGS: usize = 1000;

pub(super) const CLAUSE: &str = "dvi.limits";

pub(super) fn passed(at: usize, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(CLAUSE, at, message)
}
