//! Packed fonts (Level 0, appendix C).
//!
//! A glyph is stored bit by bit, or as the lengths of its black and white runs.
//!
//! ```
//! use dvitrip_driver::Bitmap;
//! use dvitrip_driver::font::{Glyph, RasterFont, pk};
//!
//! let (mut font, mut glyph) = (RasterFont::default(), Glyph::default());
//! glyph.bitmap = Bitmap::from_fn(40, 40, |x, y| x <= y);
//! font.glyphs.insert(65, glyph);
//!
//! let mut bit_by_bit = pk::Style::default();
//! bit_by_bit.packing = pk::Packing::Bitmap;
//! let packed = pk::write(&font, &pk::Style::default())?;
//! let plain = pk::write(&font, &bit_by_bit)?;
//! assert!(packed.len() < plain.len());
//! assert_eq!(pk::parse(&packed)?, pk::parse(&plain)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod read;
mod write;

use read::read;
pub use write::{Form, Packing, Repeats, Style, write};

use super::RasterFont;
use super::format::{Contents, FontRole, Row};
use crate::Diagnostic;
use crate::diagnostic::Findings;

const XXX1: u8 = 240;
const YYY: u8 = 244;
const POST: u8 = 245;
const NO_OP: u8 = 246;
const MAGIC: [u8; 2] = [247, 89];
/// The `dyn_f` of a glyph that is stored bit by bit.
const BITMAP: u8 = 14;

pub(super) const ROW: Row = Row {
    recognises: |bytes| bytes.starts_with(&MAGIC),
    read: Some(|bytes, findings| read(bytes, findings).map(Contents::Bitmaps)),
    write: Some(|font, styles| write(font, &styles.pk)),
    is_in_tex: true,
    has_escapements: true,
    ..Row::new(FontRole::Bitmaps)
};

/// Reads a PK file.
pub fn parse(bytes: &[u8]) -> Result<RasterFont, Diagnostic> {
    Findings::strict(read, bytes)
}
