//! What may mend a driver that fails calibration.

use dvitrip_corpus::FontFormat;

use super::Exit;
use crate::format::Format;

#[derive(Clone, Debug)]
pub enum Advice {
    /// With the line in which the driver says so.
    FontsNotFound(String, FontAdvice),
    /// The glyph is not there, and nothing says why. With whether the driver is told of its fonts.
    NoCause(Exit, bool),
    /// It has failed, and is known to write no pages.
    Command,
    /// It has failed, or written nothing.
    CommandOrOutput,
    /// It wrote a file of this name, which is not where its output is sought.
    Wrote(String),
    /// It wrote this format.
    Output(Format),
    /// It wrote a format that we do not know.
    NoOutput,
    PageOrder,
    /// Its picture has greys.
    Smoothed,
    /// Its picture says that it has this resolution.
    StatedResolution(u32),
}

/// What a driver that misses a font seems to need.
#[derive(Clone, Copy, Debug)]
pub enum FontAdvice {
    /// It is not told where the fonts are.
    Unnamed,
    /// It is told, and does not look there for all of them.
    Path,
    Format(FontFormat),
    Resolution(u32),
    /// Bitmaps at this many times its resolution.
    Oversample(u32),
    /// Files that are named by magnification.
    Magnification,
}
