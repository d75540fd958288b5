//! Packed fonts (Level 0, appendix C).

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
