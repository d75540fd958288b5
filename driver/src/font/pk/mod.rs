//! Packed fonts (Level 0, appendix C).

mod read;
mod write;

pub(crate) use read::read;
pub use write::{Form, Packing, Repeats, Style, write};

use super::RasterFont;
use crate::Diagnostic;
use crate::diagnostic::Findings;

const XXX1: u8 = 240;
const YYY: u8 = 244;
const POST: u8 = 245;
const NO_OP: u8 = 246;
const MAGIC: [u8; 2] = [247, 89];
/// The `dyn_f` of a glyph that is stored bit by bit.
const BITMAP: u8 = 14;

/// Reads a PK file.
pub fn parse(bytes: &[u8]) -> Result<RasterFont, Diagnostic> {
    Findings::strict(read, bytes)
}
