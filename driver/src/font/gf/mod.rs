//! Generic fonts, as Metafont writes them (Level 0, appendix B).
//!
//! A glyph is a program that paints runs, row by row, so it keeps no blank border.
//!
//! ```
//! use dvitrip_driver::Bitmap;
//! use dvitrip_driver::font::{Glyph, RasterFont, gf};
//!
//! let (mut font, mut glyph) = (RasterFont::default(), Glyph::default());
//! glyph.bitmap = Bitmap::from_fn(8, 8, |x, _| x >= 5);
//! font.glyphs.insert(65, glyph);
//!
//! let read = gf::parse(&gf::write(&font, &gf::Style::default())?)?;
//! assert_eq!((read.glyphs[&65].bitmap.width(), read.glyphs[&65].hoff), (3, -5));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod read;
mod write;

use read::read;
pub use write::{Style, write};

use super::RasterFont;
use super::format::{Contents, FontRole, Row};
use crate::Diagnostic;
use crate::diagnostic::Findings;

const PAINT1: u8 = 64;
const BOC: u8 = 67;
const BOC1: u8 = 68;
const EOC: u8 = 69;
const SKIP0: u8 = 70;
const NEW_ROW_0: u8 = 74;
const XXX1: u8 = 239;
const YYY: u8 = 243;
const NO_OP: u8 = 244;
const CHAR_LOC: u8 = 245;
const CHAR_LOC0: u8 = 246;
const POST: u8 = 248;
const POST_POST: u8 = 249;
const MAGIC: [u8; 2] = [247, 131];

pub(super) const ROW: Row = Row {
    recognises: |bytes| bytes.starts_with(&MAGIC),
    read: Some(|bytes, findings| read(bytes, findings).map(Contents::Bitmaps)),
    write: Some(|font, styles| write(font, &styles.gf)),
    has_escapements: true,
    ..Row::new(FontRole::Bitmaps)
};

/// Reads a GF file. Each glyph is cut to the smallest box that holds its ink.
pub fn parse(bytes: &[u8]) -> Result<RasterFont, Diagnostic> {
    Findings::strict(read, bytes)
}
