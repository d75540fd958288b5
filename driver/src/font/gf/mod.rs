//! Generic fonts, as Metafont writes them (Level 0, appendix B).

mod read;
mod write;

pub(crate) use read::read;
pub use write::{Style, write};

use super::RasterFont;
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

/// Reads a GF file. Each glyph is cut to the smallest box that holds its ink.
pub fn parse(bytes: &[u8]) -> Result<RasterFont, Diagnostic> {
    Findings::strict(read, bytes)
}
